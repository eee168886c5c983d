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
//! A new response gets an engine of its own, which first hears the recent input. So its tail is
//! already there when it fades in, whatever its length, layout and partition plan.

mod audition;
mod cache;
mod convolver;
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
#[cfg(test)]
mod tests;
mod worker;

pub use audition::Audition;
pub use meters::Peaks;
pub use preparation::{PrepareError, Stream};
pub use processor::Processor;
pub use reverb::{Reverb, Status};
pub use shaping::shared_shape;
pub use worker::Timing;
