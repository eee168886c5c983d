//! One uniformly partitioned overlap-save stage.
//!
//!   last two blocks ─► transform ─► history ─► Σ × partition ─► inverse ─► one block of output
//!
//! A stage whose whole history is silent sleeps: it computes nothing and has no output.

use super::multiply::DelayLine;
use super::partitions::Partitions;
use super::plan::StagePlan;
use super::schedule::Action;
use super::tile::{Quad, Tile};
use super::transform::{Window, Work};
use crate::simd::{Simd, kernel};
use std::sync::Arc;

pub(super) struct Stage<S: Simd> {
    pub plan: StagePlan,
    response: Arc<Partitions<S>>,
    delay_line: DelayLine<S>,
    /// The inputs' transforms in progress. The outputs' take their place if there are as many,
    /// and otherwise follow them.
    work: Vec<Quad<S>>,
    first_output_quad: usize,
    /// The results of the last even block and the last odd one, indexed `[output][vector]`.
    results: [Vec<S::Vector>; 2],
    awake: [bool; 2],
    parity: usize,
}

impl<S: Simd> Stage<S> {
    pub fn new(response: &Arc<Partitions<S>>) -> Self {
        let Partitions { simd, plan, routing, transform, .. } = &**response;
        let apart = if routing.inputs == routing.outputs() { 0 } else { routing.inputs };
        Self {
            plan: *plan,
            response: Arc::clone(response),
            delay_line: DelayLine::new(response),
            work: vec![[Tile::zero(*simd); 4]; (apart + routing.outputs()) * transform.quads()],
            first_output_quad: apart * transform.quads(),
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
            self.delay_line.advance(index);
        } else {
            self.delay_line.clear();
        }
    }

    /// Does one slice of the work on the block.
    #[inline(always)]
    pub fn run(&mut self, slice: usize, mut window: Window<S>) {
        if self.awake[self.parity] {
            window.real = window.real.filter(|_| self.delay_line.is_continuing());
            self.run_awake(slice, window);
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

    fn run_awake(&mut self, slice: usize, window: Window<S>) {
        let Self { response, delay_line, work, first_output_quad, results, parity, .. } = self;
        let Partitions { simd, routing, transform, schedule, .. } = &**response;
        macro_rules! on {
            (inputs, $name:ident => $body:expr) => { on!(0, routing.inputs, $name => $body) };
            (outputs, $name:ident => $body:expr) => {
                on!(*first_output_quad, routing.outputs(), $name => $body)
            };
            ($first:expr, $channels:expr, $name:ident => $body:expr) => {{
                let $name = Work { quads: &mut work[$first..], channels: $channels };
                kernel!(simd, $body)
            }};
        }
        for step in schedule.slice(slice) {
            match step.action {
                Action::Enter => {
                    on!(inputs, work => transform.enter(window, work, step.span()))
                }
                Action::Forward { node } => {
                    on!(inputs, work => transform.pass::<true>(node as usize, work, step.span()));
                }
                Action::Multiply => {
                    on!(inputs, work => {
                        transform.across_tiles::<true>(Work { quads: work.quads, ..work }, step.span());
                        delay_line.store(transform, work, step.span());
                    });
                    let sums = Work {
                        quads: &mut work[*first_output_quad..],
                        channels: routing.outputs(),
                    };
                    delay_line.multiply(response, sums, step.span());
                    on!(outputs, work => transform.begin_inverse(work, step.span()));
                }
                Action::Inverse { node } => {
                    on!(outputs, work => transform.pass::<false>(node as usize, work, step.span()));
                }
                Action::Leave => {
                    on!(outputs, work => transform.leave(work, &mut results[*parity], step.span()));
                }
            }
        }
    }
}
