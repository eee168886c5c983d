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

use super::partitions::Partitions;
use super::tile::Tile;
use super::transform::{Transform, Work};
use crate::simd::{QuadRows, Ring, Simd, kernel, prefetch};
use std::ops::Range;

const TURNS: usize = 4;

/// The short turns read this many partitions, so a stage never has fewer.
pub(super) const MIN_PARTITIONS: usize = TURNS - 1;

/// How far ahead memory is asked for: about what the next tick will multiply.
const PREFETCH_BINS: usize = 64;

/// `a1, a2, a3, b2, b3, c3` of one quad.
type Pending<S> = [Tile<S>; 6];

pub(super) struct DelayLine<S: Simd> {
    /// Input spectra, indexed `[input][tile][slot]`. The slots are a ring.
    history: Vec<Vec<Tile<S>>>,
    /// Indexed `[output][quad]`.
    pending: Vec<Vec<Pending<S>>>,
    clock: Clock,
}

/// Where the current block stands.
#[derive(Clone, Copy)]
struct Clock {
    partitions: usize,
    /// The slot of the current block. Older blocks follow it.
    newest: usize,
    /// The blocks in the history that count. Whatever else is there stands for silence.
    filled: usize,
    /// The tile of each quad that is on turn 0.
    long_tile: usize,
}

impl<S: Simd> DelayLine<S> {
    pub fn new(response: &Partitions<S>) -> Self {
        let Partitions { simd, routing, transform, plan, .. } = response;
        let (zero, quads, partitions) = (Tile::zero(*simd), transform.quads(), plan.partitions);
        Self {
            history: (0..routing.inputs).map(|_| vec![zero; 4 * quads * partitions]).collect(),
            pending: vec![vec![[zero; 6]; quads]; routing.outputs()],
            clock: Clock { partitions, newest: 0, filled: 0, long_tile: 0 },
        }
    }

    pub fn clear(&mut self) {
        self.clock.filled = 0;
    }

    /// Whether the block before the current one is in the history, and its sums are pending.
    #[inline(always)]
    pub fn is_continuing(&self) -> bool {
        self.clock.filled > 1
    }

    /// Makes room for block number `index`.
    #[inline(always)]
    pub fn advance(&mut self, index: u64) {
        let clock = &mut self.clock;
        clock.newest = clock.newest.checked_sub(1).unwrap_or(clock.partitions - 1);
        clock.filled = clock.partitions.min(clock.filled + 1);
        clock.long_tile = index as usize % TURNS;
    }

    /// Ends the inputs' transforms for some quads, and keeps their bins.
    #[inline(always)]
    pub fn store(&mut self, transform: &Transform<S>, work: Work<S>, span: Range<usize>) {
        let Clock { partitions, newest, .. } = self.clock;
        for quad in span {
            let inputs = self.history.iter_mut().zip(&work.quads[quad * work.channels..]);
            for (history, unfinished) in inputs {
                let slots = &mut history[4 * quad * partitions + newest..][..=3 * partitions];
                let bins = transform.across_lanes::<true>(quad, unfinished);
                for (tile, bins) in bins.into_iter().enumerate() {
                    slots[tile * partitions] = bins;
                    prefetch(slots, (tile + PREFETCH_BINS / S::LANES) * partitions);
                }
            }
        }
    }

    /// Gives the outputs' bins for some quads.
    #[inline(always)]
    pub fn multiply(&mut self, response: &Partitions<S>, work: Work<S>, span: Range<usize>) {
        let Partitions { simd, routing, spectra, .. } = response;
        let (simd, continuing, clock) = (*simd, self.is_continuing(), &self.clock);
        let first_tile = 4 * span.start * clock.partitions;
        for (output, (pending, paths)) in self.pending.iter_mut().zip(&routing.arrivals).enumerate()
        {
            let pending = &mut pending[span.clone()];
            let sums = &mut work.quads[span.start * work.channels + output..];
            if !continuing || paths.is_empty() {
                let zero = Tile::zero(simd);
                pending.fill([zero; 6]);
                sums.iter_mut()
                    .step_by(work.channels)
                    .take(span.len())
                    .for_each(|s| *s = [zero; 4]);
            }
            for path in paths.clone() {
                let h = &spectra[path][first_tile..];
                let x = &self.history[routing.sources[path]][first_tile..];
                let sums = Work { quads: &mut *sums, channels: work.channels };
                if path == paths.start {
                    kernel!(simd, add_path::<S, true>(simd, clock, h, x, pending, sums));
                } else {
                    kernel!(simd, add_path::<S, false>(simd, clock, h, x, pending, sums));
                }
            }
        }
    }
}

