//! From a response and the settings to the taps that the engine convolves with.
//!
//! ```text
//! A ─► route ─► Denoise ─► Decay ─► trim ─► normalise ─► minimum phase ──────────┐
//! B ─► the same ─────────────────────────────────────────────────────────────────┤
//!            ┌───────────────────────────────────────────────────────────────────┘
//!            └─► resample together ─► parts ─► Reverse ─► align, delay, pan ─► combine ─► normalise
//!                                                  on a surround or ambisonic bus: fill ◄────────┘
//! ```
//!
//! Resampling comes late, so that a response has the same shape and level at every running rate.
//! Size only changes the rate that the file is taken to have. A step at its default is skipped, so
//! it changes no bit.
//!
//! Trimming is Trim, then Start, then Length as a share of what is left, then Attack. Their milliseconds are
//! those of the response after Size.

mod advice;
mod decay;
mod error;
mod fill;
mod level;
mod own_delay;
mod pair;
mod parts;
mod pipeline;
mod resample;
mod route;
mod shaped;
mod slot;
mod taps;
mod trim;

pub use advice::{Advice, Findings};
pub use error::ShapeError;
pub use pipeline::{shape, shape_apart, shape_unless};
pub use route::{format_for, output_for};
pub use shaped::{Format, Path, Shaped};
