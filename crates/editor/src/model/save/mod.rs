//! Writing presets, responses and audio.

mod export;
pub mod saver;
mod saving;
