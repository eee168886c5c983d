//! One instance of the plugin, the same in every format.
//!
//! ```text
//! a format's calls ─► Instance ─► Reverb, saved state
//! ```
//!
//! Any thread may use an [`Instance`]. Its `AudioThread` is the part that only one may use at a time.

mod audio;
mod buffers;
mod gestures;
mod instance;
mod ports;
mod realtime;
mod values;

pub use buffers::{Buffers, Channels};
pub use gestures::{Gesture, Gestures};
pub use instance::{Event, HostRequest, Instance, Outcome};
pub use ports::{Port, Ports};
pub use realtime::{
    Audition, Peaks, PrepareError, Processor, Reverb, Status, Stream, Timing, shared_shape,
};
