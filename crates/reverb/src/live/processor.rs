//! What the audio thread runs: the chain, around a convolution whose response may change.

use super::PIECE_FRAMES;
use super::changeover::Changeover;
use crate::Controls;
use crate::chain::Chain;
use crate::response::MAX_CHANNELS;
use crate::settings::Settings;
use crate::shape::Format;

/// Align follows a change of response up to this delay, or up to the delay at activation.
const ALIGN_ROOM_S: f64 = 2.0;

/// Comes from [`Rack::activate`](super::Rack::activate). Its methods never allocate, free or lock,
/// and wait only offline. Drop it off the audio thread, because that joins its worker.
pub struct Processor {
    chain: Chain,
    changeover: Changeover,
    controls: Controls,
    offline: bool,
}

impl Processor {
    pub(super) fn new(format: Format, changeover: Changeover, settings: &Settings) -> Self {
        let align_room =
            changeover.voice().response_delay.max((ALIGN_ROOM_S * format.rate) as usize);
        let chain = Chain::new(format, PIECE_FRAMES, align_room);
        Self { chain, changeover, controls: Controls::from(*settings), offline: false }
    }

    /// Works in place on max(inputs, outputs) channels, with the inputs in the first ones.
    ///
    /// The controls hold from the first frame. A change to a setting that shapes the response, or
    /// to the rack's slots, fades in once the worker has prepared it.
    pub fn process(&mut self, channels: &mut [&mut [f32]], controls: &Controls) {
        self.controls = *controls;
        let frames = channels.iter().map(|channel| channel.len()).min().unwrap_or(0);
        let mut done = 0;
        while done < frames {
            let length =
                self.changeover.update(&controls.settings, self.offline).min(frames - done);
            if length == frames {
                return self.run(channels);
            }
            // A fade ends inside this block, and the next change begins on that very frame.
            let mut parts: [&mut [f32]; MAX_CHANNELS] = std::array::from_fn(|_| Default::default());
            for (part, channel) in parts.iter_mut().zip(channels.iter_mut()) {
                *part = &mut channel[done..done + length];
            }
            self.run(&mut parts);
            done += length;
        }
    }

    /// Offline, `process` waits for the worker. A change then begins on the frame of its event, or
    /// at the end of a fade that is under way, so the same automation gives the same bits.
    pub fn set_offline(&mut self, offline: bool) {
        self.offline = offline;
    }

    /// Forgets all sound, in constant time. What follows applies at once, with no fade.
    pub fn reset(&mut self) {
        self.chain.reset();
        self.changeover.reset();
    }

    /// The frames of output that follow the input's last.
    pub fn tail_frames(&self) -> usize {
        self.changeover.response_frames().saturating_sub(1) + self.chain.tail_frames(&self.controls)
    }

    /// How late Align makes the dry signal.
    pub fn latency_frames(&self) -> usize {
        self.chain.latency_frames(&self.controls, self.changeover.voice().response_delay)
    }

    #[cfg(test)]
    pub(super) fn changeover(&self) -> &Changeover {
        &self.changeover
    }

    #[inline]
    fn run(&mut self, channels: &mut [&mut [f32]]) {
        let delay = self.changeover.voice().response_delay;
        self.chain.process(channels, &self.controls, delay, |send, wet, frames| {
            self.changeover.convolve(send, wet, frames);
        });
    }
}
