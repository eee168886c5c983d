//! Whole signals in the frequency domain.

pub use overhall_transforms::Complex64 as Complex;
use overhall_transforms::{Forward, Inverse, Real};

use crate::RATE;

/// One transform size, with room for what a filter adds to the end of a signal.
pub struct Transform {
    forward: Forward<f64>,
    inverse: Inverse<f64>,
    size: usize,
}

impl Transform {
    pub fn for_frames(frames: usize) -> Self {
        let size = (frames + RATE as usize).next_power_of_two();
        Self { forward: f64::forward(size), inverse: f64::inverse(size), size }
    }

    pub fn bin_hz(&self) -> f64 {
        RATE / self.size as f64
    }

    /// The frequency of each bin.
    pub fn frequencies(&self) -> impl Iterator<Item = f64> + use<> {
        let bin_hz = self.bin_hz();
        (0..=self.size / 2).map(move |bin| bin as f64 * bin_hz)
    }

    pub fn forward(&self, signal: &[f64]) -> Vec<Complex> {
        let (mut padded, mut bins) = (signal.to_vec(), self.forward.make_output_vec());
        padded.resize(self.size, 0.0);
        self.forward.process(&mut padded, &mut bins).expect("the buffers fit the plan");
        bins
    }

    /// The first `frames` of the signal with these bins.
    pub fn inverse(&self, mut bins: Vec<Complex>, frames: usize) -> Vec<f64> {
        let mut signal = self.inverse.make_output_vec();
        bins[0].im = 0.0;
        bins[self.size / 2].im = 0.0;
        self.inverse.process(&mut bins, &mut signal).expect("the buffers fit the plan");
        signal[..frames].iter().map(|sample| sample / self.size as f64).collect()
    }

    /// The filter with this gain that does not ring before its input, by folding the cepstrum.
    pub fn minimum_phase(&self, gain_db: impl Fn(f64) -> f64) -> Vec<Complex> {
        let nepers = |hz| Complex::from(gain_db(hz) * std::f64::consts::LN_10 / 20.0);
        let mut cepstrum = self.inverse(self.frequencies().map(nepers).collect(), self.size / 2);
        cepstrum[1..].iter_mut().for_each(|value| *value *= 2.0);
        self.forward(&cepstrum).into_iter().map(Complex::exp).collect()
    }

    /// The mean power of the bins within `octaves` either side of `hz`.
    pub fn power_around(&self, bins: &[Complex], hz: f64, octaves: f64) -> f64 {
        let bin = |hz: f64| ((hz / self.bin_hz()) as usize).min(bins.len() - 1);
        let band = &bins[bin(hz / octaves.exp2())..=bin(hz * octaves.exp2())];
        band.iter().map(Complex::norm_sqr).sum::<f64>() / band.len() as f64
    }
}

/// The centres of the third-octave bands from 20 Hz to 20 kHz.
pub fn third_octaves() -> impl Iterator<Item = f64> {
    (-17..=13).map(|band| 1000.0 * (f64::from(band) / 3.0).exp2())
}

/// The response at `hz` of a second-order high-pass filter.
pub fn high_pass(hz: f64, corner_hz: f64, q: f64) -> Complex {
    let s = Complex::new(0.0, hz / corner_hz);
    s * s / (s * s + s / q + 1.0)
}
