//! Peak levels, written by the audio thread and collected by the editor.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use atomic_float::AtomicF32;

use overhall_reverb::bus::MAX_BUS_CHANNELS;

/// The highest magnitudes, for each channel, and zero beyond the last. Mono shows in the first two.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Peaks {
    pub input: [f32; MAX_BUS_CHANNELS],
    pub output: [f32; MAX_BUS_CHANNELS],
}

#[derive(Default)]
#[repr(C)]
pub struct Meters {
    open: AtomicBool,
    input: [AtomicF32; MAX_BUS_CHANNELS],
    output: [AtomicF32; MAX_BUS_CHANNELS],
}

impl Meters {
    /// Nothing is measured while nobody looks.
    pub fn set_open(&self, open: bool) {
        self.open.store(open, Relaxed);
    }

    pub fn is_open(&self) -> bool {
        self.open.load(Relaxed)
    }

    /// The peaks since the previous call.
    pub fn take(&self) -> Peaks {
        let take = |peak: &AtomicF32| peak.swap(0.0, Relaxed);
        Peaks { input: self.input.each_ref().map(take), output: self.output.each_ref().map(take) }
    }

    pub fn measure_input(&self, channels: &[&mut [f32]]) {
        self.measure(&self.input, channels);
    }

    pub fn measure_output(&self, channels: &[&mut [f32]]) {
        self.measure(&self.output, channels);
    }

    fn measure(&self, peaks: &[AtomicF32; MAX_BUS_CHANNELS], channels: &[&mut [f32]]) {
        if self.is_open() {
            for (peak, channel) in
                peaks.iter().zip(channels.iter().cycle().take(channels.len().max(2)))
            {
                peak.fetch_max(channel.iter().fold(0.0, |max, x| x.abs().max(max)), Relaxed);
            }
        }
    }
}
