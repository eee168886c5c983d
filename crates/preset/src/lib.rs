//! Saved state, preset files and the factory presets.
//!
//! ```text
//! bytes ─► Document ─► check ─► migrate ─► State ─► Sound
//! ```
//!
//! State is checked completely before any of it takes effect. `docs/compatibility.md` describes the
//! format.

#![forbid(unsafe_code)]

mod document;
mod error;
pub mod factory;
mod file;
mod folder;
mod id;
mod migration;
mod parameter;
mod reading;
mod responses;
mod samples;
mod saving;
mod state;
#[cfg(test)]
mod tests;
mod vstpreset;

pub use error::{Cause, Damage, Error, StateError};
pub use file::{read, write, write_with_paths};
pub use folder::{preset_folder, user_folder};
pub use id::{EXTENSIONS, PresetId};
pub use parameter::{Parameter, REVISIONS};
pub use saving::{Framing, Received, Refusal};
pub use state::{Encoder, Purpose, State};
pub use vstpreset::VST3_CLASS_ID;
