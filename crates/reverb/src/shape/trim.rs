//! Trim, Start, Length and Attack: which part of a response is heard, and how it comes and goes.

use super::taps::Taps;
use crate::analysis::{Arrivals, onset};
use crate::dsp::window::rise;
use crate::settings::{Setting, Settings};

/// However far Start goes, it leaves this much of the sound, or a tenth if that is less.
const LEAST_REST_S: f64 = 0.05;
/// However short Length is, it keeps this much after the onset.
const LEAST_KEPT_S: f64 = 0.001;
/// The last fifth of what is kept fades out, but no more than this: with Length, with Length Time,
/// and with all of Hold.
const FADE_S: f64 = 0.1;
const TIMED_FADE_S: f64 = 0.02;
const HELD_FADE_S: f64 = 0.004;
/// Later steps may ring on for this long after Length Time.
const OVERHANG_S: f64 = 0.002;

/// Trim leaves this much before the onset, but no more than the second before the first peak.
const TRIM_LEAVES_S: (f64, f64) = (0.0005, 0.0018);

/// The frames that Trim takes off.
pub(super) fn frames_before(arrivals: &Arrivals, rate: f64) -> usize {
    let before = |frame: usize, seconds: f64| frame.saturating_sub((seconds * rate) as usize);
    before(arrivals.onset, TRIM_LEAVES_S.0).max(before(arrivals.first, TRIM_LEAVES_S.1))
}

pub(super) fn frames_of(setting: Setting, settings: &Settings, rate: f64) -> usize {
    (f64::from(settings.get(setting)) * rate / 1e3).round() as usize
}

/// Takes off what Trim has found, and then Start. Returns the frames that are gone.
pub(super) fn begin(taps: &mut Taps, trimmed: usize, settings: &Settings) -> usize {
    let (before, trimmed) = (taps.frames(), trimmed.min(taps.frames() - 1));
    if trimmed > 0 {
        taps.channels.iter_mut().for_each(|channel| drop(channel.drain(..trimmed)));
        fade_in(taps, (TRIM_LEAVES_S.0 / 2.0 * taps.rate) as usize);
    }
    if let start @ 1.. = frames_of(Setting::Start, settings, taps.rate) {
        cut_beginning(taps, start);
    }
    before - taps.frames()
}

pub(super) fn attack(taps: &mut Taps, settings: &Settings) {
    fade_in(taps, frames_of(Setting::Attack, settings, taps.rate));
}

/// Where Length or Length Time cuts. That may lie beyond the end.
pub(super) fn cut_frame(taps: &Taps, settings: &Settings) -> usize {
    let share = f64::from(settings.get(Setting::Length)) / 100.0;
    timed_frame(settings, taps.rate).unwrap_or((taps.frames() as f64 * share).round() as usize)
}

fn timed_frame(settings: &Settings, rate: f64) -> Option<usize> {
    settings.if_on(Setting::LengthTime).map(|ms| (ms * rate / 1e3).round() as usize)
}

/// Cuts at `frame`, with a fade. `hold` goes from 0 to 1.
pub(super) fn end(taps: &mut Taps, frame: usize, hold: f64, settings: &Settings) {
    let is_timed = settings.is_on(Setting::LengthTime);
    let is_cut =
        if is_timed { frame <= taps.frames() } else { !settings.is_default(Setting::Length) };
    if is_cut || hold > 0.0 {
        let plain_s = if is_timed { TIMED_FADE_S } else { FADE_S };
        cut_end(taps, frame, plain_s + hold * (HELD_FADE_S - plain_s));
    } else if is_timed && settings.is_on(Setting::Reverse) {
        // A swell takes its time even if the room is over sooner.
        taps.channels.iter_mut().for_each(|channel| channel.resize(frame, 0.0));
    }
}

/// Cuts at Length Time again, what combining or filtering has made longer. It may be reversed.
pub(super) fn end_again(taps: &mut Taps, settings: &Settings) {
    let Some(frame) = timed_frame(settings, taps.rate) else { return };
    if taps.frames() > frame + (OVERHANG_S * taps.rate) as usize {
        taps.reverse_if_asked(settings);
        cut_end(taps, frame, HELD_FADE_S);
        taps.reverse_if_asked(settings);
    }
}

fn fade_in(taps: &mut Taps, frames: usize) {
    for channel in &mut taps.channels {
        for (index, tap) in channel.iter_mut().take(frames).enumerate() {
            *tap *= (index + 1) as f32 / frames as f32;
        }
    }
}

fn cut_beginning(taps: &mut Taps, frames: usize) {
    let last_sound = |channel: &Vec<f32>| channel.iter().rposition(|&tap| tap != 0.0);
    let end = taps.channels.iter().filter_map(last_sound).max().unwrap_or(0) + 1;
    let rest = ((LEAST_REST_S * taps.rate) as usize).min(end / 10).max(1);
    for channel in &mut taps.channels {
        channel.drain(..frames.min(end - rest));
    }
}

fn cut_end(taps: &mut Taps, frame: usize, longest_fade_s: f64) {
    let onset = onset(&taps.channels);
    let least = onset + (LEAST_KEPT_S * taps.rate).ceil() as usize;
    let kept = frame.max(least).min(taps.frames());
    let fade = ((kept - onset) / 5).min((longest_fade_s * taps.rate) as usize);
    for channel in &mut taps.channels {
        channel.truncate(kept);
        for (index, tap) in channel[kept - fade..].iter_mut().enumerate() {
            *tap *= rise((fade - index) as f64 / (fade + 1) as f64) as f32;
        }
    }
}
