//! `overhall impulses`

use overhall_audio_file::Reader;
use overhall_impulses::{DEFAULT, SPACES, Space};

use crate::terminal;

const EXAMPLES: &str = "\
Examples:
  overhall impulses
  overhall play --ir plate
  overhall info cathedral";

/// List the built-in spaces, which are all synthesised
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {}

pub fn run(_: Args) -> anyhow::Result<()> {
    for &Space { name, description, bytes } in SPACES {
        let file = Reader::from_bytes(name, bytes)?;
        let seconds = file.claimed_frames().unwrap_or(0) as f64 / file.rate().unwrap_or(1.0);
        let default = if name == DEFAULT { " (default)" } else { "" };
        terminal::print(format_args!("{name:12} {seconds:4.1} s  {description}{default}\n"))?;
    }
    Ok(())
}
