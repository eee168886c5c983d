//! `overhall info`

mod plot;
mod report;

use std::path::{Path, PathBuf};

use anyhow::{Context, ensure};
use overhall_files::load::Choice;

use crate::sound::FileArgs;
use crate::terminal::{self, Usage};
use crate::{output, sound};
use report::Report;

const EXAMPLES: &str = "\
Examples:
  overhall info my-room.wav
  overhall info cathedral --plot cathedral.png
  overhall info cabinets/*.wav
  overhall info my-room.wav --json | jq .t30_s";

/// Describe an impulse response: its format, its level and its ISO 3382 figures
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Files, or the names of spaces
    #[arg(value_name = "IR", required = true)]
    irs: Vec<PathBuf>,
    /// Print JSON instead of a table: an object, or for several files an array of them
    #[arg(long)]
    json: bool,
    /// Draw the envelope, the decay curves, the spectrogram and the frequency response
    #[arg(long, value_name = "OUT.png")]
    plot: Option<PathBuf>,
    /// What the channels mean [default: auto]
    #[arg(long, value_name = "CHOICE", value_parser = sound::choice())]
    layout: Option<Choice>,
    #[command(flatten)]
    file: FileArgs,
}

pub fn run(args: Args) -> anyhow::Result<()> {
    match (&args.irs[..], args.json) {
        ([ir], true) => terminal::print(format_args!("{:#}\n", describe(&args, ir)?.json())),
        ([ir], false) => terminal::print(describe(&args, ir)?),
        _ if args.plot.is_some() => Err(Usage("--plot draws one response at a time".into()).into()),
        _ => describe_each(&args),
    }
}

/// A file that fails does not stop the others.
fn describe_each(args: &Args) -> anyhow::Result<()> {
    let (mut objects, mut described) = (Vec::new(), 0);
    for ir in &args.irs {
        let Ok(report) = describe(args, ir).inspect_err(|error| _ = terminal::fail(error)) else {
            continue;
        };
        match (args.json, described) {
            (true, _) => objects.push(report.json()),
            (false, 0) => terminal::print(report)?,
            (false, _) => terminal::print(format_args!("\n{report}"))?,
        }
        described += 1;
    }
    if args.json {
        terminal::print(format_args!("{:#}\n", serde_json::Value::Array(objects)))?;
    }
    let all = args.irs.len();
    ensure!(described == all, "{} of {all} files failed", all - described);
    Ok(())
}

fn describe(args: &Args, ir: &Path) -> anyhow::Result<Report> {
    if let Some(plot) = &args.plot {
        output::refuse_overwriting([plot], [ir])?;
        if !plot.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("png")) {
            return Err(Usage(format!("{}: a plot's name must end in .png", plot.display())).into());
        }
    }
    let mut loaded = args.file.find(ir, args.layout.unwrap_or_default())?;
    args.file.warn_of_unused(&[&loaded], false);
    if let Some(choice) = args.layout.filter(|_| loaded.response.space.is_some()) {
        loaded.response = overhall_files::load::with_choice(&loaded.response, choice)?;
    }
    output::refuse_overwriting(&args.plot, sound::files_of(ir, &loaded.response))?;
    let report = Report::new(loaded);
    if let Some(path) = &args.plot {
        let png = plot::draw(&report).with_context(|| path.display().to_string())?;
        overhall_audio_file::write_atomically(path, &png)?;
    }
    Ok(report)
}
