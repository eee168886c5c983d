//! Trim, Start, Length and Attack: which part of a response is heard, and how it comes and goes.

use super::taps::Taps;
use crate::analysis::{Arrivals, onset};
use crate::dsp::window::rise;
use crate::settings::{Setting, Settings};

/// However far Start goes, it leaves this much of the sound, or a tenth if that is less.
const LEAST_REST_S: f64 = 0.05;
/// However short Length is, it keeps this much after the onset.
const LEAST_KEPT_S: f64 = 0.001;
/// Length fades out the last fifth of what it keeps, but no more than this.
const LONGEST_FADE_S: f64 = 0.1;

/// Trim leaves this much before the onset, but no more than the second before the first peak.
const TRIM_LEAVES_S: (f64, f64) = (0.0005, 0.0018);

/// The frames that Trim takes off.
pub(super) fn frames_before(arrivals: &Arrivals, rate: f64) -> usize {
    let before = |frame: usize, seconds: f64| frame.saturating_sub((seconds * rate) as usize);
    before(arrivals.onset, TRIM_LEAVES_S.0).max(before(arrivals.first, TRIM_LEAVES_S.1))
}

/// `trimmed` is what Trim takes off. Returns the frames that are gone from the beginning.
pub(super) fn apply(taps: &mut Taps, trimmed: usize, settings: &Settings) -> usize {
    let frames_of = |setting| (f64::from(settings.get(setting)) * taps.rate / 1e3).round() as usize;
    let (start, attack) = (frames_of(Setting::Start), frames_of(Setting::Attack));
    let (before, trimmed) = (taps.frames(), trimmed.min(taps.frames() - 1));
    if trimmed > 0 {
        taps.channels.iter_mut().for_each(|channel| drop(channel.drain(..trimmed)));
        fade_in(taps, (TRIM_LEAVES_S.0 / 2.0 * taps.rate) as usize);
    }
    if start > 0 {
        cut_beginning(taps, start);
    }
    let cut = before - taps.frames();
    if !settings.is_default(Setting::Length) {
        cut_end(taps, f64::from(settings.get(Setting::Length)) / 100.0);
    }
    fade_in(taps, attack);
    cut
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

fn cut_end(taps: &mut Taps, share: f64) {
    let onset = onset(&taps.channels);
    let least = onset + (LEAST_KEPT_S * taps.rate).ceil() as usize;
    let kept = ((taps.frames() as f64 * share).round() as usize).max(least).min(taps.frames());
    let fade = ((kept - onset) / 5).min((LONGEST_FADE_S * taps.rate) as usize);
    for channel in &mut taps.channels {
        channel.truncate(kept);
        for (index, tap) in channel[kept - fade..].iter_mut().enumerate() {
            *tap *= rise((fade - index) as f64 / (fade + 1) as f64) as f32;
        }
    }
}
