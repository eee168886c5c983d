//! Impulse responses, their shaping, and the processor that every Overhall front end runs.
//!
//!   file ─► [`response`] ─► [`shape`] ─► [`Prepared`] ─► [`Processor`] or [`Renderer`]

#![forbid(unsafe_code)]

pub mod analysis;
pub mod response;
pub mod settings;
pub mod shape;

mod chain;
mod controls;
mod live;
mod prepared;
mod renderer;
#[cfg(test)]
mod signals;

pub use chain::tone_gain_db;
pub use controls::Controls;
pub use live::{Processor, Rack, Status};
pub use prepared::{Pace, Prepared};
pub use renderer::{Baton, Leg, Renderer};
