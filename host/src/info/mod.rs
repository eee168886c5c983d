//! `overhall info`

mod plot;
mod report;

use std::path::PathBuf;

use anyhow::Context;
use overhall_files::load::Choice;

use crate::sound::FileArgs;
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
    /// What the channels mean [default: auto]
    #[arg(long, value_name = "CHOICE", value_parser = sound::choice())]
    layout: Option<Choice>,
    #[command(flatten)]
    file: FileArgs,
}

pub fn run(args: Args) -> anyhow::Result<()> {
    if let Some(plot) = &args.plot {
        output::refuse_overwriting([plot], [&args.ir])?;
        if !plot.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("png")) {
            return Err(Usage(format!("{}: a plot's name must end in .png", plot.display())).into());
        }
    }
    let mut loaded = args.file.find(&args.ir, args.layout.unwrap_or_default())?;
    args.file.warn_of_unused(&[&loaded], false);
    if let Some(choice) = args.layout.filter(|_| loaded.response.space.is_some()) {
        loaded.response = overhall_files::load::with_choice(&loaded.response, choice)?;
    }
    output::refuse_overwriting(&args.plot, sound::files_of(&args.ir, &loaded.response))?;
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
