//! Impulse responses, their shaping, and the processor that every Overhall front end runs.
//!
//!   file ─► [`response`] ─► [`shape`] ─► spectra ─► audio thread

#![forbid(unsafe_code)]

pub mod analysis;

pub mod response;

pub mod settings;

pub mod shape;

mod controls;
pub use controls::Controls;

#[allow(dead_code)]
mod chain;
pub use chain::tone_gain_db;
