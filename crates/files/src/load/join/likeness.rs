//! Whether files whose names belong together also sound as if they do. Each answer is the reason
//! why they do not.

use std::f64::consts::PI;

use overhall_reverb::analysis;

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

/// Numbered files as the channels of one.
pub fn against_numbers(channels: &[&[f32]], rate: f64) -> Option<&'static str> {
    let is_cabinet =
        |taps: &&[f32]| centre_s(taps, rate) < CABINET_CENTRE_S && mean_hz(taps, rate) < CABINET_HZ;
    if channels.iter().any(|taps| taps.len() != channels[0].len()) {
        Some("they differ in length")
    } else if channels.iter().all(is_cabinet) {
        Some("they sound like separate cabinets")
    } else {
        against_room(channels.chunks(1), rate)
    }
}

/// Groups of channels as recordings of one room.
pub fn against_room<'a>(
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

fn energy(taps: &[f32]) -> f64 {
    taps.iter().map(|&tap| f64::from(tap).powi(2)).sum()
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

/// The frequency of a sine whose slope has the same share of its energy.
fn mean_hz(taps: &[f32], rate: f64) -> f64 {
    let padded = || [0.0].iter().chain(taps).chain(&[0.0]);
    let slope: f64 = padded().zip(padded().skip(1)).map(|(a, b)| f64::from(b - a).powi(2)).sum();
    (slope / energy(taps) / 4.0).sqrt().min(1.0).asin() * rate / PI
}
