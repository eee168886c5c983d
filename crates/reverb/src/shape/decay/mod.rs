//! Decay, Low Decay and High Decay: each band's envelope is stretched in time, and its echoes stay
//! where they are. All channels get the same gains, so their balance stays too.

mod band;
mod calibration;
pub(super) mod denoise;
mod envelope;
mod fit;
mod rumble;
mod stretch;
mod tail;

use super::taps::Taps;
use crate::Cancelled;
use crate::analysis::{self, Decay};
pub(super) use stretch::Stretch;
use tail::Tail;

/// Slices are short enough for the level to fall by only a decibel or two from one to the next.
const HOPS_PER_REVERBERATION: f64 = 64.0;
const LONGEST_HOP_S: f64 = 0.016;
/// Shorter slices would mix a room's bass with its mids. Only a very short response gets them.
const ROOM_HOP_S: f64 = 0.0025;
/// Telling the lows from the rest takes slices of at least this hop.
const BANDED_HOP_S: f64 = 0.008;
const SHORTEST_HOP: usize = 16;
/// The resolution of the first estimate, which only chooses the hop.
const ESTIMATE_STEP_S: f64 = 0.001;

pub(super) fn apply(taps: &mut Taps, stretch: Stretch, cancelled: Cancelled) -> Option<()> {
    if stretch.is_none() {
        return Some(());
    }
    let (onset, hop) = (analysis::onset(&taps.channels), hop(taps, stretch));
    let mut channels: Vec<_> = taps.channels.iter_mut().map(|c| &mut c[onset..]).collect();
    channels.iter_mut().for_each(|channel| rumble::remove(channel, taps.rate));
    let channels = channels.into_iter().map(|channel| &*channel).collect();
    let mut tail = Tail::measure(channels, taps.rate, hop, stretch.growth(), cancelled)?;
    let stretched = calibration::stretch_exactly(&mut tail, stretch)?;
    for (channel, stretched) in taps.channels.iter_mut().zip(stretched) {
        channel.truncate(onset);
        channel.extend(stretched);
    }
    Some(())
}

fn hop(taps: &Taps, stretch: Stretch) -> usize {
    let length_s = taps.frames() as f64 / taps.rate;
    let step = (taps.rate * ESTIMATE_STEP_S).ceil() as usize;
    let decay = Decay::in_steps(&taps.channels, taps.rate, None, step);
    let measured = decay.and_then(|decay| decay.figures().t20_s.or(decay.figures().edt_s));
    let reverberation_s = measured.unwrap_or(length_s).min(4.0 * length_s);
    let hop_s = reverberation_s * (2.0 * stretch.all * stretch.high.min(1.0)).min(1.0)
        / HOPS_PER_REVERBERATION;
    let even_s = ROOM_HOP_S.min(length_s / HOPS_PER_REVERBERATION);
    let hop_s = hop_s.clamp(if stretch.low == 1.0 { even_s } else { BANDED_HOP_S }, LONGEST_HOP_S);
    ((hop_s * taps.rate) as usize).next_power_of_two().max(SHORTEST_HOP)
}
