//! `overhall sweep`

use std::path::PathBuf;

use overhall_audio_file::Bits;
use overhall_measure::Sweep;

use crate::output;
use crate::sound::number;
use crate::terminal::Usage;

const EXAMPLES: &str = "\
Examples:
  overhall sweep -o sweep.wav
  overhall sweep -o sweep.wav --seconds 60 --silence 12    for a cathedral, or a noisy place
  overhall sweep -o sweep.wav --from 200 --level -18       for a small speaker
  overhall sweep -o sweep.wav --stereo                     the left speaker, and then the right";

/// Write an exponential sine sweep, to play and record in a room
#[derive(clap::Args)]
#[command(after_help = EXAMPLES, allow_negative_numbers = true)]
pub struct Args {
    /// The WAV or FLAC file to write
    #[arg(short, long, value_name = "OUT")]
    out: PathBuf,
    /// Length of the sweep; doubling it gains 3 dB over the noise
    #[arg(long, value_name = "S", default_value_t = 20.0, value_parser = number(1.0, 120.0, "s"))]
    seconds: f64,
    /// Seconds of silence after the sweep, in which the room rings out
    #[arg(long, value_name = "S", default_value_t = 5.0, value_parser = number(0.0, 40.0, "s"))]
    silence: f64,
    /// How many times to play it; `capture` averages them
    #[arg(long, value_name = "N", default_value_t = 1)]
    #[arg(value_parser = clap::value_parser!(u8).range(1..=16))]
    repeat: u8,
    /// Play it on the left and then on the right; `capture` keeps the time between the speakers
    #[arg(long)]
    stereo: bool,
    /// Sample rate
    #[arg(long, value_name = "HZ", default_value_t = 48_000)]
    #[arg(value_parser = clap::value_parser!(u32).range(8000..=192_000))]
    rate: u32,
    /// Lowest frequency; the first octave fades in
    #[arg(long, value_name = "HZ", default_value_t = 10.0, value_parser = number(1.0, 10_000.0, "Hz"))]
    from: f64,
    /// Highest frequency [default: 48% of the rate, at most 24000]
    #[arg(long, value_name = "HZ", value_parser = number(8.0, 96_000.0, "Hz"))]
    to: Option<f64>,
    /// Peak level in dBFS
    #[arg(long, value_name = "DB", default_value_t = -6.0, value_parser = number(-60.0, 0.0, "dB"))]
    level: f64,
    /// Bits in a sample [default: 32, float; 24 for FLAC]
    #[arg(long, value_parser = output::bits())]
    bits: Option<Bits>,
}

pub fn run(args: Args) -> anyhow::Result<()> {
    let usual = Sweep::new(args.rate.into());
    let sweep = Sweep {
        seconds: args.seconds,
        silence_s: args.silence,
        from_hz: args.from,
        to_hz: args.to.unwrap_or(usual.to_hz),
        peak_db: args.level,
        speakers: if args.stereo { 2 } else { 1 },
        repeats: args.repeat.into(),
        ..usual
    };
    let samples = sweep.samples().map_err(|error| Usage(error.to_string()))?;
    let bits = args.bits.unwrap_or(Bits::best_for(&args.out));
    overhall_audio_file::write(&args.out, args.rate, &samples, bits)?;
    Ok(())
}
