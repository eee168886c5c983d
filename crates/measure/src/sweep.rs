//! The exponential sine sweep that is played in a room.
//!
//! ```text
//! left   ──────┤├─┤ sweep ├─┤├── silence ──────────────────────────────────────
//! right  ─────────────────────────────────────────┤├─┤ sweep ├─┤├── silence ───
//!            marker       marker
//! ```
//!
//! A sweep plays each frequency once, so drift between two clocks looks just like a speaker's own
//! delay. The markers play some frequencies again, which tells the two apart.

use std::f64::consts::TAU;

use overhall_reverb::dsp::window::rise;

use crate::capture::MAX_FRAMES;

/// Gives the player and the recorder time to start.
const LEAD_IN_S: f64 = 1.0;
/// A long fade in spares the speaker the lowest notes; the fade out only prevents a click.
const FADE_OCTAVES: (f64, f64) = (1.0, 1.0 / 24.0);
const MIN_OCTAVES: f64 = 3.0;
/// A marker is a chirp over three octaves, up to a frequency that even a guitar cabinet plays.
const MARKER_TOP_HZ: f64 = 5600.0;
const MARKER_S: f64 = 0.06;
const MARKER_GAP_S: f64 = 0.2;
/// Its energy over the sweep's, in each octave. More would let distortion into the response.
const MARKER_SHARE: f64 = 5e-4;
const CHIRP_FROM_HZ: f64 = 40.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sweep {
    pub rate: f64,
    pub seconds: f64,
    /// After each sweep, for the room to ring out.
    pub silence_s: f64,
    pub from_hz: f64,
    pub to_hz: f64,
    pub peak_db: f64,
    /// How many channels play it, one after another.
    pub speakers: usize,
    /// How often all of that is played.
    pub repeats: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
pub enum Impossible {
    #[error("{to_hz} Hz is more than half of the rate, {rate} Hz")]
    TooHigh { to_hz: f64, rate: f64 },
    #[error("{from_hz} to {to_hz} Hz is less than {MIN_OCTAVES} octaves")]
    TooNarrow { from_hz: f64, to_hz: f64 },
    #[error("that makes {seconds} s; at this rate, capture takes at most {limit_s} s")]
    TooLong { seconds: f64, limit_s: f64 },
}

impl Sweep {
    /// The default for a room, over all that the rate can hold.
    pub fn new(rate: f64) -> Self {
        Self {
            rate,
            seconds: 20.0,
            silence_s: 5.0,
            from_hz: 10.0,
            to_hz: (0.48 * rate).min(24_000.0),
            peak_db: -6.0,
            speakers: 1,
            repeats: 1,
        }
    }

    /// A channel for each speaker.
    pub fn samples(&self) -> Result<Vec<Vec<f32>>, Impossible> {
        let Self { rate, from_hz, to_hz, speakers, repeats, .. } = *self;
        let after_s = self.silence_s.max(MARKER_GAP_S + MARKER_S);
        let seconds = (speakers * repeats) as f64 * (LEAD_IN_S + self.seconds + after_s);
        let (limit_s, octaves) = ((MAX_FRAMES as f64 / rate).floor(), (to_hz / from_hz).log2());
        if to_hz > rate / 2.0 {
            return Err(Impossible::TooHigh { to_hz, rate });
        } else if octaves < MIN_OCTAVES {
            return Err(Impossible::TooNarrow { from_hz, to_hz });
        } else if seconds > limit_s {
            return Err(Impossible::TooLong { seconds, limit_s });
        }

        let peak = 10f64.powf(self.peak_db / 20.0);
        let sweep = self.glide(self.seconds, from_hz, octaves, FADE_OCTAVES, peak);
        let marker_hz = (MARKER_TOP_HZ.min(0.7 * to_hz) / MIN_OCTAVES.exp2()).max(from_hz);
        let power = MARKER_SHARE * (self.seconds / octaves) / (MARKER_S / MIN_OCTAVES);
        let marker_peak = peak * power.sqrt().min(1.0);
        let marker = self.glide(MARKER_S, marker_hz, MIN_OCTAVES, (0.5, 0.5), marker_peak);

        let (start, gap) = (self.frames(LEAD_IN_S), self.frames(MARKER_GAP_S));
        let end = start + sweep.len();
        let mut turn = vec![0.0; end + self.frames(after_s).max(gap + marker.len())];
        for (at, part) in
            [(start - gap - marker.len(), &marker), (start, &sweep), (end + gap, &marker)]
        {
            turn[at..at + part.len()].copy_from_slice(part);
        }
        Ok(self.in_turn(&turn))
    }

    /// Only the sweep's middle octaves, with no wait and no markers, for trying a level.
    pub(crate) fn chirps(&self) -> Vec<Vec<f32>> {
        let (octaves, peak) =
            ((0.5 * self.to_hz / CHIRP_FROM_HZ).log2(), 10f64.powf(self.peak_db / 20.0));
        let mut turn = self.glide(self.seconds, CHIRP_FROM_HZ, octaves, (0.5, 0.5), peak);
        turn.resize(self.frames(self.seconds + self.silence_s), 0.0);
        self.in_turn(&turn)
    }

    fn in_turn(&self, turn: &[f32]) -> Vec<Vec<f32>> {
        let channel = |speaker: usize| {
            let mut round = vec![0.0; self.speakers * turn.len()];
            round[speaker * turn.len()..][..turn.len()].copy_from_slice(turn);
            round.repeat(self.repeats)
        };
        (0..self.speakers).map(channel).collect()
    }

    fn frames(&self, seconds: f64) -> usize {
        (seconds * self.rate).round() as usize
    }

    /// The fades are in octaves.
    fn glide(&self, seconds: f64, hz: f64, octaves: f64, fades: (f64, f64), peak: f64) -> Vec<f32> {
        let time_constant_s = seconds / octaves.exp2().ln();
        let sample = |frame: usize| {
            let time_s = frame as f64 / self.rate;
            let octave = octaves * time_s / seconds;
            let fade = rise((octave / fades.0).min((octaves - octave) / fades.1));
            let cycles = hz * time_constant_s * (time_s / time_constant_s).exp_m1();
            (peak * fade * (TAU * cycles).sin()) as f32
        };
        (0..self.frames(seconds)).map(sample).collect()
    }
}
