//! A vector of complex numbers, and its arithmetic.

use crate::simd::Simd;

/// One vector of real parts, then one of imaginary parts: one or two whole cache lines.
#[derive(Clone, Copy)]
#[repr(C, align(64))]
pub(crate) struct Tile<S: Simd> {
    pub re: S::Vector,
    pub im: S::Vector,
}

/// Four neighbouring tiles: the unit in which a transform ends and the multiplication runs.
pub(crate) type Quad<S> = [Tile<S>; 4];

/// s, s² and s³, where s² is a node's root and s is that of its first child.
pub(super) type Powers<S> = [Tile<S>; 3];

impl<S: Simd> Tile<S> {
    #[inline(always)]
    pub fn splat(simd: S, [re, im]: [f32; 2]) -> Self {
        Self { re: simd.splat(re), im: simd.splat(im) }
    }

    #[inline(always)]
    pub fn zero(simd: S) -> Self {
        Self::splat(simd, [0.0; 2])
    }

    /// `self + a × b`
    #[inline(always)]
    pub fn plus_product(self, simd: S, a: Self, b: Self) -> Self {
        Self {
            re: simd.sub_product(simd.add_product(self.re, a.re, b.re), a.im, b.im),
            im: simd.add_product(simd.add_product(self.im, a.re, b.im), a.im, b.re),
        }
    }

    /// One level down the tree: `(a + root × b, a − root × b)`.
    #[inline(always)]
    pub fn split(simd: S, [a, b]: [Self; 2], root: Self) -> [Self; 2] {
        Self::sum_and_difference(simd, a, b.times(simd, root))
    }

    /// Twice the inverse of [`Self::split`].
    #[inline(always)]
    pub fn merge(simd: S, [a, b]: [Self; 2], root: Self) -> [Self; 2] {
        let [sum, difference] = Self::sum_and_difference(simd, a, b);
        [sum, difference.times_conjugate(simd, root)]
    }

    /// Two levels down the tree: `a + bx + cx² + dx³` at x = s, −s, is and −is.
    #[inline(always)]
    pub fn split_in_four(simd: S, [a, b, c, d]: Quad<S>, powers: &Powers<S>) -> Quad<S> {
        let even = Self::split(simd, [a, c], powers[1]);
        let odd = Self::split(simd, [b.times(simd, powers[0]), d], powers[2]);
        let [first, second] = Self::sum_and_difference(simd, even[0], odd[0]);
        let [third, fourth] = Self::plus_and_minus_i(simd, even[1], odd[1]);
        [first, second, third, fourth]
    }

    /// Four times the inverse of [`Self::split_in_four`].
    #[inline(always)]
    pub fn merge_four(simd: S, parts: Quad<S>, powers: &Powers<S>) -> Quad<S> {
        let real = Self::sum_and_difference(simd, parts[0], parts[1]);
        let imaginary = Self::sum_and_difference(simd, parts[2], parts[3]);
        let [a, c] = Self::merge(simd, [real[0], imaginary[0]], powers[1]);
        let [d, b] = Self::plus_and_minus_i(simd, real[1], imaginary[1]);
        [a, b.times_conjugate(simd, powers[0]), c, d.times_conjugate(simd, powers[2])]
    }

    #[inline(always)]
    pub fn unzip(simd: S, width: usize, [a, b]: [Self; 2]) -> [Self; 2] {
        Self::pair(simd.unzip(width, a.re, b.re), simd.unzip(width, a.im, b.im))
    }

    #[inline(always)]
    pub fn zip(simd: S, width: usize, [a, b]: [Self; 2]) -> [Self; 2] {
        Self::pair(simd.zip(width, a.re, b.re), simd.zip(width, a.im, b.im))
    }

    /// Sorts the runs of `width` lanes by their number modulo four.
    #[inline(always)]
    pub fn unzip_four(simd: S, width: usize, [a, b, c, d]: Quad<S>) -> Quad<S> {
        let (left, right) =
            (Self::unzip(simd, 2 * width, [a, b]), Self::unzip(simd, 2 * width, [c, d]));
        let [a, b] = Self::unzip(simd, width, [left[0], right[0]]);
        let [c, d] = Self::unzip(simd, width, [left[1], right[1]]);
        [a, b, c, d]
    }

    #[inline(always)]
    pub fn zip_four(simd: S, width: usize, [a, b, c, d]: Quad<S>) -> Quad<S> {
        let (low, high) = (Self::zip(simd, width, [a, b]), Self::zip(simd, width, [c, d]));
        let [a, b] = Self::zip(simd, 2 * width, [low[0], high[0]]);
        let [c, d] = Self::zip(simd, 2 * width, [low[1], high[1]]);
        [a, b, c, d]
    }

    #[inline(always)]
    fn pair(re: [S::Vector; 2], im: [S::Vector; 2]) -> [Self; 2] {
        [Self { re: re[0], im: im[0] }, Self { re: re[1], im: im[1] }]
    }

    #[inline(always)]
    fn times(self, simd: S, root: Self) -> Self {
        Self {
            re: simd.sub_product(simd.mul(self.re, root.re), self.im, root.im),
            im: simd.add_product(simd.mul(self.re, root.im), self.im, root.re),
        }
    }

    #[inline(always)]
    fn times_conjugate(self, simd: S, root: Self) -> Self {
        Self {
            re: simd.add_product(simd.mul(self.re, root.re), self.im, root.im),
            im: simd.sub_product(simd.mul(self.im, root.re), self.re, root.im),
        }
    }

    /// `(a + ib, a − ib)`
    #[inline(always)]
    fn plus_and_minus_i(simd: S, a: Self, b: Self) -> [Self; 2] {
        [
            Self { re: simd.sub(a.re, b.im), im: simd.add(a.im, b.re) },
            Self { re: simd.add(a.re, b.im), im: simd.sub(a.im, b.re) },
        ]
    }

    #[inline(always)]
    fn sum_and_difference(simd: S, a: Self, b: Self) -> [Self; 2] {
        [
            Self { re: simd.add(a.re, b.re), im: simd.add(a.im, b.im) },
            Self { re: simd.sub(a.re, b.re), im: simd.sub(a.im, b.im) },
        ]
    }
}
