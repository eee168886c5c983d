//! Writing presets, responses and audio.

pub mod export;
pub mod saver;
mod saving;
