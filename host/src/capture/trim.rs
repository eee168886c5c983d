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
/// How far a band rises at the arrival.
const RISE_DB: f32 = 8.0;
/// The longest that a room takes to reach its loudest.
const BUILD_UP_S: f64 = 0.4;

/// Sound starts at the first sample that stands out from the noise, and matters beside the peak.
const START_OVER_NOISE: f32 = 6.0;
const START_UNDER_PEAK: f32 = 5e-4;
const FADE_IN_S: f64 = 0.001;

const WINDOW_S: f64 = 0.01;
/// The tail is kept while it has this many times the noise's power.
const END_OVER_NOISE: f64 = 3.0;
/// Without any noise, the end comes where this share of the energy is left.
const NEGLIGIBLE: f64 = 1e-8;
/// A tail does not swell again. What is this many times as loud as an earlier stretch, with no more
/// than this share of the energy, is a disturbance.
const SWELL: (f64, f64) = (2.5, 1e-4);
const STRETCH_WINDOWS: usize = 50;
const STILL_FALLING: f64 = 1.5;
const RUMBLE_HZ: f64 = 50.0;

pub struct Arrival {
    /// The frame of the highest sample.
    pub frame: usize,
    /// A quarter of the way back to the second harmonic.
    margin: usize,
}

pub struct Cut {
    pub frames: Range<usize>,
    pub signal_to_noise_db: f64,
    fade_in: usize,
    fade_out: usize,
}

impl Arrival {
    /// `None` if the recording does not hold the sweep.
    pub fn find(channels: &[Vec<f32>], rate: f64, inverse: &Inverse) -> Option<Self> {
        let peak = analysis::peak(channels);
        let frame = first_at(channels, peak)?;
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
        (bands_set_off.count() >= MIN_BANDS && frame >= 3 * margin)
            .then_some(Self { frame, margin })
    }

    /// Up to the frame `complete`, the recording holds the response to all of the sweep.
    pub fn trim(&self, channels: &[Vec<f32>], rate: f64, complete: usize) -> Cut {
        let frames_in = |seconds: f64| ((seconds * rate) as usize).max(1);
        let longest = frames_in(MAX_SECONDS).min(MAX_SAMPLES / channels.len());
        // From here on, frames count from three margins before the peak.
        let (margin, first) = (self.margin, self.frame - 3 * self.margin);
        let (search, peak_frame) = (2 * margin, 3 * margin);
        let span = part(channels, first..channels[0].len().min(self.frame + longest));
        let heard: Vec<_> = span.iter().map(|channel| without_rumble(channel, rate)).collect();
        let before = part(&heard, margin..search);

        let noisiest = before.iter().map(|channel| mean_power(&[channel])).fold(0.0, f64::max);
        let peak = analysis::peak(&heard);
        let threshold = (START_OVER_NOISE * noisiest.sqrt() as f32).max(START_UNDER_PEAK * peak);
        let onset = first_at(&part(&heard, search..peak_frame), threshold)
            .map_or(peak_frame, |frame| search + frame);
        let start = onset.saturating_sub(frames_in(FADE_IN_S));
        let last = heard[0].len().min(start + longest);

        // What is still falling before the arrival is the second harmonic's tail. Then the end of
        // the recording may say more about the noise.
        let mut noise = mean_power(&before);
        let complete = complete.saturating_sub(first).min(last);
        if mean_power(&part(&heard, 0..margin)) > STILL_FALLING * noise && complete > peak_frame {
            noise = noise.min(mean_power(&part(&heard, complete - margin..complete)));
        }

        let window = frames_in(WINDOW_S);
        let powers: Vec<f64> = (start..last)
            .step_by(window)
            .map(|frame| mean_power(&part(&heard, frame..last.min(frame + window))))
            .collect();
        let loudest = powers.iter().copied().fold(0.0, f64::max);
        let powers = &powers[..windows_until_it_rises(&powers)];
        let windows = windows_over(powers, END_OVER_NOISE * noise).min(windows_that_matter(powers));
        let kept = (windows * window).max(peak_frame - start);
        let fade_out = (kept / 10).max(window);
        Cut {
            frames: first + start..first + last.min(start + kept + fade_out),
            signal_to_noise_db: 10.0 * (loudest / noise.max(loudest * 1e-15)).log10(),
            fade_in: onset - start,
            fade_out,
        }
    }
}

impl Cut {
    pub fn apply(&self, channel: &[f32]) -> Vec<f32> {
        let mut kept = channel[self.frames.clone()].to_vec();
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

fn first_at(channels: &[impl AsRef<[f32]>], level: f32) -> Option<usize> {
    let first = |channel: &[f32]| channel.iter().position(|sample| sample.abs() >= level);
    channels.iter().filter_map(|channel| first(channel.as_ref())).min()
}

/// Summed over the channels.
fn mean_power(channels: &[&[f32]]) -> f64 {
    let energy: f64 = channels.iter().copied().flatten().map(|&x| f64::from(x).powi(2)).sum();
    energy / channels[0].len() as f64
}

/// How many windows to keep so that most of those over the threshold are in. One that is far over it
/// counts for more, so a late echo survives the silence before it.
fn windows_over(powers: &[f64], threshold: f64) -> usize {
    let scores = powers.iter().scan(0.0, |score, power| {
        *score += (power / threshold).sqrt() - 1.0;
        Some(*score)
    });
    scores.zip(1..).max_by(|a, b| a.0.total_cmp(&b.0)).map_or(0, |(_, count)| count)
}

fn windows_that_matter(powers: &[f64]) -> usize {
    let mut spare = NEGLIGIBLE * powers.iter().sum::<f64>();
    let matters = |power: &f64| {
        spare -= power;
        spare < 0.0
    };
    powers.iter().rposition(matters).map_or(0, |last| last + 1)
}

fn windows_until_it_rises(powers: &[f64]) -> usize {
    let stretches: Vec<f64> = powers.chunks(STRETCH_WINDOWS).map(|w| w.iter().sum()).collect();
    let faint = SWELL.1 * stretches.iter().sum::<f64>();
    let swells_after = |&count: &usize| {
        let (stretch, later) = (stretches[count - 1], &stretches[count..]);
        later.iter().sum::<f64>() < faint && later.iter().any(|&each| each > SWELL.0 * stretch)
    };
    (1..stretches.len()).find(swells_after).map_or(powers.len(), |count| count * STRETCH_WINDOWS)
}
