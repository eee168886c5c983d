//! The blocks that a leader transforms for the head.
//!
//! While calls of one block lie off the leader's grid, these lie end to end on another. They then
//! become a delay line that can take the place of the leader's own. Its last few blocks rehearse the
//! turns, so that no callback has to make all the pending sums at once.

use super::delay_line::{DelayLine, Sums};
use super::partitions::Partitions;
use super::sizes::MIN_PARTITIONS;
use crate::simd::{Arena, Simd, kernel};

pub(super) struct HeadLine<S: Simd> {
    pub line: DelayLine<S>,
    /// The frame at which the latest block ends, if it is off the grid.
    end: Option<u64>,
    /// The latest blocks that have been rehearsed.
    rehearsed: usize,
}

impl<S: Simd> HeadLine<S> {
    pub fn new(response: &Partitions<S>, arena: &mut Arena) -> Self {
        Self { line: DelayLine::new(response, arena), end: None, rehearsed: 0 }
    }

    pub fn forget(&mut self) {
        self.end = None;
    }

    /// Makes room for the block that ends at frame `end`.
    #[inline(always)]
    pub fn advance(&mut self, response: &Partitions<S>, end: u64, is_on_the_grid: bool) {
        let block = response.plan.block as u64;
        if self.end.is_some_and(|last| last + block == end) {
            self.line.advance();
        } else {
            self.line.start_over((end + block - 1) >> block.trailing_zeros());
            self.rehearsed = 0;
        }
        self.end = (!is_on_the_grid).then_some(end);
        if self.line.filled() == response.row_len {
            self.line.rehearse();
            self.rehearsed += 1;
        }
    }

    /// Whether it could go on from frame `position` as the leader's delay line.
    pub fn is_ready_at(&self, position: u64) -> bool {
        self.end == Some(position) && self.rehearsed >= MIN_PARTITIONS
    }

    /// Sums the head's output.
    #[inline(always)]
    pub fn multiply(&mut self, response: &Partitions<S>, sums: Sums<S>) {
        if self.rehearsed > 0 {
            self.take_turns(
                response,
                Sums { work: &mut *sums.work, span: sums.span.clone(), ..sums },
            );
        }
        self.line.multiply_first(response, sums);
    }

    #[cold]
    #[inline(never)]
    fn take_turns(&mut self, response: &Partitions<S>, discarded: Sums<S>) {
        kernel!(response.simd, move self.line.multiply(response, discarded));
    }
}
