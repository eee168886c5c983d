//! The textbook ways to convolve two whole sequences, in `f32` or `f64`.
//!
//! | job | functions |
//! | --- | --- |
//! | linear convolution | [`convolve`], which picks the fastest of the next four |
//! | by the definition | [`direct`] |
//! | by one zero-padded FFT | [`fft`] |
//! | in sections | [`overlap_add`], [`overlap_save`], [`section_outputs`] |
//! | circular convolution | [`circular_direct`], [`circular_dft`] |
//! | periodic sequences | [`fold`], [`circular_delay`] |
//! | a method chosen at run time | [`Method`] |
//!
//! The linear convolution of lengths L and M has L + M - 1 samples, and none if either is empty.
//! These functions allocate, so they are not for an audio thread.

mod choice;
mod circular;
mod partitioned;
mod sections;
mod sums;
#[cfg(test)]
mod tests;
mod transform;

pub use choice::{Method, convolve};
pub use circular::{circular_delay, circular_dft, circular_direct, fold};
pub use sections::{SectionTooShort, overlap_add, overlap_save, section_outputs};
pub use sums::direct;
pub use transform::{fft, forget_plans};

/// `f32` or `f64`.
pub trait Sample: transform::Planned {}

impl Sample for f32 {}
impl Sample for f64 {}

/// The length of the linear convolution of two lengths.
fn linear_len(a: usize, b: usize) -> usize {
    if a == 0 || b == 0 { 0 } else { a.saturating_add(b - 1) }
}

fn longer_first<'a, T>(a: &'a [T], b: &'a [T]) -> (&'a [T], &'a [T]) {
    if a.len() >= b.len() { (a, b) } else { (b, a) }
}

/// Copies the stretch of `signal` that begins at `start`, with zeros where it has no samples.
fn copy_window<T: Sample>(signal: &[T], start: isize, window: &mut [T]) {
    let (before, rest) = window.split_at_mut(start.min(0).unsigned_abs().min(window.len()));
    let signal = signal.get(start.max(0) as usize..).unwrap_or_default();
    let (inside, after) = rest.split_at_mut(signal.len().min(rest.len()));
    before.fill(T::zero());
    inside.copy_from_slice(&signal[..inside.len()]);
    after.fill(T::zero());
}

/// Adds `section` to `out` from `start` on, and appends what reaches past its end.
fn add_overlapping<T: Sample>(out: &mut Vec<T>, start: usize, section: &[T]) {
    let (overlap, new) = section.split_at(out.len() - start);
    add_into(&mut out[start..], overlap);
    out.extend_from_slice(new);
}

fn add_into<T: Sample>(sums: &mut [T], terms: &[T]) {
    sums.iter_mut().zip(terms).for_each(|(sum, &term)| *sum = *sum + term);
}
