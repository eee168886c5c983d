//! One instance of the reverb, whatever runs it. It owns the values, the gestures and the sound.
//!
//! ```text
//! CLAP, VST3, LV2 ─┐              ┌─► values ─► Reverb ─► Processor
//!                  ├─► Instance ──┼─► gestures, for the host
//! editor, live ────┘              └─► editing: undo, Compare, the lock, a refused state
//! ```
//!
//! Any thread may use an [`Instance`]. Its `AudioThread` is the part that only one may use at a time.

mod audio;
mod buffers;
mod chosen;
mod editing;
mod following;
mod gestures;
mod instance;
mod ports;
mod realtime;
mod saving;
#[cfg(test)]
mod tests;
mod undo;
mod values;

pub use buffers::{Buffers, Channels};
pub use editing::{Edit, Side, Slot};
pub use gestures::Gesture;
pub use instance::{Event, HostRequest, Instance, Outcome};
pub use ports::{Port, Ports};
use realtime::Reverb;
pub use realtime::{
    Clip, End, Peaks, PrepareError, Processor, Status, Stream, Take, Tap, Timing, shared_shape,
};
pub use undo::Travel;
