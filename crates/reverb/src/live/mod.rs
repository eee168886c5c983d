//! The signal path for real time, where the response may change while it rings.
//!
//!   any thread      [`Rack`]: the slots, and the last response prepared from them
//!   audio thread    [`Processor`] ─ request ─►┐        ┌─► catch up ─► fade ─► retire ─►┐
//!   worker                                    └► shape ─► transform ─► replay the tape  └► free
//!
//! A new response gets an engine of its own, which first hears the recent input from a tape. So its
//! tail is already there when it fades in, whatever its length, layout and partition plan.

mod changeover;
mod doorbell;
mod processor;
mod rack;
mod tape;
#[cfg(test)]
mod tests;
mod voice;
mod worker;

pub use processor::Processor;
pub use rack::{Rack, Status};

use std::sync::{Mutex, MutexGuard, PoisonError};

/// The most frames that go through the stages of the path together; they stay in the L1 cache.
pub(crate) const PIECE_FRAMES: usize = 256;

/// Every value here is replaced whole, so one that was locked during a panic is still good.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
