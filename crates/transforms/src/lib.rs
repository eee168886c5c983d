//! Plans of real FFTs in single and double precision.
//!
//! `realfft`'s planner is generic, so each crate that calls it compiles all of `rustfft` again,
//! which takes half a minute for each precision. The functions here are compiled once.
//!
//! ```
//! use overhall_transforms::{Complex64, Real};
//! let (mut samples, mut bins) = ([1.0, 2.0, 3.0, 4.0], [Complex64::ZERO; 3]);
//! f64::forward(4).process(&mut samples, &mut bins).unwrap();
//! assert_eq!(bins.map(|bin| bin.norm_sqr().round()), [100.0, 8.0, 4.0]);
//! f64::inverse(4).process(&mut bins, &mut samples).unwrap();
//! assert_eq!(samples.map(f64::round), [4.0, 8.0, 12.0, 16.0]);
//! ```

use std::sync::Arc;

pub use realfft::num_complex::{Complex, Complex32, Complex64};
use realfft::{ComplexToReal, FftNum, RealFftPlanner, RealToComplex};

/// From `size` samples to `size / 2 + 1` bins.
pub type Forward<T> = Arc<dyn RealToComplex<T>>;
/// From the bins to `size` times the samples.
pub type Inverse<T> = Arc<dyn ComplexToReal<T>>;

/// A precision. Each plan has a planner to itself, because a planner builds on its earlier plans,
/// which would let history change the rounding.
pub trait Real: FftNum {
    fn forward(size: usize) -> Forward<Self>;
    fn inverse(size: usize) -> Inverse<Self>;
}

macro_rules! real {
    ($($float:ty),*) => {$(
        impl Real for $float {
            #[inline(never)]
            fn forward(size: usize) -> Forward<Self> {
                RealFftPlanner::new().plan_fft_forward(size)
            }

            #[inline(never)]
            fn inverse(size: usize) -> Inverse<Self> {
                RealFftPlanner::new().plan_fft_inverse(size)
            }
        }
    )*};
}
real!(f32, f64);
