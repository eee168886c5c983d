//! The head and the stages, driven by a frame counter.
//!
//!   input ─┬─► head ────────────────────────────┐
//!          ├─► first stage, as each block ends ─┼─► Σ ─► output
//!          └─► later stages, a slice each tick ─┘

use super::stage::Stage;
use super::transform::Window;
use super::transformed::Transformed;
use super::{Stepper, TICK, head, silence};
use crate::simd::{Simd, kernel};
use std::sync::Arc;

/// A later stage reads two blocks while a third arrives; a fourth makes the ring a power of two.
const RING_BLOCKS: usize = 4;

pub(super) struct Cascade<S: Simd> {
    response: Arc<Transformed<S>>,
    stages: Vec<Stage<S>>,
    /// The first stage's block, which is also the head's length.
    block: usize,
    /// The previous and the current block of that size, for each input.
    window: Vec<S::Vector>,
    /// What the later stages read, `ring_len` vectors for each input.
    ring: Vec<S::Vector>,
    ring_len: usize,
    /// The current tick of each output.
    sums: Vec<S::Vector>,
    position: u64,
    /// A frame after which all input was zero; `None` if all of it was.
    sound_end: Option<u64>,
}

impl<S: Simd> Stepper for Cascade<S> {
    fn write(&mut self, input: usize, samples: &[f32]) {
        let first = (2 * input + 1) * self.block + self.offset_in(self.block);
        let window = &mut S::samples_mut(&mut self.window)[first..][..samples.len()];
        let bits = self.response.simd.enabled(
            #[inline(always)]
            || {
                let mut bits = 0;
                for (kept, sample) in window.iter_mut().zip(samples) {
                    *kept = *sample;
                    bits |= sample.to_bits();
                }
                bits
            },
        );
        // The sign alone is still silence.
        if bits << 1 != 0 {
            self.sound_end =
                Some((self.position + samples.len() as u64).next_multiple_of(TICK as u64));
        }
    }

    fn compute(&mut self) {
        kernel!(self.response.simd, self.sum_tick());
    }

    fn read(&mut self, output: usize, samples: &mut [f32]) {
        let first = output * TICK + self.offset_in(TICK);
        samples.copy_from_slice(&S::samples(&self.sums)[first..][..samples.len()]);
    }

    fn advance(&mut self, frames: usize) {
        self.position += frames as u64;
        if self.offset_in(TICK) == 0 {
            kernel!(self.response.simd, self.end_tick());
        }
    }

    fn restart(&mut self, position: u64) {
        self.position = position;
        self.sound_end = None;
        self.window.fill(self.response.simd.splat(0.0));
        self.stages.iter_mut().for_each(Stage::reset);
    }
}

impl<S: Simd> Cascade<S> {
    const TICK_VECTORS: usize = TICK / S::LANES;

    pub fn new(response: Arc<Transformed<S>>) -> Self {
        let Transformed { simd, routing, stages, head_len: block, .. } = &*response;
        let largest = stages.iter().skip(1).next_back().map_or(0, |stage| stage.plan.block);
        Self {
            stages: stages.iter().map(Stage::new).collect(),
            block: *block,
            window: silence(*simd, routing.inputs * 2 * block),
            ring: silence(*simd, routing.inputs * RING_BLOCKS * largest),
            ring_len: RING_BLOCKS * largest / S::LANES,
            sums: silence(*simd, routing.outputs() * TICK),
            position: 0,
            sound_end: None,
            response,
        }
    }

    #[inline(always)]
    fn offset_in(&self, block: usize) -> usize {
        self.position as usize & (block - 1)
    }

    #[inline(always)]
    fn sum_tick(&mut self) {
        let Transformed { simd, routing, head, head_len, .. } = &*self.response;
        let tick = self.position - self.offset_in(TICK) as u64;
        let sounding = self.sound_end.is_some_and(|end| end + *head_len as u64 > tick);
        let first = tick as usize & (self.block - 1);
        for (output, sums) in self.sums.chunks_exact_mut(Self::TICK_VECTORS).enumerate() {
            sums.fill(simd.splat(0.0));
            if sounding {
                for path in routing.arrivals[output].clone() {
                    let input = routing.sources[path] * 2 * self.block + first;
                    let taps = &head[path * head_len..][..*head_len];
                    head::add_tick(*simd, taps, &S::samples(&self.window)[input..], sums);
                }
            }
            for stage in &self.stages {
                if let Some(result) = stage.result(output, tick) {
                    for (sum, part) in sums.iter_mut().zip(&result[..Self::TICK_VECTORS]) {
                        *sum = simd.add(*sum, *part);
                    }
                }
            }
        }
    }

    #[inline(always)]
    fn end_tick(&mut self) {
        let (position, block_vectors) = (self.position, self.block / S::LANES);
        if self.offset_in(self.block) != 0 {
            return;
        }
        if let Some(stage) = self.stages.first_mut() {
            let (len, imaginary) = (2 * block_vectors, block_vectors);
            stage.begin(position, self.sound_end);
            stage.run(0, Window { rings: &self.window, len, real: Some(0), imaginary });
        }
        let ring_mask = self.ring_len.wrapping_sub(1);
        let in_ring = |frame: u64| (frame / S::LANES as u64) as usize & ring_mask;
        for input in 0..self.response.routing.inputs {
            let window = &mut self.window[input * 2 * block_vectors..][..2 * block_vectors];
            let (previous, current) = window.split_at_mut(block_vectors);
            if self.ring_len == 0 {
                previous.copy_from_slice(current);
                continue;
            }
            // With later stages the first block is one tick, and these copies have a fixed size.
            let current = &current[..Self::TICK_VECTORS];
            let first = input * self.ring_len + in_ring(position - TICK as u64);
            previous[..Self::TICK_VECTORS].copy_from_slice(current);
            self.ring[first..][..Self::TICK_VECTORS].copy_from_slice(current);
        }
        for stage in self.stages.iter_mut().skip(1) {
            let block = stage.plan.block as u64;
            let offset = position & (block - 1);
            if offset == 0 {
                stage.begin(position, self.sound_end);
            }
            let current = (position - offset).wrapping_sub(block);
            let (previous, current) = (in_ring(current.wrapping_sub(block)), in_ring(current));
            let window = Window {
                rings: &self.ring,
                len: self.ring_len,
                real: Some(previous),
                imaginary: current,
            };
            stage.run(offset as usize / TICK, window);
        }
    }
}
