//! `overhall match`

use std::path::{Path, PathBuf};

use anyhow::Result;
use overhall_audio_file::Labels;
use overhall_measure::room::{UNSURE, match_room};
use overhall_measure::tone::match_tone;
use overhall_measure::{Progress, Recording};
use serde_json::json;

use crate::capture::write;
use crate::output;
use crate::sound::number;
use crate::terminal::{self, note, warn};

const EXAMPLES: &str = "\
Examples:
  overhall match room scene.wav -o room.wav                   from speech, or from a clap
  overhall match room boom.wav --dry lavalier.wav -o room.wav
  overhall render studio-line.wav --ir room.wav -o line.wav
  overhall match tone record.flac --source my-guitar.wav -o tone.wav";

/// Make an impulse response that matches the room or the tone of a recording
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(subcommand)]
    what: What,
}

#[derive(clap::Subcommand)]
enum What {
    /// Put a studio voice in the room of a recording
    Room {
        /// Speech, a clap or a balloon, recorded in the room
        recording: PathBuf,
        /// The same performance without the room; it need not be lined up
        #[arg(long, value_name = "FILE")]
        dry: Option<PathBuf>,
        #[command(flatten)]
        to: Destination,
    },
    /// Give a source the tone of a reference
    Tone {
        /// A recording with the tone that is wanted
        reference: PathBuf,
        /// A recording of what will be played through the response
        #[arg(long, value_name = "FILE")]
        source: PathBuf,
        /// How much of the difference to make up
        #[arg(long, value_name = "PERCENT", default_value_t = 100.0, value_parser = number(0.0, 100.0, "%"))]
        amount: f64,
        #[command(flatten)]
        to: Destination,
    },
}

#[derive(clap::Args)]
struct Destination {
    /// The WAV or FLAC file to write
    #[arg(short, long, value_name = "OUT")]
    out: PathBuf,
    /// Print what was found as JSON
    #[arg(long)]
    json: bool,
}

pub fn run(args: Args) -> Result<()> {
    match args.what {
        What::Room { recording, dry, to } => room(&recording, dry.as_deref(), &to),
        What::Tone { reference, source, amount, to } => tone(&reference, &source, amount, &to),
    }
}

fn room(path: &Path, dry: Option<&Path>, to: &Destination) -> Result<()> {
    output::refuse_overwriting([&to.out], dry.into_iter().chain([path]))?;
    let (mut recording, mut dry) = (Recording::open(path)?, dry.map(Recording::open).transpose()?);
    let found = match_room(&mut recording, dry.as_mut(), Progress::UNWATCHED);
    dry.iter().chain([&recording]).flat_map(Recording::warnings).for_each(warn);
    let found = found?;
    write(&to.out, found.rate, &found.channels, &Labels::default())?;
    if found.confidence < UNSURE {
        warn(format_args!(
            "{}: the match is unsure; more speech with pauses, less noise or a clap would help",
            path.display()
        ));
    }
    let json = json!({
        "t20_s": rounded(found.t20_s),
        "direct_db": rounded(found.direct_db),
        "confidence": rounded(found.confidence),
        "kind": found.kind.id(),
    });
    to.report(&found, &json)
}

fn tone(reference: &Path, source: &Path, percent: f64, to: &Destination) -> Result<()> {
    output::refuse_overwriting([&to.out], [reference, source])?;
    let (mut reference, mut source) = (Recording::open(reference)?, Recording::open(source)?);
    let found = match_tone(&mut reference, &mut source, percent / 100.0, Progress::UNWATCHED);
    reference.warnings().iter().chain(&source.warnings()).for_each(warn);
    let found = found?;
    let labels = Labels { filter: true, ..Labels::default() };
    write(&to.out, found.rate, std::slice::from_ref(&found.taps), &labels)?;
    let point = |&(hz, db): &(f64, f64)| json!({ "hz": hz.round(), "gain_db": rounded(db) });
    let json = json!({
        "same_performance": found.is_same_performance,
        "curve": Vec::from_iter(found.curve.iter().map(point)),
    });
    to.report(&found, &json)
}

impl Destination {
    fn report(&self, words: impl std::fmt::Display, json: &serde_json::Value) -> Result<()> {
        if self.json {
            return terminal::print(format_args!("{json:#}\n"));
        }
        note(format_args!("{}: {words}", self.out.display()));
        Ok(())
    }
}

fn rounded(value: f64) -> f64 {
    (1000.0 * value).round() / 1000.0
}
