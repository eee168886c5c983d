//! Which samples count as sound, and other arithmetic on single samples. All of it is free of
//! branches and calls, so that loops over it are vectorised.

use std::f32::consts::FRAC_PI_2;
use std::ops::Range;

use crate::bus::Gains;

/// +144 dB. No signal is this loud, and the rounding errors of one that was would bury the tail.
pub const LOUDEST: f32 = 16_777_216.0;

/// -400 dB. Far enough above the denormal range that products with taps and gains stay out of it.
pub const FAINTEST: f32 = 1e-20;

/// Puts silence in place of NaN, infinity and absurdly large samples, and keeps every other bit.
/// `sent` gets the same, [`flushed`].
#[inline(always)]
pub fn sanitise(input: &mut [f32], sent: &mut [f32]) {
    // Without its sign, a float's bits sort as it does, with infinity and NaN last. Adding this
    // wraps all that are too large round to negative numbers.
    const BIAS: i32 = i32::MAX - LOUDEST.to_bits() as i32;
    let rank = |sample: f32| (sample.abs().to_bits() as i32).wrapping_add(BIAS);
    let mut ranks = 0;
    for (&sample, sent) in input.iter().zip(sent) {
        ranks |= rank(sample);
        *sent = if rank(sample) >= rank(FAINTEST) { sample } else { 0.0 };
    }
    if ranks < 0 {
        input.iter_mut().filter(|sample| rank(**sample) < 0).for_each(|sample| *sample = 0.0);
    }
}

/// Whether [`sanitise`] would change nothing but the sign of a zero.
#[inline(always)]
pub fn is_sane(input: &[f32]) -> bool {
    let (mut least, mut most) = (u32::MAX, 0);
    for bits in input.iter().map(|sample| sample.abs().to_bits()) {
        (least, most) = (least.min(bits.wrapping_sub(1)), most.max(bits));
    }
    least >= FAINTEST.to_bits() - 1 && most <= LOUDEST.to_bits()
}

/// Silence in place of samples that are, or would soon become, denormal and slow.
#[inline]
pub fn flushed(sample: f32) -> f32 {
    if sample.abs() >= FAINTEST { sample } else { 0.0 }
}

/// Overwrites the beginning of `outputs` with a piece of the `inputs`, each by its `gains`.
#[inline(always)]
pub fn mix_into(
    outputs: &mut [Vec<f32>],
    gains: &[Gains],
    inputs: &[impl AsRef<[f32]>],
    piece: Range<usize>,
) {
    outputs.iter_mut().for_each(|output| output[..piece.len()].fill(0.0));
    for (input, gains) in inputs.iter().zip(gains) {
        for &(output, gain) in gains {
            let pairs = outputs[output].iter_mut().zip(&input.as_ref()[piece.clone()]);
            pairs.for_each(|(sum, &sample)| *sum += flushed(sample) * gain);
        }
    }
}

/// sin(x π/2) for x from -1 to 1, within 4e-6, by its Taylor series.
#[inline]
pub fn quarter_sine(x: f32) -> f32 {
    let angle = x * FRAC_PI_2;
    let square = angle * angle;
    let terms = [-1.0 / 5040.0, 1.0 / 120.0, -1.0 / 6.0, 1.0];
    angle * terms.iter().fold(1.0 / 362_880.0, |sum, term| sum * square + term)
}

/// Silence whose pages are already mapped. Positive zeros would be mapped lazily, by page faults
/// on the audio thread.
pub fn buffer(frames: usize) -> Vec<f32> {
    let mut buffer = Vec::with_capacity(frames);
    overhall_convolution::map_pages(buffer.spare_capacity_mut());
    buffer.resize(frames, -0.0);
    buffer
}

/// Asks for the start of the `len` items from `first` on. A long ring has left the cache by the time
/// that it comes round, and writing to it would wait.
#[inline]
pub fn prefetch_piece<T>(ring: &[T], first: usize, len: usize) {
    const LINE_BYTES: usize = 64;
    /// The processor follows a longer run by itself.
    const MOST_LINES: usize = 16;
    for line in 0..(len * size_of::<T>()).div_ceil(LINE_BYTES).min(MOST_LINES) {
        overhall_convolution::prefetch(ring, first + line * LINE_BYTES / size_of::<T>());
    }
}

pub fn gain_of_db(db: f32) -> f64 {
    if db == 0.0 { 1.0 } else { 10f64.powf(f64::from(db) / 20.0) }
}
