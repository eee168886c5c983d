//! One uniformly partitioned overlap-save stage.
//!
//!   last two blocks ─► transform ─► history ─► Σ × partition ─► inverse ─► one block of output
//!
//! A stage whose whole history is silent sleeps: it computes nothing and has no output.

use super::multiply::DelayLine;
use super::partitions::Partitions;
use super::plan::StagePlan;
use super::schedule::Action;
use super::tile::Tile;
use super::transform::Window;
use crate::simd::Simd;
use std::sync::Arc;

/// Recent input, with one ring of `len` vectors after another for the channels.
#[derive(Clone, Copy)]
pub(super) struct Source<'a, S: Simd> {
    pub vectors: &'a [S::Vector],
    pub len: usize,
    /// Where the two blocks of the stage's window begin in each ring.
    pub previous: usize,
    pub current: usize,
}

pub(super) struct Stage<S: Simd> {
    pub plan: StagePlan,
    response: Arc<Partitions<S>>,
    delay_line: DelayLine<S>,
    /// The transforms in progress, indexed `[channel][tile]`: inputs at first, outputs at last.
    work: Vec<Tile<S>>,
    /// The results of the last even block and the last odd one, indexed `[output][vector]`.
    results: [Vec<S::Vector>; 2],
    awake: [bool; 2],
    parity: usize,
}

impl<S: Simd> Stage<S> {
    pub fn new(response: &Arc<Partitions<S>>) -> Self {
        let Partitions { simd, plan, routing, transform, .. } = &**response;
        let channels = routing.inputs.max(routing.outputs());
        Self {
            plan: *plan,
            response: Arc::clone(response),
            delay_line: DelayLine::new(response),
            work: vec![Tile::zero(*simd); channels * transform.tiles()],
            results: [(); 2].map(|()| super::silence(*simd, routing.outputs() * plan.block)),
            awake: [false; 2],
            parity: 0,
        }
    }

    pub fn reset(&mut self) {
        self.awake = [false; 2];
        self.delay_line.clear();
    }

    /// Takes on the block that ends at frame `end`. No input after `sound_end` was other than zero,
    /// and there was none at all if that is `None`.
    #[inline(always)]
    pub fn begin(&mut self, end: u64, sound_end: Option<u64>) {
        let index = (end >> self.plan.block.ilog2()) - 1;
        let memory = ((self.plan.partitions + 1) * self.plan.block) as u64;
        self.parity = index as usize % 2;
        self.awake[self.parity] = sound_end.is_some_and(|sound_end| sound_end + memory > end);
        if self.awake[self.parity] {
            self.delay_line.advance(index, self.plan.partitions);
        } else {
            self.delay_line.clear();
        }
    }

    /// Does one slice of the work on the block.
    #[inline(always)]
    pub fn run(&mut self, slice: usize, source: Source<S>) {
        if self.awake[self.parity] {
            self.run_awake(slice, source);
        }
    }

    /// What the stage adds to `output` from frame `position` to the end of that block.
    #[inline(always)]
    pub fn result(&self, output: usize, position: u64) -> Option<&[S::Vector]> {
        let StagePlan { block, delay, .. } = self.plan;
        let parity = ((position >> block.ilog2()) as usize ^ delay) % 2;
        let first = (output * block + (position as usize & (block - 1))) / S::LANES;
        self.awake[parity].then(|| &self.results[parity][first..])
    }

    fn run_awake(&mut self, slice: usize, source: Source<S>) {
        let Self { response, delay_line, work, results, parity, .. } = self;
        let Partitions { simd, routing, transform, schedule, .. } = &**response;
        let (tiles, work) = (transform.tiles(), &mut work[..]);
        for step in schedule.slice(slice) {
            match step.action {
                Action::Enter => simd.enabled(
                    #[inline(always)]
                    || {
                        for input in 0..routing.inputs {
                            let ring = &source.vectors[input * source.len..];
                            let previous = &ring[source.previous..][..tiles];
                            let window = Window {
                                real: delay_line.is_continuing().then_some(previous),
                                imaginary: &ring[source.current..][..tiles],
                            };
                            transform.enter(
                                window,
                                &mut work[input * tiles..][..tiles],
                                step.span(),
                            );
                        }
                    },
                ),
                Action::Forward { node } => simd.enabled(
                    #[inline(always)]
                    || {
                        for input in 0..routing.inputs {
                            let work = &mut work[input * tiles..];
                            transform.pass::<true>(node as usize, work, step.span());
                        }
                    },
                ),
                Action::Multiply => simd.enabled(
                    #[inline(always)]
                    || delay_line.multiply(response, work.as_chunks_mut().0, step.span()),
                ),
                Action::Inverse { node } => simd.enabled(
                    #[inline(always)]
                    || {
                        for output in 0..routing.outputs() {
                            let work = &mut work[output * tiles..];
                            transform.pass::<false>(node as usize, work, step.span());
                        }
                    },
                ),
                Action::Leave => simd.enabled(
                    #[inline(always)]
                    || {
                        for output in 0..routing.outputs() {
                            let result = &mut results[*parity][output * tiles..][..tiles];
                            transform.leave(&work[output * tiles..][..tiles], result, step.span());
                        }
                    },
                ),
            }
        }
    }
}
