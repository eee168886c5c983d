//! Audio through a sound with fixed controls: the one loop behind `render`, `play` and every export.
//!
//! ```text
//! Renderer ─ start(Input) ─► Render ─┬─ write ─► a file
//! one sound, many inputs             └─ run ───► any taker of frames
//! ```
//!
//! Memory does not grow with the input.

mod channels;
mod error;
mod input;
mod job;
mod loudness;
mod prepared;
mod relay;
mod renderer;
mod steps;
#[cfg(test)]
mod tests;

pub use channels::Buses;
pub(crate) use channels::labels_of;
pub use error::RenderError;
pub use input::Input;
pub use job::{Level, Render, Written};
pub use prepared::Pace;
pub(crate) use prepared::Prepared;
pub use relay::in_memory;
pub(crate) use relay::{Span, collect};
pub use renderer::{Options, Renderer};
