//! Moves a response to another rate, keeping its frequency response.
//!
//! A linear-phase filter rings before its input, and a response has no time before its first tap.
//! Cutting that ringing off would change the tone, and keeping it would delay the onset. So a
//! response without enough silence in front goes through the minimum-phase filter of the same
//! magnitude, which is why no resampling library serves here.

mod kernel;

use std::ops::Range;

use super::{Cancelled, energy, own_delay};
use kernel::{Kernel, SPAN};

/// Ringing is left out only if it is this far under the response's mean gain at every frequency.
const NEGLIGIBLE_POWER: f64 = 1e-12;
/// Filter phases to a sample of the lower rate, where phases must be interpolated: about -120 dB.
const PHASES: f64 = 1024.0;
const LANES: usize = 16;
const FRAMES_BETWEEN_POLLS: i64 = 1 << 14;

/// With `aligned`, the phase stays linear whatever delay that adds, and the response's own delay
/// falls on a whole frame, so that a delayed dry signal can meet it exactly.
pub(super) fn resample(
    channels: &[Vec<f32>],
    from_hz: f64,
    to_hz: f64,
    aligned: bool,
    cancelled: Cancelled,
) -> Option<Vec<Vec<f32>>> {
    let ratio = to_hz / from_hz;
    let delay = if aligned { own_delay::of(channels, from_hz) } else { 0.0 };
    let offset = delay - (delay * ratio).round() / ratio;
    let allowed: Vec<f64> =
        channels.iter().map(|taps| (energy(taps) * NEGLIGIBLE_POWER).sqrt()).collect();

    let mut filter = Polyphase::new(Kernel::linear_phase(), from_hz, to_hz, offset);
    let mut lead = filter.ringing(channels, &allowed, -filter.reach..0);
    if lead > 0 && !aligned {
        (filter, lead) = (Polyphase::new(Kernel::minimum_phase(), from_hz, to_hz, 0.0), 0);
    }
    let end = (channels[0].len() as f64 * ratio).ceil() as i64;
    let end = end + filter.ringing(channels, &allowed, (end..end + filter.reach).rev());

    let resampled = |taps: &Vec<f32>| {
        let mut out = Vec::with_capacity((lead + end) as usize);
        for first in (-lead..end).step_by(FRAMES_BETWEEN_POLLS as usize) {
            if cancelled() {
                return None;
            }
            let frames = first..end.min(first + FRAMES_BETWEEN_POLLS);
            out.extend(frames.map(|frame| filter.output(taps, frame)));
        }
        Some(out)
    };
    channels.iter().map(resampled).collect()
}

/// A kernel sampled for one ratio: a row of weights for each place between two input frames.
struct Polyphase {
    /// `phases + 1` rows of `width` weights.
    rows: Vec<f32>,
    width: usize,
    phases: usize,
    /// The column that meets the input frame at or just before the output's time.
    centre: usize,
    /// The time between outputs, in phases.
    step: f64,
    /// More output frames than the filter can ring for.
    reach: i64,
}

impl Polyphase {
    /// Output frame 0 falls `offset` input frames after input frame 0.
    fn new(kernel: &Kernel, from_hz: f64, to_hz: f64, offset: f64) -> Self {
        let ratio = to_hz / from_hz;
        let narrowing = ratio.min(1.0);
        // Between common rates the outputs fall on a few phases, and none needs interpolating.
        let most = (PHASES * narrowing).ceil() as usize;
        let is_exact = |phases: &usize| (*phases as f64 * from_hz) % to_hz == 0.0;
        let phases = (1..most).find(is_exact).unwrap_or(most);

        let centre = ((SPAN - kernel.lead) as f64 / narrowing - offset).ceil() as usize;
        let ahead = (kernel.lead as f64 / narrowing + offset).ceil().max(0.0) as usize;
        let width = (centre + ahead + 1).next_multiple_of(LANES);
        // Taps are a gain for each frame, so more of them must each be smaller.
        let gain = narrowing / ratio;
        let weight = |phase: usize, column: usize| {
            let time = phase as f64 / phases as f64 + offset + centre as f64 - column as f64;
            (gain * kernel.at(time * narrowing)) as f32
        };
        let rows = (0..=phases).flat_map(|p| (0..width).map(move |c| weight(p, c))).collect();
        let (step, reach) = (phases as f64 * from_hz / to_hz, (width as f64 * ratio) as i64 + 1);
        Self { rows, width, phases, centre, step, reach }
    }

    fn output(&self, taps: &[f32], frame: i64) -> f32 {
        let place = frame as f64 * self.step;
        let whole = place as i64 - i64::from(place < (place as i64) as f64);
        let between = (place - whole as f64) as f32;
        let phase = whole.rem_euclid(self.phases as i64) as usize;
        let first = whole.div_euclid(self.phases as i64) - self.centre as i64;

        let inside = |at: i64| at.clamp(0, taps.len() as i64) as usize;
        let frames: Range<usize> = inside(first)..inside(first + self.width as i64);
        let skipped = (-first).clamp(0, self.width as i64) as usize;
        let row = |phase: usize| {
            dot(&taps[frames.clone()], &self.rows[phase * self.width + skipped..][..frames.len()])
        };
        let here = row(phase);
        if between == 0.0 { here } else { here + between * (row(phase + 1) - here) }
    }

    /// How many of `frames`, which run inwards from the far end of the ringing, must be kept so
    /// that the magnitudes of each channel's others sum to no more than it is `allowed`.
    fn ringing(
        &self,
        channels: &[Vec<f32>],
        allowed: &[f64],
        frames: impl Iterator<Item = i64> + Clone,
    ) -> i64 {
        let kept = |(taps, allowed): (&Vec<f32>, &f64)| {
            let mut sum = 0.0;
            let negligible = |frame: &i64| {
                sum += f64::from(self.output(taps, *frame).abs());
                sum <= *allowed
            };
            frames.clone().skip_while(negligible).count()
        };
        channels.iter().zip(allowed).map(kept).max().unwrap_or(0) as i64
    }
}

/// Separate running sums, which the compiler keeps in vector registers.
fn dot(a: &[f32], b: &[f32]) -> f32 {
    let ((a_tiles, a_rest), (b_tiles, b_rest)) = (a.as_chunks::<LANES>(), b.as_chunks::<LANES>());
    let mut sums = [0.0; LANES];
    for (a, b) in a_tiles.iter().zip(b_tiles) {
        for lane in 0..LANES {
            sums[lane] += a[lane] * b[lane];
        }
    }
    let rest: f32 = a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum();
    // Seeing the reduction below would make the compiler scatter the lanes of the loop above.
    let sums = std::hint::black_box(sums);
    let quad = |lane: usize| (sums[lane] + sums[lane + 4]) + (sums[lane + 8] + sums[lane + 12]);
    (quad(0) + quad(2)) + (quad(1) + quad(3)) + rest
}
