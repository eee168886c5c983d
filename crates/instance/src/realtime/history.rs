//! The recent input, written by the audio thread and read by whoever primes the next voice.
//!
//! Frames are numbered from the last reset. Nobody waits: a reader that falls too far behind finds
//! that out from [`InputHistory::span`], and starts again.

use std::ops::Range;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};

use overhall_convolution::map_pages;

use overhall_reverb::chain::{PIECE_FRAMES, prefetch_piece};

/// Frames kept beyond the capacity, which is the time that a reader has to get ahead of the writer.
const SPARE_FRAMES: usize = 1 << 13;
/// The turns of bypass and Freeze that are remembered.
const SWITCHES: u64 = 64;

pub struct InputHistory {
    /// A ring for each channel, one after the other, with two frames in a cell.
    cells: Vec<AtomicU64>,
    channels: usize,
    capacity: usize,
    epoch: AtomicU64,
    start: AtomicU64,
    end: AtomicU64,
    /// How often the input has been kept from the reverb or sent again. While that is odd, it is kept.
    switched: AtomicU64,
    /// A ring of the frames at which that happened.
    switches: Vec<AtomicU64>,
}

/// What a history holds.
pub struct Span {
    /// Counts restarts: frames of different epochs have nothing to do with each other.
    pub epoch: u64,
    pub frames: Range<u64>,
    /// Before this frame there was silence, whether it is still held or not.
    pub beginning: u64,
}

impl InputHistory {
    pub fn new(channels: usize, capacity: usize) -> Self {
        // Opaque zeros are really written, so the audio thread never takes their page faults.
        let zero = std::hint::black_box(0);
        let count = channels * ring_frames(capacity) / 2;
        let mut cells = Vec::with_capacity(count);
        map_pages(cells.spare_capacity_mut());
        cells.resize_with(count, || AtomicU64::new(zero));
        let [epoch, start, end, switched] = [0; 4].map(AtomicU64::new);
        let switches = (0..SWITCHES).map(|_| AtomicU64::new(zero)).collect();
        Self { cells, channels, capacity, epoch, start, end, switched, switches }
    }

    /// How far back a reader may begin.
    pub fn capacity(&self) -> usize {
        self.capacity
    }

    pub fn span(&self) -> Span {
        let epoch = self.epoch.load(Acquire);
        let end = self.end.load(Acquire);
        let overwritten = end.saturating_sub((self.capacity + SPARE_FRAMES - PIECE_FRAMES) as u64);
        let beginning = self.start.load(Relaxed);
        Span { epoch, frames: beginning.max(overwritten)..end, beginning }
    }

    /// Whether bypass or Freeze kept this frame from the reverb, and the frame at which that changed.
    /// What came before the switches that are remembered counts as kept.
    pub fn sending_at(&self, position: u64) -> (bool, u64) {
        let (switched, mut until) = (self.switched.load(Acquire), u64::MAX);
        for number in (switched.saturating_sub(SWITCHES)..switched).rev() {
            let frame = self.switches[(number % SWITCHES) as usize].load(Relaxed);
            if frame <= position {
                return (number % 2 == 0, until);
            }
            until = frame;
        }
        (switched > SWITCHES, until)
    }

    /// Empties it. Only its one writer may call this.
    pub fn restart(&self, epoch: u64, position: u64) {
        self.switched.store(0, Relaxed);
        self.start.store(position, Relaxed);
        self.end.store(position, Release);
        self.epoch.store(epoch, Release);
    }

    /// Appends at most a piece. Only its one writer may call this.
    #[inline(always)]
    pub fn write(&self, channels: &[impl AsRef<[f32]>], frames: usize, is_unsent: bool) {
        let (end, switched) = (self.end.load(Relaxed), self.switched.load(Relaxed));
        if is_unsent != (switched % 2 == 1) {
            self.switches[(switched % SWITCHES) as usize].store(end, Relaxed);
            self.switched.store(switched + 1, Release);
        }
        let (first, before_wrap) = self.place(end, frames);
        for (channel, ring) in channels.iter().zip(self.rings()) {
            let (early, late) = channel.as_ref()[..frames].split_at(before_wrap);
            write(ring, first, early);
            prefetch_piece(ring, (first + frames) / 2, frames / 2);
            if !late.is_empty() {
                write(ring, 0, late);
            }
        }
        self.end.store(end + frames as u64, Release);
    }

