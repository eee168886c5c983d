//! Loops over a call's samples, which may have any length and alignment.

use super::sizes::TICK;
use crate::simd::Simd;

const FEWEST_LANES: usize = 8;
const MOST_LANES: usize = 16;

#[inline(always)]
pub(super) fn has_sound(samples: &[f32]) -> bool {
    // The sign alone is still silence.
    let sounds = |run: &[f32]| run.iter().fold(0, |bits, sample| bits | sample.to_bits()) << 1 != 0;
    samples.first().is_some_and(|first| sounds(&[*first])) || samples.chunks(256).any(sounds)
}

/// Overwrites `sums` with the sum of the `terms`, in their order.
#[inline(always)]
pub(super) fn sum<'a, S: Simd>(
    simd: S,
    sums: &mut [f32],
    terms: impl Iterator<Item = &'a [f32]> + Clone,
) {
    if sums.len() >= TICK {
        sum_runs::<S, TICK>(simd, sums, terms);
    } else if sums.len() >= MOST_LANES {
        sum_runs::<S, MOST_LANES>(simd, sums, terms);
    } else {
        sums.fill(0.0);
        for term in terms {
            sums.iter_mut().zip(term).for_each(|(sum, term)| *sum += term);
        }
    }
}

/// In runs of `N` samples, of which the last overlaps the one before it.
#[inline(always)]
fn sum_runs<'a, S: Simd, const N: usize>(
    simd: S,
    sums: &mut [f32],
    terms: impl Iterator<Item = &'a [f32]> + Clone,
) {
    let mut next = 0;
    while next < sums.len() {
        let start = next.min(sums.len() - N);
        let mut run = [simd.splat(0.0); TICK / FEWEST_LANES];
        for term in terms.clone() {
            for (sum, term) in run.iter_mut().zip(S::vectors(&term[start..start + N])) {
                *sum = simd.add(*sum, term.0);
            }
        }
        for (sums, sum) in sums[start..start + N].chunks_exact_mut(S::LANES).zip(run) {
            simd.store(sums, sum);
        }
        next += N;
    }
}
