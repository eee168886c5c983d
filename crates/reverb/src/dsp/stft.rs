//! Short-time spectra with half overlap. Slice `j` is centred on frame `j x hop`.
//!
//! The squares of overlapping windows sum to one, so the slices' energies sum to the signal's, and
//! adding the unchanged slices back together gives the signal.

use std::f32::consts::{FRAC_PI_2, PI};
use std::ops::Range;

use super::{Complex32, Fourier};

pub struct Stft {
    window: Vec<f32>,
    fourier: Fourier<f32>,
    samples: Vec<f32>,
}

impl Stft {
    pub fn new(hop: usize) -> Self {
        // The Vorbis window: its sidelobes fall fast enough to keep a loud bass out of a faint top.
        let angle = |n: usize| (PI * n as f32 / (2 * hop) as f32).sin().powi(2) * FRAC_PI_2;
        let (rise, fall): (Vec<f32>, Vec<f32>) = (0..hop).map(|n| angle(n).sin_cos()).unzip();
        let (fourier, samples) = (Fourier::new(2 * hop), vec![0.0; 2 * hop]);
        Self { window: [rise, fall].concat(), fourier, samples }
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
        self.fourier.forward_into(&mut self.samples, spectrum);
    }

    /// Adds one slice to `signal`. The spectrum is used up.
    pub fn add(&mut self, spectrum: &mut [Complex32], slice: usize, signal: &mut [f32]) {
        let (frames, places) = self.overlap(slice, signal.len());
        self.fourier.inverse_into(spectrum, &mut self.samples);
        let scale = 1.0 / self.window.len() as f32;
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
