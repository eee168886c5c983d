//! Finds the response in a recording that has been divided by its sweep.
//!
//! ```text
//!    3rd    2nd harmonic          arrival
//!     │╲     │╲                      │╲__
//!   __│ ╲____│ ╲_________________..._│   ╲______________________
//!                        ├─ noise ─┤ ├── kept ──┤
//! ```
//!
//! Nothing can come before the arrival, so what lies there is the recording's own noise.

use std::f32::consts::FRAC_PI_2;
use std::f64::consts::TAU;
use std::ops::Range;

use overhall_reverb::analysis::{self, Axis};
use overhall_reverb::response::{MAX_SAMPLES, MAX_SECONDS};

use super::inverse::Inverse;

/// A sweep sets off at least this many third octaves at once. Any other sound is smeared by the
/// division, so that its bands come one after another.
const MIN_BANDS: usize = 5;
/// A note can pass for a narrow response, such as a subwoofer's. So with less than this share of the
/// sweep's bands, the response must also stand this many dB over what surrounds it.
const NARROW: (f64, f64) = (0.4, 25.0);
/// How far a band rises at the arrival.
const RISE_DB: f32 = 8.0;
/// The longest that a room takes to reach its loudest.
const BUILD_UP_S: f64 = 0.4;

const FADE_IN_S: f64 = 0.001;
const OFFSET_FADE_S: f64 = 0.03;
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

struct Arrival {
    /// The frame of the highest sample.
    frame: usize,
    /// A quarter of the way back to the second harmonic.
    margin: usize,
    is_narrow: bool,
}

pub struct Cut {
    pub frames: Range<usize>,
    /// The frame of the highest sample.
    pub peak: usize,
    pub signal_to_noise_db: f64,
    fade_in: usize,
    offset_fade: usize,
    fade_out: usize,
}

impl Arrival {
    fn find(channels: &[Vec<f32>], rate: f64, inverse: &Inverse) -> Option<Self> {
        let peak = analysis::peak(channels);
        let at_peak = |channel: &Vec<f32>| channel.iter().position(|sample| sample.abs() == peak);
        let frame = channels.iter().find_map(at_peak)?;
        let margin = (inverse.harmonic_lead_frames() / 4).max(1);

        let (low_hz, high_hz) = (inverse.band_hz.0.max(40.0), inverse.band_hz.1);
        let axis = Axis { low_hz, high_hz, points: (3.0 * (high_hz / low_hz).log2()) as usize + 1 };
        let column_frames = margin.min((BUILD_UP_S * rate / 2.0) as usize);
        let columns = channels[0].len().div_ceil(column_frames);
        let levels = analysis::spectrogram_db(channels, rate, columns, axis);
        let column = (frame as u64 * columns as u64 / channels[0].len() as u64) as usize;
        let before = levels.get(column.checked_sub(3)?)?;
        let bands_set_off = (0..axis.points).filter(|&band| {
            let loudest = (0..columns).max_by(|&a, &b| levels[a][band].total_cmp(&levels[b][band]));
            loudest.is_some_and(|loudest| {
                loudest.abs_diff(column) <= 2 && levels[loudest][band] > before[band] + RISE_DB
            })
        });
        let bands = bands_set_off.count();
        let is_narrow = (bands as f64) < NARROW.0 * axis.points as f64;
        (bands >= MIN_BANDS && frame >= 3 * margin).then_some(Self { frame, margin, is_narrow })
    }

