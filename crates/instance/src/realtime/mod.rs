//! The signal path for real time, where the response may change while it rings.
//!
//! ```text
//! any thread    Reverb::load, Reverb::set ─► SoundStore
//!                                               │
//! Pool          Worker: shape ─► transform ─► replay the history ─┐        ┌─► free
//!                                                              Exchange ───┘
//! audio thread  Processor: catch up ─► fade ─► return the old one ┘
//! ```
//!
//! A new sound gets an engine and a chain of its own, a `Voice`, which first hears the recent
//! input. So its tail is already there when it fades in, and each sound keeps its own gains.

mod audition;
mod cache;
mod exchange;
mod history;
mod meters;
mod pool;
mod preparation;
mod processor;
mod reverb;
mod shaping;
mod store;
mod swap;
mod tap;
#[cfg(test)]
mod tests;
mod voice;
mod worker;

pub use audition::Clip;
pub use meters::Peaks;
pub use preparation::{PrepareError, Stream};
pub use processor::Processor;
pub use reverb::{Reverb, Status};
pub use shaping::shared_shape;
pub use tap::{End, Take, Tap};
pub use worker::Timing;
