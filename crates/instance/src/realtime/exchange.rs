//! Where one activation's worker and audio thread meet. Nothing here locks or waits.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU32, AtomicUsize};

use crossbeam_utils::atomic::AtomicCell;

use super::audition::Audition;
use super::history::InputHistory;
use super::voice::Voice;

/// The worker collects before each delivery, so no more than three are ever on their way back.
pub const RETURNS: usize = 4;

/// Holds the latest delivery. The worker frees one that it replaces.
pub type Mailbox<T> = AtomicCell<Option<Box<T>>>;

const _: () = assert!(Mailbox::<Voice>::is_lock_free());
const _: () = assert!(AtomicCell::<Option<Audition>>::is_lock_free());

/// What the audio thread lets go of, for the worker to free.
pub struct Returned {
    pub _voice: Box<Voice>,
    /// The history of the one that took its place.
    pub leader: Arc<InputHistory>,
}

#[derive(Default)]
pub struct Exchange {
    pub voice: Mailbox<Voice>,
    /// Put here by the editor.
    pub audition: AtomicCell<Option<Audition>>,

    // Written by the worker.
    /// The store's count of requests, and its load, as of the latest delivery or failure.
    pub answered_requests: AtomicU32,
    pub answered_load: AtomicU32,
    /// Of the latest voice.
    pub response_frames: AtomicUsize,
    pub latency: AtomicUsize,

    // Written by the audio thread.
    /// The longest response that still rings; 0 if nothing does.
    pub ringing_frames: AtomicUsize,
    /// It holds two voices.
    pub swapping: AtomicBool,
    pub offline: AtomicBool,
    /// Offline, it has stopped until the worker is done.
    pub waiting: AtomicBool,
}
