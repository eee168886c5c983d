//! The stages' FFT, which can stop after any few butterflies and never reorders or repacks.
//!
//! Overlap-save keeps the second half of a product modulo x^2B − 1. The product modulo x^2B + 1 has
//! the same second half, and for real signals that is a complex product modulo x^B − i:
//!
//!   previous block + i × current block ─► B bins ─► × ─► inverse ─► the imaginary part
//!
//! The transform factors x^B − i down a binary tree. Node 1 is the whole block. Node n holds a
//! remainder modulo x^2m − r², and its butterflies leave those modulo x^m − r and x^m + r in its two
//! halves, nodes 2n and 2n + 1. So a node needs just one root r, whatever its size.
//!
//!   enter (0 to 2 levels) ─► forward (2 levels each) ─► to_bins (the last levels, inside a quad)
//!   leave                 ◄─ inverse                 ◄─ undo_bins

use super::tile::{Quad, Tile};
use crate::simd::Simd;
use std::array::from_fn;
use std::f64::consts::FRAC_PI_4;
use std::ops::Range;

pub(super) struct Transform<S: Simd> {
    simd: S,
    /// The root of each node of two tiles or more.
    roots: Vec<[f32; 2]>,
    /// For each pair of tiles and each level inside a tile, the root of every lane.
    lane_roots: Vec<Tile<S>>,
}

/// The two blocks that a transform reads. An absent one is silent.
#[derive(Clone, Copy)]
pub(super) struct Window<'a, S: Simd> {
    pub real: Option<&'a [S::Vector]>,
    pub imaginary: &'a [S::Vector],
}

/// The number of parts that `enter` cuts a block into, so that passes of four end on quads.
pub(super) fn outer_radix(tiles: usize) -> usize {
    match tiles.ilog2() {
        2 => 1,
        levels if levels % 2 == 1 => 2,
        _ => 4,
    }
}

/// The tiles that `node` covers, in a block of `tiles`.
pub(super) fn node_tiles(tiles: usize, node: usize) -> Range<usize> {
    let len = tiles >> node.ilog2();
    let start = node * len - tiles;
    start..start + len
}

impl<S: Simd> Transform<S> {
    const LANE_LEVELS: usize = S::LANES.ilog2() as usize;

    pub fn new(simd: S, block: usize) -> Self {
        let mut roots = all_roots(block);
        let tiles = block / S::LANES;
        let mut lane_roots = Vec::with_capacity(tiles / 2 * Self::LANE_LEVELS);
        for first in (tiles..2 * tiles).step_by(2) {
            // Node numbers take the same way through the lanes as the samples will.
            let mut nodes = [simd.splat(first as f32), simd.splat(first as f32 + 1.0)];
            for level in 0..Self::LANE_LEVELS {
                let [node, _] = simd.transpose(S::LANES >> (level + 1), nodes[0], nodes[1]);
                let mut parts = [node; 2];
                for (index, value) in S::samples_mut(&mut parts).iter_mut().enumerate() {
                    *value = roots[*value as usize][index / S::LANES];
                }
                lane_roots.push(Tile { re: parts[0], im: parts[1] });
                let left = simd.add(node, node);
                nodes = [left, simd.add(left, simd.splat(1.0))];
            }
        }
        roots.truncate(tiles);
        roots.shrink_to_fit();
        Self { simd, roots, lane_roots }
    }

    #[inline(always)]
    pub fn tiles(&self) -> usize {
        self.roots.len()
    }

    /// The outermost pass, from samples into `work`.
    #[inline(always)]
    pub fn enter(&self, window: Window<S>, work: &mut [Tile<S>], columns: Range<usize>) {
        match outer_radix(self.tiles()) {
            1 => self.enter_by::<1>(window, work, columns),
            2 => self.enter_by::<2>(window, work, columns),
            _ => self.enter_by::<4>(window, work, columns),
        }
    }

    /// The outermost inverse pass, which computes only the imaginary part.
    #[inline(always)]
    pub fn leave(&self, work: &[Tile<S>], output: &mut [S::Vector], columns: Range<usize>) {
        match outer_radix(self.tiles()) {
            1 => self.leave_by::<1>(work, output, columns),
            2 => self.leave_by::<2>(work, output, columns),
            _ => self.leave_by::<4>(work, output, columns),
        }
    }

    /// Splits some columns of `node` into its four grandchildren, or merges them again.
    #[inline(always)]
    pub fn pass<const FORWARD: bool>(
        &self,
        node: usize,
        work: &mut [Tile<S>],
        columns: Range<usize>,
    ) {
        let roots = self.family_roots(node);
        let [a, b, c, d] = parts_mut(&mut work[node_tiles(self.tiles(), node)], &columns);
        for (((a, b), c), d) in a.iter_mut().zip(b).zip(c).zip(d) {
            let mut column = [*a, *b, *c, *d];
            if FORWARD {
                self.split(&mut column, &roots);
            } else {
                self.merge(&mut column, &roots);
            }
            [*a, *b, *c, *d] = column;
        }
    }

    /// Finishes the forward transform of the quad at `index`.
    #[inline(always)]
    pub fn to_bins(&self, index: usize, quad: &Quad<S>) -> Quad<S> {
        let (simd, mut quad) = (self.simd, *quad);
        self.split(&mut quad, &self.family_roots(self.tiles() / 4 + index));
        let roots = self.quad_lane_roots(index);
        let (mut low, mut high) = ([quad[0], quad[1]], [quad[2], quad[3]]);
        for level in 0..Self::LANE_LEVELS {
            let width = S::LANES >> (level + 1);
            low = Tile::split(simd, Tile::transpose(simd, width, low), roots[level]);
            let root = roots[Self::LANE_LEVELS + level];
            high = Tile::split(simd, Tile::transpose(simd, width, high), root);
        }
        [low[0], low[1], high[0], high[1]]
    }

