//! What a response sounds like, as far as that tells what it is.

use std::f64::consts::PI;

use overhall_reverb::analysis::{self, Arrivals};
use overhall_reverb::dsp::{Fourier, energy, power, quick_size};

/// So much of a response tells whether it rings.
const HEARD_S: f64 = 1.5;
const HEARD_CHANNELS: usize = 8;
/// What comes later is a tail, and then a long one.
const TAIL_S: (f64, f64) = (0.03, 0.25);
/// A long tail has this share of the energy.
const LONG_SHARE: f64 = 0.003;
/// A filter's tail is that of its lows. Recorded rooms, plates and springs have 1300 Hz or more.
const LOWEST_TAIL_HZ: f64 = 300.0;
/// An equaliser has this share of its energy within this time of its peak. Recorded cabinets have up to 0.62.
const COMPACT: (f64, f64) = (0.75, 45e-6);
const FLAT_SHARE: f64 = 0.7;
/// The far ear hears a side speaker this much later, and at most with this share of the energy.
const EAR_LAG_S: (f64, f64) = (60e-6, 1.2e-3);
const FAR_SHARE: f64 = 0.8;
const DIRECT_S: f64 = 0.005;

#[derive(Clone, Copy, PartialEq)]
pub enum Ring {
    /// Like a cabinet or a filter.
    None,
    Short,
    Long,
}

impl Ring {
    pub fn is_long(self) -> bool {
        self == Self::Long
    }
}

/// Each channel is heard from its own onset, since a delay is no tail.
pub fn rings(channels: &[Vec<f32>], rate: f64) -> Ring {
    let frames_in = |seconds: f64| (seconds * rate) as usize;
    let heard = |taps| span(taps, analysis::onset(&[taps]), frames_in(HEARD_S));
    let step = channels.len().div_ceil(HEARD_CHANNELS) | 1;
    let heard: Vec<&[f32]> = channels.iter().step_by(step).map(Vec::as_slice).map(heard).collect();
    let after = |seconds| heard.iter().map(move |taps| span(taps, frames_in(seconds), usize::MAX));
    let energy_after = |seconds| after(seconds).map(energy).sum::<f64>();
    let loudest_tail =
        after(TAIL_S.0).max_by(|a, b| energy(a).total_cmp(&energy(b))).unwrap_or_default();
    if !Arrivals::find(&heard, rate).is_room || channels.iter().all(|taps| is_symmetric(taps)) {
        Ring::None
    } else if energy_after(TAIL_S.1) > LONG_SHARE * energy_after(0.0) {
        // Its slope is heard, because an offset or rumble could outweigh a real tail.
        let slope = Vec::from_iter(loudest_tail.windows(2).map(|pair| pair[1] - pair[0]));
        if mean_hz(&slope, rate) < LOWEST_TAIL_HZ { Ring::None } else { Ring::Long }
    } else if mean_hz(loudest_tail, rate) < LOWEST_TAIL_HZ {
        Ring::None
    } else {
        Ring::Short
    }
}

/// Whether it has the shape that only a designed filter has: linear phase, or next to one click.
pub fn is_designed(taps: &[f32], rate: f64) -> bool {
    let peak = analysis::peak(&[taps]);
    let top = taps.iter().position(|tap| tap.abs() == peak).unwrap_or(0);
    let reach = ((COMPACT.1 * rate) as usize).max(1);
    let near = span(taps, top.saturating_sub(reach), 2 * reach + 1);
    energy(near) >= COMPACT.0 * energy(taps) || is_symmetric(taps)
}

fn is_symmetric(taps: &[f32]) -> bool {
    let peak = analysis::peak(&[taps]);
    let is_high = |tap: &f32| tap.abs() >= 0.5 * peak;
    let Some((first, last)) = taps.iter().position(is_high).zip(taps.iter().rposition(is_high))
    else {
        return true;
    };
    let sign = (taps[first] * taps[last]).signum();
    let mirror = |at: usize| (first + last).checked_sub(at).and_then(|at| taps.get(at));
    let is_mirrored =
        |at: usize| (taps[at] - sign * mirror(at).unwrap_or(&0.0)).abs() <= 2e-4 * peak;
    (first..taps.len()).chain(0..first).all(is_mirrored)
}

pub struct Passband {
    /// The highest gain of any channel at any frequency.
    pub peak_db: f64,
    /// Most of each channel's energy is within 3 dB of its peak, as in a crossover's filters.
    pub is_flat: bool,
}

pub fn passband(channels: &[Vec<f32>], rate: f64) -> Passband {
    let frames = channels[0].len().min((2.0 * HEARD_S * rate) as usize);
    let fourier = Fourier::<f32>::new(quick_size((2 * frames).max(1024)));
    let (mut highest, mut is_flat) = (0.0f64, true);
    for taps in channels.iter().take(HEARD_CHANNELS) {
        let start = analysis::onset(&[taps]).saturating_sub(frames);
        let bins = fourier.forward(taps[start..].iter().copied());
        let powers = || bins.iter().map(power);
        let peak = powers().fold(0.0, f64::max);
        is_flat &= powers().filter(|&it| it >= 0.5 * peak).sum::<f64>()
            >= FLAT_SHARE * powers().sum::<f64>();
        highest = highest.max(peak);
    }
    Passband { peak_db: 10.0 * highest.log10(), is_flat }
}

/// Whether these are the near and the far ear, hearing one speaker.
pub fn are_ears(near: &[f32], far: &[f32], rate: f64) -> bool {
    let [(near_s, near), (far_s, far)] = [near, far].map(|taps| direct(taps, rate));
    (EAR_LAG_S.0..=EAR_LAG_S.1).contains(&(far_s - near_s)) && far > 0.0 && far < FAR_SHARE * near
}

/// Whether each of two sources reaches its own side first, or louder, in the order LL, LR, RL, RR.
pub fn is_true_stereo(channels: &[impl AsRef<[f32]>], rate: f64) -> bool {
    let leads = |own: &[f32], other: &[f32]| {
        let [(own_s, own), (other_s, other)] = [own, other].map(|taps| direct(taps, rate));
        let lag_s = other_s - own_s;
        own > 0.0 && (other < 0.5 * own || lag_s > EAR_LAG_S.0 && other < own / FAR_SHARE)
    };
    matches!(channels, [ll, lr, rl, rr] if leads(ll.as_ref(), lr.as_ref()) && leads(rr.as_ref(), rl.as_ref()))
}

/// When the first sound arrives, and its energy.
fn direct(taps: &[f32], rate: f64) -> (f64, f64) {
    let threshold = 0.3 * analysis::peak(&[taps]);
    let first = taps.iter().position(|tap| tap.abs() >= threshold).unwrap_or(0);
    (first as f64 / rate, energy(span(taps, first, (DIRECT_S * rate) as usize)))
}

/// The frequency of a sine whose slope has the same share of its energy.
pub fn mean_hz(taps: &[f32], rate: f64) -> f64 {
    let slope: f64 = taps.windows(2).map(|pair| f64::from(pair[1] - pair[0]).powi(2)).sum();
    (slope / energy(taps) / 4.0).sqrt().min(1.0).asin() * rate / PI
}

fn span(taps: &[f32], start: usize, frames: usize) -> &[f32] {
    let rest = taps.get(start..).unwrap_or_default();
    &rest[..frames.min(rest.len())]
}
