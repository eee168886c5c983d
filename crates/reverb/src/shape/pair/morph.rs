//! Morph: a response whose magnitude is the sum of the two magnitudes, so that nothing cancels.
//!
//! Cabinets and filters get the minimum phase of that sum. In a room the phase is the reverberation
//! itself, so there the two are added as they are, and a smooth filter fills the holes.

use std::ops::Range;

use crate::Cancelled;
use crate::dsp::{Complex64, Fourier, minimum_phase};
use crate::shape::taps::Taps;

/// The filter follows the levels of bands this wide, as a ratio of frequencies: a semitone.
const BAND_RATIO: f64 = 1.0595;
const NARROWEST_BAND_HZ: f64 = 2.5;
const MOST_GAIN: f64 = 100.0;
/// What is allowed for the filter's own ringing.
const RINGING_S: f64 = 0.4;

/// Anything longer is treated as a room.
pub fn most_frames(rate: f64) -> usize {
    (3.0 * rate) as usize
}

pub fn transform_size(frames: usize, rate: f64, has_room: bool) -> usize {
    let ringing = (RINGING_S * rate) as usize;
    if has_room {
        (frames + 2 * ringing).next_power_of_two()
    } else {
        minimum_phase::transform_size(frames)
    }
}

/// Each already has its weight.
pub fn of(a: &Taps, b: &Taps, has_room: bool, cancelled: Cancelled) -> Option<Taps> {
    let frames = a.frames().max(b.frames());
    let fourier = Fourier::<f64>::new(transform_size(frames, a.rate, has_room));
    let paths = a.routes_with(b).into_iter().map(|(input, output)| {
        let spectrum = |taps: &Taps| {
            fourier.forward(taps.path(input, output).unwrap_or_default().iter().copied())
        };
        let (mut sum, other) = (!cancelled()).then(|| (spectrum(a), spectrum(b)))?;
        let magnitudes: Vec<_> = sum
            .iter()
            .zip(&other)
            .map(|(a, b)| a.norm_sqr().sqrt() + b.norm_sqr().sqrt())
            .collect();
        if !has_room {
            return Some((
                input,
                output,
                minimum_phase::with_magnitudes(&fourier, magnitudes, frames),
            ));
        }
        sum.iter_mut().zip(other).for_each(|(sum, bin)| *sum += bin);
        let least_bins = (NARROWEST_BAND_HZ / a.rate * fourier.size() as f64).ceil() as usize;
        // Each round mends what the slopes between the bands left of the one before.
        let mut powers: Vec<_> = sum.iter().map(Complex64::norm_sqr).collect();
        let mut gains = vec![1.0; sum.len()];
        for _ in 0..3 {
            let round = smooth_gains(&powers, &magnitudes, least_bins);
            for ((power, gain), more) in powers.iter_mut().zip(&mut gains).zip(round) {
                (*power, *gain) = (*power * more * more, *gain * more);
            }
        }
        let filter = fourier.minimum_phase(gains.into_iter());
        sum.iter_mut().zip(filter).for_each(|(bin, gain)| *bin *= gain);
        Some((input, output, fourier.taps(sum, frames + (RINGING_S * a.rate) as usize)))
    });
    Some(Taps::from_paths(a.rate, paths.collect::<Option<_>>()?))
}

/// For each bin, in straight lines between the gains that give each band its target's power.
fn smooth_gains(powers: &[f64], targets: &[f64], least_bins: usize) -> Vec<f64> {
    let bins = powers.len();
    let from = |first: usize| {
        first..bins.min((first + least_bins).max((first as f64 * BAND_RATIO) as usize))
    };
    let bands =
        std::iter::successors(Some(from(0)), |band| (band.end < bins).then(|| from(band.end)));
    let knot = |band: Range<usize>| {
        let power: f64 = powers[band.clone()].iter().sum();
        let target: f64 = targets[band.clone()].iter().map(|it| it * it).sum();
        let gain = if power > 0.0 { (target / power).sqrt().min(MOST_GAIN) } else { 1.0 };
        (band.start.midpoint(band.end), gain)
    };
    let knots: Vec<_> = bands.map(knot).collect();
    let mut gains = vec![knots[0].1; knots[0].0];
    for [(first, from), (last, to)] in knots.array_windows() {
        gains.extend(
            (0..last - first).map(|n| from + (to - from) * n as f64 / (last - first) as f64),
        );
    }
    gains.resize(bins, knots[knots.len() - 1].1);
    gains
}
