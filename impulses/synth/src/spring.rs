//! A tank of helical springs, each a dispersive line that reflects at both ends.
//!
//! Below its transition frequency a helix delays a wave more the higher it is, which turns every
//! echo into a rising chirp. Above it, faster waves give faint falling ones. Uneven coils reflect
//! a little along the way, and blur the later echoes into a wash.

use std::f64::consts::TAU;

use crate::Channels;
use crate::master::{NEPERS_PER_DECAY, Voice, finish};
use crate::random::Random;
use crate::spectrum::{Complex, Transform};

const SECTIONS: usize = 14;
/// The typical reflection where two sections meet.
const UNEVENNESS: f64 = 0.04;
/// The fast waves' transit time and level, beside those of the slow ones.
const FAST_TRANSIT: f64 = 0.35;
const FAST_GAIN: f64 = 0.25;

pub struct Spring {
    /// The time that the lowest frequencies take from one end to the other.
    pub transit_ms: f64,
    pub transition_hz: f64,
    /// Into the left and the right channel.
    pub gains: [f64; 2],
}

pub struct Tank {
    pub seed: u64,
    pub springs: Vec<Spring>,
    pub voice: Voice,
}

impl Tank {
    pub fn synthesise(&self) -> Channels {
        let channel = |side: usize| {
            let mut random = Random::new(self.seed);
            let transform = Transform::for_frames(self.voice.frames());
            let mut bins = vec![Complex::ZERO; transform.frequencies().count()];
            for spring in &self.springs {
                let sections = draw_sections(&mut random);
                for (bin, hz) in bins.iter_mut().zip(transform.frequencies()).skip(1) {
                    let decay_s = self.voice.decay_s.at(hz);
                    *bin += spring.gains[side] * spring.response(hz, decay_s, &sections);
                }
            }
            self.voice.equalise(&transform.inverse(bins, self.voice.frames()))
        };
        finish(vec![channel(0), channel(1)])
    }
}

/// Each section's share of the length, and the reflection at its near end.
fn draw_sections(random: &mut Random) -> Vec<(f64, f64)> {
    let lengths: Vec<f64> = (0..SECTIONS).map(|_| random.between(0.3, 1.0)).collect();
    let total: f64 = lengths.iter().sum();
    lengths.iter().map(|length| (length / total, UNEVENNESS * random.normal())).collect()
}

impl Spring {
    fn response(&self, hz: f64, decay_s: f64, sections: &[(f64, f64)]) -> Complex {
        let (transit_s, ratio) = (self.transit_ms / 1000.0, hz / self.transition_hz);
        // In each family the phase is the integral of the delay over frequency.
        let (gain, delay, phase) = if ratio < 1.0 {
            (1.0 - ratio.powi(8), (1.0 - ratio * ratio).sqrt().recip(), ratio.asin())
        } else {
            let gain = FAST_GAIN * (1.0 - ratio.powi(-8));
            (gain, FAST_TRANSIT / ratio.sqrt(), 2.0 * FAST_TRANSIT * ratio.sqrt())
        };
        let travel = -transit_s
            * Complex::new(NEPERS_PER_DECAY * delay / decay_s, TAU * self.transition_hz * phase);

        // Walks from the pickup back to the driver, with what gets through and what comes back.
        let (mut through, mut back) = (Complex::ONE, -Complex::ONE);
        for &(share, reflection) in sections {
            let passage = (travel * share).exp();
            back *= passage * passage;
            let bouncing = 1.0 + reflection * back;
            through *= passage * (1.0 - reflection * reflection).sqrt() / bouncing;
            back = (reflection + back) / bouncing;
        }
        gain * through / (1.0 - back)
    }
}
