//! Makes a response that puts a studio voice in the room of a recording.
//!
//! ```text
//!             ┌► speech ─┐
//! recording ──┼► clap ───┼─► Room: each octave's direct sound, decay and level ─► synthesis
//!  dry take ──┴► pair ───┘
//! ```
//!
//! Only energies are estimated, never a waveform. So nothing depends on two clocks agreeing, or on
//! the talker keeping still.

mod clap;
mod excerpts;
mod model;
mod octaves;
mod pair;
mod speech;
mod synthesis;

use overhall_reverb::analysis::Decay;

use crate::{Cause, Error, Progress, Recording};
use clap::Claps;
use excerpts::{Excerpts, RATE};
use model::Room;
use octaves::Powers;
pub use speech::Readings;
use speech::Speech;

/// A recording is judged in parts of this length, each with a noise floor of its own.
const PART_S: f64 = 30.0;
/// A part that is shorter has no pause in which to hear the noise.
const SHORTEST_SPEECH_S: f64 = 1.5;
/// A response for a recording under the first rate gets the second, so that it passes a whole voice.
const RATES: (f64, f64) = (44_100.0, 48_000.0);
const HIGHEST_RATE: f64 = 192_000.0;
/// A voice and a drum ring this long by themselves. The logarithm of the odds that a decay is a room's
/// rises from there at this rate.
const OWN_DECAY_S: (f64, f64) = (0.25, 0.19);
const ODDS_PER_S: f64 = 40.0;
/// A confidence under this is worth a warning.
pub const UNSURE: f64 = 0.5;

/// What kind of recording a room was matched from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Speech,
    /// Or a balloon, or anything else that is sudden and short.
    Clap,
    /// A recording with its dry take.
    Pair,
}

impl Kind {
    /// Its name in JSON.
    pub fn id(self) -> &'static str {
        match self {
            Self::Speech => "speech",
            Self::Clap => "clap",
            Self::Pair => "pair",
        }
    }
}

pub struct RoomMatch {
    pub rate: f64,
    /// Left and right, with the direct sound on the first frame. A voice keeps its level.
    pub channels: Vec<Vec<f32>>,
    pub kind: Kind,
    /// The mean of the octaves at 500 Hz and 1 kHz.
    pub t20_s: f64,
    /// The direct sound's energy over all the rest, in the same octaves.
    pub direct_db: f64,
    /// The chance that `t20_s` is within 20 % of the room's.
    pub confidence: f64,
    pub readings: Option<Readings>,
}

impl std::fmt::Display for RoomMatch {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        let source = match self.kind {
            Kind::Speech => "speech",
            Kind::Clap => "a clap",
            Kind::Pair => "speech and its dry take",
        };
        let Self { t20_s, direct_db, confidence, .. } = self;
        let sure = 100.0 * confidence;
        write!(
            f,
            "a room of {t20_s:.2} s, direct sound {direct_db:+.0} dB, from {source}; {sure:.0} % sure"
        )
    }
}

/// What one of the three ways has found.
struct Estimate {
    room: Room,
    kind: Kind,
    /// The logarithm of the odds that its decay time is within 20 %.
    log_odds: f64,
    readings: Option<Readings>,
}

/// `dry` is the same performance without the room. It may start at any other time.
pub fn match_room(
    recording: &mut Recording,
    dry: Option<&mut Recording>,
    progress: Progress,
) -> Result<RoomMatch, Error> {
    let Estimate { room, kind, log_odds, readings } = match dry {
        Some(dry) => pair::estimate(recording, dry, progress)?,
        None => estimate(recording, progress)?,
    };
    progress.reach(1.0)?;
    let rate =
        if recording.rate() < RATES.0 { RATES.1 } else { recording.rate().min(HIGHEST_RATE) };
    let channels = synthesis::response(&room, rate).map_err(|error| recording.refuse(error))?;
    let t20_s = |hz: f64| {
        let figures = Decay::in_octave(&channels, rate, hz)?.figures();
        figures.t20_s.or(figures.edt_s)
    };
    let t20_s = t20_s(500.0).zip(t20_s(1000.0)).map(|(low, high)| low.midpoint(high));
    let t20_s = t20_s.ok_or_else(|| recording.refuse(Cause::Dry))?;
    let own_s = match kind {
        Kind::Speech => OWN_DECAY_S.0,
        Kind::Clap => OWN_DECAY_S.1,
        Kind::Pair => 0.0,
    };
    let log_odds = log_odds.min(ODDS_PER_S * (t20_s - own_s));
    let (direct_db, confidence) = (room.direct_db(), 1.0 / (1.0 + (-log_odds).exp()));
    Ok(RoomMatch { rate, channels, kind, t20_s, direct_db, confidence, readings })
}

/// Whether a file is a performance rather than a response: it keeps swelling, and not by clicks.
pub fn holds_speech(recording: &mut Recording) -> bool {
    const LEAST_S: f64 = 3.0;
    const LEAST_SWELLS: usize = 5;
    if recording.claimed_s().is_some_and(|seconds| seconds < LEAST_S) {
        return false;
    }
    let Ok(Some(part)) = Excerpts::new(recording).next(PART_S, Progress::UNWATCHED) else {
        return false;
    };
    Powers::new(&part).is_some_and(|powers| powers.swells() >= LEAST_SWELLS)
        && !Claps::default().add(&part)
}

/// From the recording alone: from claps, unless more of its parts hold speech.
fn estimate(recording: &mut Recording, progress: Progress) -> Result<Estimate, Error> {
    let (mut claps, mut speech) = (Claps::default(), Speech::new());
    let (mut excerpts, mut votes, mut seconds) = (Excerpts::new(recording), 0, 0.0);
    let (mut is_brief, mut is_steady) = (false, false);
    while let Some(part) = excerpts.next(PART_S, progress)? {
        seconds += part.len() as f64 / RATE;
        let Some(powers) = Powers::new(&part) else { continue };
        if claps.add(&part) {
            votes += 1;
        } else if powers.seconds() < SHORTEST_SPEECH_S {
            is_brief = true;
        } else if powers.are_steady() {
            is_steady = true;
        } else {
            speech.add(&powers);
            votes -= 1;
        }
    }
    let cause = if is_steady {
        Cause::Steady
    } else if is_brief || seconds < octaves::FRAME_S * 3.0 {
        Cause::Brief { least_s: SHORTEST_SPEECH_S }
    } else {
        Cause::Silent
    };
    let from_claps = if votes >= 0 { claps.estimate() } else { None };
    let found = from_claps.or_else(|| speech.estimate()).unwrap_or(Err(cause));
    found.map_err(|cause| recording.refuse(cause))
}
