//! The butterflies, on any few columns of a pass or any few quads.
//!
//! A *column* of a pass is one quad from each of the parts that it combines. In a node of 16 quads,
//! column 1 is quads 1, 5, 9 and 13. Columns are counted on from one node of a level to the next.

use super::order::outer_radix;
use super::roots::{Node, Roots};
use super::tile::{Powers, Quad, Tile};
use crate::simd::{Simd, parts, parts_mut};
use std::ops::Range;

/// Works in place, on the quads of one block of one channel.
#[derive(Clone, Copy)]
pub(crate) struct Passes<'a, S: Simd> {
    simd: S,
    /// Those of a block.
    pub quads: usize,
    nodes: &'a [Node],
    lanes: &'a [[Powers<S>; 2]],
}

/// Two blocks of one channel. The real one is `None` if it is silent.
#[derive(Clone, Copy)]
pub(crate) struct Window<'a> {
    pub real: Option<&'a [f32]>,
    pub imaginary: &'a [f32],
}

impl<'a, S: Simd> Passes<'a, S> {
    #[inline(always)]
    pub(super) fn new(simd: S, roots: &'a Roots<S>) -> Self {
        let quads = roots.lanes.len();
        Self { simd, quads, nodes: &roots.nodes[..2 * quads], lanes: &roots.lanes }
    }

    /// Some columns of the outermost pass, from samples.
    #[inline(always)]
    pub fn enter(&self, window: Window, quads: &mut [Quad<S>], columns: Range<usize>) {
        let Window { real, imaginary } = window;
        match (outer_radix(self.quads), real) {
            (1, Some(real)) => self.enter_by::<1, true>(real, imaginary, quads, columns),
            (2, Some(real)) => self.enter_by::<2, true>(real, imaginary, quads, columns),
            (_, Some(real)) => self.enter_by::<4, true>(real, imaginary, quads, columns),
            (1, None) => self.enter_by::<1, false>(imaginary, imaginary, quads, columns),
            (2, None) => self.enter_by::<2, false>(imaginary, imaginary, quads, columns),
            (_, None) => self.enter_by::<4, false>(imaginary, imaginary, quads, columns),
        }
    }

    /// Some columns of the outermost inverse pass, which computes only the imaginary part.
    #[inline(always)]
    pub fn leave(&self, quads: &[Quad<S>], block: &mut [f32], columns: Range<usize>) {
        match outer_radix(self.quads) {
            1 => self.leave_by::<1>(quads, block, columns),
            2 => self.leave_by::<2>(quads, block, columns),
            _ => self.leave_by::<4>(quads, block, columns),
        }
    }

    /// Splits some columns of the nodes whose quarters have `2^order` quads, or merges them again.
    #[inline(always)]
    pub fn pass<const FORWARD: bool>(
        &self,
        order: u8,
        quads: &mut [Quad<S>],
        columns: Range<usize>,
    ) {
        let (nodes, quarter) = (&self.nodes[self.quads >> (order + 2)..], 1 << order);
        let mut column = columns.start;
        while column < columns.end {
            let (node, offset) = (column >> order, column & (quarter - 1));
            let count = (quarter - offset).min(columns.end - column);
            let tiles = quads[4 * node * quarter + offset..].as_flattened_mut();
            let (a, tiles) = tiles.split_at_mut(4 * quarter);
            let (b, tiles) = tiles.split_at_mut(4 * quarter);
            let (c, d) = tiles.split_at_mut(4 * quarter);
            self.combine::<FORWARD>([a, b, c, &mut d[..4 * count]], &nodes[node]);
            column += count;
        }
    }

    /// The forward levels inside the quads from the `first` on, which it hands to `keep` as bins.
    #[inline(always)]
    pub fn end_forward(
        &self,
        first: usize,
        quads: &mut [Quad<S>],
        mut keep: impl FnMut(&mut Quad<S>, Quad<S>),
    ) {
        let (simd, (nodes, roots)) = (self.simd, self.inner_roots(first, quads.len()));
        for ((quad, node), [upper, lower]) in quads.iter_mut().zip(nodes).zip(roots) {
            let runs =
                self.split_lanes(Tile::split_in_four(simd, *quad, &self.powers(node)), upper);
            keep(quad, Tile::split_in_four(simd, Tile::unzip_four(simd, 1, runs), lower));
        }
    }

    /// The inverse's levels inside the quads from the `first` on.
    #[inline(always)]
    pub fn begin_inverse(&self, first: usize, quads: &mut [Quad<S>]) {
        let (simd, (nodes, roots)) = (self.simd, self.inner_roots(first, quads.len()));
        for ((quad, node), [upper, lower]) in quads.iter_mut().zip(nodes).zip(roots) {
            let runs = Tile::zip_four(simd, 1, Tile::merge_four(simd, *quad, lower));
            *quad = Tile::merge_four(simd, self.merge_lanes(runs, upper), &self.powers(node));
        }
    }

