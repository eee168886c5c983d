//! A guitar speaker in a closed box, with a microphone close to the cone.
//!
//! The box tunes the bass, the cone breaks up into many narrow resonances above 1 kHz and gives up
//! above 5 kHz, and the back panel and the floor add faint echoes.

use std::f64::consts::TAU;

use crate::curve::Curve;
use crate::master::finish;
use crate::random::Random;
use crate::spectrum::{Complex, Transform, high_pass};
use crate::{Channels, frames_in};

const BREAK_UP_MODES: usize = 36;

pub struct Cabinet {
    pub seed: u64,
    pub seconds: f64,
    pub resonance_hz: f64,
    pub resonance_q: f64,
    pub tone_db: Curve,
    /// Delay in milliseconds, and gain.
    pub echoes: &'static [(f64, f64)],
}

impl Cabinet {
    pub fn synthesise(&self) -> Channels {
        let mut random = Random::new(self.seed);
        let modes: Vec<_> = (0..BREAK_UP_MODES)
            .map(|mode| {
                let place = (mode as f64 + random.between(0.0, 1.0)) / BREAK_UP_MODES as f64;
                let hz = 600.0 * (4.3 * place).exp2();
                (hz, random.between(10.0, 28.0), (1.5 + 4.0 * place) * random.between(-1.3, 1.0))
            })
            .collect();
        let break_up_db = |hz: f64| -> f64 {
            let peak = |&(centre, q, db): &(f64, f64, f64)| {
                db / (1.0 + (q * (hz / centre - centre / hz)).powi(2))
            };
            modes.iter().map(peak).sum()
        };

        let frames = frames_in(self.seconds);
        let transform = Transform::for_frames(frames);
        let mut bins = transform.minimum_phase(|hz| self.tone_db.at(hz) + break_up_db(hz));
        for (bin, hz) in bins.iter_mut().zip(transform.frequencies()) {
            let echo = |&(ms, gain): &(f64, f64)| Complex::from_polar(gain, -TAU * hz * ms / 1e3);
            // The cone beams its treble at the microphone, so the echoes are dull.
            let echoes =
                self.echoes.iter().map(echo).sum::<Complex>() / Complex::new(1.0, hz / 2e3);
            *bin *= high_pass(hz, self.resonance_hz, self.resonance_q) * (1.0 + echoes);
        }
        finish(vec![transform.inverse(bins, frames)])
    }
}
