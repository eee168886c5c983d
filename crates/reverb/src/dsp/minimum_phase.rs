//! The response of least delay that has a given magnitude.

use super::{Fourier, energy};

/// Zero has no logarithm, so no magnitude counts as less than this share of the highest.
const FLOOR: f64 = 1e-7;
/// The end is dropped while it holds less than this share of the energy.
const NEGLIGIBLE: f64 = 1e-13;

/// The cepstrum is endless, and what does not fit folds back. A short response has the sharpest
/// notches for its length, so it gets the most room.
pub fn transform_size(frames: usize) -> usize {
    (4 * frames).max((16 * frames).clamp(1 << 16, 1 << 19)).next_power_of_two()
}

pub fn of(fourier: &Fourier, taps: &[f32]) -> Vec<f32> {
    let magnitudes =
        fourier.forward(taps.iter().copied()).iter().map(|bin| bin.norm_sqr().sqrt()).collect();
    with_magnitudes(fourier, magnitudes, taps.len())
}

/// `frames` is the length of what the magnitudes came from. The result may ring for longer.
pub fn with_magnitudes(fourier: &Fourier, magnitudes: Vec<f64>, frames: usize) -> Vec<f32> {
    let floor = FLOOR * magnitudes.iter().copied().fold(0.0, f64::max);
    if floor == 0.0 {
        return vec![0.0];
    }
    let bins = fourier.minimum_phase(magnitudes.into_iter().map(|it| it.max(floor)));
    let mut taps =
        fourier.taps(bins, (frames + frames.min(1 << 15) + 4096).min(fourier.size() / 2));
    let mut allowed = NEGLIGIBLE * energy(&taps);
    while let Some(&last) = taps[1..].last() {
        allowed -= f64::from(last).powi(2);
        if allowed < 0.0 {
            break;
        }
        taps.pop();
    }
    taps
}