    pub fn read(&self, position: u64, channels: &mut [Vec<f32>], frames: usize) {
        let (first, before_wrap) = self.place(position, frames);
        for (ring, channel) in self.rings().zip(channels) {
            let places = (first..first + before_wrap).chain(0..);
            for (place, sample) in places.zip(&mut channel[..frames]) {
                *sample =
                    f32::from_bits((ring[place / 2].load(Relaxed) >> (place % 2 * 32)) as u32);
            }
        }
    }

    #[inline]
    fn rings(&self) -> impl Iterator<Item = &[AtomicU64]> {
        let len = ring_frames(self.capacity) / 2;
        (0..self.channels).map(move |channel| &self.cells[channel * len..][..len])
    }

    /// Where a frame lies in the rings, and how many of `frames` fit before their end.
    #[inline]
    fn place(&self, position: u64, frames: usize) -> (usize, usize) {
        let len = ring_frames(self.capacity);
        let first = (position % len as u64) as usize;
        (first, frames.min(len - first))
    }
}

/// Whole cache lines.
#[inline]
fn ring_frames(capacity: usize) -> usize {
    (capacity + SPARE_FRAMES).next_multiple_of(16)
}

/// Atomic stores are never vectorised, so each takes two samples: the even frame in its low half.
#[inline(always)]
fn write(ring: &[AtomicU64], first: usize, samples: &[f32]) {
    let write_one = |place: usize, sample: &f32| {
        let (cell, shift) = (&ring[place / 2], place % 2 * 32);
        let other = cell.load(Relaxed) & !(u64::from(u32::MAX) << shift);
        cell.store(other | u64::from(sample.to_bits()) << shift, Relaxed);
    };
    let (odd, rest) = samples.split_at((first % 2).min(samples.len()));
    let (pairs, last) = rest.as_chunks::<2>();
    odd.iter().for_each(|sample| write_one(first, sample));
    let write_two = |(cell, [low, high]): (&AtomicU64, &[f32; 2])| {
        cell.store(u64::from(low.to_bits()) | u64::from(high.to_bits()) << 32, Relaxed);
    };
    // The compiler unrolls only a loop whose length it knows.
    let (lines, few) = ring[first.div_ceil(2)..][..pairs.len()].as_chunks::<8>();
    let (eights, fewer) = pairs.as_chunks::<8>();
    lines.iter().zip(eights).for_each(|(line, pairs)| line.iter().zip(pairs).for_each(write_two));
    few.iter().zip(fewer).for_each(write_two);
    last.iter().for_each(|sample| write_one(first + samples.len() - 1, sample));
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn input_from_before_the_remembered_switches_counts_as_kept() {
        let history = InputHistory::new(1, 2000);
        (0..SWITCHES + 6).for_each(|turn| history.write(&[[0.0; 10]], 10, turn % 2 == 1));
        let sending = [0, 59, 60, 75, 695].map(|frame| history.sending_at(frame));
        assert_eq!(sending, [(true, 60), (true, 60), (false, 70), (true, 80), (true, u64::MAX)]);
    }

    #[test]
    fn pieces_of_any_length_read_back_from_any_frame() {
        let (history, mut random) = (InputHistory::new(1, 2001), fastrand::Rng::with_seed(1));
        let numbered = |frames: Range<u64>| vec![frames.map(|n| n as f32).collect::<Vec<_>>()];
        for _ in 0..300 {
            let (end, frames) = (history.span().frames.end, random.usize(..=PIECE_FRAMES));
            history.write(&numbered(end..end + frames as u64), frames, false);
            let held = history.span().frames;
            let first = random.u64(held.start..=held.end);
            let frames = (held.end - first).min(PIECE_FRAMES as u64);
            let mut read = vec![vec![f32::NAN; frames as usize]];
            history.read(first, &mut read, frames as usize);
            assert_eq!(read, numbered(first..first + frames));
        }
    }
}
