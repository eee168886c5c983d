//! An equaliser's filters, as they act on taps at one rate.

use std::f64::consts::{LN_2, TAU};

use overhall_audio_file::equaliser::{Band, Shape, Width};
use overhall_reverb::dsp::{Fourier, quick_size, window};

/// A tail is dropped once all of it adds up to this share of the peak.
const NEGLIGIBLE: f64 = 1e-7;
/// It resolves about 2 Hz, and is short enough to be prepared at once.
const GRAPHIC_S: f64 = 0.48;

/// Robert Bristow-Johnson's Audio EQ Cookbook, divided by a0.
pub struct Biquad {
    b: [f64; 3],
    a: [f64; 2],
}

impl Biquad {
    /// A frequency that the rate cannot carry moves to just under half the rate.
    pub fn new(band: &Band, rate: f64) -> Self {
        let angle = TAU * (band.hz / rate).min(0.499);
        let ((sin, cos), gain) = (angle.sin_cos(), 10f64.powf(band.gain_db / 40.0));
        let alpha = match band.width {
            Width::Q(q) => sin / (2.0 * q),
            Width::Octaves(octaves) => sin * (LN_2 / 2.0 * octaves * angle / sin).min(10.0).sinh(),
        };
        let resonance = |alpha: f64| [1.0 + alpha, -2.0 * cos, 1.0 - alpha];
        // A high shelf is the low one, mirrored around a quarter of the rate.
        let shelf = |side: f64| {
            let (up, down, slope) = (gain + 1.0, gain - 1.0, 2.0 * gain.sqrt() * alpha);
            let half = |cos: f64| {
                [up - down * cos + slope, 2.0 * (down - up * cos), up - down * cos - slope]
            };
            let (b, a) = (half(side * cos), half(-side * cos));
            ([gain * b[0], side * gain * b[1], gain * b[2]], [a[0], -side * a[1], a[2]])
        };
        let (b, a) = match band.shape {
            Shape::Peak => (resonance(alpha * gain), resonance(alpha / gain)),
            Shape::LowPass => ([0.5, 1.0, 0.5].map(|it| it * (1.0 - cos)), resonance(alpha)),
            Shape::HighPass => ([0.5, -1.0, 0.5].map(|it| it * (1.0 + cos)), resonance(alpha)),
            Shape::BandPass => ([alpha, 0.0, -alpha], resonance(alpha)),
            Shape::Notch => (resonance(0.0), resonance(alpha)),
            Shape::AllPass => (resonance(-alpha), resonance(alpha)),
            Shape::LowShelf => shelf(1.0),
            Shape::HighShelf => shelf(-1.0),
        };
        Self { b: b.map(|it| it / a[0]), a: [a[1] / a[0], a[2] / a[0]] }
    }

    /// Until its slower pole has died away.
    pub fn ring_frames(&self) -> usize {
        let [a1, a2] = self.a;
        let gap = a1 * a1 - 4.0 * a2;
        let radius = if gap < 0.0 { a2.sqrt() } else { (a1.abs() + gap.sqrt()) / 2.0 };
        (NEGLIGIBLE.ln() / radius.min(1.0 - 1e-9).ln()) as usize + 3
    }

    /// The taps grow by its ringing, up to `most`.
    pub fn run(&self, taps: &mut Vec<f64>, most: usize) {
        // It keeps the state from the denormal numbers, which are slow.
        const FLOOR: f64 = 1e-40;
        taps.resize(most.min(taps.len() + self.ring_frames()), 0.0);
        let mut state = [0.0; 2];
        for tap in taps.iter_mut() {
            let (x, y) = (*tap + FLOOR, self.b[0] * (*tap + FLOOR) + state[0]);
            state = [self.b[1] * x - self.a[0] * y + state[1], self.b[2] * x - self.a[1] * y];
            *tap = y;
        }
        trim(taps);
    }
}

pub fn graphic_frames(rate: f64) -> usize {
    (GRAPHIC_S * rate) as usize
}

/// The minimum-phase filter through these levels, straight between them over log frequency, and
/// level outside them.
pub fn graphic(points: &[(f64, f64)], rate: f64) -> Vec<f64> {
    let frames = graphic_frames(rate);
    let fourier = Fourier::<f64>::new(quick_size(3 * frames));
    let magnitude = |bin: usize| {
        let hz = bin as f64 * rate / fourier.size() as f64;
        let next = points.partition_point(|point| point.0 <= hz);
        let (low, high) = (points[next.saturating_sub(1)], points[next.min(points.len() - 1)]);
        let share = if 0.0 < low.0 && low.0 < high.0 {
            (hz / low.0).ln() / (high.0 / low.0).ln()
        } else {
            1.0
        };
        10f64.powf((low.1 + share * (high.1 - low.1)) / 20.0)
    };
    let mut taps = fourier.inverse(fourier.minimum_phase((0..fourier.bins()).map(magnitude)));
    taps.truncate(frames);
    for (left, tap) in taps.iter_mut().rev().take(frames / 4).enumerate() {
        *tap *= window::rise(left as f64 / (frames / 4) as f64);
    }
    trim(&mut taps);
    taps
}

pub fn convolved<T: Copy + Into<f64>>(taps: &[f64], other: &[T]) -> Vec<f64> {
    if let [gain] = taps {
        return other.iter().map(|&tap| gain * tap.into()).collect();
    }
    let frames = taps.len() + other.len() - 1;
    let fourier = Fourier::<f64>::new(quick_size(frames));
    let bins = fourier
        .forward(taps.iter().copied())
        .into_iter()
        .zip(fourier.forward(other.iter().copied()));
    let mut both = fourier.inverse(bins.map(|(one, other)| one * other));
    both.truncate(frames);
    both
}

fn trim(taps: &mut Vec<f64>) {
    let mut allowed = NEGLIGIBLE * taps.iter().fold(0.0, |peak: f64, tap| peak.max(tap.abs()));
    while let [_, .., last] = taps[..] {
        allowed -= last.abs();
        if allowed < 0.0 {
            break;
        }
        taps.pop();
    }
}
