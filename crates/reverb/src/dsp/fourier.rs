//! Real transforms of one even size, in single or double precision.

use std::sync::OnceLock;

use overhall_transforms::{Complex, Complex64, Forward, Inverse, Real};

const SIZES_FIT: &str = "the buffers have the plan's sizes, and the outer bins are real";

/// Each direction is planned when it is first used.
pub struct Fourier<T = f64> {
    size: usize,
    forward: OnceLock<Forward<T>>,
    inverse: OnceLock<Inverse<T>>,
    scratch: Vec<Complex<T>>,
}

impl<T: Real> Fourier<T> {
    pub fn new(size: usize) -> Self {
        Self { size, forward: OnceLock::new(), inverse: OnceLock::new(), scratch: Vec::new() }
    }

    pub fn size(&self) -> usize {
        self.size
    }

    pub fn bins(&self) -> usize {
        self.size / 2 + 1
    }

    /// The samples are padded with zeros, or cut off.
    pub fn forward(&self, samples: impl IntoIterator<Item = impl Into<T>>) -> Vec<Complex<T>> {
        let plan = self.forward.get_or_init(|| T::forward(self.size));
        let (mut signal, mut bins) = (plan.make_input_vec(), plan.make_output_vec());
        signal.iter_mut().zip(samples).for_each(|(place, sample)| *place = sample.into());
        plan.process(&mut signal, &mut bins).expect(SIZES_FIT);
        bins
    }

    /// Undoes [`Self::forward`], gain included. The bins are padded with zeros, or cut off.
    pub fn inverse(&self, bins: impl IntoIterator<Item = Complex<T>>) -> Vec<T> {
        let plan = self.inverse.get_or_init(|| T::inverse(self.size));
        let gain = T::one() / T::from_usize(self.size).expect("a float holds any size");
        let mut bins: Vec<_> = bins.into_iter().take(self.bins()).map(|bin| bin * gain).collect();
        bins.resize(self.bins(), T::zero().into());
        (bins[0].im, bins[self.size / 2].im) = (T::zero(), T::zero());
        let mut signal = plan.make_output_vec();
        plan.process(&mut bins, &mut signal).expect(SIZES_FIT);
        signal
    }

    /// For loops: it allocates only the first time. The samples are used up.
    pub fn forward_into(&mut self, samples: &mut [T], bins: &mut [Complex<T>]) {
        let plan = self.forward.get_or_init(|| T::forward(self.size));
        self.scratch.resize(self.scratch.len().max(plan.get_scratch_len()), T::zero().into());
        plan.process_with_scratch(samples, bins, &mut self.scratch).expect(SIZES_FIT);
    }

    /// For loops, likewise. It gives `size` times the samples, and the bins are used up.
    pub fn inverse_into(&mut self, bins: &mut [Complex<T>], samples: &mut [T]) {
        let plan = self.inverse.get_or_init(|| T::inverse(self.size));
        self.scratch.resize(self.scratch.len().max(plan.get_scratch_len()), T::zero().into());
        (bins[0].im, bins[self.size / 2].im) = (T::zero(), T::zero());
        plan.process_with_scratch(bins, samples, &mut self.scratch).expect(SIZES_FIT);
    }
}

impl Fourier {
    /// The most memory that a step built on one of this size takes: its tables and a few spectra.
    pub const BYTES_PER_POINT: u64 = 96;

    /// The first `frames` of the inverse.
    pub fn taps(&self, bins: Vec<Complex64>, frames: usize) -> Vec<f32> {
        self.inverse(bins)[..frames].iter().map(|&tap| tap as f32).collect()
    }

    /// The spectrum of the causal filter of least delay with these magnitudes, none of them zero,
    /// by folding the cepstrum (Oppenheim and Schafer, Discrete-Time Signal Processing).
    pub fn minimum_phase(&self, magnitudes: impl Iterator<Item = f64>) -> Vec<Complex64> {
        let mut cepstrum = self.inverse(magnitudes.map(|it| Complex64::from(it.ln())));
        let half = self.size / 2;
        cepstrum[1..half].iter_mut().for_each(|x| *x *= 2.0);
        cepstrum[half + 1..].fill(0.0);
        let mut bins = self.forward(cepstrum);
        bins.iter_mut().for_each(|bin| *bin = bin.exp());
        bins
    }
}

/// A size that transforms quickly: the next even number that is 5, 6, 7 or 8 times a power of two.
pub fn quick_size(at_least: usize) -> usize {
    at_least.next_multiple_of((at_least.next_power_of_two() / 8).max(2))
}
