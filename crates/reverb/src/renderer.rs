//! The signal path with one response and fixed controls, for files.

use crate::chain::Chain;
use crate::live::PIECE_FRAMES;
use crate::{Controls, Prepared};
use overhall_convolution::Engine;

/// Enough work for one channel to repay handing it to another thread.
const SHARED_PIECE_FRAMES: usize = 1 << 16;

/// At [`Pace::RealTime`](crate::Pace) it gives the same bits as a [`Processor`](crate::Processor).
pub struct Renderer {
    /// One for the whole matrix, or else one for each channel.
    engines: Vec<Engine>,
    chain: Chain,
    controls: Controls,
    response_frames: usize,
    response_delay: usize,
}

impl Renderer {
    pub fn new(prepared: &Prepared, controls: &Controls) -> Self {
        let engines: Vec<Engine> = prepared.spectra.iter().map(Engine::new).collect();
        let least = if engines.len() > 1 { SHARED_PIECE_FRAMES } else { PIECE_FRAMES };
        let piece_frames = engines.iter().map(Engine::granule).fold(least, usize::max);
        Self {
            engines,
            chain: Chain::fixed(prepared.format, piece_frames, controls, prepared.delay),
            controls: *controls,
            response_frames: prepared.frames,
            response_delay: prepared.delay,
        }
    }

    /// Each call of `process` but the last must bring a multiple of this.
    pub fn block_frames(&self) -> usize {
        self.engines.iter().map(Engine::granule).fold(1, usize::max)
    }

    /// Works in place on max(inputs, outputs) channels, with the inputs in the first ones.
    pub fn process(&mut self, channels: &mut [&mut [f32]]) {
        self.chain.process(channels, &self.controls, self.response_delay, |send, wet, frames| {
            if let [engine] = &mut self.engines[..] {
                return engine.process(send, wet, frames);
            }
            let mut jobs =
                (self.engines.iter_mut().zip(send).zip(wet)).map(|((engine, send), wet)| {
                    move || engine.process(&[send], &mut [&mut *wet], frames)
                });
            // This thread takes a channel too, which saves waking a second one and being woken.
            rayon::in_place_scope(|scope| {
                let own = jobs.next();
                jobs.for_each(|mut job| scope.spawn(move |_| job()));
                own.into_iter().for_each(|mut job| job());
            });
        });
    }

    /// The frames of output that follow the input's last.
    pub fn tail_frames(&self) -> usize {
        self.response_frames.saturating_sub(1) + self.chain.tail_frames(&self.controls)
    }
}
