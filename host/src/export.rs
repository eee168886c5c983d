//! `overhall export`

use std::path::PathBuf;

use overhall_audio_file::Bits;
use overhall_files::export::{MAX_FRAMES, Options, PEAKS_DB, export};

use crate::buses::BusArgs;
use crate::output;
use crate::sound::{Chosen, SoundArgs, number};
use crate::terminal;

const EXAMPLES: &str = "\
Examples:
  overhall export -o blend.wav --ir sm57.wav --ir-b ribbon.wav --blend 40 --phase aligned
  overhall export -o pedal.wav --preset \"Cabinet in a Room\" --mono --bits 24 --frames 2048 --peak -1
  overhall export -o hall-5.1.wav --ir hall --bus 5.1";

/// Write a whole sound as one impulse response, for another convolver or a pedal
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The file to write: .wav or .flac
    #[arg(short = 'o', long = "out", value_name = "OUT")]
    out: PathBuf,
    /// The file's rate [default: the response's]
    #[arg(long, value_name = "HZ", value_parser = output::rate())]
    rate: Option<u32>,
    /// Bits a sample: 16 and 24 are dithered integers, 32 is float [default: 32; 24 for FLAC]
    #[arg(long, value_parser = output::bits())]
    bits: Option<Bits>,
    /// Cut it to N frames with a fade, or pad it with silence [default: all of it]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=i64::from(MAX_FRAMES)))]
    frames: Option<u32>,
    /// One channel, as a mono track would hear the sound
    #[arg(long, conflicts_with_all = ["output_bus", "input_bus"])]
    mono: bool,
    /// The level of the largest sample, in dBFS [default: the sound's own]
    #[arg(long, value_name = "DB", allow_negative_numbers = true)]
    #[arg(value_parser = number(PEAKS_DB.0, PEAKS_DB.1, "dB"))]
    peak: Option<f64>,
    #[command(flatten)]
    buses: BusArgs,
    #[command(flatten)]
    sound: SoundArgs,
}

pub fn run(Args { out, rate, bits, frames, mono, peak, buses, sound }: Args) -> anyhow::Result<()> {
    let Chosen { slots, controls, files } = sound.load()?.warn_if_too_loud();
    output::refuse_overwriting([&out], files)?;
    let frames = frames.map(|frames| frames as usize);
    let options = Options { buses: buses.named(), mono, rate, bits, frames, peak_db: peak };
    let exported = export(&slots, &controls, &options, &out)?;
    exported.warnings.iter().for_each(terminal::warn);
    terminal::note(format_args!("{}: {}", out.display(), exported.summary));
    Ok(())
}
