//! The building blocks that shaping, measuring and the front ends share, each written once.
//!
//! | for | use |
//! | --- | --- |
//! | a whole signal's spectrum | [`Fourier`] |
//! | short-time spectra that add up again | [`Stft`] |
//! | a filter of least delay | [`minimum_phase`] |
//! | fades and windows | [`window`] |
//! | reading between samples | [`sinc`] |
//! | another sample rate | [`rate`] |

mod fourier;
pub mod minimum_phase;
pub mod rate;
pub mod sinc;
mod stft;
pub mod window;

pub use fourier::{Fourier, quick_size};
pub use overhall_transforms::{Complex32, Complex64};
pub use stft::Stft;

/// The sum of the squares.
pub fn energy<T: Copy + Into<f64>>(samples: &[T]) -> f64 {
    let square = |sample: &T| (*sample).into().powi(2);
    let (tiles, rest) = samples.as_chunks::<8>();
    let mut sums = [0.0; 8];
    for tile in tiles {
        sums.iter_mut().zip(tile).for_each(|(sum, sample)| *sum += square(sample));
    }
    sums.into_iter().chain(rest.iter().map(square)).sum()
}

/// A bin's squared magnitude, which f32 cannot hold for the faintest responses.
#[inline]
pub fn power(bin: &Complex32) -> f64 {
    f64::from(bin.re).powi(2) + f64::from(bin.im).powi(2)
}
