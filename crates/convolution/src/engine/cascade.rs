//! The head and the stages, driven by a frame counter.
//!
//! ```text
//! input ─┬─► head ──────────────────────────────┐
//!        ├─► first stage, as each block begins ─┼─► Σ ─► output
//!        └─► later stages, a share each call ───┘
//! ```
//!
//! This is the scheme of W. G. Gardner, *Efficient convolution without input-output delay* (1995).
//!
//! The head and the small stages are only there because output is due before a larger block is
//! complete. While calls are about as long as some stage's block, that stage can *lead*: it takes on
//! all the taps before it, and they rest. Whole blocks go straight through it. For any other call it
//! also stands in for the head, with one more transform, of the block that ends where the call does.
//!
//! ```text
//! short calls      │ head │ 15 × 64 │ 14 × 512 │ 22 × 4096
//! about 512 frames │ 1 + 15 × 512              │ 22 × 4096
//! whole blocks     │ 16 × 512                  │ 22 × 4096
//! ```
//!
//! After one odd call, such as at a loop point, no later call begins on a block. The leader then moves
//! to the calls' grid, as soon as its [head line](super::head_line) is ready.

use super::head;
use super::input::Input;
use super::leader::Habits;
use super::processor::{Channels, Processor};
use super::response::Response;
use super::samples::sum;
use super::sizes::TICK;
use super::stage::Stage;
use crate::simd::{Arena, Buffer, Simd, kernel};
use std::ops::Range;
use std::sync::Arc;

pub(super) struct Cascade<S: Simd> {
    response: Arc<Response<S>>,
    stages: Vec<Stage<S>>,
    input: Input<S>,
    /// The direct head's share of the current tick, for one output.
    head_sums: Buffer<S::Vector>,
    position: u64,
    /// The first stage that is at work.
    leader: usize,
    habits: Habits,
}

/// What convolves the taps before the leader's second partition.
#[derive(Clone, Copy, PartialEq)]
enum Head {
    Direct,
    /// The leader, for the frames up to this one.
    Transform {
        end: u64,
    },
    /// The leader does, with the rest of its work on a whole block.
    None,
}

impl<S: Simd> Processor for Cascade<S> {
    fn process(&mut self, channels: &mut dyn Channels, frames: usize) {
        kernel!(self.response.simd, self.run(channels, frames));
    }

    fn restart(&mut self, position: u64) {
        (self.position, self.leader, self.habits) = (position, 0, Habits::default());
        self.input.restart(position);
        for (stage, response) in self.stages.iter_mut().zip(&self.response.stages) {
            stage.restart(response, position);
        }
    }
}

impl<S: Simd> Cascade<S> {
    pub fn new(response: &Arc<Response<S>>) -> Self {
        let Response { simd, inputs, head_len, ref stages, .. } = **response;
        let largest_block = stages.last().map_or(head_len, |stage| stage.plan.block);
        let leader = stages.iter().rfind(|stage| stage.plan.can_lead);
        let lead_len = leader.map_or(head_len, |stage| 2 * stage.plan.block);
        Arena::fit(|arena| Self {
            response: Arc::clone(response),
            head_sums: arena.filled(TICK / S::LANES, simd.splat(0.0)),
            input: Input::new(simd, arena, inputs, lead_len, largest_block),
            stages: stages.iter().map(|stage| Stage::new(stage, arena)).collect(),
            position: 0,
            leader: 0,
            habits: Habits::default(),
        })
    }

    #[inline(always)]
    fn run(&mut self, channels: &mut dyn Channels, frames: usize) {
        if frames == self.habits.steady_frames {
            self.step(channels, 0..frames, Head::None, 0);
        } else {
            kernel!(self.response.simd, self.take_any_call(channels, frames));
        }
        for index in self.leader + 1..self.stages.len() {
            let stage = &mut self.stages[index];
            let passed = stage.passed(self.position - 1) + 1;
            stage.work_until(&self.response.stages[index], &self.input, passed);
        }
    }

    #[inline(always)]
    fn take_any_call(&mut self, channels: &mut dyn Channels, frames: usize) {
        let is_led = self.response.stages.first().is_some_and(|stage| stage.plan.can_lead);
        let best = if is_led { self.best_leader(frames) } else { 0 };
        let mut done = 0;
        while done < frames {
            let joining = if best == self.leader { 0 } else { self.change_leader(best) };
            let left = frames - done;
            let (len, head) = match is_led {
                true => self.next_led_step(left, best),
                false => (left.min(TICK - self.position as usize % TICK), Head::Direct),
            };
            self.step(channels, done..done + len, head, joining);
            self.habits.settle(head == Head::None && best == self.leader, frames, len);
            done += len;
        }
    }

