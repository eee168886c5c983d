//! `overhall preset`

use std::path::PathBuf;

use overhall_reverb::{Controls, Sound};

use crate::buses::BusArgs;
use crate::output::refuse_overwriting;
use crate::sound::{self, Chosen, SoundArgs};

const EXAMPLES: &str = "\
Examples:
  overhall preset -o vocal.overhall --ir plate --mix 25 --predelay 40
  overhall preset -o church.vstpreset --ir church.wav --low-cut 120
  overhall preset -o darker.overhall --preset vocal.overhall --treble -4";

/// Save a sound as a preset for the plugin, with its impulse response inside
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The file to write: .overhall, or .vstpreset for a VST3 host
    #[arg(short = 'o', long = "out", value_name = "OUT")]
    out: PathBuf,
    #[command(flatten)]
    buses: BusArgs,
    #[command(flatten)]
    sound: SoundArgs,
}

pub fn run(Args { out, buses, sound }: Args) -> anyhow::Result<()> {
    let Chosen { slots, controls: Controls { settings, .. }, files } =
        sound.load_for_a_host(sound::defaults())?.warn_if_too_loud();
    buses.check(&slots, &settings)?;
    refuse_overwriting([&out], files)?;
    Ok(overhall_preset::write(&out, &Sound { slots, settings })?)
}
