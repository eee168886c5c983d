//! The signal path with one response and fixed controls, for files.

use crate::chain::Chain;
use crate::live::PIECE_FRAMES;
use crate::{Controls, Prepared};
use overhall_convolution::Engine;

/// At [`Pace::RealTime`](crate::Pace) it gives the same bits as a [`Processor`](crate::Processor).
pub struct Renderer {
    engine: Engine,
    chain: Chain,
    controls: Controls,
    response_frames: usize,
    response_delay: usize,
}

impl Renderer {
    pub fn new(prepared: &Prepared, controls: &Controls) -> Self {
        let engine = Engine::new(&prepared.spectra);
        let piece_frames = engine.granule().max(PIECE_FRAMES);
        Self {
            engine,
            chain: Chain::fixed(prepared.format, piece_frames, controls, prepared.delay),
            controls: *controls,
            response_frames: prepared.frames,
            response_delay: prepared.delay,
        }
    }

    /// Each call of `process` but the last must bring a multiple of this.
    pub fn block_frames(&self) -> usize {
        self.engine.granule()
    }

    /// Works in place on max(inputs, outputs) channels, with the inputs in the first ones.
    pub fn process(&mut self, channels: &mut [&mut [f32]]) {
        self.chain.process(channels, &self.controls, self.response_delay, |send, wet, frames| {
            self.engine.process(send, wet, frames);
        });
    }

    /// The frames of output that follow the input's last.
    pub fn tail_frames(&self) -> usize {
        self.response_frames.saturating_sub(1) + self.chain.tail_frames(&self.controls)
    }
}
