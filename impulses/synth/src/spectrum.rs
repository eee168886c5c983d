//! Whole signals in the frequency domain.

pub use overhall_reverb::dsp::Complex64 as Complex;
use overhall_reverb::dsp::Fourier;

use crate::RATE;

/// One transform size, with room for what a filter adds to the end of a signal.
pub struct Transform(Fourier);

impl Transform {
    pub fn for_frames(frames: usize) -> Self {
        Self(Fourier::new((frames + RATE as usize).next_power_of_two()))
    }

    pub fn bin_hz(&self) -> f64 {
        RATE / self.0.size() as f64
    }

    /// The frequency of each bin.
    pub fn frequencies(&self) -> impl Iterator<Item = f64> + use<> {
        let bin_hz = self.bin_hz();
        (0..self.0.bins()).map(move |bin| bin as f64 * bin_hz)
    }

    pub fn forward(&self, signal: &[f64]) -> Vec<Complex> {
        self.0.forward(signal.iter().copied())
    }

    /// The first `frames` of the signal with these bins.
    pub fn inverse(&self, bins: Vec<Complex>, frames: usize) -> Vec<f64> {
        self.0.inverse(bins)[..frames].to_vec()
    }

    /// The filter with this gain that does not ring before its input.
    pub fn minimum_phase(&self, gain_db: impl Fn(f64) -> f64) -> Vec<Complex> {
        self.0.minimum_phase(self.frequencies().map(|hz| 10_f64.powf(gain_db(hz) / 20.0)))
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
