//! One block of a host's audio, however the host has laid it out.

#![expect(unsafe_code, reason = "hosts hand over their buffers as pointers")]

use std::{ptr, slice};

use overhall_reverb::bus::MAX_BUS_CHANNELS;

/// One bus of a block, in the host's order. Any channel may be null, and any two may be the same.
#[derive(Clone, Copy)]
pub struct Channels {
    list: *const *mut f32,
    pub(crate) count: usize,
}

impl Channels {
    pub const NONE: Self = Self { list: ptr::null(), count: 0 };

    /// # Safety
    /// `list` is null or has `count` entries, for as long as this is used.
    #[inline]
    pub unsafe fn new(list: *const *mut f32, count: usize) -> Self {
        Self { list, count: if list.is_null() { 0 } else { count.min(MAX_BUS_CHANNELS) } }
    }

    /// Null for a channel that the host has left out.
    #[inline]
    pub(crate) fn get(self, index: usize) -> *mut f32 {
        // SAFETY: promised to `new`.
        if index < self.count { unsafe { *self.list.add(index) } } else { ptr::null_mut() }
    }

    #[inline]
    fn present(self) -> impl Iterator<Item = *mut f32> {
        (0..self.count).map(move |index| self.get(index)).filter(|channel| !channel.is_null())
    }
}

pub struct Buffers {
    pub(crate) inputs: Channels,
    pub(crate) outputs: Channels,
    pub(crate) sidechain: Channels,
    /// 0 if there is nowhere to write.
    pub(crate) frames: usize,
}

impl Buffers {
    /// # Safety
    /// A channel is null or holds `frames` samples, for as long as this lives.
    #[inline]
    pub unsafe fn new([inputs, outputs]: [Channels; 2], frames: usize) -> Self {
        let frames = outputs.present().next().map_or(0, |_| frames);
        Self { inputs, outputs, sidechain: Channels::NONE, frames }
    }

    /// Adds what Duck may listen to, in any number and order of channels.
    ///
    /// # Safety
    /// As for [`Self::new`].
    #[inline]
    pub unsafe fn with_sidechain(self, sidechain: Channels) -> Self {
        Self { sidechain, ..self }
    }

    /// A bit for each output, to report them all as silent.
    #[inline]
    pub fn output_mask(&self) -> u64 {
        (1 << self.outputs.count) - 1
    }

    pub(crate) fn clear(&self) {
        for output in self.outputs.present() {
            // SAFETY: promised to `new`.
            unsafe { output.write_bytes(0, self.frames) };
        }
    }

    pub(crate) fn input_is_silent(&self) -> bool {
        self.inputs.present().all(|input| {
            // SAFETY: promised to `new`.
            let samples = unsafe { slice::from_raw_parts(input, self.frames) };
            samples.iter().fold(0, |bits, sample| bits | sample.to_bits()) << 1 == 0
        })
    }
}
