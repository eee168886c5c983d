//! Whole-frame delays, for Pre-delay and Align.
//!
//! A new delay is reached by a crossfade between two taps, which keeps the pitch; at rest a delay
//! is a plain copy, and so exact.

use std::ops::Range;

use super::fade::{Crossfade, Pacing};
use super::sample::{buffer, prefetch_piece};

/// The recent past of some channels. Each piece is written, then read, then advanced over.
pub struct Line {
    /// One after the other.
    rings: Vec<f32>,
    max_delay: usize,
    capacity: usize,
    /// Where the current piece starts.
    head: usize,
    /// How many frames before the head were recorded. Older ones read as silence, so nothing
    /// ever has to be cleared.
    recorded: usize,
    /// Whether sound went by unrecorded since the last reset, which makes that silence untrue.
    missed: bool,
}

impl Line {
    pub fn new(channels: usize, max_delay: usize, max_frames: usize) -> Self {
        // Whole cache lines, so that blocks which start aligned stay so after wrapping around.
        let capacity = (max_delay + max_frames).next_multiple_of(16);
        let rings = buffer(channels * capacity);
        Self { rings, max_delay, capacity, head: 0, recorded: 0, missed: false }
    }

    pub fn reset(&mut self) {
        (self.recorded, self.missed) = (0, false);
    }

    /// Lets a piece go by unrecorded.
    #[inline]
    pub fn skip(&mut self) {
        (self.recorded, self.missed) = (0, true);
    }

    /// How many more frames must be recorded before this delay gives the true past.
    pub fn frames_until_ready(&self, delay: usize) -> usize {
        if self.missed { delay.saturating_sub(self.recorded) } else { 0 }
    }

    #[inline]
    pub fn write(&mut self, channel: usize, piece: &[f32]) {
        let ring = &mut self.rings[channel * self.capacity..][..self.capacity];
        let (first, wrapped) = piece.split_at(piece.len().min(self.capacity - self.head));
        ring[self.head..][..first.len()].copy_from_slice(first);
        prefetch_piece(ring, self.head + piece.len(), piece.len());
        if !wrapped.is_empty() {
            ring[..wrapped.len()].copy_from_slice(wrapped);
        }
    }

    /// Fills `out` with the frames that start `delay` before the current piece.
    pub fn read(&self, channel: usize, delay: usize, out: &mut [f32]) {
        let (silent, out) = out.split_at_mut(delay.saturating_sub(self.recorded).min(out.len()));
        silent.fill(0.0);
        let start = self.wrapped(self.head + self.capacity - (delay - silent.len()));
        let (first, wrapped) = out.split_at_mut(out.len().min(self.capacity - start));
        let ring = &self.rings[channel * self.capacity..];
        first.copy_from_slice(&ring[start..][..first.len()]);
        wrapped.copy_from_slice(&ring[..wrapped.len()]);
    }

    #[inline]
    pub fn advance(&mut self, frames: usize) {
        self.head = self.wrapped(self.head + frames);
        self.recorded = (self.recorded + frames).min(self.capacity);
    }

    #[inline]
    fn wrapped(&self, index: usize) -> usize {
        if index >= self.capacity { index - self.capacity } else { index }
    }
}

pub struct Delay {
    line: Line,
    tap: Crossfade<usize>,
    records_when_off: bool,
    incoming: Vec<f32>,
}

impl Delay {
    /// A delay that records all the time, so that it can be turned up at any frame.
    pub fn always_ready(rate: f64, channels: usize, max_delay: usize, max_frames: usize) -> Self {
        Self {
            records_when_off: max_delay > 0,
            ..Self::on_demand(rate, channels, max_delay, max_frames)
        }
    }

    /// A delay that is free at zero. Turned up, it first records the past that it needs.
    pub fn on_demand(rate: f64, channels: usize, max_delay: usize, max_frames: usize) -> Self {
        Self {
            line: Line::new(channels, max_delay, max_frames),
            tap: Crossfade::new(0, rate),
            records_when_off: false,
            incoming: buffer(max_frames),
        }
    }

    pub fn reset(&mut self) {
        self.line.reset();
    }

    /// A delay that the line is too short for is ignored.
    pub fn set(&mut self, delay: usize, pacing: Pacing) {
        if delay <= self.line.max_delay {
            self.tap.set(delay, pacing);
        }
    }

    /// Fills `out` with what it gave from `ago` frames back, had the tap always been where it is.
    pub fn read_given(&self, channel: usize, ago: usize, out: &mut [f32]) {
        self.line.read(channel, (self.tap.to + ago).min(self.line.capacity), out);
    }

    /// Takes what is older than the tap for silence.
    pub fn forget_past(&mut self) {
        self.line.recorded = self.line.recorded.min(self.tap.from.max(self.tap.to));
        self.line.missed = false;
    }

    pub fn next_event(&mut self) -> Option<usize> {
        self.tap.next_event(|delay| self.line.frames_until_ready(delay))
    }

    #[inline]
    pub fn is_off(&self) -> bool {
        !self.records_when_off && self.tap.from == 0 && self.tap.to == 0
    }

    #[inline]
    pub fn process(&mut self, channels: &mut [impl AsMut<[f32]>], piece: Range<usize>) {
        if self.is_off() {
            return self.line.skip();
        }
        for (channel, samples) in channels.iter_mut().enumerate() {
            let samples = &mut samples.as_mut()[piece.clone()];
            self.line.write(channel, samples);
            if self.tap.from > 0 {
                self.line.read(channel, self.tap.from, samples);
            }
            if self.tap.is_fading() {
                self.fade_in_new_tap(channel, samples);
            }
        }
        self.line.advance(piece.len());
        self.tap.advance(piece.len());
    }

    /// Whether so many frames can be written straight into the line, by [`Self::pass`].
    #[inline]
    pub fn has_room_for(&self, frames: usize) -> bool {
        self.line.head + frames <= self.line.capacity
    }

    /// For its `N` channels at rest: `write` puts a piece into the line, and the delayed one comes
    /// back. That is in `spare`, unless the delay is zero.
    #[inline(always)]
    pub fn pass<'a, const N: usize>(
        &'a mut self,
        frames: usize,
        spare: &'a mut [Vec<f32>],
        write: impl FnOnce(&mut [&mut [f32]; N]),
    ) -> [&'a [f32]; N] {
        let (head, capacity, delay) = (self.line.head, self.line.capacity, self.tap.from);
        let mut rings = &mut self.line.rings[..];
        let mut pieces = std::array::from_fn(|_| Default::default());
        for piece in &mut pieces {
            let ring;
            (ring, rings) = rings.split_at_mut(capacity);
            prefetch_piece(ring, head, frames);
            *piece = &mut ring[head..][..frames];
        }
        write(&mut pieces);
        for (channel, spare) in spare.iter_mut().enumerate().take_while(|_| delay > 0) {
            self.line.read(channel, delay, &mut spare[..frames]);
        }
        self.line.advance(frames);
        let mut delayed = [&[][..]; N];
        for (channel, delayed) in delayed.iter_mut().enumerate() {
            *delayed = match delay {
                0 => &self.line.rings[channel * capacity + head..][..frames],
                _ => &spare[channel][..frames],
            };
        }
        delayed
    }

    fn fade_in_new_tap(&mut self, channel: usize, samples: &mut [f32]) {
        let incoming = &mut self.incoming[..samples.len()];
        self.line.read(channel, self.tap.to, incoming);
        for (frame, (sample, new)) in samples.iter_mut().zip(incoming).enumerate() {
            *sample += (*new - *sample) * self.tap.share(frame);
        }
    }
}
