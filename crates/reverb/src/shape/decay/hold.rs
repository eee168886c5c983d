//! Hold: lifts the decay towards a level line, up to the cut.
//!
//! Each band is lifted towards the level that it has early on, and carried on where it runs out, so
//! the colour stays. A slow gain then evens out the gaps and the peaks that are left.

use super::stretch::Stretch;
use super::tail::Tail;
use super::{hop, reverberation_s, rumble};
use crate::Cancelled;
use crate::analysis::onset;
use crate::dsp::energy;
use crate::shape::taps::Taps;

/// The level to hold is the one after this share of the reverberation time: 5 dB down.
const HELD_AT: f64 = 1.0 / 12.0;
/// The gain is set once in this time, from a triangle that reaches so many of those to either side.
const STEP_S: f64 = 0.001;
const REACH: usize = 7;
const ROUNDS: usize = 4;
/// Of power: 24 dB.
const MOST_LIFT: f64 = 250.0;

/// Makes it `frames` long, with the energy that it had up to there. `share` goes from 0 to 1.
pub fn apply(taps: &mut Taps, share: f64, frames: usize, cancelled: Cancelled) -> Option<()> {
    let heard = |taps: &Taps| -> f64 {
        taps.channels.iter().map(|channel| energy(&channel[..frames.min(channel.len())])).sum()
    };
    let (before, onset, time_s) = (heard(taps), onset(&taps.channels), reverberation_s(taps));
    let hop = hop(taps, time_s, Stretch::NONE);
    if frames <= onset + hop || before == 0.0 {
        return Some(());
    }
    let held_slice = (HELD_AT * time_s * taps.rate / hop as f64).max(2.0);
    rumble::remove(taps, onset);
    let mut tail = Tail::measure(taps, onset, hop, cancelled)?;
    let slices = (frames - onset).div_ceil(hop) + 1;
    let plans: Vec<_> = tail.bands.iter().map(|it| it.held(held_slice, share, slices)).collect();
    let mut held = tail.rebuilt(&plans, frames - onset)?;
    // Only near the top of its range is the line meant to be level.
    let first_gain = even_out(&mut held, (STEP_S * taps.rate).ceil() as usize, share.powi(4));
    // What leads up to a direct sound goes down with it.
    let lead = taps.channels.iter_mut().flat_map(|channel| &mut channel[..onset]);
    lead.for_each(|tap| *tap *= first_gain.min(1.0));
    taps.replace_from(onset, held);
    taps.scale((before / heard(taps).max(f64::MIN_POSITIVE)).sqrt());
    Some(())
}

/// Returns the gain at the start.
fn even_out(channels: &mut [Vec<f32>], step: usize, share: f64) -> f32 {
    let mut powers = vec![0.0; channels[0].len().div_ceil(step)];
    for channel in &*channels {
        let own = channel.chunks(step).map(|taps| energy(taps) / taps.len() as f64);
        powers.iter_mut().zip(own).for_each(|(sum, power)| *sum += power);
    }
    let mut sorted = powers.clone();
    let level = *sorted.select_nth_unstable_by(powers.len() / 2, f64::total_cmp).1;
    if level == 0.0 {
        return 1.0;
    }
    let mut lifts = vec![1.0; powers.len()];
    for _ in 0..ROUNDS {
        let lifted = |at: usize| {
            let near = at.saturating_sub(REACH - 1)..powers.len().min(at + REACH);
            let (sum, weights) = near.fold((0.0, 0.0), |(sum, weights), other| {
                let weight = (REACH - other.abs_diff(at)) as f64;
                (sum + weight * powers[other] * lifts[other], weights + weight)
            });
            (lifts[at] * level * weights / sum).min(MOST_LIFT)
        };
        lifts = (0..powers.len()).map(lifted).collect();
    }
    let gains: Vec<_> = lifts.iter().map(|lift| lift.powf(share / 2.0) as f32).collect();
    for channel in channels {
        for (at, taps) in channel.chunks_mut(step).enumerate() {
            let [from, to] = [at.saturating_sub(1), at].map(|at| gains[at]);
            for (place, tap) in taps.iter_mut().enumerate() {
                *tap *= from + (to - from) * place as f32 / step as f32;
            }
        }
    }
    gains[0]
}