/// One path's share of some quads. An output's `FIRST` path moves the pending sums on by a turn,
/// and its others add to them.
#[inline(always)]
fn add_path<S: Simd, const FIRST: bool>(
    simd: S,
    clock: &Clock,
    mut h: &[Tile<S>],
    mut x: &[Tile<S>],
    pending: &mut [Pending<S>],
    sums: Work<S>,
) {
    let Clock { partitions, newest, filled, long_tile } = *clock;
    // With this known, no index within a quad needs checking.
    assert!((MIN_PARTITIONS..1 << 28).contains(&partitions) && newest < partitions);
    let ahead = PREFETCH_BINS / S::LANES * partitions;
    let tile_on = |turn: usize| (long_tile + TURNS - turn) % TURNS;
    for (quad, pending) in pending.iter_mut().enumerate() {
        let sums = &mut sums.quads[quad * sums.channels];
        let (h, x) = (QuadRows::take(&mut h, partitions), QuadRows::take(&mut x, partitions));
        // Where the sums for each turn begin in `pending`.
        const FOR_TURN: [usize; TURNS + 1] = [0, 0, 3, 5, 6];
        for turn in (1..TURNS).rev() {
            let tile = tile_on(turn);
            let (h, x) = (h.row(tile), x.row(tile)[newest]);
            let sum = if FIRST { pending[FOR_TURN[turn]] } else { sums[tile] };
            sums[tile] = sum.plus_product(simd, h[0], x);
            prefetch(h, ahead);
            for later in 1..TURNS - turn {
                let place = FOR_TURN[turn + 1] + later - 1;
                let sum = pending[if FIRST { FOR_TURN[turn] + later } else { place }];
                pending[place] = sum.plus_product(simd, h[later], x);
                prefetch(h, ahead + later);
            }
        }
        let (tile, zero) = (tile_on(0), Tile::zero(simd));
        let long = if FIRST { [zero; 4] } else { [sums[tile], pending[0], pending[1], pending[2]] };
        let ring = Ring::new(x.row(tile), newest);
        [sums[tile], pending[0], pending[1], pending[2]] =
            long_turn(simd, h.row(tile), ring, filled, long, ahead);
    }
}

/// `sums[k] + Σ h[age + k] × x[age]`, over the ages that are filled.
#[inline(always)]
fn long_turn<S: Simd>(
    simd: S,
    h: &[Tile<S>],
    mut ring: Ring<Tile<S>>,
    filled: usize,
    mut sums: [Tile<S>; TURNS],
    ahead: usize,
) -> [Tile<S>; TURNS] {
    let whole_ages = h.len() - MIN_PARTITIONS;
    for h in h[..filled.min(whole_ages) + MIN_PARTITIONS].array_windows::<TURNS>() {
        let x = ring.next();
        for later in 0..TURNS {
            sums[later] = sums[later].plus_product(simd, h[later], *x);
        }
        prefetch(h, ahead);
        prefetch(std::slice::from_ref(x), ahead);
    }
    // For the later sums, the oldest blocks run off the end of the response.
    let last = &h[whole_ages..];
    for extra in 0..MIN_PARTITIONS {
        if whole_ages + extra >= filled {
            break;
        }
        let x = ring.next();
        for later in 0..MIN_PARTITIONS - extra {
            sums[later] = sums[later].plus_product(simd, last[extra + later], *x);
        }
        prefetch(last, ahead + extra);
        prefetch(std::slice::from_ref(x), ahead);
    }
    sums
}
