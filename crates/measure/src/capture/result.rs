//! What a capture gives.

/// With less, the noise hides part of the tail that can be heard.
const GOOD_SIGNAL_TO_NOISE_DB: f64 = 50.0;

pub struct Capture {
    pub rate: f64,
    /// One or more, each different from the others.
    pub responses: Vec<Captured>,
    /// How many speakers the file plays in turn.
    pub speakers: usize,
    /// The drift that was corrected, if any.
    pub drift_ppm: Option<f64>,
    /// How many samples of each channel.
    pub(super) clipped: Vec<usize>,
}

pub struct Captured {
    pub channels: Vec<Vec<f32>>,
    pub signal_to_noise_db: f64,
    /// How many sweeps went into it, and how many did not because they are incomplete.
    pub averaged: usize,
    pub left_out: usize,
    pub(super) starts_late: bool,
    pub(super) stops_early: bool,
}

/// What is wrong with a recording, though it gives a response.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
pub enum Flaw {
    #[error("channel {channel} is clipped in {samples} samples; record with less gain")]
    Clipped { channel: usize, samples: usize },
    #[error("it starts after the sweep did, so the bass may be missing")]
    StartsLate,
    #[error("it stops before the sound has died away, so treble is missing")]
    StopsEarly,
    #[error("poor signal-to-noise ratio, {db:.0} dB; play louder or sweep for longer")]
    Noisy { db: f64 },
    #[error("only {heard} of the {played} speakers can be heard in it")]
    MissingSpeaker { heard: usize, played: usize },
}

impl Capture {
    /// What makes one file by default: a left and a right speaker as stereo or true stereo, or else
    /// the first response.
    pub fn main(&self) -> &[Captured] {
        let is_pair = self.speakers == 2 && self.responses.len() == 2 && self.clipped.len() <= 2;
        &self.responses[..if is_pair { 2 } else { 1 }]
    }

    pub fn flaws(&self) -> Vec<Flaw> {
        let (all, heard, played) = (|| self.responses.iter(), self.responses.len(), self.speakers);
        let db = all().map(|it| it.signal_to_noise_db).fold(f64::MAX, f64::min);
        let clipped = (1..).zip(&self.clipped).filter(|&(_, &samples)| samples > 0);
        let others = [
            all().any(|it| it.starts_late).then_some(Flaw::StartsLate),
            all().any(|it| it.stops_early).then_some(Flaw::StopsEarly),
            (db < GOOD_SIGNAL_TO_NOISE_DB).then_some(Flaw::Noisy { db }),
            (heard < played).then_some(Flaw::MissingSpeaker { heard, played }),
        ];
        let clipped = clipped.map(|(channel, &samples)| Flaw::Clipped { channel, samples });
        clipped.chain(others.into_iter().flatten()).collect()
    }
}

/// The channels of one response after those of the other, all at one length.
pub fn joined(responses: &[Captured]) -> Vec<Vec<f32>> {
    let mut channels: Vec<_> = responses.iter().flat_map(|it| it.channels.clone()).collect();
    let frames = channels.iter().map(Vec::len).max().unwrap_or(0);
    channels.iter_mut().for_each(|channel| channel.resize(frames, 0.0));
    channels
}
