//! How a steady sound dies away in a response, octave by octave: what Freeze does when it lets go.

use crate::dsp::{Complex32, Fourier, power, window};
use crate::shape::Shaped;

const STEPS: usize = 32;
/// Counted down from half the rate. The last one reaches to 0 Hz.
const OCTAVES: usize = 8;
const WINDOW_FRAMES: usize = 1024;
/// -120 dB.
const FLOOR: f32 = 1e-6;

#[derive(Clone)]
pub struct Release {
    frames: usize,
    /// For each octave, the gain at the start of each step and at the end.
    gains: Box<[[f32; STEPS + 1]; OCTAVES]>,
}

impl Release {
    /// Schroeder's backward integral, from one short window in each step. The direct sound lies
    /// before the first, as it should: it is no part of what is held.
    pub fn of(shaped: &Shaped) -> Self {
        let fourier = Fourier::<f32>::new(WINDOW_FRAMES);
        let window: Vec<f32> = window::hann(WINDOW_FRAMES).map(|gain| gain as f32).collect();
        let mut energies = [[0.0_f64; STEPS + 1]; OCTAVES];
        for step in (0..STEPS).rev() {
            energies.iter_mut().for_each(|energy| energy[step] = energy[step + 1]);
            for path in shaped.paths.iter().filter(|path| path.output == 0).take(4) {
                let taps = &path.taps[(2 * step + 1) * shaped.frames / (2 * STEPS)..];
                let mut bins =
                    fourier.forward(taps.iter().zip(&window).map(|(tap, gain)| tap * gain));
                for (energy, octave) in energies.iter_mut().zip(octaves(&mut bins)) {
                    energy[step] += octave.iter().map(power).sum::<f64>();
                }
            }
        }
        // Of a silent octave, `max` makes the floor.
        let gains = energies.map(|all| all.map(|left| ((left / all[0]).sqrt() as f32).max(FLOOR)));
        Self { frames: shaped.frames, gains: Box::new(gains) }
    }

    /// Nothing is left after these.
    pub fn frames(&self) -> usize {
        self.frames
    }

    /// Makes of a spectrum what is left of it after `frames`.
    pub fn apply(&self, bins: &mut [Complex32], frames: usize) {
        if frames >= self.frames.max(1) {
            bins.fill(Complex32::ZERO);
        } else if frames > 0 {
            let (step, rest) = (frames * STEPS / self.frames, frames * STEPS % self.frames);
            for (octave, gains) in octaves(bins).zip(&*self.gains) {
                let fall = gains[step + 1] / gains[step];
                let gain = gains[step] * fall.powf(rest as f32 / self.frames as f32);
                octave.iter_mut().for_each(|bin| *bin *= gain);
            }
        }
    }
}

fn octaves(mut bins: &mut [Complex32]) -> impl Iterator<Item = &mut [Complex32]> {
    (1..=OCTAVES).filter_map(move |octave| {
        let lowest = if octave == OCTAVES { 0 } else { bins.len() / 2 };
        bins.split_off_mut(lowest..)
    })
}
