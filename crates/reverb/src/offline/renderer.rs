//! The chain, around an engine for each part of a prepared response.

use crate::chain::{self, Chain, PIECE_FRAMES};
use crate::prepared::{Outline, Part};
use crate::{Controls, Prepared};
use overhall_convolution::Engine;
use rayon::prelude::*;
use std::ops::Range;

/// At [`Pace::RealTime`](crate::Pace) it gives the same bits however its input is cut, and the
/// sound of a [`Processor`](crate::Processor).
pub struct Renderer {
    pub(super) engines: Vec<RoutedEngine>,
    chain: Chain,
    pub(super) controls: Controls,
    pub(super) outline: Outline,
}

/// An engine, and the channels that it serves.
pub(super) struct RoutedEngine {
    pub engine: Engine,
    pub inputs: Range<usize>,
    pub outputs: Range<usize>,
}

impl Renderer {
    pub fn new(Prepared { parts, outline }: &Prepared, controls: &Controls) -> Self {
        let engines: Vec<RoutedEngine> = parts.par_iter().map(RoutedEngine::new).collect();
        let piece_frames = longest(&engines, Engine::cheapest_frames).max(PIECE_FRAMES);
        let chain = Chain::fixed(outline.format, piece_frames, controls, outline.dry);
        Self { engines, chain, controls: *controls, outline: *outline }
    }

    /// Each call of `process` but the last must bring a multiple of this.
    pub fn block_frames(&self) -> usize {
        longest(&self.engines, Engine::granule)
    }

    /// Calls cost the least when they bring a multiple of this.
    pub fn cheapest_frames(&self) -> usize {
        longest(&self.engines, Engine::cheapest_frames)
    }

    /// Works in place on max(inputs, outputs) channels, with the inputs in the first ones.
    pub fn process(&mut self, channels: &mut [&mut [f32]]) {
        self.chain.process(channels, &[], &self.controls, self.outline.dry, |send, wet, frames| {
            for RoutedEngine { engine, inputs, outputs } in &mut self.engines {
                engine.process(&send[inputs.clone()], &mut wet[outputs.clone()], frames);
            }
        });
    }

    /// The frames of output that follow the input's last.
    pub fn tail_frames(&self) -> usize {
        self.outline.frames.saturating_sub(1)
            + chain::tail_frames(&self.controls, self.outline.format.rate)
    }
}

impl RoutedEngine {
    fn new(Part { spectra, inputs, outputs }: &Part) -> Self {
        Self { engine: Engine::new(spectra), inputs: inputs.clone(), outputs: outputs.clone() }
    }
}

/// These lengths are powers of two, so the longest is a multiple of them all.
fn longest(engines: &[RoutedEngine], frames: fn(&Engine) -> usize) -> usize {
    engines.iter().map(|routed| frames(&routed.engine)).fold(1, usize::max)
}
