//! The Make tab: responses from recordings, from the track's input, or from a measurement.

pub mod maker;
mod making;
mod tapping;
mod work;
