//! How alike two signals are.

use overhall_reverb::dsp::{Fourier, quick_size};

pub fn dot(a: &[f32], b: &[f32]) -> f64 {
    let ((a_tiles, a_rest), (b_tiles, b_rest)) = (a.as_chunks::<8>(), b.as_chunks::<8>());
    let mut sums = [0.0; 8];
    for (a, b) in a_tiles.iter().zip(b_tiles) {
        sums = std::array::from_fn(|lane| sums[lane] + f64::from(a[lane]) * f64::from(b[lane]));
    }
    sums.into_iter().chain(a_rest.iter().zip(b_rest).map(|(&a, &b)| f64::from(a * b))).sum()
}

/// The sum of `a[n] x b[n + offset]` for each offset from 0 on. The negative ones are at its end.
pub fn correlation(a: &[f32], b: &[f32]) -> Vec<f32> {
    let fourier = Fourier::<f32>::new(quick_size(a.len() + b.len() + 2));
    let [a_bins, b_bins] = [a, b].map(|it| fourier.forward(it.iter().copied()));
    fourier.inverse(b_bins.iter().zip(&a_bins).map(|(b, a)| b * a.conj()))
}

/// The highest of those sums, and its offset.
pub fn best_offset(a: &[f32], b: &[f32]) -> (f32, isize) {
    let sums = correlation(a, b);
    let best =
        (0..sums.len()).max_by(|&one, &other| sums[one].total_cmp(&sums[other])).unwrap_or(0);
    let wrap = if best > b.len() { sums.len() } else { 0 };
    (sums[best], best as isize - wrap as isize)
}
