//! One uniformly partitioned overlap-save stage.
//!
//! ```text
//! last two blocks ─► transform ─► history ─► Σ × partition ─► inverse ─► one block of output
//! ```
//!
//! Block number n ends at frame n × B − `shift`. Output block n is computed from the input up to
//! block n − `delay`:
//!
//! | delay | the work is done | partitions |
//! | --- | --- | --- |
//! | 0 | at once, in the call that brings the whole block | from the response's first tap |
//! | 1 | at once, when the output block begins | from tap B |
//! | 2 | bit by bit, during the block before | from tap 2B |
//!
//! A stage may change its delay between any two blocks, and may have been left out for a while. It
//! takes whatever blocks it lacks from the recent input. A stage whose whole history is silent
//! sleeps: it computes nothing and has no output.

use super::head_line::HeadLine;
use super::input::Input;
use super::partitions::Partitions;
use super::work::{Job, Work};
use crate::simd::{Arena, Simd};

pub(super) struct Stage<S: Simd> {
    pub block: usize,
    /// Less than a block, and 0 unless the stage can lead.
    shift: usize,
    /// That of the latest output block.
    pub delay: usize,
    work: Work<S>,
    /// For each slot of the results.
    sounding: [bool; 2],
    /// Where the block that is heard now begins in the results, unless it is silent.
    playing: Option<usize>,
}

/// The head's results have this slot. Only with a delay of 2 do odd blocks have it.
const SECOND_SLOT: usize = 1;

impl<S: Simd> Stage<S> {
    pub fn new(response: &Partitions<S>, arena: &mut Arena) -> Self {
        let (plan, work) = (response.plan, Work::new(response, arena));
        let mut stage = Self {
            block: plan.block,
            shift: 0,
            delay: plan.delay,
            work,
            sounding: [false; 2],
            playing: None,
        };
        stage.restart(response, 0);
        stage
    }

    pub fn restart(&mut self, response: &Partitions<S>, position: u64) {
        (self.shift, self.delay, self.sounding) = (0, response.plan.delay, [false; 2]);
        self.forget_all_before(position);
    }

    /// The frames of its block that come before frame `position`.
    #[inline(always)]
    pub fn passed(&self, position: u64) -> usize {
        (position as usize).wrapping_add(self.shift) & (self.block - 1)
    }

    /// The others.
    #[inline(always)]
    pub fn room(&self, position: u64) -> usize {
        self.block - self.passed(position)
    }

    /// For a stage that has been left out: its next block is to begin at `position`.
    pub fn wake_at(&mut self, input: &Input<S>, position: u64) {
        if self.passed(position) != 0 {
            self.shift_to(position);
            self.forget_all_before(input.start());
        }
    }

    /// For the leader: begins its next block at `position`, if it has the history for that.
    #[inline(never)]
    pub fn move_grid(&mut self, response: &Partitions<S>, input: &Input<S>, position: u64) -> bool {
        let is_silent = !input.may_sound(position, (response.row_len + 1) * self.block);
        match &mut self.work.head_line {
            Some(_) if is_silent => {}
            Some(head) if head.is_ready_at(position) => {
                std::mem::swap(&mut self.work.delay_line, &mut head.line);
                head.forget();
            }
            _ => return false,
        }
        self.shift_to(position);
        // It has heard the block that ends here, as if it had taken that whole.
        self.delay = 0;
        if is_silent {
            self.forget_all_before(position);
        }
        true
    }

    /// Makes sure of the output block that begins at `position`, with this delay. With a delay of 2,
    /// that was begun a block ago unless the stage `joins` now, and the one after it is begun.
    #[inline(never)]
    pub fn begin(
        &mut self,
        response: &Partitions<S>,
        input: &Input<S>,
        position: u64,
        delay: usize,
        joins: bool,
    ) {
        let number = self.number_at(position) + 1;
        self.work.finish(response, input);
        if delay < 2 || joins {
            self.take_on(response, input, number, delay);
            self.work.finish(response, input);
        }
        if delay == 2 {
            self.take_on(response, input, number + 1, delay);
        }
        let slot = self.slot(number);
        self.playing = self.sounding[slot].then_some(slot * response.outputs * self.block);
    }

