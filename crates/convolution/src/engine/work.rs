//! A stage's work on one block: a walk through the transform's steps, which can stop almost anywhere.

use super::delay_line::{DelayLine, Sums};
use super::head_line::HeadLine;
use super::input::Input;
use super::partitions::Partitions;
use super::sizes::TICK;
use crate::fft::{Action, Passes, Quad, Tile, outer_radix};
use crate::simd::{Arena, Buffer, Simd, kernel};
use std::ops::Range;

/// The most columns or quads that are never parted. Fewer would not repay the cost of a step.
const PIECE: usize = 4;

// Costs for one quad of one channel or path. A column of a pass has four quads.
const PASS_COST: usize = 2;
const QUAD_ENDS_COST: usize = 7;
const PARTITION_COST: usize = 1;

pub(super) struct Work<S: Simd> {
    pub delay_line: DelayLine<S>,
    /// Only for a stage that can lead.
    pub head_line: Option<HeadLine<S>>,
    /// The inputs' transforms in progress, indexed `[input][quad]`. The outputs' take their place if
    /// there are as many, and otherwise follow them.
    quads: Buffer<Quad<S>>,
    first_output_quad: usize,
    /// Indexed `[slot][output][vector]`.
    pub results: Buffer<S::Vector>,
    unit_costs: [usize; 5],
    /// The cost of a whole job.
    cost: usize,
    job: Job,
    progress: Progress,
}

/// What a walk does.
#[derive(Clone, Copy, Default)]
pub(super) struct Job {
    /// The frame at which the input block ends, if there is one to transform.
    pub hears: Option<u64>,
    /// The slot for the output block, if there is one to compute.
    pub answers: Option<usize>,
    /// Whether it stands in for the head, with the first partition alone and no history.
    pub is_head: bool,
}

/// How far the job has come.
#[derive(Clone, Copy, Default)]
struct Progress {
    step: usize,
    /// The columns or quads of that step that are done.
    done: usize,
    spent: usize,
}

impl<S: Simd> Work<S> {
    pub fn new(response: &Partitions<S>, arena: &mut Arena) -> Self {
        let Partitions { simd, plan, inputs, outputs, ref fft, .. } = *response;
        let (apart, quads) = (if inputs == outputs { 0 } else { inputs }, fft.passes().quads);
        let (slots, unit_costs) =
            (if plan.can_lead { 2 } else { plan.delay }, unit_costs(response));
        Self {
            quads: arena.filled((apart + outputs) * quads, [Tile::zero(simd); 4]),
            first_output_quad: apart * quads,
            results: arena.filled(slots * outputs * 4 * quads, simd.splat(0.0)),
            delay_line: DelayLine::new(response, arena),
            head_line: plan.can_lead.then(|| HeadLine::new(response, arena)),
            unit_costs,
            cost: fft.steps.iter().map(|s| unit_costs[s.action.kind()] * s.span().len()).sum(),
            job: Job::default(),
            progress: Progress::default(),
        }
    }

    pub fn abandon(&mut self) {
        self.progress.spent = self.cost;
    }

    /// Goes on until the share of the job is done that `frames` are of a `block`.
    #[inline(always)]
    pub fn do_share(
        &mut self,
        response: &Partitions<S>,
        input: &Input<S>,
        frames: usize,
        block: usize,
    ) {
        let due = ((self.cost as u64 * frames as u64) >> block.trailing_zeros()) as usize;
        if self.progress.spent < due {
            self.walk(response, input, due);
        }
    }

    #[inline(always)]
    pub fn start(&mut self, job: Job) {
        (self.job, self.progress) = (job, Progress::default());
    }

    #[inline(always)]
    pub fn finish(&mut self, response: &Partitions<S>, input: &Input<S>) {
        if self.progress.spent < self.cost {
            if response.plan.block == TICK {
                kernel!(response.simd, move self.walk_through_tick(response, input));
            } else {
                self.walk(response, input, self.cost);
            }
        }
    }

    /// For so small a block, going through steps of any size would cost as much as their arithmetic.
    #[inline(always)]
    fn walk_through_tick(&mut self, response: &Partitions<S>, input: &Input<S>) {
        let passes = response.fft.passes();
        assert!(passes.quads == TICK / S::LANES / 4);
        self.act(response, passes, input, Action::Enter, 0..1);
        self.act(response, passes, input, Action::Bins, 0..passes.quads);
        self.act(response, passes, input, Action::Leave, 0..1);
        self.progress.spent = self.cost;
    }

