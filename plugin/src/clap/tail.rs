//! When a CLAP host is told of a new tail. Pre-delay and the filters are part of the tail, so their
//! automation changes it in every block, and the host must not be called that often.

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

/// How long a tail must stay the same to count as settled.
const SETTLING_FRAMES: usize = 8192;

/// Only the audio thread uses it.
#[derive(Default)]
pub struct TailNews {
    announced: AtomicUsize,
    latest: AtomicUsize,
    unchanged_frames: AtomicUsize,
}

impl TailNews {
    /// Says after a block whether to announce its tail: once it has settled, before the plugin
    /// sleeps, and at once if it has grown by a quarter.
    #[inline]
    pub fn is_due(&self, tail: usize, block_frames: usize, may_sleep: bool) -> bool {
        let announced = self.announced.load(Relaxed);
        if tail == announced {
            self.latest.store(tail, Relaxed);
            return false;
        }
        let unchanged_frames = if self.latest.swap(tail, Relaxed) == tail {
            self.unchanged_frames.load(Relaxed) + block_frames
        } else {
            0
        };
        self.unchanged_frames.store(unchanged_frames, Relaxed);
        let is_due =
            unchanged_frames >= SETTLING_FRAMES || may_sleep || tail > announced + announced / 4;
        if is_due {
            self.announced.store(tail, Relaxed);
        }
        is_due
    }
}
