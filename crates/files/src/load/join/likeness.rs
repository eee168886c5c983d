//! Whether files whose names belong together also sound as if they do. Each answer is the reason
//! why they do not.

use overhall_reverb::analysis;
use overhall_reverb::dsp::energy;

use crate::load::judge::hint::Name;
use crate::load::judge::{role, sound};

/// A centred sound that comes out this much fainter than the two paths' energy has cancelled.
const CANCELLED: f64 = 0.06;
/// A source is never this much louder on the far side than on its own.
const CROSSED: f64 = 10.0;
/// The paths of one room have their energy within this ratio of the same time. A centre that is
/// earlier than the least time counts as that.
const CENTRE_RATIO: f64 = 1.6;
const LEAST_CENTRE_S: f64 = 0.02;
/// A guitar cabinet has its energy this early and this low.
const CABINET_CENTRE_S: f64 = 0.015;
const CABINET_HZ: f64 = 6000.0;

/// Two stereo files as true stereo. Two mono files always make stereo.
pub fn against_pair(left: &[Vec<f32>], right: &[Vec<f32>]) -> Option<&'static str> {
    let ([ll, lr], [rl, rr]) = (left, right) else { return None };
    let cancels = |a: &[f32], b: &[f32]| {
        let product: f64 = a.iter().zip(b).map(|(&x, &y)| f64::from(x) * f64::from(y)).sum();
        let apart = energy(a) + energy(b);
        apart + 2.0 * product < CANCELLED * apart
    };
    if cancels(ll, rl) || cancels(lr, rr) {
        Some("together they would cancel a centred sound")
    } else if energy(lr) > CROSSED * energy(ll) && energy(rl) > CROSSED * energy(rr) {
        Some("together they would swap left and right")
    } else if ll == lr && rl == rr {
        Some("each is the same on both sides, so together they would be mono")
    } else {
        None
    }
}

/// Four numbered files as one response, of which each `group` in turn would be one of its own.
pub fn against_numbers(
    name: &str,
    channels: &[&[f32]],
    group: usize,
    rate: f64,
) -> Option<&'static str> {
    let name = Name::new(name);
    let are_filters =
        role::names_a_filter(&name) || channels.iter().all(|taps| sound::is_designed(taps, rate));
    let is_short = |taps: &&[f32]| centre_s(taps, rate) < CABINET_CENTRE_S;
    if group == 1 && channels.iter().any(|taps| taps.len() != channels[0].len()) {
        Some("they differ in length")
    } else if channels.iter().all(|taps| is_cabinet(&name, taps, rate)) {
        Some("they sound like separate cabinets")
    } else if are_filters && channels.iter().all(is_short) && !sound::is_true_stereo(channels, rate)
    {
        Some("they sound like separate filters")
    } else {
        against_room(channels.chunks(group), rate)
    }
}

pub fn is_cabinet(name: &Name, taps: &[f32], rate: f64) -> bool {
    centre_s(taps, rate) < CABINET_CENTRE_S
        && (name.says(role::CABINETS) || sound::mean_hz(taps, rate) < CABINET_HZ)
}

/// Groups of channels as recordings of one room.
fn against_room<'a>(
    groups: impl Iterator<Item = &'a [&'a [f32]]>,
    rate: f64,
) -> Option<&'static str> {
    let centre = |group: &[&[f32]]| {
        group.iter().map(|taps| tail_centre_s(taps, rate)).fold(LEAST_CENTRE_S, f64::max)
    };
    let (least, most) =
        groups.map(centre).fold((f64::MAX, 0.0f64), |(a, b), it| (a.min(it), b.max(it)));
    (most > CENTRE_RATIO * least).then_some("they die away at different rates")
}

/// The energy's centre of gravity, from the onset.
fn centre_s(taps: &[f32], rate: f64) -> f64 {
    centre_frame(&taps[analysis::onset(&[taps])..]) / rate
}

/// The same without the direct sound, whose share differs from path to path.
fn tail_centre_s(taps: &[f32], rate: f64) -> f64 {
    let start = analysis::onset(&[taps]) + (LEAST_CENTRE_S * rate) as usize;
    centre_frame(taps.get(start..).unwrap_or_default()) / rate
}

fn centre_frame(taps: &[f32]) -> f64 {
    let moments = taps.iter().enumerate().map(|(at, &tap)| at as f64 * f64::from(tap).powi(2));
    moments.sum::<f64>() / energy(taps).max(f64::MIN_POSITIVE)
}