    /// How many of the frames that are `left` to take at once, and how.
    #[inline(always)]
    fn next_led_step(&self, left: usize, best: usize) -> (usize, Head) {
        let (leader, larger) = (&self.stages[self.leader], &self.stages[best.max(self.leader)]);
        let room = leader.room(self.position);
        // Its transform may reach into its next block, unless it may be replaced before.
        let most =
            if best == self.leader { leader.block } else { room.min(larger.room(self.position)) };
        let len = left.min(most);
        let is_whole = room == leader.block && len == room && self.habits.are_whole_blocks();
        (
            len,
            if is_whole { Head::None } else { Head::Transform { end: self.position + len as u64 } },
        )
    }

    #[inline(always)]
    fn best_leader(&mut self, frames: usize) -> usize {
        let leader = &mut self.stages[self.leader];
        let is_multiple = frames & (leader.block - 1) == 0;
        if is_multiple
            && leader.passed(self.position) != 0
            && leader.move_grid(&self.response.stages[self.leader], &self.input, self.position)
        {
            self.habits.trust();
        }
        let is_whole = is_multiple && leader.passed(self.position) == 0;
        self.habits.note(frames, is_whole, self.input.has_sounded());
        self.habits.best_leader(self.response.stages.iter().map(|stage| stage.plan), self.leader)
    }

    /// Changes it if the larger of the two begins a block. Gives the number of stages, from the
    /// very first, that may then have been resting or leading.
    #[cold]
    #[inline(never)]
    fn change_leader(&mut self, best: usize) -> usize {
        let larger = &self.stages[best.max(self.leader)];
        // A stage that has just taken a whole block is too far ahead to follow.
        if larger.passed(self.position) != 0 || best < self.leader && larger.delay == 0 {
            return 0;
        }
        for stage in self.stages.iter_mut().take(self.leader).skip(best) {
            stage.wake_at(&self.input, self.position);
        }
        std::mem::replace(&mut self.leader, best) + 1
    }

    /// Takes at most a block of the leader, or what is left of a tick.
    #[inline(always)]
    fn step(
        &mut self,
        channels: &mut dyn Channels,
        span: Range<usize>,
        head: Head,
        joining: usize,
    ) {
        // With a direct head, whether a stage sleeps must not depend on how much of the tick has come.
        let mut room = if head == Head::Direct { self.begin_blocks(head, joining) } else { 0 };
        for input in 0..self.response.inputs {
            let samples = &channels.input(input)[span.clone()];
            self.input.write(self.response.simd, input, self.position, samples);
        }
        if head != Head::Direct {
            room = self.begin_blocks(head, joining);
        }
        if let Head::Transform { end } = head {
            self.stages[self.leader].run_as_head(
                &self.response.stages[self.leader],
                &self.input,
                end,
            );
        }
        let mut done = span.start;
        loop {
            let len = room.min(span.end - done);
            self.play(channels, done..done + len, head);
            done += len;
            if done == span.end {
                return;
            }
            room = self.begin_blocks(head, 0);
        }
    }

    /// Gives the frames until a stage begins another.
    #[inline(always)]
    fn begin_blocks(&mut self, head: Head, joining: usize) -> usize {
        let mut least_room = usize::MAX;
        for index in self.leader..self.stages.len() {
            let stage = &mut self.stages[index];
            let room = stage.room(self.position);
            if room == stage.block {
                let delay = if index > self.leader { 2 } else { usize::from(head != Head::None) };
                let response = &self.response.stages[index];
                stage.begin(response, &self.input, self.position, delay, index < joining);
            }
            least_room = least_room.min(room);
        }
        least_room
    }

    #[inline(always)]
    fn play(&mut self, channels: &mut dyn Channels, span: Range<usize>, head: Head) {
        for output in 0..self.response.outputs {
            self.read(output, &mut channels.output(output)[span.clone()], head);
        }
        self.position += (span.end - span.start) as u64;
    }

    #[inline(always)]
    fn read(&mut self, output: usize, samples: &mut [f32], head: Head) {
        let Response { simd, outputs, head_len, ref head_routes, head: ref taps, .. } =
            *self.response;
        let tick = self.position - self.position % TICK as u64;
        let first = match head {
            Head::Direct if self.input.may_sound(tick, head_len) => {
                let sums = &mut self.head_sums[..TICK / S::LANES];
                sums.fill(simd.splat(0.0));
                for (route, taps) in head_routes.iter().zip(taps.chunks_exact(head_len)) {
                    if route.output == output {
                        let input =
                            self.input.before(route.input, tick + TICK as u64, head_len + TICK);
                        kernel!(simd, head::add_tick(simd, taps, input, sums));
                    }
                }
                Some(&S::samples(sums)[(self.position - tick) as usize..])
            }
            Head::Transform { end } => self.stages[self.leader].head_result(
                outputs,
                output,
                (end - self.position) as usize,
            ),
            _ => None,
        };
        let (stages, position) = (self.stages[self.leader..].iter(), self.position);
        let results = stages.filter_map(
            #[inline(always)]
            move |stage| stage.result(output, position),
        );
        match first {
            Some(first) => sum(simd, samples, std::iter::once(first).chain(results)),
            None => sum(simd, samples, results),
        }
    }
}
