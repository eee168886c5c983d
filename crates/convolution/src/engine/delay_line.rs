//! The frequency-domain delay line: the spectra of a stage's input, and the sums that they go into.
//!
//! This is uniformly partitioned convolution, as in G. García, *Optimal filter partition for efficient
//! convolution with short input/output delay* (2002), taken in [turns](super::turns). The four tiles of
//! a quad are a turn apart, so every quad costs the same in every block. Each of the four has its own
//! quarter of the memory, so that a block's long turns read one stretch of it.

use super::partitions::Partitions;
use super::routing::Route;
use super::sizes::TURNS;
use super::turns::{Pending, Turns};
use crate::fft::{Passes, Quad, Tile};
use crate::simd::{Arena, Buffer, Rows, Simd, kernel};
use std::ops::Range;

/// The most rows to prefetch ahead. A large matrix's whole quad would overflow the cache.
const ROWS_AHEAD: usize = 4;

pub(super) struct DelayLine<S: Simd> {
    /// Input spectra, indexed `[tile of a quad][quad][input][slot]`. The slots are a ring.
    history: Buffer<Tile<S>>,
    /// Indexed `[quad][output]`.
    pending: Buffer<Pending<S>>,
    slots: usize,
    /// The numbers of the blocks in the history. Any earlier block that matters was silent.
    blocks: Range<u64>,
    /// The slot of the latest block. Older blocks follow it.
    newest: usize,
    /// The number of the latest output block, and where `blocks` ended then.
    answered: Option<(u64, u64)>,
    answer: Answer,
}

/// Where some of the outputs' bins go.
pub(super) struct Sums<'a, S: Simd> {
    /// Indexed `[output][quad]`.
    pub work: &'a mut [Quad<S>],
    /// Those of a block.
    pub quads: usize,
    pub span: Range<usize>,
}

/// How the latest output block is summed.
#[derive(Clone, Copy, Default)]
struct Answer {
    number: usize,
    /// The partitions at the beginning of a row that are left out.
    skipped: usize,
    lacking: Lacking,
}

/// What the pending sums lack.
#[derive(Clone, Copy, Default, PartialEq)]
enum Lacking {
    Nothing,
    LatestBlock,
    #[default]
    Everything,
}

impl<S: Simd> DelayLine<S> {
    pub fn new(response: &Partitions<S>, arena: &mut Arena) -> Self {
        let &Partitions { simd, inputs, outputs, row_len: slots, .. } = response;
        let (zero, quads) = (Tile::zero(simd), response.fft.passes().quads);
        Self {
            pending: arena.filled(quads * outputs, [zero; 6]),
            history: arena.filled(4 * quads * inputs * slots, zero),
            slots,
            blocks: 0..0,
            newest: 0,
            answered: None,
            answer: Answer::default(),
        }
    }

    /// The number of the input block that comes next.
    #[inline(always)]
    pub fn next_block(&self) -> u64 {
        self.blocks.end
    }

    /// The blocks in the history that count.
    #[inline(always)]
    pub fn filled(&self) -> usize {
        (self.blocks.end - self.blocks.start) as usize
    }

    /// Forgets everything, and goes on at block `next`.
    #[inline(always)]
    pub fn clear(&mut self, next: u64) {
        (self.blocks, self.answered) = (next..next, None);
    }

    /// Makes room for the next input block.
    #[inline(always)]
    pub fn advance(&mut self) {
        self.newest = self.newest.checked_sub(1).unwrap_or(self.slots - 1);
        self.blocks.end += 1;
        self.blocks.start =
            self.blocks.start.max(self.blocks.end.saturating_sub(self.slots as u64));
    }

    /// Forgets everything, and makes room for the input block of this number where the latest was.
    #[inline(always)]
    pub fn start_over(&mut self, number: u64) {
        (self.blocks, self.answered) = (number..number + 1, None);
    }

    /// Turns to the latest input block's output, as if the pending sums were right. After
    /// [`MIN_PARTITIONS`](super::sizes::MIN_PARTITIONS) such blocks in a row they are.
    #[inline(always)]
    pub fn rehearse(&mut self) {
        self.begin_answer(self.blocks.end - 1, 0);
        self.answer.lacking = Lacking::LatestBlock;
    }

