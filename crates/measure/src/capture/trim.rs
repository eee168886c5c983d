//! Cuts a response out of a recording that has been divided by its excitation.
//!
//! ```text
//!    3rd    2nd harmonic          arrival
//!     │╲     │╲                      │╲__
//!   __│ ╲____│ ╲_________________..._│   ╲______________________
//!                        ├─ noise ─┤ ├── kept ──┤
//! ```
//!
//! Nothing can come before the arrival, so what lies there is the recording's own noise.

use std::f64::consts::TAU;
use std::ops::Range;

use overhall_reverb::dsp::window::rise;
use overhall_reverb::dsp::{Fourier, energy, quick_size};
use overhall_reverb::response::{MAX_SAMPLES, MAX_SECONDS};

use super::arrival::Timing;

const LEAD_S: f64 = 0.001;
/// The offset fades over this many periods of the band's lowest note, or at most these seconds.
const OFFSET_FADE: (f64, f64) = (0.45, 0.03);
const WINDOW_S: f64 = 0.01;
/// Sound is kept while it has this many times the noise's power.
const OVER_NOISE: f64 = 3.0;
/// Even without any noise, this share of the energy is cut from the start, and from the end.
const SPARED: (f64, f64) = (2e-6, 1e-8);
/// A tail does not swell again. What is this many times as loud as an earlier stretch is an echo, or
/// else a disturbance, which the division has smeared until it is faint.
const SWELL: f64 = 2.5;
/// Faint, as a share of the energy and of the loudest window's power.
const FAINT: (f64, f64) = (1e-3, 3e-4);
const STRETCH_WINDOWS: usize = 50;
const STILL_FALLING: f64 = 1.5;
const RUMBLE_HZ: f64 = 50.0;

/// A response with its surroundings.
pub struct Span {
    pub channels: Vec<Vec<f32>>,
    /// The frame of the direct sound's peak: three margins in.
    pub direct: usize,
    /// Where that lies in the quotients, in frames.
    pub time: f64,
    /// Up to this frame, it holds the response to all of the excitation.
    pub complete: usize,
    /// Another sweep comes after it, whose harmonics are at its end.
    pub is_followed: bool,
}

pub struct Cut {
    pub frames: Range<usize>,
    pub signal_to_noise_db: f64,
    lead: usize,
    fade_in: usize,
    offset_fade: usize,
    fade_out: usize,
}

impl Cut {
    pub fn find(span: &Span, timing: &Timing) -> Self {
        let (margin, direct) = (timing.margin, span.direct);
        let heard: Vec<_> =
            span.channels.iter().map(|it| without_rumble(it, timing.rate)).collect();
        let power = |frames: Range<usize>| mean_power(&part(&heard, frames));
        let sounding = 2 * margin..heard[0].len();
        let energy = power(sounding.clone()) * sounding.len() as f64;
        let window = timing.frames_in(WINDOW_S);
        let powers_by_window = |Range { start, end }: Range<usize>| -> Vec<f64> {
            (start..end).step_by(window).map(|at| power(at..end.min(at + window))).collect()
        };
        // A fainter sound that comes long before the arrival is no noise.
        let mut before = powers_by_window(margin..2 * margin);
        before.sort_by(f64::total_cmp);
        let mut noise = power(margin..2 * margin).min(OVER_NOISE * before[before.len() / 2]);

        let lead = timing.frames_in(LEAD_S).max(3 * timing.ringing() / 2).min(margin.div_ceil(2));
        let (start, fade_in) = match early_frames(span, timing, noise, SPARED.0 * energy) {
            0 => (direct - lead, (lead - timing.ringing()).min(lead / 2)),
            early => (direct - early - lead, lead),
        };
        let longest = timing.frames_in(MAX_SECONDS).min(MAX_SAMPLES / heard.len());
        let mut last = sounding.end.min(start + longest);
        let mut tail = powers_by_window(start..last);
        if span.is_followed {
            tail.truncate(count_until_quietest(&tail, timing.played_frames / 2 / window));
            last = last.min(start + tail.len() * window).max(direct + 1);
        }

        // What is still falling before the arrival is the second harmonic's tail, or that of the
        // sweep before. Then the end of the recording may say more about the noise.
        let complete = span.complete.min(last);
        if power(0..margin) > STILL_FALLING * noise && complete > direct {
            noise = noise.min(power(complete - margin..complete));
        }

        let loudest = tail.iter().copied().fold(0.0, f64::max);
        let tail = &tail[..count_until_it_swells(&tail, loudest)];
        let kept = window * count_to_keep(tail, noise, SPARED.1 * energy / window as f64);
        let fade_out = (kept / 10).max(window);
        Self {
            frames: start..last.min(direct.max(start + kept) + fade_out),
            signal_to_noise_db: 10.0 * (loudest / noise.max(loudest * 1e-15)).log10(),
            lead,
            fade_in,
            offset_fade: timing.frames_in((OFFSET_FADE.0 / timing.band_hz.0).min(OFFSET_FADE.1)),
            fade_out,
        }
    }

