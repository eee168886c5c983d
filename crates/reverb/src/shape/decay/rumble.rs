//! Takes infrasound out of a response's tail.
//!
//! Measured rooms can hold a rumble far louder than their late reverberation. Short slices spread
//! it over several bands, and giving those different gains would turn it into an audible buzz.

use std::f64::consts::{PI, SQRT_2};

const CORNER_HZ: f64 = 16.0;
/// The beginning is left alone, so that the direct sound does not set the filter ringing.
const SPARED_S: f64 = 0.1;
/// A filter that has died away is stopped before its state turns denormal.
const SILENT: f64 = 1e-25;

/// Subtracts what passes a Butterworth low-pass forwards and then backwards.
pub(super) fn remove(taps: &mut [f32], rate: f64) {
    let spared = SPARED_S * rate;
    let mut filter = LowPass::new(rate);
    let faded_in = |(index, &tap): (usize, &f32)| f64::from(tap) * (index as f64 / spared).min(1.0);
    let low: Vec<f32> = taps.iter().enumerate().map(|tap| filter.next(faded_in(tap))).collect();
    filter.band = 0.0;
    for (tap, low) in taps.iter_mut().zip(low).rev() {
        *tap -= filter.next(f64::from(low));
    }
}

/// Chamberlin's state-variable filter, which is accurate this far under the rate.
struct LowPass {
    step: f64,
    low: f64,
    band: f64,
}

impl LowPass {
    fn new(rate: f64) -> Self {
        Self { step: 2.0 * PI * CORNER_HZ / rate, low: 0.0, band: 0.0 }
    }

    fn next(&mut self, input: f64) -> f32 {
        if input == 0.0 && self.low.abs() + self.band.abs() < SILENT {
            return 0.0;
        }
        self.low += self.step * self.band;
        self.band = (1.0 - SQRT_2 * self.step) * self.band + self.step * (input - self.low);
        self.low as f32
    }
}
