//! The signal path with one response and fixed controls, for files.

mod relay;

pub use relay::{Baton, Leg};

use crate::chain::Chain;
use crate::live::PIECE_FRAMES;
use crate::prepared::{Outline, Part};
use crate::{Controls, Prepared};
use overhall_convolution::Engine;
use rayon::prelude::*;
use std::ops::Range;

/// At [`Pace::RealTime`](crate::Pace) it gives the same bits as a [`Processor`](crate::Processor).
pub struct Renderer {
    lanes: Vec<Lane>,
    chain: Chain,
    controls: Controls,
    outline: Outline,
}

/// An engine, and the channels that it serves.
struct Lane {
    engine: Engine,
    inputs: Range<usize>,
    outputs: Range<usize>,
}

impl Renderer {
    pub fn new(Prepared { parts, outline }: &Prepared, controls: &Controls) -> Self {
        let lanes: Vec<Lane> = parts.par_iter().map(Lane::new).collect();
        let piece_frames = longest(&lanes, Engine::cheapest_frames).max(PIECE_FRAMES);
        let chain = Chain::fixed(outline.format, piece_frames, controls, outline.delay);
        Self { lanes, chain, controls: *controls, outline: *outline }
    }

    /// Each call of `process` but the last must bring a multiple of this.
    pub fn block_frames(&self) -> usize {
        longest(&self.lanes, Engine::granule)
    }

    /// Calls cost the least when they bring a multiple of this.
    pub fn cheapest_frames(&self) -> usize {
        longest(&self.lanes, Engine::cheapest_frames)
    }

    /// Works in place on max(inputs, outputs) channels, with the inputs in the first ones.
    pub fn process(&mut self, channels: &mut [&mut [f32]]) {
        self.chain.process(channels, &self.controls, self.outline.delay, |send, wet, frames| {
            for Lane { engine, inputs, outputs } in &mut self.lanes {
                engine.process(&send[inputs.clone()], &mut wet[outputs.clone()], frames);
            }
        });
    }

    /// The frames of output that follow the input's last.
    pub fn tail_frames(&self) -> usize {
        self.outline.frames.saturating_sub(1) + self.chain.tail_frames(&self.controls)
    }
}

impl Lane {
    fn new(Part { spectra, inputs, outputs }: &Part) -> Self {
        Self { engine: Engine::new(spectra), inputs: inputs.clone(), outputs: outputs.clone() }
    }
}

/// These lengths are powers of two, so the longest is a multiple of them all.
fn longest(lanes: &[Lane], frames: fn(&Engine) -> usize) -> usize {
    lanes.iter().map(|lane| frames(&lane.engine)).fold(1, usize::max)
}
