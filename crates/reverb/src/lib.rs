//! Impulse responses, their shaping, and the signal path that every Overhall front end runs. It
//! takes samples and returns samples.
//!
//! ```text
//! Response ─► shape ─► Shaped ─► the engine, inside the chain
//! ```

#![forbid(unsafe_code)]

pub mod analysis;
pub mod bus;
pub mod chain;
pub mod dsp;
pub mod memory;
pub mod prepared;
pub mod random;
pub mod response;
pub mod settings;
pub mod shape;

mod controls;
mod sound;
mod sync;

pub use chain::tone_gain_db;
pub use controls::Controls;
pub use sound::Sound;
pub use sync::{lock, try_lock};

/// Says whether a result is no longer wanted; a step that sees this returns `None`.
pub type Cancelled<'a> = &'a dyn Fn() -> bool;
