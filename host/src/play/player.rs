//! The audio thread's part of `play`.

use std::sync::Arc;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::time::Duration;

use crate::device::Tick;

/// What is waited for at a time, which the ring must be able to hold.
const BLOCK_FRAMES: usize = 512;
/// Silence after the tail, beyond the latency that the device admits to.
const MARGIN: Duration = Duration::from_millis(100);

#[derive(Default)]
pub struct Status {
    finished: AtomicBool,
    dropouts: AtomicU64,
}

impl Status {
    /// Whether the end of the tail has been heard.
    pub fn is_finished(&self) -> bool {
        self.finished.load(Acquire)
    }

    pub fn count_dropouts(&self, count: u64) {
        self.dropouts.fetch_add(count, Relaxed);
    }

    pub fn dropouts(&self) -> u64 {
        self.dropouts.load(Relaxed)
    }
}

pub struct Player {
    outputs: usize,
    rate: u32,
    /// The interleaved output.
    ring: rtrb::Consumer<f32>,
    starved: bool,
    frames_after_end: usize,
    status: Arc<Status>,
}

impl Player {
    pub fn new(outputs: usize, rate: u32, ring: rtrb::Consumer<f32>) -> Self {
        Self { outputs, rate, ring, starved: false, frames_after_end: 0, status: Arc::default() }
    }

    pub fn status(&self) -> Arc<Status> {
        Arc::clone(&self.status)
    }

    /// Overwrites frames of a channel for each of the `speakers`.
    pub fn fill(&mut self, out: &mut [f32], speakers: usize, tick: Tick) {
        if self.frames_after_end as f64
            >= (tick.latency + MARGIN).as_secs_f64() * f64::from(self.rate)
        {
            self.status.finished.store(true, Release);
        }
        out.fill(0.0);
        for out in out.chunks_mut(BLOCK_FRAMES * speakers) {
            let wanted = out.len() / speakers;
            // A device without a clock can wait, and would otherwise outrun the decoder.
            while tick.ahead.is_some()
                && self.ring.slots() < wanted * self.outputs
                && !self.ring.is_abandoned()
            {
                std::thread::sleep(Duration::from_millis(2));
            }
            let ended = self.ring.is_abandoned();
            let frames = wanted.min(self.ring.slots() / self.outputs);
            out.chunks_exact_mut(speakers).take(frames).for_each(|frame| self.route(frame));
            if ended {
                self.frames_after_end += wanted - frames;
            } else if frames < wanted && !self.starved {
                self.status.count_dropouts(1);
            }
            self.starved = frames < wanted;
        }
    }

    /// Mono goes to the first two loudspeakers. Channels beyond the last one wrap around, and each
    /// loudspeaker gets the mean of those that reach it.
    fn route(&mut self, frame: &mut [f32]) {
        let speakers = frame.len();
        for output in 0..self.outputs {
            let speaker = output % speakers;
            let sharing = (self.outputs - speaker).div_ceil(speakers);
            frame[speaker] += self.ring.pop().unwrap_or(0.0) / sharing as f32;
        }
        if let (1, [left, right, ..]) = (self.outputs, frame) {
            *right = *left;
        }
    }
}
