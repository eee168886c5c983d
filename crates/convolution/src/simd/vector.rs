//! The operations that an instruction set provides.

/// # Safety
///
/// `Vector` is laid out as `LANES` values of `f32`, and accepts any bits.
pub(crate) unsafe trait Simd: Copy + Send + Sync + 'static {
    /// 8 or 16.
    const LANES: usize;
    type Vector: Copy + Send + Sync;

    /// Calls `work`, an `#[inline(always)]` closure, with this instruction set switched on.
    fn enabled<R>(self, work: impl FnOnce() -> R) -> R;

    fn splat(self, value: f32) -> Self::Vector;
    fn add(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn sub(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn mul(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    /// `sum + a × b`
    fn add_product(self, sum: Self::Vector, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    /// `sum − a × b`
    fn sub_product(self, sum: Self::Vector, a: Self::Vector, b: Self::Vector) -> Self::Vector;

    /// Sorts the runs of `width` lanes in both vectors into the even ones and the odd ones. Their
    /// order within the results is whatever is cheapest, but the same in both.
    fn unzip(self, width: usize, a: Self::Vector, b: Self::Vector) -> [Self::Vector; 2];

    /// The inverse of [`Self::unzip`].
    #[inline(always)]
    fn zip(self, width: usize, a: Self::Vector, b: Self::Vector) -> [Self::Vector; 2] {
        self.unzip(width, a, b)
    }

    /// The first `LANES` samples, at any alignment.
    #[inline(always)]
    fn load(self, samples: &[f32]) -> Self::Vector {
        let samples = &samples[..Self::LANES];
        // SAFETY: the slice holds exactly one vector, by the trait's contract.
        unsafe { samples.as_ptr().cast::<Self::Vector>().read_unaligned() }
    }

    /// Overwrites the first `LANES` samples, at any alignment.
    #[inline(always)]
    fn store(self, samples: &mut [f32], vector: Self::Vector) {
        let samples = &mut samples[..Self::LANES];
        // SAFETY: the slice holds exactly one vector, by the trait's contract.
        unsafe { samples.as_mut_ptr().cast::<Self::Vector>().write_unaligned(vector) }
    }

    /// The whole vectors in `samples`.
    #[inline(always)]
    fn vectors(samples: &[f32]) -> &[Unaligned<Self::Vector>] {
        // SAFETY: some of the same bytes, by the trait's contract, with the same alignment.
        unsafe { std::slice::from_raw_parts(samples.as_ptr().cast(), samples.len() / Self::LANES) }
    }

    #[inline(always)]
    fn vectors_mut(samples: &mut [f32]) -> &mut [Unaligned<Self::Vector>] {
        let len = samples.len() / Self::LANES;
        // SAFETY: as in `vectors`, and any bits are a sample.
        unsafe { std::slice::from_raw_parts_mut(samples.as_mut_ptr().cast(), len) }
    }

    #[inline(always)]
    fn samples(vectors: &[Self::Vector]) -> &[f32] {
        // SAFETY: the same bytes, by the trait's contract, with a smaller alignment.
        unsafe { std::slice::from_raw_parts(vectors.as_ptr().cast(), vectors.len() * Self::LANES) }
    }

    #[inline(always)]
    fn samples_mut(vectors: &mut [Self::Vector]) -> &mut [f32] {
        let len = vectors.len() * Self::LANES;
        // SAFETY: as in `samples`, and a vector accepts any bits.
        unsafe { std::slice::from_raw_parts_mut(vectors.as_mut_ptr().cast(), len) }
    }
}

/// A vector that may begin at any sample.
#[repr(C, packed(4))]
pub(crate) struct Unaligned<V>(pub V);

/// Compiles an expression apart, for the instruction set and with all the registers to itself.
macro_rules! kernel {
    ($simd:expr, move $body:expr) => {
        $simd.enabled(
            #[inline(always)]
            move || $body,
        )
    };
    ($simd:expr, $body:expr) => {
        $simd.enabled(
            #[inline(always)]
            || $body,
        )
    };
}
pub(crate) use kernel;

/// An unzipping that is its own inverse: the lane of `a` and then `b` for `lane` of result `half`.
///
/// ```text
/// a0 a1 a2 a3      a0 b0 a2 b2
/// b0 b1 b2 b3  ─►  a1 b1 a3 b3
/// ```
pub(super) const fn transposed_lane(lanes: usize, width: usize, half: usize, lane: usize) -> usize {
    let source = if lane & width == 0 { lane } else { lanes + lane - width };
    source + half * width
}