    /// Convolves the block that ends at frame `end`, wherever that is, with the first partition.
    /// Only while the delay is 1.
    #[inline(always)]
    pub fn run_as_head(&mut self, response: &Partitions<S>, input: &Input<S>, end: u64) {
        self.sounding[SECOND_SLOT] =
            input.may_sound(end, 2 * self.block) && !response.routes.is_empty();
        let is_on_the_grid = self.passed(end) == 0;
        if self.sounding[SECOND_SLOT]
            && let Some(head_line) = &mut self.work.head_line
        {
            head_line.advance(response, end, is_on_the_grid);
            self.work.start(Job { hears: Some(end), answers: Some(SECOND_SLOT), is_head: true });
            self.work.finish(response, input);
        }
    }

    /// Does the share of the work on its block that `frames` are of a block.
    #[inline(always)]
    pub fn work_until(&mut self, response: &Partitions<S>, input: &Input<S>, frames: usize) {
        self.work.do_share(response, input, frames, self.block);
    }

    /// What the stage adds to `output` from frame `position` to the end of that block.
    #[inline(always)]
    pub fn result(&self, output: usize, position: u64) -> Option<&[f32]> {
        let first = self.playing? + output * self.block + self.passed(position);
        Some(&S::samples(&self.work.results)[first..])
    }

    /// The last `frames` that it computed as the head.
    #[inline(always)]
    pub fn head_result(&self, outputs: usize, output: usize, frames: usize) -> Option<&[f32]> {
        let end = (SECOND_SLOT * outputs + output + 1) * self.block;
        self.sounding[SECOND_SLOT].then(|| &S::samples(&self.work.results)[end - frames..end])
    }

    #[inline(always)]
    fn number_at(&self, end: u64) -> u64 {
        (end + self.shift as u64) >> self.block.trailing_zeros()
    }

    fn forget_all_before(&mut self, position: u64) {
        self.work.abandon();
        self.work.delay_line.clear(self.number_at(position) + 1);
        self.work.head_line.iter_mut().for_each(HeadLine::forget);
    }

    fn shift_to(&mut self, position: u64) {
        self.shift = (position as usize).wrapping_neg() & (self.block - 1);
    }

    #[inline(always)]
    fn slot(&self, number: u64) -> usize {
        usize::from(self.delay == 2 && number % 2 == 1)
    }

    /// Starts on the output block of this number.
    #[inline(always)]
    fn take_on(&mut self, response: &Partitions<S>, input: &Input<S>, number: u64, delay: usize) {
        let end = (number + 1).saturating_sub(delay as u64);
        if self.work.delay_line.next_block() + 1 < end {
            self.catch_up(response, input, end - 1);
        }
        let hears = if self.work.delay_line.next_block() < end {
            self.advance(response, input)
        } else {
            None
        };
        self.delay = delay;
        let slot = self.slot(number);
        self.sounding[slot] = self.work.delay_line.filled() > 0;
        if self.sounding[slot] {
            self.work
                .delay_line
                .begin_answer(number, delay + response.plan.spare() - response.plan.delay);
            self.work.start(Job { hears, answers: Some(slot), is_head: false });
        }
    }

    /// Hears the blocks before the one of this number.
    #[cold]
    #[inline(never)]
    fn catch_up(&mut self, response: &Partitions<S>, input: &Input<S>, number: u64) {
        // The oldest of these lacks the block before it, and is gone before it would count.
        let oldest = number.saturating_sub(response.row_len as u64);
        if self.work.delay_line.next_block() < oldest {
            self.work.delay_line.clear(oldest);
        }
        while self.work.delay_line.next_block() < number {
            if let hears @ Some(_) = self.advance(response, input) {
                self.work.start(Job { hears, answers: None, is_head: false });
                self.work.finish(response, input);
            }
        }
    }

    /// Moves the history on by a block. Gives the frame at which that ends, if the stage is awake.
    #[inline(always)]
    fn advance(&mut self, response: &Partitions<S>, input: &Input<S>) -> Option<u64> {
        let number = self.work.delay_line.next_block();
        let end = number * self.block as u64 - self.shift as u64;
        let memory = (response.row_len + 1) * self.block;
        let awake = input.may_sound(end, memory) && !response.routes.is_empty();
        if awake {
            self.work.delay_line.advance();
        } else {
            self.work.delay_line.clear(number + 1);
        }
        awake.then_some(end)
    }
}
