//! A SplitMix64 generator. It is spelled out because the spaces' sound depends on its exact
//! sequence, which no library promises to keep.

use std::f64::consts::TAU;

pub struct Random(u64);

impl Random {
    pub fn new(seed: u64) -> Self {
        Self(seed)
    }

    /// Uniform, and never either end.
    pub fn between(&mut self, low: f64, high: f64) -> f64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        let unit = (((mixed ^ (mixed >> 31)) >> 12) as f64 + 0.5) / (1u64 << 52) as f64;
        low + (high - low) * unit
    }

    pub fn sign(&mut self) -> f64 {
        self.between(-1.0, 1.0).signum()
    }

    /// Mean 1: the wait for the next of randomly timed events.
    pub fn exponential(&mut self) -> f64 {
        -self.between(0.0, 1.0).ln()
    }

    /// Mean 0, variance 1.
    pub fn normal(&mut self) -> f64 {
        (2.0 * self.exponential()).sqrt() * self.between(0.0, TAU).cos()
    }

    /// A unit vector, uniform over the sphere.
    pub fn direction(&mut self) -> [f64; 3] {
        let height = self.between(-1.0, 1.0);
        let (sin, cos) = self.between(0.0, TAU).sin_cos();
        let radius = (1.0 - height * height).sqrt();
        [radius * cos, radius * sin, height]
    }
}
