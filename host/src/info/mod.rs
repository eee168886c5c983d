//! `overhall info`

mod plot;
mod report;

use std::path::PathBuf;

use anyhow::Context;
use overhall_reverb::response::{self, MAX_RATE, MIN_RATE};

use crate::terminal::{self, Usage};
use crate::{output, sound};
use report::Report;

const EXAMPLES: &str = "\
Examples:
  overhall info my-room.wav
  overhall info cathedral --plot cathedral.png
  overhall info my-room.wav --json | jq .t30_s";

/// Describe an impulse response: its format, its level and its ISO 3382 figures
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// A file, or the name of a built-in space
    #[arg(value_name = "IR")]
    ir: PathBuf,
    /// Print JSON instead of a table
    #[arg(long)]
    json: bool,
    /// Draw the envelope, the decay curves and the spectrogram
    #[arg(long, value_name = "OUT.png")]
    plot: Option<PathBuf>,
    /// The rate of a response that is a text list [default: 48000]
    #[arg(long, value_name = "HZ", value_parser = sound::number(MIN_RATE, MAX_RATE, "Hz"))]
    ir_rate: Option<f64>,
}

pub fn run(args: Args) -> anyhow::Result<()> {
    if let Some(plot) = &args.plot {
        output::refuse_overwriting([plot], [&args.ir])?;
        if !plot.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("png")) {
            return Err(Usage(format!("{}: a plot's name must end in .png", plot.display())).into());
        }
    }
    let mut loaded = response::find(&args.ir, true)?;
    loaded.warnings.iter().for_each(terminal::warn);
    if args.ir_rate.is_some() && loaded.response.rate.is_some() {
        terminal::warn(sound::RATE_IS_FOR_LISTS);
    }
    loaded.response.rate = loaded.response.rate.or(args.ir_rate);
    let report = Report::new(loaded);
    if let Some(path) = &args.plot {
        let png = plot::draw(&report).with_context(|| path.display().to_string())?;
        overhall_audio_file::write_atomically(path, &png)?;
    }
    if args.json {
        terminal::print(format_args!("{:#}\n", report.json()))
    } else {
        terminal::print(report)
    }
}
