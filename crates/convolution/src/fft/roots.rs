//! The roots of the tree's nodes, laid out as the butterflies read them.

use super::tile::{Powers, Quad, Tile};
use crate::simd::Simd;
use overhall_transforms::Complex64;
use std::f64::consts::FRAC_PI_4;

/// A node's [`Powers`], as real and imaginary parts.
pub(super) type Node = [f32; 6];

pub(super) struct Roots<S: Simd> {
    /// Each node of a quad or more.
    pub nodes: Vec<Node>,
    /// For each quad, the powers of its lanes at the levels before the last two, and at those. With
    /// eight lanes there is only one level before, and a root for each pair of tiles.
    pub lanes: Vec<[Powers<S>; 2]>,
}

impl<S: Simd> Roots<S> {
    pub fn new(simd: S, block: usize) -> Self {
        let (mut nodes, tiles) = (all_powers(block), block / S::LANES);
        let mut lanes = Vec::with_capacity(tiles / 4);
        let power = |numbers: Tile<S>, power: usize| {
            let mut parts = [numbers.re; 2];
            for (index, value) in S::samples_mut(&mut parts).iter_mut().enumerate() {
                *value = nodes[*value as usize][2 * power + index / S::LANES];
            }
            Tile::<S> { re: parts[0], im: parts[1] }
        };
        let child = |numbers: Tile<S>, children: f32, child: usize| {
            let re = simd.add_product(simd.splat(child as f32), simd.splat(children), numbers.re);
            Tile::<S> { re, ..numbers }
        };
        // Node numbers take the same way through the lanes as the samples will.
        for first in (tiles..2 * tiles).step_by(4) {
            let mut numbers: Quad<S> =
                std::array::from_fn(|tile| Tile::splat(simd, [(first + tile) as f32; 2]));
            let mut upper = [Tile::zero(simd); 3];
            if S::LANES == 8 {
                for (pair, root) in numbers.as_chunks_mut().0.iter_mut().zip(&mut upper) {
                    let [parents, _] = Tile::unzip(simd, 4, *pair);
                    *root = power(parents, 1);
                    *pair = [0, 1].map(|index| child(parents, 2.0, index));
                }
            } else {
                let [parents, ..] = Tile::unzip_four(simd, 4, numbers);
                upper = [0, 1, 2].map(|index| power(parents, index));
                numbers = [0, 1, 2, 3].map(|index| child(parents, 4.0, index));
            }
            let [parents, ..] = Tile::unzip_four(simd, 1, numbers);
            lanes.push([upper, [0, 1, 2].map(|index| power(parents, index))]);
        }
        nodes.truncate(tiles / 2);
        nodes.shrink_to_fit();
        Self { nodes, lanes }
    }
}

/// Of the nodes of four samples or more. Node 1's root is √i, and the children of r have √r and √−r.
/// So each bit of a node's place in its level turns the level's first root on by a fixed angle.
fn all_powers(block: usize) -> Vec<Node> {
    let (mut nodes, mut turns) = (vec![Node::default()], vec![Complex64::ONE]);
    while nodes.len() < block / 2 {
        let angle = FRAC_PI_4 / turns.len() as f64;
        let (first, next_bit) = (Complex64::cis(angle / 2.0), Complex64::cis(angle));
        nodes.extend(turns.iter().map(|turn| {
            let s = first * turn;
            let (square, cube) = (s * s, s * s * s);
            [s.re, s.im, square.re, square.im, cube.re, cube.im].map(|part| part as f32)
        }));
        turns.extend_from_within(..);
        let half = turns.len() / 2;
        turns[half..].iter_mut().for_each(|turn| *turn *= next_bit);
    }
    nodes
}
