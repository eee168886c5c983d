//! Overhall as a CLAP and VST3 plugin: a thin shell over [`overhall_reverb`].
//!
//!   host ─► shell ─► Processor          audio thread
//!             │
//!           shared ◄─► editor           parameters, responses, meters
//!             │
//!           state  ◄─► [`preset`]       projects and preset files

#![allow(dead_code, reason = "until the editor uses it")]

mod meters;
mod parameters;
pub mod preset;
mod shared;
mod shell;
mod state;
mod value;

pub use shell::Overhall;
