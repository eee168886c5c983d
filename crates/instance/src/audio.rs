//! Brings a host's channels into the reverb's order, and runs the processor on them.

#![expect(unsafe_code, reason = "hosts hand over their buffers as pointers")]

use std::ops::Range;
use std::{array, slice};

use crate::Processor;
use overhall_reverb::bus::MAX_BUS_CHANNELS;

use crate::buffers::Buffers;
use crate::ports::{Port, Ports};

/// The frames that are copied aside at a time, where the host's buffers cannot be worked in.
const FEWEST_ASIDE_FRAMES: usize = 256;
const MOST_ASIDE_FRAMES: usize = 8192;

/// What one activation keeps for the audio thread.
pub struct AudioThread {
    pub processor: Processor,
    inputs: usize,
    outputs: usize,
    /// The host's channel for each input, and for each output. Past the last, it is one that no
    /// host has.
    places: [[usize; MAX_BUS_CHANNELS]; 2],
    /// `aside_frames` for each of the processor's channels.
    aside: Vec<f32>,
    aside_frames: usize,
}

impl AudioThread {
    pub fn new(processor: Processor, ports: &Ports, max_frames: usize) -> Self {
        let (inputs, outputs) = (ports.input.bus().channels(), ports.output.bus().channels());
        let places =
            |port: &Port| array::from_fn(|at| *port.places().get(at).unwrap_or(&usize::MAX));
        // A wide bus often goes aside, and the engine is fastest on the host's whole blocks.
        let wanted_frames = if inputs.max(outputs) > 2 { max_frames } else { 0 };
        let aside_frames = wanted_frames.clamp(FEWEST_ASIDE_FRAMES, MOST_ASIDE_FRAMES);
        Self {
            processor,
            inputs,
            outputs,
            places: [&ports.input, &ports.output].map(places),
            aside: vec![0.0; inputs.max(outputs) * aside_frames],
            aside_frames,
        }
    }

    /// Processes these frames of the block.
    #[inline]
    pub fn run(&mut self, buffers: &Buffers, frames: Range<usize>) {
        if frames.is_empty() || frames.end > buffers.frames {
            return;
        }
        if self.inputs.max(self.outputs).max(buffers.sidechain.count) <= 2 {
            self.run_up_to::<2>(buffers, frames);
        } else {
            self.run_up_to::<MAX_BUS_CHANNELS>(buffers, frames);
        }
    }

    /// Works in the host's outputs if it can. No bus has more than `N` channels.
    #[inline]
    fn run_up_to<const N: usize>(&mut self, buffers: &Buffers, frames: Range<usize>) {
        let inputs: [_; N] = array::from_fn(|at| buffers.inputs.get(self.places[0][at]));
        let outputs: [_; N] = array::from_fn(|at| buffers.outputs.get(self.places[1][at]));
        let sidechain: [_; N] = array::from_fn(|at| buffers.sidechain.get(at));
        let is_unfit = |at: usize| {
            let output = outputs[at];
            let is_shared =
                |other| other != at && (inputs[other] == output || outputs[other] == output);
            output.is_null() || (0..N).any(is_shared) || sidechain.contains(&output)
        };
        if self.inputs > self.outputs || (0..self.outputs.min(N)).any(is_unfit) {
            return self.run_aside(&inputs, &outputs, sidechain, frames);
        }
        let mut channels: [&mut [f32]; N] = array::from_fn(|_| Default::default());
        for (index, channel) in channels.iter_mut().enumerate().take(self.outputs) {
            // SAFETY: the frames are within the block. Each output is distinct from the others, and
            // from any input but its own.
            unsafe {
                let output = outputs[index].add(frames.start);
                if index < self.inputs {
                    copy_input(inputs[index], &frames, output);
                }
                *channel = slice::from_raw_parts_mut(output, frames.len());
            }
        }
        // SAFETY: the frames are within the block, and no output is part of the sidechain.
        let key = sidechain.map(|channel| unsafe { samples(channel, &frames) });
        self.processor.process_keyed(&mut channels[..self.outputs], &key);
    }

    fn run_aside<const N: usize>(
        &mut self,
        inputs: &[*mut f32],
        outputs: &[*mut f32],
        sidechain: [*mut f32; N],
        frames: Range<usize>,
    ) {
        for start in frames.clone().step_by(self.aside_frames) {
            let piece = start..frames.end.min(start + self.aside_frames);
            let mut rows = self.aside.chunks_mut(self.aside_frames);
            let mut channels: [&mut [f32]; MAX_BUS_CHANNELS] = array::from_fn(|_| {
                rows.next().map(|row| &mut row[..piece.len()]).unwrap_or_default()
            });
            for (channel, &input) in channels.iter_mut().zip(inputs).take(self.inputs) {
                // SAFETY: the piece is within the block, and as long as the channel.
                unsafe { copy_input(input, &piece, channel.as_mut_ptr()) };
            }
            // SAFETY: as above; and no output is written while these are in use.
            let key = sidechain.map(|channel| unsafe { samples(channel, &piece) });
            self.processor.process_keyed(&mut channels[..self.inputs.max(self.outputs)], &key);
            for (channel, output) in channels.iter().zip(outputs).take(self.outputs).rev() {
                if !output.is_null() {
                    // SAFETY: as above.
                    unsafe { output.add(start).copy_from(channel.as_ptr(), piece.len()) };
                }
            }
        }
    }
}

/// A null channel has none.
///
/// # Safety
/// `channel` is null or holds `frames`, which nothing writes to while the result is used.
#[inline]
unsafe fn samples<'a>(channel: *const f32, frames: &Range<usize>) -> &'a [f32] {
    if channel.is_null() {
        return &[];
    }
    // SAFETY: the caller's promise.
    unsafe { slice::from_raw_parts(channel.add(frames.start), frames.len()) }
}

/// A null input is silent.
///
/// # Safety
/// `input` is null or holds `frames`, and `to` has room for as many.
#[inline]
unsafe fn copy_input(input: *const f32, frames: &Range<usize>, to: *mut f32) {
    // SAFETY: the caller's promise.
    unsafe {
        if input.is_null() {
            to.write_bytes(0, frames.len());
        } else if input.add(frames.start) != to {
            to.copy_from(input.add(frames.start), frames.len());
        }
    }
}
