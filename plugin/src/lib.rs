//! Overhall as a CLAP and VST3 plugin: a thin shell over [`overhall_reverb`].
//!
//!   host ─► shell ─► Processor          audio thread
//!             │
//!           shared ◄─► editor           parameters, responses, meters
//!             │
//!           state  ◄─► [`preset`]       projects and preset files

mod editor;
mod meters;
mod parameters;
pub mod preset;
mod shared;
mod shell;
mod state;
mod value;

pub use editor::Standalone;
pub use shell::Overhall;
