//! From a response and the settings to the taps that the engine convolves with.
//!
//! ```text
//! A ─► route ─► Denoise ─► Decay ─► trim ─► offset ─► normalise ─► minimum phase ┐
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
//! Trimming is Trim, then Start, then Hold up to the cut, then Length, then Attack. Their milliseconds
//! are those of the response after Size. Length Sync must have become Length Time by now: see
//! [`Controls::shaping`](crate::Controls::shaping).

mod advice;
mod decay;
mod error;
mod fill;
mod infrasound;
mod job;
mod level;
mod lfe;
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
pub use route::{HESUVI, format_for, output_for};
pub use shaped::{Format, Path, Shaped};
