//! The frequency-domain delay line: Y(t) = Σ H(p) × X(t − p), reading a quarter of the memory.
//!
//! A tile goes through its whole history only every fourth block. On that long turn each load
//! serves four sums: this block's, and all that is known so far of the next three. The three short
//! turns that follow add what has arrived since.
//!
//!   turn 0:  Y = Σ H(p) X(t−p)     a1, a2, a3 = Σ H(p+k) X(t−p)
//!   turn 1:  Y = a1 + H(0) X       b2 = a2 + H(1) X      b3 = a3 + H(2) X
//!   turn 2:  Y = b2 + H(0) X       c3 = b3 + H(1) X
//!   turn 3:  Y = c3 + H(0) X
//!
//! The four tiles of a quad are a turn apart, so every quad costs the same in every block.

use super::partitions::{Partitions, TURNS};
use super::tile::{Quad, Tile};
use crate::simd::{Simd, prefetch};
use std::ops::Range;

/// The short turns read this many partitions, so a stage never has fewer.
pub(super) const MIN_PARTITIONS: usize = TURNS - 1;

/// How far ahead memory is asked for: about what the next tick will multiply.
const PREFETCH_BINS: usize = 64;

pub(super) struct DelayLine<S: Simd> {
    /// Input spectra, indexed `[tile of the quad][quad][input][slot]`; the slots are a ring.
    history: Vec<Tile<S>>,
    /// `a1, a2, a3, b2, b3, c3`, indexed `[quad][output]`.
    pending: Vec<[Tile<S>; 6]>,
    /// The slot of the current block. Older blocks follow it.
    newest: usize,
    /// The blocks in `history` that count. Whatever else is there stands for silence.
    filled: usize,
    /// Whether `pending` counts.
    continuing: bool,
    /// The tile of each quad that is on its long turn.
    long_tile: usize,
}

impl<S: Simd> DelayLine<S> {
    pub fn new(response: &Partitions<S>) -> Self {
        let (tiles, routing) = (response.transform.tiles(), &response.routing);
        let zero = Tile::zero(response.simd);
        Self {
            history: vec![zero; tiles * routing.inputs * response.plan.partitions],
            pending: vec![[zero; 6]; tiles / TURNS * routing.outputs()],
            newest: 0,
            filled: 0,
            continuing: false,
            long_tile: 0,
        }
    }

    pub fn clear(&mut self) {
        self.filled = 0;
    }

    /// Whether the block before the current one is in the history.
    #[inline(always)]
    pub fn is_continuing(&self) -> bool {
        self.continuing
    }

    /// Makes room for block number `index`.
    #[inline(always)]
    pub fn advance(&mut self, index: u64, partitions: usize) {
        self.newest = self.newest.checked_sub(1).unwrap_or(partitions - 1);
        self.continuing = self.filled > 0;
        self.filled = partitions.min(self.filled + 1);
        self.long_tile = index as usize % TURNS;
    }

    /// Replaces some quads of the inputs' unfinished transforms, in `work`, by the outputs'.
    #[inline(always)]
    pub fn multiply(&mut self, response: &Partitions<S>, work: &mut [Quad<S>], span: Range<usize>) {
        let Partitions { routing, transform, plan, .. } = response;
        let quads = transform.tiles() / TURNS;
        let quad_len = routing.inputs * plan.partitions;
        for input in 0..routing.inputs {
            for quad in span.clone() {
                let bins = transform.to_bins(quad, &work[input * quads + quad]);
                let slot = quad * quad_len + input * plan.partitions + self.newest;
                for (tile, bins) in bins.into_iter().enumerate() {
                    let index = tile * quads * quad_len + slot;
                    self.history[index] = bins;
                    prefetch(&self.history, index + Self::QUADS_AHEAD * quad_len);
                }
            }
        }
        for quad in span.clone() {
            for output in 0..routing.outputs() {
                self.sum(response, quad, output, &mut work[output * quads + quad]);
            }
        }
        for output in 0..routing.outputs() {
            for quad in span.clone() {
                transform.undo_bins(quad, &mut work[output * quads + quad]);
            }
        }
    }

