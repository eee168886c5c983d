//! A thin steel sheet with one or two drivers and two pickups, as the sum of its modes.
//!
//! Bending waves travel faster the higher they are, so the treble arrives first and the echoes are
//! dense at once; and the modes are evenly spread in frequency, where a room's crowd the top.

use std::f64::consts::PI;

use crate::master::{Voice, finish, scale};
use crate::random::Random;
use crate::spectrum::{Complex, Transform};
use crate::{Channels, RATE};

/// Bending stiffness over mass, for steel half a millimetre thick.
const STIFFNESS_M2_PER_S: f64 = 0.76;
/// The clamps and the uneven tension move each mode a little.
const DETUNE_HZ: f64 = 4.0;
/// With two drivers, each is 2 dB fainter in the pickup on the other side.
const FAR_PICKUP_GAIN: f64 = 0.8;

pub struct Plate {
    pub seed: u64,
    pub size_m: [f64; 2],
    /// Places on the sheet, as shares of its size. A left and a right driver give true stereo.
    pub drivers: &'static [[f64; 2]],
    pub pickups: [[f64; 2]; 2],
    pub voice: Voice,
}

impl Plate {
    pub fn synthesise(&self) -> Channels {
        let mut channels = Vec::new();
        for (side, &driver) in self.drivers.iter().enumerate() {
            for (output, pickup) in self.pickups.into_iter().enumerate() {
                let mut channel = self.voice.equalise(&self.voice.damp(&self.ring(driver, pickup)));
                if self.drivers.len() > 1 && side != output {
                    scale(&mut channel, FAR_PICKUP_GAIN);
                }
                channels.push(channel);
            }
        }
        finish(channels)
    }

    /// Each mode goes into its nearest bin, and one inverse transform sums them all.
    fn ring(&self, driver: [f64; 2], pickup: [f64; 2]) -> Vec<f64> {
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
                    bin.re += shape(driver) * shape(pickup);
                }
            }
        }
        transform.inverse(bins, self.voice.frames())
    }
}
