//! The stages' FFT, which can stop after any few butterflies and never reorders or repacks.
//!
//! Overlap-save keeps the second half of a product modulo x^2B − 1. The product modulo x^2B + 1 has
//! the same second half, and for real signals that is a complex product modulo x^B − i:
//!
//! ```text
//! previous block + i × current block ─► B bins ─► × ─► inverse ─► the imaginary part
//! ```
//!
//! With B = 2, the blocks (a, b) and (c, d) become (a + ic) + (b + id)x. Times the taps h + gx, with
//! x² = i, that is (ha − gd) + i(hc + gb) + ((hb + ga) + i(hd + gc))x. The imaginary parts, hc + gb
//! and hd + gc, are the convolution at the frames of c and d.
//!
//! The transform factors x^B − i down a binary tree. Node 1 is the whole block. Node n holds a
//! remainder modulo x^2m − r², and its butterflies leave those modulo x^m − r and x^m + r in its two
//! halves, nodes 2n and 2n + 1. So a node needs just one root r, whatever its size. With B = 4:
//!
//! ```text
//! node  holds   modulo     root r   its butterflies make, of each pair,  u + rv  and  u − rv
//!  1    0..4    x⁴ − i     ∠45°     pairs (0, 2) and (1, 3)
//!  2    0..2    x² − ∠45°  ∠22.5°   pair (0, 1)
//!  3    2..4    x² + ∠45°  ∠112.5°  pair (2, 3)
//! ```
//!
//! Both the tree and the step from x^2B + 1 to x^B − i are in D. J. Bernstein, *Fast multiplication
//! and its applications*, section 2.
//!
//! A *tile* is one vector of complex numbers, and a *quad* is four tiles. The levels of the tree are
//! taken in these groups:
//!
//! ```text
//! enter (0 to 2 levels) ─► passes (2 levels each) ─► across tiles ─► across lanes ─► bins
//! leave                 ◄─ passes                 ◄─ across tiles ◄─ across lanes ◄─
//! ```

mod order;
mod passes;
mod roots;
mod shared;
mod tile;

pub(crate) use order::{Action, outer_radix};
pub(crate) use passes::{Passes, Window};
pub(crate) use shared::Fft;
pub(crate) use tile::{Quad, Tile};
