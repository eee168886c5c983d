//! The slow part of making a response, for the maker's thread.

use std::path::Path;

use overhall_audio_file::Bits;
use overhall_files::load::with_role;
use overhall_measure::capture::{Capture, Options, capture, joined};
use overhall_measure::room::{UNSURE, match_room};
use overhall_measure::tone::match_tone;
use overhall_measure::{Progress, Recording, Sweep};
use overhall_reverb::response::{Reading, Response, Role, USUAL_RATE};

use super::maker::{Input, Place};
use crate::model::names::{capitalised, title};
use crate::model::sound::loader::{OpenError, regular};
use crate::panic::Panic;

#[derive(Debug, thiserror::Error)]
pub enum MakeError {
    #[error(transparent)]
    Measure(#[from] overhall_measure::Error),
    #[error(transparent)]
    Open(#[from] OpenError),
    #[error("No audio is running through Overhall.")]
    NotRunning,
    #[error("Stopped, because the rate or the channels changed.")]
    Interrupted,
    #[error("Stopped, because the input clipped. Turn its gain down, and measure again.")]
    Clipped,
    #[error("A crossover is loaded, and a sweep would reach its drivers unfiltered.")]
    Crossover,
    #[error(transparent)]
    Panic(#[from] Panic),
}

pub enum Outcome {
    Heard(Place, Input),
    Made(Box<Made>),
    Saved(String),
}

pub struct Made {
    pub response: Response,
    /// It stands in for the dry sound too, so it is heard at Mix 100.
    pub is_all_wet: bool,
    pub summary: String,
    pub warnings: Vec<String>,
}

pub fn room(recording: &Input, dry: Option<&Input>, progress: Progress) -> Result<Made, MakeError> {
    let (mut heard, mut dry) = (open(recording)?, dry.map(open).transpose()?);
    let found = match_room(&mut heard, dry.as_mut(), progress)?;
    let mut warnings: Vec<_> = dry.iter().chain([&heard]).flat_map(Recording::warnings).collect();
    if found.confidence < UNSURE {
        warnings.push("More speech with pauses, less noise or a clap would make it surer".into());
    }
    let summary = capitalised(&found.to_string());
    let response = Response::new(&name("Room", recording), found.rate, found.channels);
    Ok(Made { response, is_all_wet: true, summary, warnings })
}

pub fn tone(
    reference: &Input,
    source: &Input,
    percent: u8,
    progress: Progress,
) -> Result<Made, MakeError> {
    let (mut theirs, mut ours) = (open(reference)?, open(source)?);
    let found = match_tone(&mut theirs, &mut ours, f64::from(percent) / 100.0, progress)?;
    let (summary, warnings) =
        (capitalised(&found.to_string()), [theirs.warnings(), ours.warnings()].concat());
    let response = Response::new(&name("Tone", reference), found.rate, vec![found.taps]);
    Ok(Made {
        response: Response { role: Role::Filter, ..response },
        is_all_wet: true,
        summary,
        warnings,
    })
}

/// Without a file of what was `played`, that is the default sweep.
pub fn sweep(
    recording: &Input,
    played: Option<&Input>,
    progress: Progress,
) -> Result<Made, MakeError> {
    let mut heard = open(recording)?;
    let mut played = match played {
        Some(played) => open(played)?,
        None => Recording::new("the default sweep", USUAL_RATE, default_sweep()),
    };
    let capture = capture(&mut heard, &mut played, Options::default(), progress)?;
    let mut made = captured(&name("Capture", recording), &capture)?;
    made.warnings.extend([heard.warnings(), played.warnings()].concat());
    Ok(made)
}

pub fn captured(name: &str, capture: &Capture) -> Result<Made, MakeError> {
    let (main, all) = (capture.main(), capture.responses.len());
    let mut response = Response::new(name, capture.rate, joined(main));
    response.reading =
        (main.len() == 2 && response.channels.len() == 4).then_some(Reading::TrueStereo);
    let seconds = response.frames() as f64 / capture.rate;
    let range_db = main.iter().map(|it| it.signal_to_noise_db).fold(f64::MAX, f64::min);
    let drift =
        capture.drift_ppm.map(|ppm| format!(", after correcting a clock drift of {ppm:+.1} ppm"));
    let summary =
        format!("{seconds:.2} s, with a range of {range_db:.0} dB{}", drift.unwrap_or_default());
    let mut warnings: Vec<_> =
        capture.flaws().iter().map(|flaw| capitalised(&flaw.to_string())).collect();
    if all > main.len() {
        warnings.push(format!("This is the first of {all} different responses"));
    }
    let response = with_role(response).map_err(OpenError::from)?;
    Ok(Made { response, is_all_wet: false, summary, warnings })
}

pub fn save_sweep(path: &Path) -> Result<Outcome, MakeError> {
    overhall_audio_file::write(path, USUAL_RATE as u32, &default_sweep(), Bits::Int24)
        .map_err(overhall_measure::Error::from)?;
    Ok(Outcome::Saved(format!("Saved {}", path.display())))
}

fn default_sweep() -> Vec<Vec<f32>> {
    Sweep::new(USUAL_RATE).samples().expect("the default sweep is a possible one")
}

fn open(input: &Input) -> Result<Recording, MakeError> {
    Ok(match input {
        Input::File(path) => Recording::open(regular(path)?)?,
        Input::Heard(rate, channels) => Recording::new(&input.name(), *rate, channels.to_vec()),
    })
}

fn name(what: &str, input: &Input) -> String {
    match input {
        Input::File(path) => format!("{what} of {}.wav", title(path)),
        Input::Heard(..) => format!("{what} of the input.wav"),
    }
}