    #[inline(never)]
    fn walk(&mut self, response: &Partitions<S>, input: &Input<S>, due: usize) {
        while self.progress.spent < due {
            let (progress, step) = (self.progress, &response.fft.steps[self.progress.step]);
            let (mut span, each) = (step.span(), self.unit_costs[step.action.kind()]);
            span.start += progress.done;
            let (len, left) = (span.end - span.start, due - progress.spent);
            if len > PIECE && (len - PIECE) * each >= left {
                span.end = span.start + left.div_ceil(each).next_multiple_of(PIECE);
                self.progress.done += span.end - span.start;
            } else {
                (self.progress.step, self.progress.done) = (progress.step + 1, 0);
            }
            self.progress.spent += each * (span.end - span.start);
            // Each action is compiled apart.
            macro_rules! act {
                ($action:expr) => {{
                    let work = &mut *self;
                    kernel!(response.simd, move work.act(response, response.fft.passes(), input, $action, span))
                }};
            }
            match step.action {
                Action::Enter => act!(Action::Enter),
                Action::Forward { order } => act!(Action::Forward { order }),
                Action::Bins => act!(Action::Bins),
                Action::Inverse { order } => act!(Action::Inverse { order }),
                Action::Leave => act!(Action::Leave),
            }
        }
    }

    #[inline(always)]
    fn act(
        &mut self,
        response: &Partitions<S>,
        passes: Passes<S>,
        input: &Input<S>,
        action: Action,
        span: Range<usize>,
    ) {
        let Partitions { simd, first_input, inputs, outputs, .. } = *response;
        let Self { ref mut delay_line, ref mut head_line, first_output_quad, job, .. } = *self;
        let (quads, work, block) = (passes.quads, &mut *self.quads, 4 * passes.quads * S::LANES);
        match (action, job.hears, job.answers) {
            (Action::Enter, Some(end), _) => {
                let with_previous = job.is_head || delay_line.filled() > 1;
                for index in 0..inputs {
                    let window = input.window(first_input + index, end, block, with_previous);
                    passes.enter(window, &mut work[index * quads..][..quads], span.clone());
                }
            }
            (Action::Forward { order }, Some(_), _) => {
                for index in 0..inputs {
                    passes.pass::<true>(order, &mut work[index * quads..], span.clone());
                }
            }
            (Action::Bins, hears, answers) => {
                let mut head_line = head_line.as_mut().filter(|_| job.is_head);
                if hears.is_some() {
                    let line = head_line.as_mut().map_or(&mut *delay_line, |head| &mut head.line);
                    line.store(passes, inputs, work, span.clone());
                }
                if answers.is_some() {
                    let sums = &mut work[first_output_quad..];
                    for output in &response.unreached {
                        sums[output * quads..][span.clone()].fill([Tile::zero(simd); 4]);
                    }
                    let part = Sums { work: sums, quads, span: span.clone() };
                    match head_line {
                        Some(head_line) => head_line.multiply(response, part),
                        None => delay_line.multiply(response, part),
                    }
                    for index in 0..outputs {
                        passes.begin_inverse(
                            span.start,
                            &mut sums[index * quads + span.start..][..span.len()],
                        );
                    }
                }
            }
            (Action::Inverse { order }, _, Some(_)) => {
                for index in 0..outputs {
                    passes.pass::<false>(
                        order,
                        &mut work[first_output_quad + index * quads..],
                        span.clone(),
                    );
                }
            }
            (Action::Leave, _, Some(slot)) => {
                let results = S::samples_mut(&mut self.results);
                for index in 0..outputs {
                    let result = &mut results[(slot * outputs + index) * block..][..block];
                    passes.leave(
                        &work[first_output_quad + index * quads..][..quads],
                        result,
                        span.clone(),
                    );
                }
            }
            _ => {}
        }
    }
}

/// The cost of each kind of action, for one of its columns or quads.
fn unit_costs<S: Simd>(response: &Partitions<S>) -> [usize; 5] {
    let Partitions { inputs, outputs, plan, .. } = *response;
    let radix = outer_radix(response.fft.passes().quads);
    let bins = QUAD_ENDS_COST * (inputs + outputs)
        + PARTITION_COST * plan.partitions * response.routes.len();
    let [enter, forward, inverse, leave] =
        [radix * inputs, 4 * inputs, 4 * outputs, radix * outputs].map(|quads| quads * PASS_COST);
    [enter, forward, bins, inverse, leave]
}