    fn trim(&self, channels: &[Vec<f32>], rate: f64, complete: usize) -> Option<Cut> {
        let frames_in = |seconds: f64| ((seconds * rate) as usize).max(1);
        let longest = frames_in(MAX_SECONDS).min(MAX_SAMPLES / channels.len());
        // From here on, frames count from three margins before the peak.
        let (margin, peak) = (self.margin, 3 * self.margin);
        let first = self.frame - peak;
        let span = part(channels, first..channels[0].len().min(self.frame + longest));
        let heard: Vec<_> = span.iter().map(|channel| without_rumble(channel, rate)).collect();
        let power = |frames: Range<usize>| mean_power(&part(&heard, frames));
        let sounding = 2 * margin..heard[0].len();
        let energy = power(sounding.clone()) * sounding.len() as f64;
        let mut noise = power(margin..2 * margin);

        let step = frames_in(FADE_IN_S).min(margin);
        let rise: Vec<f64> = (1..=margin / step)
            .map(|back| peak - back * step)
            .map(|at| power(at..at + step))
            .collect();
        let onset = peak - step * count_to_keep(&rise, noise, SPARED.0 * energy / step as f64);
        let start = onset - step;
        let last = sounding.end.min(start + longest);

        // What is still falling before the arrival is the second harmonic's tail. Then the end of
        // the recording may say more about the noise.
        let complete = complete.saturating_sub(first).min(last);
        if power(0..margin) > STILL_FALLING * noise && complete > peak {
            noise = noise.min(power(complete - margin..complete));
        }

        let window = frames_in(WINDOW_S);
        let tail: Vec<f64> =
            (start..last).step_by(window).map(|at| power(at..last.min(at + window))).collect();
        let loudest = tail.iter().copied().fold(0.0, f64::max);
        let tail = &tail[..count_until_it_swells(&tail, loudest)];
        let kept = window * count_to_keep(tail, noise, SPARED.1 * energy / window as f64);
        let fade_out = (kept / 10).max(window);
        let signal_to_noise_db = 10.0 * (loudest / noise.max(loudest * 1e-15)).log10();
        (!self.is_narrow || signal_to_noise_db >= NARROW.1).then(|| Cut {
            frames: first + start..first + last.min(peak.max(start + kept) + fade_out),
            peak: self.frame,
            signal_to_noise_db,
            fade_in: step,
            offset_fade: frames_in(OFFSET_FADE_S),
            fade_out,
        })
    }
}

impl Cut {
    /// `None` if the recording does not hold the sweep. Up to the frame `complete`, it holds the
    /// response to all of the sweep's frequencies.
    pub fn find(
        channels: &[Vec<f32>],
        rate: f64,
        inverse: &Inverse,
        complete: usize,
    ) -> Option<Self> {
        Arrival::find(channels, rate, inverse)?.trim(channels, rate, complete)
    }

    pub fn apply(&self, channel: &[f32]) -> Vec<f32> {
        let mut kept = channel[self.frames.clone()].to_vec();
        // The low edge of the sweep's band leaves a slow swell around the arrival. Cutting through
        // it would make a step, with an error that reaches far into the bass.
        let lead = &channel[self.frames.start - self.fade_in..self.frames.start];
        let mut offset = vec![lead.iter().sum::<f32>() / lead.len() as f32; self.offset_fade];
        fade_in(offset.iter_mut().rev(), self.offset_fade);
        kept.iter_mut().zip(offset).for_each(|(sample, offset)| *sample -= offset);

        fade_in(kept.iter_mut(), self.fade_in);
        fade_in(kept.iter_mut().rev(), self.fade_out);
        kept
    }
}

fn fade_in<'a>(samples: impl Iterator<Item = &'a mut f32>, frames: usize) {
    for (frame, sample) in samples.take(frames).enumerate() {
        *sample *= (FRAC_PI_2 * frame as f32 / frames as f32).sin().powi(2);
    }
}

/// The low edge of the sweep's band rings for long, before the arrival and after it. That cannot be
/// heard, and must not decide where to cut.
fn without_rumble(samples: &[f32], rate: f64) -> Vec<f32> {
    let step = 1.0 - (-TAU * RUMBLE_HZ / rate).exp();
    let mut lows = [samples[0].into(), 0.0];
    let high_pass = |sample: f64, low: &mut f64| {
        *low += step * (sample - *low);
        sample - *low
    };
    samples.iter().map(|&sample| lows.iter_mut().fold(sample.into(), high_pass) as f32).collect()
}

fn part(channels: &[Vec<f32>], frames: Range<usize>) -> Vec<&[f32]> {
    channels.iter().map(|channel| &channel[frames.clone()]).collect()
}

/// Summed over the channels.
fn mean_power(channels: &[&[f32]]) -> f64 {
    let energy: f64 = channels.iter().copied().flatten().map(|&x| f64::from(x).powi(2)).sum();
    energy / channels[0].len() as f64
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