    pub fn apply(&self, channel: &[f32]) -> Vec<f32> {
        let mut kept = channel[self.frames.clone()].to_vec();
        // The low edge of the sweep's band leaves a slow swell around the arrival. Cutting through
        // it would make a step, with an error that reaches far into the bass.
        let lead = &channel[self.frames.start - self.lead..self.frames.start];
        let mut offset = vec![lead.iter().sum::<f32>() / lead.len() as f32; self.offset_fade];
        fade_in(offset.iter_mut().rev(), self.offset_fade);
        kept.iter_mut().zip(offset).for_each(|(sample, offset)| *sample -= offset);

        fade_in(kept.iter_mut(), self.fade_in);
        fade_in(kept.iter_mut().rev(), self.fade_out);
        kept
    }
}

/// How long before the direct sound's peak there is sound already, if that is longer than an impulse
/// rings. The band's edges ring for much longer, so they are rounded off first.
fn early_frames(span: &Span, timing: &Timing, noise: f64, spared_energy: f64) -> usize {
    let (margin, ringing, (low_hz, high_hz)) = (timing.margin, timing.ringing(), timing.band_hz);
    let fourier = Fourier::<f32>::new(quick_size(span.direct + 2 * margin));
    let bin_hz = timing.rate / fourier.size() as f64;
    let rounded = |channel: &Vec<f32>| {
        let near = channel.iter().take(span.direct + margin).copied();
        let bins = fourier.forward(near).into_iter().enumerate();
        let rounded =
            bins.map(|(at, bin)| bin * rise(2.0 - at as f64 * bin_hz / (0.45 * high_hz)) as f32);
        let corner_hz = (4.0 * low_hz).min(high_hz / 4.0).max(RUMBLE_HZ);
        high_pass::<3>(&fourier.inverse(rounded), corner_hz / timing.rate)
    };
    let rounded: Vec<_> = span.channels.iter().map(rounded).collect();
    let ascent: Vec<f64> = (2..=margin / ringing)
        .map(|back| span.direct - back * ringing)
        .map(|at| mean_power(&part(&rounded, at..at + ringing)))
        .collect();
    match count_to_keep(&ascent, noise, spared_energy / ringing as f64) {
        0 => 0,
        count => (count + 1) * ringing,
    }
}

fn fade_in<'a>(samples: impl Iterator<Item = &'a mut f32>, frames: usize) {
    for (frame, sample) in samples.take(frames).enumerate() {
        *sample *= rise(frame as f64 / frames as f64) as f32;
    }
}

/// The low edge of the sweep's band rings for long, before the arrival and after it. That cannot be
/// heard, and must not decide where to cut.
pub fn without_rumble(samples: &[f32], rate: f64) -> Vec<f32> {
    high_pass::<2>(samples, RUMBLE_HZ / rate)
}

/// The corner is in cycles per frame.
fn high_pass<const ORDER: usize>(samples: &[f32], corner: f64) -> Vec<f32> {
    let step = 1.0 - (-TAU * corner).exp();
    let mut lows = [0.0; ORDER];
    lows[0] = samples[0].into();
    let section = |sample: f64, low: &mut f64| {
        *low += step * (sample - *low);
        sample - *low
    };
    samples.iter().map(|&sample| lows.iter_mut().fold(sample.into(), section) as f32).collect()
}

fn part(channels: &[Vec<f32>], frames: Range<usize>) -> Vec<&[f32]> {
    channels.iter().map(|channel| &channel[frames.clone()]).collect()
}

/// Summed over the channels.
fn mean_power(channels: &[&[f32]]) -> f64 {
    channels.iter().map(|channel| energy(channel)).sum::<f64>() / channels[0].len() as f64
}

/// How many windows, going away from the peak, hold what stands over the noise, less at most
/// `spare`. One that is far over the noise counts for more, so an echo survives the gap before it.
fn count_to_keep(powers: &[f64], noise: f64, mut spare: f64) -> usize {
    let threshold = (OVER_NOISE * noise).max(f64::MIN_POSITIVE);
    let (mut score, mut best) = (0.0, (0.0, 0));
    for (power, count) in powers.iter().zip(1..) {
        score += (power / threshold).sqrt() - 1.0;
        if score > best.0 {
            best = (score, count);
        }
    }
    let matters = |power: &f64| {
        spare -= power;
        spare < 0.0
    };
    powers[..best.1].iter().rposition(matters).map_or(0, |last| last + 1)
}

fn count_until_it_swells(powers: &[f64], loudest: f64) -> usize {
    let stretches: Vec<f64> = powers.chunks(STRETCH_WINDOWS).map(|w| w.iter().sum()).collect();
    let faint = FAINT.0 * stretches.iter().sum::<f64>();
    let swells_after = |&count: &usize| {
        let (stretch, later) = (stretches[count - 1], &stretches[count..]);
        later.iter().any(|&each| each > SWELL * stretch)
            && later.iter().sum::<f64>() < faint
            && powers[count * STRETCH_WINDOWS..].iter().all(|&power| power < FAINT.1 * loudest)
    };
    (1..stretches.len()).find(swells_after).map_or(powers.len(), |count| count * STRETCH_WINDOWS)
}

/// How many windows there are up to the quietest tenth of a second among the last `searched`.
fn count_until_quietest(powers: &[f64], searched: usize) -> usize {
    let sums = powers.windows(10).map(|near| near.iter().sum::<f64>()).zip(10..);
    let last = sums.skip(powers.len().saturating_sub(searched));
    last.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(powers.len(), |(_, count)| count)
}
