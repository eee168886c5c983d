//! Finds the part of a long recording that holds the excitation, at a low rate, so that the minutes
//! around it need not be divided too.

use std::ops::Range;

use overhall_reverb::analysis::peak;
use overhall_reverb::dsp::energy;

use super::excitation::Excitation;
use super::interpolation::highest;
use crate::correlation::correlation;

const RATE: f64 = 3000.0;
/// Kept before the first sweep and after the last, besides half its length.
const BEFORE_S: f64 = 5.0;
const AFTER_S: f64 = 40.0;
/// Anything that reaches this share of the highest likeness may be a sweep.
const WEAKEST: f32 = 0.015;
/// A true sweep's likeness has a peak this many times its RMS level. A knock's is smeared.
const SHARP: f64 = 25.0;

/// All of the recording, unless it is sure.
pub fn frames(channels: &[Vec<f32>], excitation: &Excitation) -> Range<usize> {
    let (all, played) = (channels[0].len(), excitation.samples.len());
    let [before, after] =
        [BEFORE_S, AFTER_S].map(|it| played / 2 + (it * excitation.rate) as usize);
    if all < 3 * (before + played + after) / 2 {
        return 0..all;
    }
    let step = (excitation.rate / RATE).ceil() as usize;
    // The differences leave out the rumble.
    let coarse = |samples: &[f32]| -> Vec<f32> {
        let sums: Vec<f32> = samples.chunks(step).map(|near| near.iter().sum()).collect();
        sums.windows(2).map(|pair| pair[1] - pair[0]).collect()
    };
    let (sought, mut likeness) = (coarse(&excitation.samples), vec![0.0f32; all / step]);
    for channel in channels {
        let sums = correlation(&sought, &coarse(channel));
        likeness.iter_mut().zip(sums).for_each(|(most, sum)| *most = most.max(sum.abs()));
    }
    let (best, top) = (highest(&likeness), peak(&[&likeness]));
    let around =
        &likeness[best.saturating_sub(sought.len())..likeness.len().min(best + sought.len())];
    if f64::from(top) <= SHARP * (energy(around) / around.len() as f64).sqrt() {
        return 0..all;
    }
    let counts = |sum: &f32| *sum >= WEAKEST * top;
    let first = step * likeness.iter().position(counts).unwrap_or(best);
    let last = step * likeness.iter().rposition(counts).unwrap_or(best);
    first.saturating_sub(before)..all.min(last + played + after)
}

/// What [`frames`] takes, at most.
pub fn bytes(recorded_frames: usize, excitation: &Excitation) -> u64 {
    let coarse = (recorded_frames + excitation.samples.len()) as f64 * RATE / excitation.rate;
    48 * coarse as u64
}
