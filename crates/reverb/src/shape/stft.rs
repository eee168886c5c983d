//! Short-time spectra with half overlap. Slice `j` is centred on frame `j x hop`.
//!
//! The squares of overlapping windows sum to one, so the slices' energies sum to the signal's, and
//! adding the unchanged slices back together gives the signal.

use std::f32::consts::{FRAC_PI_2, PI};
use std::ops::Range;

use overhall_transforms::{Complex32, Forward, Inverse, Real};

pub(super) struct Stft {
    window: Vec<f32>,
    forward: Forward<f32>,
    /// Planned on first use, because measuring alone does not need it.
    inverse: Option<Inverse<f32>>,
    samples: Vec<f32>,
    scratch: Vec<Complex32>,
}

impl Stft {
    pub fn new(hop: usize) -> Self {
        // The Vorbis window: its sidelobes fall fast enough to keep a loud bass out of a faint top.
        let angle = |n: usize| (PI * n as f32 / (2 * hop) as f32).sin().powi(2) * FRAC_PI_2;
        let (rise, fall): (Vec<f32>, Vec<f32>) = (0..hop).map(|n| angle(n).sin_cos()).unzip();
        let forward = f32::forward(2 * hop);
        let (samples, scratch) = (forward.make_input_vec(), forward.make_scratch_vec());
        Self { window: [rise, fall].concat(), forward, inverse: None, samples, scratch }
    }

    pub fn hop(&self) -> usize {
        self.window.len() / 2
    }

    pub fn bins(&self) -> usize {
        self.hop() + 1
    }

    /// How many slices touch a signal of `frames`.
    pub fn slices(&self, frames: usize) -> usize {
        frames.div_ceil(self.hop()) + 1
    }

    pub fn analyse(&mut self, signal: &[f32], slice: usize, spectrum: &mut [Complex32]) {
        let (frames, places) = self.overlap(slice, signal.len());
        self.samples.fill(0.0);
        let windowed = signal[frames].iter().zip(&self.window[places.clone()]);
        self.samples[places].iter_mut().zip(windowed).for_each(|(out, (x, w))| *out = x * w);
        self.forward
            .process_with_scratch(&mut self.samples, spectrum, &mut self.scratch)
            .expect("the buffers have the plan's sizes");
    }

    /// Adds one slice to `signal`. The spectrum is used up.
    pub fn add(&mut self, spectrum: &mut [Complex32], slice: usize, signal: &mut [f32]) {
        let (frames, places) = self.overlap(slice, signal.len());
        let size = self.window.len();
        let inverse = self.inverse.get_or_insert_with(|| f32::inverse(size));
        self.scratch.resize(self.scratch.len().max(inverse.get_scratch_len()), Complex32::ZERO);
        inverse
            .process_with_scratch(spectrum, &mut self.samples, &mut self.scratch)
            .expect("the buffers have the plan's sizes, and the outer bins are real");
        let scale = 1.0 / size as f32;
        let windowed = self.samples[places.clone()].iter().zip(&self.window[places]);
        signal[frames].iter_mut().zip(windowed).for_each(|(out, (x, w))| *out += x * w * scale);
    }

    /// The part of a slice that lies inside a signal: as frames, and as places in the window.
    fn overlap(&self, slice: usize, frames: usize) -> (Range<usize>, Range<usize>) {
        let (hop, centre) = (self.hop(), slice * self.hop());
        let inside = centre.saturating_sub(hop).min(frames)..(centre + hop).min(frames);
        let first = hop.saturating_sub(centre);
        (inside.clone(), first..first + inside.len())
    }
}

/// A bin's squared magnitude, which f32 cannot hold for the faintest responses.
pub(super) fn power(bin: &Complex32) -> f64 {
    f64::from(bin.re).powi(2) + f64::from(bin.im).powi(2)
}
