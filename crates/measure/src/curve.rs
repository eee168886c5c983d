//! Gains over frequency, and the filters that have them.

use overhall_reverb::dsp::window::rise;
use overhall_reverb::dsp::{Fourier, quick_size};

/// The value at `hz`, on straight lines over the octaves between the points, and level beyond them.
pub fn at(points: &[(f64, f64)], hz: f64) -> f64 {
    let after = points.partition_point(|point| point.0 < hz);
    match (points.get(after.wrapping_sub(1)), points.get(after)) {
        (Some(low), Some(high)) => {
            low.1 + (high.1 - low.1) * (hz / low.0).ln() / (high.0 / low.0).ln()
        }
        (Some(only), None) | (None, Some(only)) => only.1,
        (None, None) => 0.0,
    }
}

/// The filter of least delay with a `gain` at each frequency, none of them zero. Its second half
/// fades out.
pub fn minimum_phase(gain: impl Fn(f64) -> f64, rate: f64, seconds: f64) -> Vec<f32> {
    let frames = (seconds * rate) as usize;
    let fourier = Fourier::new(quick_size(8 * frames));
    let gains = (0..fourier.bins()).map(|bin| gain(bin as f64 * rate / fourier.size() as f64));
    let taps = fourier.taps(fourier.minimum_phase(gains), frames).into_iter().enumerate();
    taps.map(|(at, tap)| tap * rise(2.0 - 2.0 * at as f64 / frames as f64) as f32).collect()
}
