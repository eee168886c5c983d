//! The recent input, which the head and the stages read.
//!
//! ```text
//! each channel:  │ copy of the ring's end │ ring: frame n lies at n modulo its length │
//! ```
//!
//! The copy lets a head read backwards from any frame without wrapping around.

use super::samples::{has_sound, sum};
use super::sizes::TICK;
use crate::fft::Window;
use crate::simd::{Arena, Buffer, Simd};

/// A later stage reads two blocks while a third arrives; a fourth makes the ring a power of two.
const RING_BLOCKS: usize = 4;

pub(super) struct Input<S: Simd> {
    vectors: Buffer<S::Vector>,
    /// The length of the copy.
    lead_len: usize,
    ring_len: usize,
    /// The frame of the last restart. What the ring holds before it is stale.
    start: u64,
    /// A frame after which all input was zero; `None` if all of it was.
    sound_end: Option<u64>,
}

impl<S: Simd> Input<S> {
    pub fn new(
        simd: S,
        arena: &mut Arena,
        channels: usize,
        lead_len: usize,
        largest_block: usize,
    ) -> Self {
        let ring_len = RING_BLOCKS * largest_block;
        let vectors = arena.filled(channels * (lead_len + ring_len) / S::LANES, simd.splat(0.0));
        Self { vectors, lead_len, ring_len, start: 0, sound_end: None }
    }

    pub fn restart(&mut self, position: u64) {
        (self.start, self.sound_end) = (position, None);
        let (first, lead_len, stride) = (self.place(position), self.lead_len, self.stride());
        for channel in S::samples_mut(&mut self.vectors).chunks_exact_mut(stride) {
            channel[first - lead_len..first].fill(0.0);
            if first == lead_len {
                channel[stride - lead_len..].fill(0.0);
            }
        }
    }

    #[inline(always)]
    pub fn write(&mut self, simd: S, channel: usize, mut position: u64, mut samples: &[f32]) {
        while !samples.is_empty() {
            let part;
            (part, samples) =
                samples.split_at(samples.len().min(self.stride() - self.place(position)));
            self.write_part(simd, channel, position, part);
            position += part.len() as u64;
        }
    }

    /// Takes samples that do not go past the ring's end.
    #[inline(always)]
    fn write_part(&mut self, simd: S, channel: usize, position: u64, samples: &[f32]) {
        let (first, stride) = (self.place(position), self.stride());
        if has_sound(samples) {
            self.sound_end = Some((position + samples.len() as u64).next_multiple_of(TICK as u64))
                .max(self.sound_end);
        } else if position - self.start >= stride as u64 && !self.may_sound(position, stride) {
            // After a long silence the ring holds only zeros, and more need not be written.
            return;
        }
        let ring = &mut S::samples_mut(&mut self.vectors)[channel * stride..][..stride];
        sum(simd, &mut ring[first..][..samples.len()], std::iter::once(samples));
        if first + samples.len() == stride {
            ring.copy_within(self.ring_len.., 0);
        }
    }

    /// The frame of the last restart.
    pub fn start(&self) -> u64 {
        self.start
    }

    /// Whether there was any sound since the last restart.
    #[inline(always)]
    pub fn has_sounded(&self) -> bool {
        self.sound_end.is_some()
    }

    /// Whether there may be sound in the `frames` before frame `end`, or has been since.
    #[inline(always)]
    pub fn may_sound(&self, end: u64, frames: usize) -> bool {
        self.sound_end.is_some_and(|sound_end| sound_end + frames as u64 > end)
    }

    /// The `frames` before frame `end`, which are at most as many as the copy has and a tick.
    #[inline(always)]
    pub fn before(&self, channel: usize, end: u64, frames: usize) -> &[f32] {
        let end = channel * self.stride() + self.place(end.wrapping_sub(1)) + 1;
        &S::samples(&self.vectors)[end - frames..end]
    }

    /// The block that ends at frame `end`, and the one before it unless that is known to be silent.
    /// Only a block that is no longer than the copy may end at any frame.
    #[inline(always)]
    pub fn window(
        &self,
        channel: usize,
        end: u64,
        block: usize,
        with_previous: bool,
    ) -> Window<'_> {
        let previous =
            with_previous.then(|| self.before(channel, end.wrapping_sub(block as u64), block));
        Window { real: previous, imaginary: self.before(channel, end, block) }
    }

    #[inline(always)]
    fn stride(&self) -> usize {
        self.lead_len + self.ring_len
    }

    #[inline(always)]
    fn place(&self, position: u64) -> usize {
        self.lead_len + (position as usize & (self.ring_len - 1))
    }
}
