//! A thin steel sheet with one driver and two pickups, as the sum of its modes.
//!
//! Bending waves travel faster the higher they are, so the treble arrives first and the echoes are
//! dense at once; and the modes are evenly spread in frequency, where a room's crowd the top.

use std::f64::consts::PI;

use crate::master::{Voice, finish};
use crate::random::Random;
use crate::spectrum::{Complex, Transform};
use crate::{Channels, RATE};

/// Bending stiffness over mass, for steel half a millimetre thick.
const STIFFNESS_M2_PER_S: f64 = 0.76;
/// The clamps and the uneven tension move each mode a little.
const DETUNE_HZ: f64 = 4.0;

pub struct Plate {
    pub seed: u64,
    pub size_m: [f64; 2],
    /// Places on the sheet, as shares of its size.
    pub driver: [f64; 2],
    pub pickups: [[f64; 2]; 2],
    pub voice: Voice,
}

impl Plate {
    pub fn synthesise(&self) -> Channels {
        let channel = |pickup| self.voice.equalise(&self.voice.damp(&self.ring(pickup)));
        finish(self.pickups.map(channel).to_vec())
    }

    /// Each mode goes into its nearest bin, and one inverse transform sums them all.
    fn ring(&self, pickup: [f64; 2]) -> Vec<f64> {
        let mut random = Random::new(self.seed);
        let transform = Transform::for_frames(4 * self.voice.frames());
        let mut bins = vec![Complex::ZERO; transform.frequencies().count()];
        let axis_hz = |axis: usize, waves: f64| {
            0.5 * PI * STIFFNESS_M2_PER_S * (waves / self.size_m[axis]).powi(2)
        };
        let half_waves =
            |axis| (1..).map(f64::from).take_while(move |&n| axis_hz(axis, n) < RATE / 2.0);
        for along in half_waves(0) {
            for across in half_waves(1) {
                let hz = axis_hz(0, along) + axis_hz(1, across) + DETUNE_HZ * random.normal();
                let shape = |[x, y]: [f64; 2]| (PI * along * x).sin() * (PI * across * y).sin();
                if let Some(bin) = bins.get_mut((hz / transform.bin_hz()).round() as usize) {
                    bin.re += shape(self.driver) * shape(pickup);
                }
            }
        }
        transform.inverse(bins, self.voice.frames())
    }
}
