//! The choice of an instruction set, at run time.

#[cfg(target_arch = "aarch64")]
use super::neon;
use super::portable::Portable;
use super::vector::Simd;
#[cfg(target_arch = "x86_64")]
use super::x86;

/// An instruction set for the engine to run on. Their results differ only by rounding.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Kernel {
    Avx512,
    /// AVX2 with FMA.
    Avx2,
    Neon,
    /// Plain Rust, for any processor.
    Portable,
}

impl Kernel {
    /// The kernels that this processor can run, fastest first.
    pub fn available() -> impl Iterator<Item = Self> {
        [Self::Avx512, Self::Avx2, Self::Neon, Self::Portable].into_iter().filter(|kernel| {
            match kernel {
                #[cfg(target_arch = "x86_64")]
                Self::Avx512 => x86::Avx512::detect().is_some(),
                #[cfg(target_arch = "x86_64")]
                Self::Avx2 => x86::Avx2::detect().is_some(),
                Self::Neon => cfg!(target_arch = "aarch64"),
                other => *other == Self::Portable,
            }
        })
    }

    /// The fastest kernel that this processor can run. To compare with another that it can run, name
    /// that in the environment: `OVERHALL_KERNEL=avx2`.
    pub fn best() -> Self {
        let wanted = std::env::var("OVERHALL_KERNEL").unwrap_or_default();
        let named = Self::available().find(|it| format!("{it:?}").eq_ignore_ascii_case(&wanted));
        named.or_else(|| Self::available().next()).unwrap_or(Self::Portable)
    }

    /// Runs `task` on this kernel, or on the portable one if the processor lacks it.
    pub(crate) fn dispatch<T: Task>(self, task: T) -> T::Output {
        #[cfg(target_arch = "x86_64")]
        if let (Self::Avx512, Some(simd)) = (self, x86::Avx512::detect()) {
            return task.run(simd);
        } else if let (Self::Avx2, Some(simd)) = (self, x86::Avx2::detect()) {
            return task.run(simd);
        }
        #[cfg(target_arch = "aarch64")]
        if self == Self::Neon {
            return task.run(neon::Neon);
        }
        task.run(Portable::<8>)
    }
}

/// Calls `work`, an `#[inline(always)]` closure, compiled for AVX2 if the processor has it. Its loops
/// get wider vectors, and give the same bits. It is told whether `mul_add` is one instruction.
///
/// ```
/// let mut samples = [1.0_f32; 64];
/// overhall_convolution::vectorized(#[inline(always)] |_| samples.iter_mut().for_each(|x| *x *= 0.5));
/// assert_eq!(samples, [0.5; 64]);
/// ```
#[inline(always)]
pub fn vectorized<R>(work: impl FnOnce(bool) -> R) -> R {
    #[cfg(target_arch = "x86_64")]
    if let Some(simd) = x86::Avx2::detect() {
        return super::vector::kernel!(simd, work(true));
    }
    work(cfg!(target_arch = "aarch64"))
}

/// Work that is generic over the instruction set.
pub(crate) trait Task {
    type Output;
    fn run<S: Simd>(self, simd: S) -> Self::Output;
}

#[cfg(test)]
mod tests {
    use super::*;

    struct Unzips;

    impl Task for Unzips {
        type Output = ();

        fn run<S: Simd>(self, simd: S) {
            let lanes: Vec<f32> = (0..2 * S::LANES).map(|lane| lane as f32).collect();
            for width in (0..S::LANES.ilog2()).map(|level| 1 << level) {
                let [even, odd] =
                    simd.unzip(width, simd.load(&lanes), simd.load(&lanes[S::LANES..]));
                for (even, odd) in S::samples(&[even]).iter().zip(S::samples(&[odd])) {
                    assert_eq!((*even as usize & width, odd - even), (0, width as f32));
                }
                assert_eq!(S::samples(&simd.zip(width, even, odd)), lanes);
            }
        }
    }

    #[test]
    fn every_kernel_unzips_and_zips_runs_of_every_width() {
        Kernel::available().for_each(|kernel| kernel.dispatch(Unzips));
        Unzips.run(Portable::<16>);
    }
}