    /// Turns to the output block of this number, and the partitions after the first `skipped`.
    #[inline(always)]
    pub fn begin_answer(&mut self, number: u64, skipped: usize) {
        let before = self.answered.replace((number, self.blocks.end));
        let lacking = match before.map(|(last, end)| (last + 1 == number, self.blocks.end - end)) {
            Some((true, 0)) => Lacking::Nothing,
            Some((true, 1)) => Lacking::LatestBlock,
            _ => Lacking::Everything,
        };
        self.answer = Answer { number: number as usize, skipped, lacking };
    }

    /// Ends the inputs' transforms for some quads. It keeps their bins as the latest block.
    #[inline(always)]
    pub fn store(
        &mut self,
        passes: Passes<S>,
        inputs: usize,
        work: &mut [Quad<S>],
        span: Range<usize>,
    ) {
        let (slots, quarter) = (self.slots, self.history.len() / 4);
        let (slot, history) = (self.newest, &mut *self.history);
        for input in 0..inputs {
            let mut place = (span.start * inputs + input) * slots + slot;
            let quads = &mut work[input * passes.quads + span.start..][..span.len()];
            passes.end_forward(
                span.start,
                quads,
                #[inline(always)]
                |_, bins| {
                    let places = &mut history[place..][..3 * quarter + 1];
                    for tile in 0..4 {
                        places[tile * quarter] = bins[tile];
                    }
                    place += inputs * slots;
                },
            );
        }
    }

    /// Sums the first partition times the latest block.
    #[inline(always)]
    pub fn multiply_first(&mut self, response: &Partitions<S>, sums: Sums<S>) {
        self.for_paths(
            response,
            sums,
            0,
            [0, 1, 2, 3],
            #[inline(always)]
            |turns, first| {
                for (tile, sum) in turns.sums.iter_mut().enumerate() {
                    let before = if first { Tile::zero(turns.simd) } else { *sum };
                    *sum =
                        before.plus_product(turns.simd, turns.h.get(tile)[0], turns.x.get(tile)[0]);
                }
            },
        );
    }

    /// Sums the latest output block.
    #[inline(always)]
    pub fn multiply(&mut self, response: &Partitions<S>, sums: Sums<S>) {
        match self.answer.lacking {
            Lacking::LatestBlock => self.take_turns(Lacking::LatestBlock, response, sums),
            rare => kernel!(response.simd, move self.take_turns(rare, response, sums)),
        }
    }

    #[inline(always)]
    fn take_turns(&mut self, lacking: Lacking, response: &Partitions<S>, sums: Sums<S>) {
        let Answer { number, skipped, .. } = self.answer;
        let tiles =
            [number, number.wrapping_sub(1), number.wrapping_sub(2), number.wrapping_sub(3)];
        let tiles = [tiles[0] % TURNS, tiles[1] % TURNS, tiles[2] % TURNS, tiles[3] % TURNS];
        self.for_paths(
            response,
            sums,
            skipped,
            tiles,
            #[inline(always)]
            |turns, first| {
                match (lacking, first) {
                    (Lacking::Everything, true) => turns.start_pending::<true>(),
                    (Lacking::Everything, false) => turns.start_pending::<false>(),
                    (_, true) => turns.take_short::<true>(lacking == Lacking::LatestBlock),
                    (_, false) => turns.take_short::<false>(lacking == Lacking::LatestBlock),
                }
                match first {
                    true => turns.take_long::<true>(),
                    false => turns.take_long::<false>(),
                }
            },
        );
    }

    /// `multiply` is also told whether the path is its output's first.
    #[inline(always)]
    fn for_paths(
        &mut self,
        response: &Partitions<S>,
        Sums { work, quads, span }: Sums<S>,
        partition: usize,
        tiles: [usize; TURNS],
        mut multiply: impl FnMut(&mut Turns<S>, bool),
    ) {
        let Partitions { simd, inputs, outputs, ref routes, ref spectra, .. } = *response;
        let (slots, filled, routes, pending) =
            (self.slots, self.filled(), &routes[..], &mut *self.pending);
        let h = Rows::new(spectra, spectra.len() / 4, slots, partition, tiles);
        let x = Rows::new(&self.history, self.history.len() / 4, slots, self.newest, tiles);
        let ahead = slots * routes.len().min(ROWS_AHEAD);
        let mut h_row = span.start * routes.len() * slots;
        for quad in span {
            for &Route { input, output, first } in routes {
                let (h, x) = (h.at(h_row), x.at((quad * inputs + input) * slots));
                let (sums, pending) =
                    (&mut work[output * quads + quad], &mut pending[quad * outputs + output]);
                multiply(&mut Turns { simd, h, x, tiles, filled, ahead, sums, pending }, first);
                h_row += slots;
            }
        }
    }
}
