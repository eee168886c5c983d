//! A whole measurement through a sound device: it finds a safe level, plays the sweep and captures.
//!
//! ```text
//! silence ─► chirps, from a whisper up, until the input has enough ─► sweep ─► capture
//! ```

use overhall_reverb::analysis::peak;
use overhall_reverb::dsp::energy;

use crate::capture::{Capture, Options, capture};
use crate::{Cause, Error, Progress, Recording, Sweep};

/// The chirps' peaks in dBFS. The last is the loudest that is ever played.
const LEVELS_DB: [f64; 5] = [-48.0, -39.0, -30.0, -21.0, -12.0];
/// An input that has heard nothing at this level is not listening to the speaker.
const HEARD_BY_DB: f64 = -21.0;
const OVER_NOISE_DB: f64 = 6.0;
/// The input's peak that the chirps aim at. The slow sweep builds a room's modes up further.
const AIM_DB: f64 = -20.0;
/// A chirp, and the wait for it to come back.
const CHIRP_S: (f64, f64) = (0.3, 0.5);
const SWEEP_S: (f64, f64) = (10.0, 4.0);
/// An input with less than this share of the other's peak has no microphone.
const UNUSED: f32 = 0.03;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Speakers {
    Left,
    Right,
    /// In turn.
    #[default]
    Both,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Step {
    Level,
    Sweep,
}

type Channels = Vec<Vec<f32>>;

/// `play` plays a left and a right channel, and gives back as many frames of one or two inputs. The
/// capture has one response for each speaker.
pub fn measure<E: From<Error>>(
    rate: f64,
    speakers: Speakers,
    mut play: impl FnMut(Step, Channels) -> Result<Channels, E>,
    progress: Progress,
) -> Result<Capture, E> {
    let count = if speakers == Speakers::Both { 2 } else { 1 };
    let usual =
        Sweep { seconds: SWEEP_S.0, silence_s: SWEEP_S.1, speakers: count, ..Sweep::new(rate) };
    let routed = |mut channels: Channels| {
        if speakers == Speakers::Right {
            channels.insert(0, vec![0.0; channels[0].len()]);
        }
        channels
    };
    let level_db = |heard: Channels| 20.0 * f64::from(peak(&heard)).max(1e-7).log10();
    let refused = |cause| Error::Refused { name: "the input".to_owned(), cause };

    let noise_db = level_db(play(Step::Level, vec![vec![0.0; (CHIRP_S.1 * rate) as usize]])?);
    let mut peak_db = LEVELS_DB[0];
    for (index, &played_db) in LEVELS_DB.iter().enumerate() {
        let chirp = Sweep { seconds: CHIRP_S.0, silence_s: CHIRP_S.1, peak_db: played_db, ..usual };
        let heard_db = level_db(play(Step::Level, routed(chirp.chirps()))?);
        if heard_db < noise_db + OVER_NOISE_DB && (played_db >= HEARD_BY_DB || heard_db > AIM_DB) {
            return Err(refused(Cause::Unheard).into());
        }
        let next_db = LEVELS_DB[(index + 1).min(LEVELS_DB.len() - 1)];
        peak_db = next_db.min(played_db + AIM_DB - heard_db);
        if peak_db < next_db {
            break;
        }
    }

    let played = Sweep { peak_db, ..usual }.samples().map_err(|_| refused(Cause::Rate(rate)))?;
    let heard = microphones(play(Step::Sweep, routed(played.clone()))?);
    let mut recording = Recording::new("the input", rate, heard);
    Ok(capture(
        &mut recording,
        &mut Recording::new("the sweep", rate, played),
        Options::default(),
        progress,
    )?)
}

/// Without an input that is unused, or that only copies the other.
fn microphones(mut inputs: Channels) -> Channels {
    let least = UNUSED * peak(&inputs);
    inputs.retain(|input| peak(&[input]) >= least);
    inputs.dedup_by(|a, b| {
        a.iter().zip(b.iter()).map(|(a, b)| f64::from(a - b).powi(2)).sum::<f64>()
            <= 1e-9 * energy(a)
    });
    inputs
}
