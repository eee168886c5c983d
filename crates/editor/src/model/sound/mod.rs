//! The sound: changing its settings, loading responses and presets, and what is said of it.

mod advising;
pub mod applying;
pub mod auditioner;
pub mod choosing;
pub mod clips;
pub mod describe_dialog;
pub mod edits;
pub mod loader;
mod loading;
pub mod loudness;
pub mod provenance;