    const QUADS_AHEAD: usize = PREFETCH_BINS / (TURNS * S::LANES);

    #[inline(always)]
    fn sum(&mut self, response: &Partitions<S>, quad: usize, output: usize, sums: &mut Quad<S>) {
        let Partitions { simd, routing, spectra, .. } = response;
        let (simd, partitions) = (*simd, response.plan.partitions);
        let (spectra_len, history_len) =
            (routing.paths() * partitions, routing.inputs * partitions);
        let ahead = (Self::QUADS_AHEAD * spectra_len, Self::QUADS_AHEAD * history_len);
        let quads = response.transform.tiles() / TURNS;
        let long_tile = self.long_tile;
        let tile = |turn: usize| (long_tile + TURNS - turn) % TURNS;
        let paths = routing.arrivals[output].clone();
        let index = quad * routing.outputs() + output;
        let zero = Tile::zero(simd);

        let mut short = if self.continuing { self.pending[index] } else { [zero; 6] };
        for path in paths.clone() {
            let newest = routing.sources[path] * partitions + self.newest;
            for (turn, first_sum) in [(1, 0), (2, 3), (3, 5)] {
                let row = tile(turn) * quads + quad;
                let x = self.history[row * history_len + newest];
                let h = &spectra[row * spectra_len + path * partitions..][..TURNS - turn];
                for partition in 0..TURNS - turn {
                    short[first_sum + partition].add_product(simd, h[partition], x);
                    prefetch(h, partition + ahead.0);
                }
            }
        }
        let pending = &mut self.pending[index];
        [sums[tile(1)], pending[3], pending[4], sums[tile(2)], pending[5], sums[tile(3)]] = short;

        let mut long = [zero; TURNS];
        let row = tile(0) * quads + quad;
        for path in paths {
            let h = &spectra[row * spectra_len + path * partitions..][..partitions];
            let first_slot = row * history_len + routing.sources[path] * partitions;
            let ring = &self.history[first_slot..][..partitions];
            add_long_turn(simd, &mut long, h, ring, self.newest, self.filled, ahead);
        }
        [sums[tile(0)], pending[0], pending[1], pending[2]] = long;
    }
}

/// `sums[k] += Σ h[age + k] × ring[newest + age]`, over the first `filled` ages.
#[inline(always)]
fn add_long_turn<S: Simd>(
    simd: S,
    sums: &mut [Tile<S>; TURNS],
    h: &[Tile<S>],
    ring: &[Tile<S>],
    newest: usize,
    filled: usize,
    (h_ahead, ring_ahead): (usize, usize),
) {
    let mut slot = newest;
    let whole_ages = h.len() - MIN_PARTITIONS;
    for (age, h) in h.array_windows::<TURNS>().take(filled).enumerate() {
        let x = ring[slot];
        for ahead in 0..TURNS {
            sums[ahead].add_product(simd, h[ahead], x);
        }
        prefetch(h, h_ahead);
        prefetch(ring, ring_ahead + age);
        slot = if slot + 1 == ring.len() { 0 } else { slot + 1 };
    }
    // The oldest blocks run off the end of the response for the later sums.
    let last = &h[whole_ages..][..MIN_PARTITIONS];
    for extra in 0..MIN_PARTITIONS {
        if whole_ages + extra < filled {
            let x = ring[slot];
            for ahead in 0..MIN_PARTITIONS - extra {
                sums[ahead].add_product(simd, last[extra + ahead], x);
            }
            prefetch(last, h_ahead + extra);
            prefetch(ring, ring_ahead + whole_ages + extra);
            slot = if slot + 1 == ring.len() { 0 } else { slot + 1 };
        }
    }
}
