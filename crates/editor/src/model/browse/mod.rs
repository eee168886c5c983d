//! Finding a response or a preset: the lists, and the recorded spaces to download.

pub mod browser;
pub mod figures;
pub mod installer;
mod installing;
pub mod listing;
pub mod origin;
mod remembering;
