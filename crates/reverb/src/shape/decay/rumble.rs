//! Takes infrasound out of a response's tail.
//!
//! Measured rooms can hold a rumble far louder than their late reverberation. Short slices spread
//! it over several bands, and giving those different gains would turn it into an audible buzz.

use std::f64::consts::{PI, SQRT_2};

use crate::shape::taps::Taps;

const CORNER_HZ: f64 = 16.0;
/// The beginning is left alone, so that the direct sound does not set the filter ringing.
const SPARED_S: f64 = 0.1;
/// A filter that has died away is stopped before its state turns denormal.
const SILENT: f64 = 1e-25;
/// Each sample waits for the one before, so this many channels take no longer than one.
const LANES: usize = 4;
const CHUNK: usize = 256;

/// Subtracts what passes a Butterworth low-pass forwards and then backwards, from `onset` on.
pub(super) fn remove(taps: &mut Taps, onset: usize) {
    let (rate, frames) = (taps.rate, taps.frames() - onset);
    for channels in taps.channels.chunks_mut(LANES) {
        let mut lows = vec![[0.0; LANES]; frames];
        for (lane, channel) in channels.iter().enumerate() {
            lows.iter_mut().zip(&channel[onset..]).for_each(|(low, &tap)| low[lane] = tap);
        }
        let spared = SPARED_S * rate;
        for (index, low) in lows.iter_mut().enumerate().take(spared.ceil() as usize) {
            *low = low.map(|tap| tap * (index as f64 / spared) as f32);
        }
        let mut filter = LowPass::new(rate);
        lows.chunks_mut(CHUNK).for_each(|chunk| filter.run(chunk.iter_mut()));
        filter.band = [0.0; LANES];
        lows.rchunks_mut(CHUNK).for_each(|chunk| filter.run(chunk.iter_mut().rev()));
        for (lane, channel) in channels.iter_mut().enumerate() {
            channel[onset..].iter_mut().zip(&lows).for_each(|(tap, low)| *tap -= low[lane]);
        }
    }
}

/// Chamberlin's state-variable filter, which is accurate this far under the rate.
struct LowPass {
    step: f64,
    low: [f64; LANES],
    band: [f64; LANES],
}

impl LowPass {
    fn new(rate: f64) -> Self {
        Self { step: 2.0 * PI * CORNER_HZ / rate, low: [0.0; LANES], band: [0.0; LANES] }
    }

    fn run<'a>(&mut self, frames: impl Iterator<Item = &'a mut [f32; LANES]>) {
        let Self { step, mut low, mut band } = *self;
        for frame in frames {
            for ((sample, low), band) in frame.iter_mut().zip(&mut low).zip(&mut band) {
                *low += step * *band;
                *band = (1.0 - SQRT_2 * step) * *band + step * (f64::from(*sample) - *low);
                *sample = *low as f32;
            }
        }
        for (low, band) in low.iter_mut().zip(&mut band) {
            if low.abs() + band.abs() < SILENT {
                (*low, *band) = (0.0, 0.0);
            }
        }
        (self.low, self.band) = (low, band);
    }
}
