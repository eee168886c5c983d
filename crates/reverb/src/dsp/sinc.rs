//! Reads a signal between its samples, by a windowed sinc (Smith and Gossett, "A flexible
//! sampling-rate conversion method", 1984).

use std::f64::consts::PI;

use super::window::kaiser;

const LANES: usize = 8;

/// A low-pass of `span` samples, centred on time 0. `cutoff` is a share of the Nyquist frequency,
/// and `window` goes from -1 to 1.
pub fn windowed(time: f64, cutoff: f64, span: usize, window: impl Fn(f64) -> f64) -> f64 {
    let sinc = if time == 0.0 { cutoff } else { (PI * cutoff * time).sin() / (PI * time) };
    sinc * window(2.0 * time / span as f64)
}

/// The weights of `N` samples, oldest first, for the place `fraction` of a frame after sample
/// `N / 2 - 1`. For a table whose size is known when compiling.
pub fn row<const N: usize>(fraction: f64, window: impl Fn(f64) -> f64) -> [f64; N] {
    std::array::from_fn(|tap| windowed(time(fraction, tap, N), 1.0, N, &window))
}

fn time(fraction: f64, tap: usize, taps: usize) -> f64 {
    fraction + (taps / 2 - 1) as f64 - tap as f64
}

/// Such rows for evenly spaced places from one sample to the next, under Kaiser's window.
pub struct Table {
    taps: usize,
    phases: usize,
    weights: Vec<f32>,
}

impl Table {
    /// `taps` is rounded up to a multiple of 8. The band from flat to stopped is centred on
    /// `cutoff`, and about `0.63 beta / taps` of the rate wide.
    pub fn new(taps: usize, phases: usize, cutoff: f64, beta: f64) -> Self {
        let (taps, window) = (taps.next_multiple_of(LANES), kaiser(beta));
        let weight = |at: usize| {
            let time = time((at / taps) as f64 / phases as f64, at % taps, taps);
            windowed(time, cutoff, taps, window) as f32
        };
        Self { taps, phases, weights: (0..(phases + 1) * taps).map(weight).collect() }
    }

    pub fn taps(&self) -> usize {
        self.taps
    }

    /// The row for a `fraction` from 0 to 1, in a straight line between the two nearest.
    #[inline]
    pub fn fill(&self, fraction: f64, row: &mut [f32]) {
        let place = fraction * self.phases as f64;
        let phase = (place as usize).min(self.phases - 1);
        let share = (place - phase as f64) as f32;
        let (before, after) = self.weights[phase * self.taps..].split_at(self.taps);
        for ((weight, before), after) in row.iter_mut().zip(before).zip(after) {
            *weight = before + share * (after - before);
        }
    }

    /// The signal at `start`, `start + step` and so on. It is silent outside its samples.
    pub fn read(&self, samples: &[f32], start: f64, step: f64, frames: usize) -> Vec<f32> {
        let (mut row, mut edge) = (vec![0.0; self.taps], vec![0.0; self.taps]);
        let at = |frame: usize| {
            let time = start + step * frame as f64;
            self.fill(time - time.floor(), &mut row);
            let first = (time.floor() as isize + 1 - self.taps as isize / 2) as usize;
            if let Some(near) = samples.get(first..).and_then(|rest| rest.get(..self.taps)) {
                return dot(near, &row);
            }
            for (tap, sample) in edge.iter_mut().enumerate() {
                *sample = samples.get(first.wrapping_add(tap)).copied().unwrap_or(0.0);
            }
            dot(&edge, &row)
        };
        (0..frames).map(at).collect()
    }
}

/// Of slices whose length is a multiple of 8.
#[inline]
pub(super) fn dot(a: &[f32], b: &[f32]) -> f32 {
    let mut sums = [0.0; LANES];
    for (a, b) in a.as_chunks::<LANES>().0.iter().zip(b.as_chunks::<LANES>().0) {
        sums = std::array::from_fn(|lane| sums[lane] + a[lane] * b[lane]);
    }
    sums.iter().sum()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_tone_is_read_between_its_samples_and_is_silent_outside() {
        let tone = |time: f64| (0.9 * PI * time).sin();
        let samples: Vec<f32> = (0..1000).map(|frame| tone(frame.into()) as f32).collect();
        let read = Table::new(128, 1024, 1.0, 11.0).read(&samples, -200.3, 1.0007, 1400);
        for (frame, &sample) in read.iter().enumerate() {
            match -200.3 + 1.0007 * frame as f64 {
                time @ 64.0..935.0 => assert!((f64::from(sample) - tone(time)).abs() < 1e-5),
                -65.0..1064.0 => {}
                _ => assert_eq!(sample, 0.0),
            }
        }
    }
}
