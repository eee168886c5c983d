//! What every model goes through on its way to a file.
//!
//!   lossless model ─► damp ─► equalise ─► finish

use std::f64::consts::{FRAC_1_SQRT_2, PI};

use overhall_reverb::dsp::energy;

use crate::curve::Curve;
use crate::spectrum::{Transform, high_pass, third_octaves};
use crate::{Channels, RATE, frames_in};

/// The natural logarithm of the amplitude that is lost in one reverberation time (60 dB).
pub const NEPERS_PER_DECAY: f64 = 3.0 * std::f64::consts::LN_10;

/// The length, decay and tone of a reverberant space.
pub struct Voice {
    pub seconds: f64,
    /// The reverberation time.
    pub decay_s: Curve,
    /// The spectrum at the start, before the decay has darkened it.
    pub tone_db: Curve,
    pub low_cut_hz: f64,
}

impl Voice {
    pub fn frames(&self) -> usize {
        frames_in(self.seconds)
    }

    /// Splits a response that does not decay into overlapping third octaves which sum to one, and
    /// lets each die away at its own rate.
    pub fn damp(&self, lossless: &[f64]) -> Vec<f64> {
        let transform = Transform::for_frames(self.frames());
        let bins = transform.forward(lossless);
        let band_number = Curve::new(third_octaves().zip((0..).map(f64::from)));
        let positions: Vec<f64> = transform.frequencies().map(|hz| band_number.at(hz)).collect();
        let mut damped = vec![0.0; self.frames()];
        for (band, hz) in third_octaves().enumerate() {
            let share = |position: &f64| (1.0 - (position - band as f64).abs()).max(0.0);
            let part = bins.iter().zip(&positions).map(|(bin, at)| bin * share(at)).collect();
            let step = (-NEPERS_PER_DECAY / (self.decay_s.at(hz) * RATE)).exp();
            let mut gain = 1.0;
            for (sum, sample) in damped.iter_mut().zip(transform.inverse(part, self.frames())) {
                *sum += gain * sample;
                gain *= step;
            }
        }
        damped
    }

    /// Gives a channel the voice's broad spectrum, at an energy of one. This evens out the luck of
    /// the draw, which would leave one bass note booming on the left and another on the right; the
    /// fine structure stays.
    pub fn equalise(&self, channel: &[f64]) -> Vec<f64> {
        let transform = Transform::for_frames(self.frames());
        let mut bins = transform.forward(channel);
        let correction_db = Curve::new(third_octaves().map(|hz| {
            let power = transform.power_around(&bins, hz, 1.0 / 3.0);
            (hz, self.tone_db.at(hz) + 10.0 * (self.decay_s.at(hz) / power).log10())
        }));
        let filter = transform.minimum_phase(|hz| correction_db.at(hz));
        for ((bin, filter), hz) in bins.iter_mut().zip(filter).zip(transform.frequencies()) {
            *bin *= filter * high_pass(hz, self.low_cut_hz, FRAC_1_SQRT_2);
        }
        let mut equalised = transform.inverse(bins, self.frames());
        let gain = energy(&equalised).sqrt().recip();
        scale(&mut equalised, gain);
        equalised
    }
}

pub fn scale(signal: &mut [f64], gain: f64) {
    signal.iter_mut().for_each(|sample| *sample *= gain);
}

/// Fades the last fifth to zero, takes out what is left at DC, and sets the level so that pink
/// noise keeps its power.
pub fn finish(mut channels: Channels) -> Channels {
    let frames = channels[0].len();
    let bump = |frame: usize, span: usize| (PI * frame as f64 / span as f64).sin().powi(2);
    let fade = frames / 5;
    let transform = Transform::for_frames(frames);
    let mut pink_power = 0.0;
    for channel in &mut channels {
        for (from_end, sample) in channel.iter_mut().rev().take(fade).enumerate() {
            *sample *= bump(from_end, 2 * fade);
        }
        let offset = 2.0 * channel.iter().sum::<f64>() / (frames - 1) as f64;
        for (frame, sample) in channel.iter_mut().enumerate() {
            *sample -= offset * bump(frame, frames - 1);
        }
        let bins = transform.forward(channel);
        let bands = third_octaves().map(|hz| transform.power_around(&bins, hz, 1.0 / 6.0));
        pink_power += bands.sum::<f64>() / third_octaves().count() as f64;
    }
    let outputs = channels.len().min(2) as f64;
    channels.iter_mut().for_each(|channel| scale(channel, (outputs / pink_power).sqrt()));
    channels
}