    /// Begins the inverse transform of the quad at `index`.
    #[inline(always)]
    pub fn undo_bins(&self, index: usize, quad: &mut Quad<S>) {
        let (simd, roots) = (self.simd, self.quad_lane_roots(index));
        let (mut low, mut high) = ([quad[0], quad[1]], [quad[2], quad[3]]);
        for level in (0..Self::LANE_LEVELS).rev() {
            let width = S::LANES >> (level + 1);
            low = Tile::transpose(simd, width, Tile::merge(simd, low, roots[level]));
            let root = roots[Self::LANE_LEVELS + level];
            high = Tile::transpose(simd, width, Tile::merge(simd, high, root));
        }
        let mut merged = [low[0], low[1], high[0], high[1]];
        self.merge(&mut merged, &self.family_roots(self.tiles() / 4 + index));
        *quad = merged;
    }

    #[inline(always)]
    fn enter_by<const R: usize>(
        &self,
        window: Window<S>,
        work: &mut [Tile<S>],
        columns: Range<usize>,
    ) {
        let (roots, zero) = (self.family_roots(1), Tile::zero(self.simd));
        let real = parts::<_, R>(window.real.unwrap_or(window.imaginary), &columns);
        let imaginary = parts::<_, R>(window.imaginary, &columns);
        let work = parts_mut::<_, R>(work, &columns);
        for index in 0..columns.len() {
            let mut column = [zero; R];
            for part in 0..R {
                let re = if window.real.is_some() { real[part][index] } else { zero.re };
                column[part] = Tile { re, im: imaginary[part][index] };
            }
            self.split(&mut column, &roots);
            for part in 0..R {
                work[part][index] = column[part];
            }
        }
    }

    #[inline(always)]
    fn leave_by<const R: usize>(
        &self,
        work: &[Tile<S>],
        output: &mut [S::Vector],
        columns: Range<usize>,
    ) {
        let roots = self.family_roots(1);
        let (work, output) = (parts::<_, R>(work, &columns), parts_mut::<_, R>(output, &columns));
        for index in 0..columns.len() {
            let mut column = [Tile::zero(self.simd); R];
            for part in 0..R {
                column[part] = work[part][index];
            }
            self.merge(&mut column, &roots);
            for part in 0..R {
                output[part][index] = column[part].im;
            }
        }
    }

    /// Takes one tile from each of a node's 1, 2 or 4 parts down that many levels.
    #[inline(always)]
    fn split<const R: usize>(&self, x: &mut [Tile<S>; R], roots: &[Tile<S>; 3]) {
        for a in 0..R / 2 {
            [x[a], x[a + R / 2]] = Tile::split(self.simd, [x[a], x[a + R / 2]], roots[0]);
        }
        for child in 0..R / 4 * 2 {
            let a = 2 * child;
            [x[a], x[a + 1]] = Tile::split(self.simd, [x[a], x[a + 1]], roots[1 + child]);
        }
    }

    #[inline(always)]
    fn merge<const R: usize>(&self, x: &mut [Tile<S>; R], roots: &[Tile<S>; 3]) {
        for child in 0..R / 4 * 2 {
            let a = 2 * child;
            [x[a], x[a + 1]] = Tile::merge(self.simd, [x[a], x[a + 1]], roots[1 + child]);
        }
        for a in 0..R / 2 {
            [x[a], x[a + R / 2]] = Tile::merge(self.simd, [x[a], x[a + R / 2]], roots[0]);
        }
    }

    /// The roots of a node and of its two children.
    #[inline(always)]
    fn family_roots(&self, node: usize) -> [Tile<S>; 3] {
        let roots = &self.roots[..2 * node + 2];
        [
            Tile::splat(self.simd, roots[node]),
            Tile::splat(self.simd, roots[2 * node]),
            Tile::splat(self.simd, roots[2 * node + 1]),
        ]
    }

    #[inline(always)]
    fn quad_lane_roots(&self, index: usize) -> &[Tile<S>] {
        &self.lane_roots[index * 2 * Self::LANE_LEVELS..][..2 * Self::LANE_LEVELS]
    }
}

/// The roots of nodes 1 to `block` − 1: √i, and then √r and √−r for the children of each r.
fn all_roots(block: usize) -> Vec<[f32; 2]> {
    let mut angles = vec![FRAC_PI_4; block];
    let mut roots = vec![[std::f32::consts::FRAC_1_SQRT_2; 2]; block];
    for parent in 1..block / 2 {
        let angle = angles[parent] / 2.0;
        angles[2 * parent..][..2].copy_from_slice(&[angle, angle + 2.0 * FRAC_PI_4]);
        let (im, re) = angle.sin_cos();
        roots[2 * parent] = [re as f32, im as f32];
        roots[2 * parent + 1] = [-im as f32, re as f32];
    }
    roots
}

/// The same columns of each of `R` equal parts.
#[inline(always)]
fn parts<'a, T, const R: usize>(items: &'a [T], columns: &Range<usize>) -> [&'a [T]; R] {
    from_fn(|part| &items[part * (items.len() / R) + columns.start..][..columns.len()])
}

#[inline(always)]
fn parts_mut<'a, T, const R: usize>(
    mut items: &'a mut [T],
    columns: &Range<usize>,
) -> [&'a mut [T]; R] {
    let len = items.len() / R;
    from_fn(|_| {
        let part;
        (part, items) = std::mem::take(&mut items).split_at_mut(len);
        &mut part[columns.start..][..columns.len()]
    })
}
