//! `overhall devices`

use crate::device::{Device, Direction, midi_inputs};
use crate::terminal::{self, printable};

const EXAMPLES: &str = "\
Examples:
  overhall devices
  overhall play song.flac --device jack";

/// List the sound devices, the default first, and the MIDI inputs
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {}

pub fn run(_: Args) -> anyhow::Result<()> {
    for direction in [Direction::Output, Direction::Input] {
        let (devices, kind) = (Device::all_in(None, direction), direction.name());
        if devices.is_empty() {
            terminal::note(format_args!("no audio {kind} device was found"));
        }
        let width = devices.iter().map(|device| device.id.len()).max().unwrap_or(0);
        for Device { id, description, .. } in devices {
            let line = printable(format_args!("{kind:6}  {id:width$}  {description}"));
            terminal::print(line + "\n")?;
        }
    }
    midi_inputs()
        .iter()
        .try_for_each(|name| terminal::print(format!("midi    {}\n", printable(name))))
}
