//! The resampler's two low-pass filters, as functions of time in samples of the lower rate.
//!
//! They have one magnitude: flat to 90 % of the Nyquist frequency, and 130 dB down from 100 %.

use std::sync::OnceLock;

use crate::dsp::window::kaiser;
use crate::dsp::{Fourier, sinc};

/// The length of either filter, in samples.
pub(super) const SPAN: usize = 176;
/// Stored points a sample: enough for cubic interpolation to err by less than -135 dB.
const DENSITY: usize = 64;
/// The middle of the transition band, as a share of the Nyquist frequency.
const CUTOFF: f64 = 0.95;
pub(super) const KAISER_BETA: f64 = 13.4;
const STOPBAND_GAIN: f64 = 3e-7;

pub struct Kernel {
    points: [f64; SPAN * DENSITY + 1],
    /// How many samples the filter rings before the sample that excites it.
    pub lead: usize,
}

impl Kernel {
    /// Delays nothing and bends no phase, but rings ahead.
    pub fn linear_phase() -> &'static Self {
        static KERNEL: OnceLock<Kernel> = OnceLock::new();
        KERNEL.get_or_init(|| {
            let (window, mut points) = (kaiser(KAISER_BETA), [0.0; SPAN * DENSITY + 1]);
            let middle = SPAN / 2 * DENSITY;
            for index in 0..=middle {
                let point = sinc::windowed(index as f64 / DENSITY as f64, CUTOFF, SPAN, window);
                (points[middle - index], points[middle + index]) = (point, point);
            }
            Self { points, lead: SPAN / 2 }
        })
    }

    /// Does not ring ahead, and delays by about three samples.
    pub fn minimum_phase() -> &'static Self {
        static KERNEL: OnceLock<Kernel> = OnceLock::new();
        KERNEL.get_or_init(|| Self { points: minimum_phase(&Self::linear_phase().points), lead: 0 })
    }

    /// The filter's value `time` samples after an impulse.
    pub fn at(&self, time: f64) -> f64 {
        let place = (time + self.lead as f64) * DENSITY as f64;
        if place < 0.0 {
            return 0.0;
        }
        let index = place as usize;
        let x = place - index as f64;
        let point = |n: usize| self.points.get((index + n).wrapping_sub(1)).map_or(0.0, |p| *p);
        let [a, b, c, d] = [0, 1, 2, 3].map(point);
        // Lagrange's cubic through the points at -1, 0, 1 and 2.
        x * (x - 1.0) * (d * (x + 1.0) - a * (x - 2.0)) / 6.0
            + (x + 1.0) * (x - 2.0) * (b * (x - 1.0) - c * x) / 2.0
    }
}

fn minimum_phase<const N: usize>(points: &[f64; N]) -> [f64; N] {
    const SIZE: usize = 1 << 16;
    let fourier = Fourier::<f64>::new(SIZE);
    let magnitudes =
        fourier.forward(points.iter().copied()).into_iter().enumerate().map(|(index, bin)| {
            // The stopband's zeros have no logarithm, so a smooth slope stands in for it.
            let nyquists = (2 * index * DENSITY) as f64 / SIZE as f64;
            let slope = DENSITY as f64 * STOPBAND_GAIN / nyquists.max(1.0);
            if nyquists < 1.0 { bin.norm().max(slope) } else { slope }
        });
    let signal = fourier.inverse(fourier.minimum_phase(magnitudes));
    std::array::from_fn(|index| signal[index])
}
