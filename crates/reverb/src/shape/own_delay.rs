//! The delay that a response itself puts on a signal, which Align gives to the dry signal too.

use super::taps::Taps;
use crate::analysis::{Arrivals, climb, peak};
use crate::dsp::energy;

/// A filter is linear-phase if it differs from its mirror image by less than this share of energy.
const ASYMMETRY: f64 = 1e-3;
/// The first arrival is the first tap of this share of the peak, or a larger one soon after it.
const ARRIVAL_SHARE: f32 = 0.5;
const ARRIVAL_S: f64 = 0.002;

/// In frames: the centre of a linear-phase filter, which may lie halfway between two taps, and
/// otherwise the peak of the first strong arrival in any channel.
pub(super) fn of(channels: &[impl AsRef<[f32]>], rate: f64) -> f64 {
    let threshold = ARRIVAL_SHARE * peak(channels);
    let arrivals = channels
        .iter()
        .map(AsRef::as_ref)
        .filter_map(|taps| Some((taps.iter().position(|x| x.abs() >= threshold)?, taps)));
    let Some((first, taps)) = arrivals.min_by_key(|&(first, _)| first) else { return 0.0 };
    centre_of_symmetry(taps)
        .unwrap_or_else(|| climb(taps, first, (ARRIVAL_S * rate) as usize) as f64)
}

/// That of a reversed response: the frame on which its swell ends, which was its first arrival.
pub(super) fn of_swell(taps: &Taps) -> f64 {
    let loudest = taps.channels.iter().max_by(|a, b| peak(&[a]).total_cmp(&peak(&[b])));
    loudest.and_then(|it| centre_of_symmetry(it)).unwrap_or_else(|| {
        let forwards = |channel: &Vec<f32>| Vec::from_iter(channel.iter().rev().copied());
        let channels: Vec<_> = taps.channels.iter().map(forwards).collect();
        (taps.frames() - 1 - Arrivals::find(&channels, taps.rate).first) as f64
    })
}

fn centre_of_symmetry(taps: &[f32]) -> Option<f64> {
    let total = energy(taps);
    let mut moments = [0.0; 4];
    let mut times = [0.0, 1.0, 2.0, 3.0];
    let (quads, rest) = taps.as_chunks::<4>();
    let last = std::array::from_fn(|lane| rest.get(lane).copied().unwrap_or(0.0));
    for quad in quads.iter().chain([&last]) {
        for lane in 0..4 {
            moments[lane] += f64::from(quad[lane]).powi(2) * times[lane];
            times[lane] += 4.0;
        }
    }
    let moment: f64 = moments.iter().sum();
    let doubled = (2.0 * moment / total).round() as usize;
    let mirrors = |sign: f32| {
        let mut difference = 0.0;
        taps.iter().enumerate().all(|(index, tap)| {
            let image = taps.get(doubled.wrapping_sub(index)).map_or(0.0, |image| sign * image);
            difference += f64::from(tap - image).powi(2);
            difference <= ASYMMETRY * total
        })
    };
    (total > 0.0 && (mirrors(1.0) || mirrors(-1.0))).then_some(doubled as f64 / 2.0)
}