    #[inline(always)]
    fn inner_roots(&self, first: usize, len: usize) -> (&[Node], &[[Powers<S>; 2]]) {
        (&self.nodes[self.quads + first..][..len], &self.lanes[first..][..len])
    }

    /// The last part sets the length.
    #[inline(always)]
    fn combine<const FORWARD: bool>(&self, [a, b, c, d]: [&mut [Tile<S>]; 4], node: &Node) {
        let powers = self.powers(node);
        for (((a, b), c), d) in a.iter_mut().zip(b).zip(c).zip(d) {
            [*a, *b, *c, *d] = self.butterflies::<FORWARD, 4>([*a, *b, *c, *d], &powers);
        }
    }

    /// From tiles down to runs of four lanes.
    #[inline(always)]
    fn split_lanes(&self, [a, b, c, d]: Quad<S>, roots: &Powers<S>) -> Quad<S> {
        let simd = self.simd;
        if S::LANES == 16 {
            return Tile::split_in_four(simd, Tile::unzip_four(simd, 4, [a, b, c, d]), roots);
        }
        let [a, b] = Tile::split(simd, Tile::unzip(simd, 4, [a, b]), roots[0]);
        let [c, d] = Tile::split(simd, Tile::unzip(simd, 4, [c, d]), roots[1]);
        [a, b, c, d]
    }

    #[inline(always)]
    fn merge_lanes(&self, [a, b, c, d]: Quad<S>, roots: &Powers<S>) -> Quad<S> {
        let simd = self.simd;
        if S::LANES == 16 {
            return Tile::zip_four(simd, 4, Tile::merge_four(simd, [a, b, c, d], roots));
        }
        let [a, b] = Tile::zip(simd, 4, Tile::merge(simd, [a, b], roots[0]));
        let [c, d] = Tile::zip(simd, 4, Tile::merge(simd, [c, d], roots[1]));
        [a, b, c, d]
    }

    #[inline(always)]
    fn enter_by<const R: usize, const REAL: bool>(
        &self,
        real: &[f32],
        imaginary: &[f32],
        quads: &mut [Quad<S>],
        columns: Range<usize>,
    ) {
        let (powers, zero) = (self.powers(&self.nodes[1]), Tile::zero(self.simd));
        let (stride, tiles) = (4 * self.quads / R, 4 * columns.start..4 * columns.end);
        let (first, len) = (tiles.start, tiles.len());
        let real = parts::<_, R>(&S::vectors(real)[first..], stride, len);
        let imaginary = parts::<_, R>(&S::vectors(imaginary)[first..], stride, len);
        let places = parts_mut::<_, R>(&mut quads.as_flattened_mut()[first..], stride, len);
        for tile in 0..len {
            let mut x = [zero; R];
            for part in 0..R {
                x[part] = Tile {
                    re: if REAL { real[part][tile].0 } else { zero.re },
                    im: imaginary[part][tile].0,
                };
            }
            for (part, x) in self.butterflies::<true, R>(x, &powers).iter().enumerate() {
                places[part][tile] = *x;
            }
        }
    }

    #[inline(always)]
    fn leave_by<const R: usize>(
        &self,
        quads: &[Quad<S>],
        block: &mut [f32],
        columns: Range<usize>,
    ) {
        let powers = self.powers(&self.nodes[1]);
        let (stride, tiles) = (4 * self.quads / R, 4 * columns.start..4 * columns.end);
        let (first, len) = (tiles.start, tiles.len());
        let parts = parts::<_, R>(&quads.as_flattened()[first..], stride, len);
        let places = parts_mut::<_, R>(&mut S::vectors_mut(block)[first..], stride, len);
        for tile in 0..len {
            let mut x = [parts[0][tile]; R];
            for part in 1..R {
                x[part] = parts[part][tile];
            }
            for (part, x) in self.butterflies::<false, R>(x, &powers).iter().enumerate() {
                places[part][tile].0 = x.im;
            }
        }
    }

    /// Takes one tile from each of a node's 1, 2 or 4 parts down 0, 1 or 2 levels, or up again.
    #[inline(always)]
    fn butterflies<const FORWARD: bool, const R: usize>(
        &self,
        mut x: [Tile<S>; R],
        powers: &Powers<S>,
    ) -> [Tile<S>; R] {
        let simd = self.simd;
        if let Some(x) = x.first_chunk_mut() {
            *x = if FORWARD {
                Tile::split_in_four(simd, *x, powers)
            } else {
                Tile::merge_four(simd, *x, powers)
            };
        } else if let Some(x) = x.first_chunk_mut() {
            *x = if FORWARD {
                Tile::split(simd, *x, powers[1])
            } else {
                Tile::merge(simd, *x, powers[1])
            };
        }
        x
    }

    #[inline(always)]
    fn powers(&self, node: &Node) -> Powers<S> {
        let simd = self.simd;
        let mut powers = [Tile::zero(simd); 3];
        for (index, power) in powers.iter_mut().enumerate() {
            *power = Tile { re: simd.splat(node[2 * index]), im: simd.splat(node[2 * index + 1]) };
        }
        powers
    }
}
