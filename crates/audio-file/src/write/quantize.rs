//! Floats to integers, with triangular dither of ±1 step.
//!
//! A sample that the integers hold exactly gets no dither, so silence stays silent and audio that
//! passes through untouched keeps its bits. The noise is seeded: the same audio gives the same file.

use super::Bits;
use crate::Sample;

pub struct Quantizer {
    bits: Bits,
    full_scale: f64,
    noise: u64,
    integers: Vec<i32>,
    pub gain: f64,
    pub clipped: u64,
    pub clipped_peak: f64,
}

impl Quantizer {
    pub fn new(bits: Bits) -> Self {
        let full_scale = f64::from(1u32 << (8 * bits.bytes() - 1));
        let integers = Vec::new();
        Self { bits, full_scale, noise: 0, integers, gain: 1.0, clipped: 0, clipped_peak: 0.0 }
    }

    /// If this peak is over full scale, lowers the gain until it fits, with its dither.
    pub fn fit(&mut self, peak: f64) {
        if peak > 1.0 && self.bits != Bits::Float32 {
            self.gain = (self.full_scale - 2.0) / self.full_scale / peak;
        }
    }

    /// The frames, interleaved.
    pub fn run<S: Sample>(&mut self, channels: &[&[S]]) -> &[i32] {
        self.integers.clear();
        for frame in 0..channels[0].len() {
            for channel in channels {
                let integer = self.quantize(channel[frame].into() * self.gain);
                self.integers.push(integer);
            }
        }
        &self.integers
    }

    #[inline]
    fn quantize(&mut self, sample: f64) -> i32 {
        /// Adding and subtracting this rounds to a whole number, without a call into libm.
        const ROUNDER: f64 = (3u64 << 51) as f64;
        let round = |value: f64| (value + ROUNDER) - ROUNDER;
        if sample.abs() > 1.0 {
            self.clipped += 1;
            self.clipped_peak = self.clipped_peak.max(sample.abs());
        }
        let (steps, dither) = (sample * self.full_scale, self.dither());
        let rounded = if round(steps) == steps { steps } else { round(steps + dither) };
        rounded.clamp(-self.full_scale, self.full_scale - 1.0) as i32
    }

    /// The difference of the two halves of a SplitMix64 number.
    #[inline]
    fn dither(&mut self) -> f64 {
        self.noise = self.noise.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let bits = (self.noise ^ self.noise >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let bits = (bits ^ bits >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        let bits = bits ^ bits >> 31;
        (f64::from((bits >> 32) as u32) - f64::from(bits as u32)) / (1u64 << 32) as f64
    }
}
