//! Decay, Decay Time, Low and High Decay: each band's envelope is stretched in time, and its echoes stay
//! where they are. All channels get the same gains, so their balance stays too.

mod band;
mod calibration;
pub(super) mod denoise;
mod envelope;
mod fit;
pub(super) mod hold;
mod rumble;
mod stretch;
mod tail;

use super::taps::Taps;
use crate::Cancelled;
use crate::analysis::{self, Decay};
use crate::dsp::window::rise;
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
/// Decay Time ends a response after this many times the time asked for, and fades its last tenth.
const TIMES_KEPT: f64 = 1.7;
/// How near to Decay Time a response must come.
const TIME_WITHIN: f64 = 0.1;
/// A direct sound is over after this time.
const DIRECT_S: f64 = 0.02;
/// T20 is read from this many sums of energy for each reverberation time.
const STEPS_PER_REVERBERATION: f64 = 1000.0;

pub(super) fn apply(taps: &mut Taps, stretch: Stretch, cancelled: Cancelled) -> Option<()> {
    if stretch.is_none() {
        return Some(());
    }
    let (onset, hop) = (analysis::onset(&taps.channels), hop(taps, reverberation_s(taps), stretch));
    rumble::remove(taps, onset);
    let mut tail = Tail::measure(taps, onset, hop, cancelled)?;
    tail.most_frames = (tail.most_frames as f64 * stretch.growth()) as usize;
    let stretched = calibration::stretch_exactly(&mut tail, stretch)?;
    taps.replace_from(onset, stretched);
    Some(())
}

/// How long Decay Time can make a tail. `bands` has Low and High Decay alone.
pub(super) fn longest_s(time_s: f64, bands: Stretch) -> f64 {
    TIMES_KEPT * time_s * bands.growth()
}

/// Stretches until T20 is `time_s`, in what `heard` makes of the result if there are later steps.
pub(super) fn to_time(
    taps: &mut Taps,
    time_s: f64,
    bands: Stretch,
    heard: Option<&dyn Fn(&mut Taps)>,
    cancelled: Cancelled,
) -> Option<()> {
    let (onset, rate) = (analysis::onset(&taps.channels), taps.rate);
    rumble::remove(taps, onset);
    let onset = analysis::end_of_gap(&taps.channels, rate, onset).unwrap_or(onset);
    let own_s = t20_s(&taps.channels, rate, ESTIMATE_STEP_S * STEPS_PER_REVERBERATION);
    let own_s = own_s.unwrap_or_else(|| reverberation_s(taps));
    let guess = time_s / own_s;
    let hop = hop(taps, own_s, Stretch { all: guess, ..bands });
    let mut tail = Tail::measure(taps, onset, hop, cancelled)?;
    (tail.most_frames, tail.time_s) = ((longest_s(time_s, bands) * rate) as usize, Some(time_s));
    let lead = taps.channels.iter().map(|channel| channel[..onset].to_vec()).collect();
    let lead = Taps { rate, channels: lead, routes: taps.routes.clone() };
    let mut attempt = |all| {
        let mut channels = tail.stretched(Stretch { all, ..bands })?;
        let fade = tail.most_frames / 10;
        for channel in &mut channels {
            let faded = channel.iter_mut().enumerate().skip(tail.most_frames - fade);
            faded.for_each(|(at, tap)| {
                *tap *= rise((tail.most_frames - at) as f64 / fade as f64) as f32
            });
        }
        let got_s = match heard {
            Some(heard) => {
                let mut whole = lead.clone();
                whole.replace_from(onset, channels.clone());
                heard(&mut whole);
                t20_s(&whole.channels, rate, time_s)
            }
            None => t20_s(&channels, rate, time_s),
        };
        Some(((channels, got_s), got_s.map(|got_s| got_s / own_s)))
    };
    let (mut stretched, got_s) =
        calibration::search(guess, calibration::WIDE_LEEWAY, &mut attempt)?;
    if !got_s.is_some_and(|got_s| is_met(got_s, time_s)) {
        // T20 says nothing of a tail far under its direct sound, so the tail alone gets the time.
        let first = (onset + (DIRECT_S * rate) as usize).min(taps.frames());
        let rest: Vec<_> = taps.channels.iter().map(|channel| &channel[first..]).collect();
        ((stretched, _), _) = attempt(time_s / t20_s(&rest, rate, own_s).unwrap_or(own_s))?;
    }
    taps.replace_from(onset, stretched);
    Some(())
}

pub(super) fn is_met(got_s: f64, time_s: f64) -> bool {
    (got_s / time_s - 1.0).abs() <= TIME_WITHIN
}

/// The broadband T20 of a response in which it is `about_s`.
pub(super) fn t20_s(channels: &[impl AsRef<[f32]>], rate: f64, about_s: f64) -> Option<f64> {
    let step = (about_s * rate / STEPS_PER_REVERBERATION).ceil() as usize;
    Decay::coarsely(channels, rate, step).figures().t20_s
}

/// A first estimate, which there always is.
fn reverberation_s(taps: &Taps) -> f64 {
    let length_s = taps.frames() as f64 / taps.rate;
    let step = (taps.rate * ESTIMATE_STEP_S).ceil() as usize;
    let figures = Decay::in_steps(&taps.channels, taps.rate, None, step).map(|it| it.figures());
    let measured = figures.and_then(|figures| figures.t20_s.or(figures.edt_s));
    measured.unwrap_or(length_s).min(4.0 * length_s)
}

fn hop(taps: &Taps, reverberation_s: f64, stretch: Stretch) -> usize {
    let length_s = taps.frames() as f64 / taps.rate;
    let hop_s = reverberation_s * (2.0 * stretch.all * stretch.high.min(1.0)).min(1.0)
        / HOPS_PER_REVERBERATION;
    let even_s = ROOM_HOP_S.min(length_s / HOPS_PER_REVERBERATION);
    let hop_s = hop_s.clamp(if stretch.low == 1.0 { even_s } else { BANDED_HOP_S }, LONGEST_HOP_S);
    ((hop_s * taps.rate) as usize).next_power_of_two().max(SHORTEST_HOP)
}
