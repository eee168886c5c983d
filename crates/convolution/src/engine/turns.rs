//! The multiplication Y(t) = Σ H(p) × X(t − p), reading a quarter of the memory.
//!
//! The sum is bound by memory traffic, so a tile goes through its history only every fourth block. On
//! that *long turn* each load serves four sums: this block's, and all that is known so far of the next
//! three. The three *short turns* that follow add what has arrived since. With five partitions, from
//! block 8 on:
//!
//! ```text
//! turn 0   Y8  = H0 X8 + H1 X7 + H2 X6 + H3 X5 + H4 X4
//!          a1  = H1 X8 + H2 X7 + H3 X6 + H4 X5     a2 = H2 X8 + H3 X7 + H4 X6    a3 = H3 X8 + H4 X7
//! turn 1   Y9  = a1 + H0 X9                        b2 = a2 + H1 X9               b3 = a3 + H2 X9
//! turn 2   Y10 = b2 + H0 X10                                                     c3 = b3 + H1 X10
//! turn 3   Y11 = c3 + H0 X11
//! ```

use super::sizes::{MIN_PARTITIONS, TURNS};
use crate::fft::{Quad, Tile};
use crate::simd::{Ring, Rows, Simd, prefetch};

/// `a1, a2, a3, b2, b3, c3` of one quad, whose four tiles are a turn apart.
pub(super) type Pending<S> = [Tile<S>; 6];

/// Where the sums that each turn takes up begin in [`Pending`].
const FOR_TURN: [usize; TURNS + 1] = [0, 0, 3, 5, 6];

/// One quad of one path. Its rows are in the order of the tiles' turns.
pub(super) struct Turns<'a, S: Simd> {
    pub simd: S,
    pub h: Rows<'a, Tile<S>, MIN_PARTITIONS>,
    /// From the latest block on.
    pub x: Rows<'a, Tile<S>, 1>,
    /// The tile that is on each turn.
    pub tiles: [usize; TURNS],
    /// The blocks in the history that count.
    pub filled: usize,
    /// How many tiles ahead to prefetch, in `h` and in `x`.
    pub ahead: usize,
    pub sums: &'a mut Quad<S>,
    pub pending: &'a mut Pending<S>,
}

impl<S: Simd> Turns<'_, S> {
    /// An output's `FIRST` path moves the pending sums on by a turn, and its others add to them.
    /// They may hold the latest block already, if it `is_new` no longer.
    #[inline(always)]
    pub fn take_short<const FIRST: bool>(&mut self, is_new: bool) {
        let Self { simd, tiles, ahead, ref mut sums, ref mut pending, .. } = *self;
        for turn in (1..TURNS).rev() {
            let (h, sum) = (self.h.get(turn), &mut sums[tiles[turn] % 4]);
            let x = if is_new { self.x.get(turn)[0] } else { Tile::zero(simd) };
            *sum = if FIRST { pending[FOR_TURN[turn]] } else { *sum }.plus_product(simd, h[0], x);
            for later in 1..TURNS - turn {
                let place = FOR_TURN[turn + 1] + later - 1;
                let sum = pending[if FIRST { FOR_TURN[turn] + later } else { place }];
                pending[place] = sum.plus_product(simd, h[later], x);
            }
            (0..TURNS - turn).for_each(|later| prefetch(h, ahead + later));
        }
    }

    /// With nothing pending, the tiles on a short turn take a long one, and keep what they need of it.
    #[inline(always)]
    pub fn start_pending<const FIRST: bool>(&mut self) {
        for turn in 1..TURNS {
            let sum = &mut self.sums[self.tiles[turn]];
            let kept = &mut self.pending[FOR_TURN[turn + 1]..][..TURNS - 1 - turn];
            let mut sums = [Tile::zero(self.simd); 4];
            if !FIRST {
                sums[0] = *sum;
                sums[1..=kept.len()].copy_from_slice(kept);
            }
            sums = long_turn(
                self.simd,
                sums,
                (self.h.rest(turn), self.x.ring(turn)),
                self.filled,
                self.ahead,
            );
            *sum = sums[0];
            kept.copy_from_slice(&sums[1..=kept.len()]);
        }
    }

    #[inline(always)]
    pub fn take_long<const FIRST: bool>(&mut self) {
        let (sum, [a, b, c, ..]) = (&mut self.sums[self.tiles[0] % 4], &mut *self.pending);
        let sums = if FIRST { [Tile::zero(self.simd); 4] } else { [*sum, *a, *b, *c] };
        [*sum, *a, *b, *c] =
            long_turn(self.simd, sums, (self.h.rest(0), self.x.ring(0)), self.filled, self.ahead);
    }
}

/// `sums[k] + Σ h[age + k] × x[age]`, over so many `ages`. It asks for what lies `ahead` of the tiles
/// of `h` and of `x` that it reads.
#[inline(always)]
fn long_turn<S: Simd>(
    simd: S,
    mut sums: Quad<S>,
    (h, mut x): (&[Tile<S>], Ring<Tile<S>>),
    ages: usize,
    ahead: usize,
) -> Quad<S> {
    let ask = |h: &[Tile<S>], x: &Tile<S>| {
        prefetch(h, ahead);
        prefetch(std::slice::from_ref(x), ahead);
    };
    let (whole, last) = h.split_last_chunk::<MIN_PARTITIONS>().expect("a stage has that many");
    for h in h[..ages.min(whole.len()) + MIN_PARTITIONS].array_windows::<TURNS>() {
        let x = x.next();
        // Half of each product at a time, so that no multiply-add waits for the one before.
        let Tile { re, im } = *x;
        for (sum, h) in sums.iter_mut().zip(h) {
            *sum = Tile {
                re: simd.add_product(sum.re, h.re, re),
                im: simd.add_product(sum.im, h.re, im),
            };
        }
        for (sum, h) in sums.iter_mut().zip(h) {
            *sum = Tile {
                re: simd.sub_product(sum.re, h.im, im),
                im: simd.add_product(sum.im, h.im, re),
            };
        }
        ask(h, x);
    }
    // For the later sums, the oldest blocks run off the end of the response.
    for extra in 0..MIN_PARTITIONS {
        if whole.len() + extra >= ages {
            break;
        }
        let x = x.next();
        for later in 0..MIN_PARTITIONS - extra {
            sums[later] = sums[later].plus_product(simd, last[extra + later], *x);
        }
        ask(&last[extra..], x);
    }
    sums
}
