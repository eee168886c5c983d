//! Band-pass filters: sixth-order Butterworth, as three biquads.

use std::f64::consts::{FRAC_PI_3, PI, SQRT_2};

use crate::dsp::Complex64;

/// The bands that figures are given for.
pub const OCTAVES_HZ: [f64; 9] =
    [63.0, 125.0, 250.0, 500.0, 1000.0, 2000.0, 4000.0, 8000.0, 16000.0];

/// `None` unless the whole band lies under the Nyquist frequency.
pub fn band_passed(samples: &[f32], band_hz: (f64, f64), rate: f64) -> Option<Vec<f32>> {
    Some(Filter::new(band_hz, rate)?.run(samples))
}

pub struct Filter {
    pub bandwidth_hz: f64,
    /// Each is `gain (1 - z⁻²) / (1 + a1 z⁻¹ + a2 z⁻²)`, as `[gain, a1, a2]`.
    sections: [[f64; 3]; 3],
}

impl Filter {
    pub fn octave(centre_hz: f64, rate: f64) -> Option<Self> {
        Self::new((centre_hz / SQRT_2, centre_hz * SQRT_2), rate)
    }

    /// `None` unless the whole band lies under the Nyquist frequency.
    pub fn new((low_hz, high_hz): (f64, f64), rate: f64) -> Option<Self> {
        if !(low_hz > 0.0 && high_hz < rate / 2.0) {
            return None;
        }
        let (low, high) = ((PI * low_hz / rate).tan(), (PI * high_hz / rate).tan());
        let width = high - low;
        // The low-pass prototype's real pole makes one section, and its complex pair two.
        let half = Complex64::from_polar(width / 2.0, 2.0 * FRAC_PI_3);
        let split = (half * half - low * high).sqrt();
        let of_pole = |pole: Complex64| (-2.0 * pole.re, pole.norm_sqr());
        let analog = [(width, low * high), of_pole(half + split), of_pole(half - split)];
        // The bilinear transform of `width s / (s² + b s + c)`.
        let sections =
            analog.map(|(b, c)| [width, 2.0 * (c - 1.0), 1.0 - b + c].map(|x| x / (1.0 + b + c)));
        Some(Self { bandwidth_hz: high_hz - low_hz, sections })
    }

    /// The delay as ISO 3382 defines it: the frames in which half of an impulse's energy comes out.
    pub fn delay_frames(&self, rate: f64) -> usize {
        let mut impulse = vec![0.0; (10.0 * rate / self.bandwidth_hz) as usize + 1];
        impulse[0] = 1.0;
        let mut sum = 0.0;
        let add = |tap: f32| {
            sum += f64::from(tap).powi(2);
            sum
        };
        let sums: Vec<_> = self.run(&impulse).into_iter().map(add).collect();
        sums.partition_point(|&so_far| so_far < sum / 2.0)
    }

    pub fn run(&self, samples: &[f32]) -> Vec<f32> {
        let [filtered] = self.run_lanes([samples]);
        filtered
    }

    /// Each sample waits for the one before, so two channels at once take no longer than one.
    pub fn run_all(&self, channels: &[impl AsRef<[f32]>]) -> Vec<Vec<f32>> {
        let pair = |pair: &[_]| match *pair.iter().map(AsRef::as_ref).collect::<Vec<&[f32]>>() {
            [a, b] if a.len() == b.len() => self.run_lanes([a, b]).into(),
            ref others => others.iter().map(|samples| self.run(samples)).collect::<Vec<_>>(),
        };
        channels.chunks(2).flat_map(pair).collect()
    }

    fn run_lanes<const N: usize>(&self, channels: [&[f32]; N]) -> [Vec<f32>; N] {
        const CHUNK: usize = 256;
        let (frames, mut states) = (channels[0].len(), [[[0.0; N]; 2]; 3]);
        let mut filtered = channels.map(|_| Vec::with_capacity(frames));
        let mut chunk = [[0.0; N]; CHUNK];
        for first in (0..frames).step_by(CHUNK) {
            let chunk = &mut chunk[..CHUNK.min(frames - first)];
            for (lane, samples) in channels.iter().enumerate() {
                chunk.iter_mut().zip(&samples[first..]).for_each(|(to, &x)| to[lane] = x.into());
            }
            for values in chunk.iter_mut() {
                for ([gain, a1, a2], [next, after]) in self.sections.iter().zip(&mut states) {
                    for lane in 0..N {
                        let input = gain * values[lane];
                        values[lane] = input + next[lane];
                        next[lane] = after[lane] - a1 * values[lane];
                        after[lane] = -input - a2 * values[lane];
                    }
                }
            }
            for (lane, filtered) in filtered.iter_mut().enumerate() {
                filtered.extend(chunk.iter().map(|values| values[lane] as f32));
            }
            // Ringing on in denormals would be slow.
            let all = states.as_flattened_mut().as_flattened_mut().iter_mut();
            all.filter(|x: &&mut f64| x.abs() < 1e-60).for_each(|x| *x = 0.0);
        }
        filtered
    }
}
