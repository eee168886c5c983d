//! Moves a response to another rate, keeping its frequency response.
//!
//! A linear-phase filter rings before its input, and a response has no time before its first tap.
//! Cutting that ringing off would change the tone, and keeping it would delay the onset. So a
//! response without enough silence in front goes through the minimum-phase filter of the same
//! magnitude, which is why no resampling library serves here.

use super::own_delay;
use super::taps::Taps;
use crate::Cancelled;
use crate::dsp::energy;
use crate::dsp::rate::{Filter, Kernel};

/// Ringing is left out only if it is this far under the response's mean gain at every frequency.
const NEGLIGIBLE_POWER: f64 = 1e-13;
/// A response is not dulled for the sake of the other one beyond this rate, or this share of its own.
const LEAST_SHARED_RATE: f64 = 40_000.0;
const LEAST_SHARED_SHARE: f64 = 0.9;

/// Brings one response or two to `to_hz`, and never moves one against the other. Returns the frames
/// that it has put in front.
///
/// With `aligned`, the phase stays linear whatever delay that adds, and the earlier response's own
/// delay falls on a whole frame, so that a delayed dry signal can meet it exactly.
pub(super) fn resample(
    group: &mut [Taps],
    to_hz: f64,
    aligned: bool,
    cancelled: Cancelled,
) -> Option<usize> {
    if group.iter().all(|taps| taps.rate == to_hz) {
        return Some(0);
    }
    let delays =
        group.iter().filter(|_| aligned).map(|it| (own_delay::of(&it.channels, it.rate), it.rate));
    let earliest = delays.min_by(|a, b| (a.0 / a.1).total_cmp(&(b.0 / b.1)));
    // A response at the running rate keeps its bits, and so the grid.
    let earliest = earliest.filter(|_| group.iter().all(|taps| taps.rate != to_hz));
    let linear = |taps: &Taps| {
        let offset = earliest.map_or(0.0, |(delay, rate)| {
            let step = rate / to_hz;
            (delay - (delay / step).round() * step) * (taps.rate / rate)
        });
        let band_hz = taps.rate.min(to_hz);
        (taps.rate != to_hz)
            .then(|| Filter::new(Kernel::linear_phase(), taps.rate, to_hz, band_hz, offset))
    };
    let mut filters: Vec<_> = group.iter().map(linear).collect();
    let leads = group
        .iter()
        .zip(&filters)
        .map(|(taps, it)| it.as_ref().map_or(0, |it| ringing(it, taps, None)));
    let mut lead = leads.max().unwrap_or(0);

    // The minimum-phase filter delays a little, so both must go through the very same one.
    let band_hz = group.iter().map(|taps| taps.rate).fold(to_hz, f64::min);
    let widest_hz = group.iter().map(|taps| taps.rate.min(to_hz)).fold(0.0, f64::max);
    if lead > 0 && !aligned && band_hz >= LEAST_SHARED_RATE.min(LEAST_SHARED_SHARE * widest_hz) {
        let minimum = |taps: &Taps| {
            Some(Filter::new(Kernel::minimum_phase(), taps.rate, to_hz, band_hz, 0.0))
        };
        (filters, lead) = (group.iter().map(minimum).collect(), 0);
    }
    for (taps, filter) in group.iter_mut().zip(filters) {
        match filter {
            Some(filter) => taps.channels = filtered(&filter, taps, to_hz, lead, cancelled)?,
            None => taps.delay(lead as usize),
        }
        taps.rate = to_hz;
    }
    Some(lead as usize)
}

fn filtered(
    filter: &Filter,
    taps: &Taps,
    to_hz: f64,
    lead: i64,
    cancelled: Cancelled,
) -> Option<Vec<Vec<f32>>> {
    let end = (taps.frames() as f64 * to_hz / taps.rate).ceil() as i64;
    let end = end + ringing(filter, taps, Some(end));
    let resampled = |channel: &Vec<f32>| {
        let mut out = Vec::with_capacity((lead + end) as usize);
        for piece in filter.pieces(-lead..end) {
            if cancelled() {
                return None;
            }
            filter.run(channel, 0, piece, &mut out);
        }
        Some(out)
    };
    taps.channels.iter().map(resampled).collect()
}

/// How many frames of ringing matter: those before frame 0, or else those from `end` on.
fn ringing(filter: &Filter, taps: &Taps, end: Option<i64>) -> i64 {
    let kept = |channel: &Vec<f32>| {
        let (first, mut ring) = (end.unwrap_or(-filter.reach()), Vec::new());
        filter.run(channel, 0, first..first + filter.reach(), &mut ring);
        if end.is_some() {
            ring.reverse();
        }
        (ring.len() - negligible(&ring, (energy(channel) * NEGLIGIBLE_POWER).sqrt())) as i64
    };
    taps.channels.iter().map(kept).max().unwrap_or(0)
}

/// How many of the first samples have magnitudes that sum to no more than is `allowed`.
fn negligible(samples: &[f32], allowed: f64) -> usize {
    let mut sum = 0.0;
    let is_allowed = |sample: &&f32| {
        sum += f64::from(sample.abs());
        sum <= allowed
    };
    samples.iter().take_while(is_allowed).count()
}
