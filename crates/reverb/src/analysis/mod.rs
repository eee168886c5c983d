//! What a response is like: the figures of ISO 3382, and the data for its plots.
//!
//! Everything here takes planar channels and sums their energy, so channels cannot cancel. Empty
//! and silent input is allowed. Nothing here belongs on the audio thread.

mod arrival;
mod decay;
mod echoes;
mod floor;
mod octave;
mod spectrum;
#[cfg(test)]
mod tests;

pub(crate) use arrival::climb;
pub use arrival::{Arrivals, Direct};
pub use decay::{Decay, Figures};
pub(crate) use echoes::{end_of_gap, is_a_delay};
pub use octave::OCTAVES_HZ;
pub use octave::band_passed;
pub use spectrum::{Axis, frequency_response_db, peak_response_db, spectrogram_db};

use std::ops::Range;

use crate::dsp::energy;

/// The level that is given to silence.
pub const FLOOR_DB: f32 = -200.0;

/// The largest magnitude of any sample.
pub fn peak(channels: &[impl AsRef<[f32]>]) -> f32 {
    peak_in(channels, 0..frames(channels))
}

/// The first frame within 20 dB of the peak, which is where ISO 3382 starts the clock.
pub fn onset(channels: &[impl AsRef<[f32]>]) -> usize {
    let threshold = 0.1 * peak(channels);
    let first = |channel: &[f32]| channel.iter().position(|sample| sample.abs() >= threshold);
    channels.iter().filter_map(|channel| first(channel.as_ref())).min().unwrap_or(0)
}

/// The peak of each of `points` equal spans, in dB of full scale.
pub fn envelope_db(channels: &[impl AsRef<[f32]>], points: usize) -> Vec<f32> {
    let level = |span| plotted_db(f64::from(peak_in(channels, span)).powi(2));
    spans(frames(channels), points).map(level).collect()
}

/// The mean power of each of `points` equal spans, in dB of full scale.
pub fn rms_envelope_db(channels: &[impl AsRef<[f32]>], points: usize) -> Vec<f32> {
    let level = |span: Range<usize>| {
        let samples = (span.len() * channels.len()) as f64;
        plotted_db(energy_in(channels, span) / samples)
    };
    spans(frames(channels), points).map(level).collect()
}

fn frames(channels: &[impl AsRef<[f32]>]) -> usize {
    channels.iter().map(|channel| channel.as_ref().len()).max().unwrap_or(0)
}

/// The length without the digital silence at the end.
fn sounding_frames(channels: &[impl AsRef<[f32]>]) -> usize {
    let last = |channel: &[f32]| channel.iter().rposition(|&sample| sample != 0.0);
    channels.iter().filter_map(|channel| last(channel.as_ref())).max().map_or(0, |last| last + 1)
}

/// Cuts `frames` into `count` spans of at least one frame each.
fn spans(frames: usize, count: usize) -> impl Iterator<Item = Range<usize>> {
    let edge = move |index: usize| (index as u64 * frames as u64 / count as u64) as usize;
    (0..count).map(move |index| edge(index)..edge(index + 1).max(edge(index) + 1))
}

/// What a channel has of a span.
fn part(channel: &impl AsRef<[f32]>, span: Range<usize>) -> &[f32] {
    let channel = channel.as_ref();
    &channel[span.start.min(channel.len())..span.end.min(channel.len())]
}

fn peak_in(channels: &[impl AsRef<[f32]>], span: Range<usize>) -> f32 {
    // Separate lanes and a plain comparison let the compiler vectorise this.
    let larger = |peak: f32, sample: &f32| if sample.abs() > peak { sample.abs() } else { peak };
    channels.iter().fold(0.0, |peak, channel| {
        let (tiles, rest) = part(channel, span.clone()).as_chunks::<16>();
        let lanes = tiles.iter().fold([0.0; 16], |peaks: [f32; 16], tile| {
            std::array::from_fn(|lane| larger(peaks[lane], &tile[lane]))
        });
        lanes.iter().chain(rest).fold(peak, larger)
    })
}

fn energy_in(channels: &[impl AsRef<[f32]>], span: Range<usize>) -> f64 {
    channels.iter().map(|channel| energy(part(channel, span.clone()))).sum()
}

/// The energy of each step of a span, over all channels.
fn energy_by_steps(channels: &[impl AsRef<[f32]>], span: Range<usize>, step: usize) -> Vec<f64> {
    let mut sums = vec![0.0; span.len().div_ceil(step)];
    for channel in channels {
        for (sum, samples) in sums.iter_mut().zip(part(channel, span.clone()).chunks(step)) {
            *sum += samples.iter().map(|&sample| f64::from(sample).powi(2)).sum::<f64>();
        }
    }
    sums
}

fn mean(energy: &[f64]) -> f64 {
    // One running sum would wait for each addition.
    let (tiles, rest) = energy.as_chunks::<8>();
    let add = |sums: [f64; 8], tile: &[f64; 8]| std::array::from_fn(|at| sums[at] + tile[at]);
    let lanes = tiles.iter().fold([0.0; 8], add);
    (lanes.iter().sum::<f64>() + rest.iter().sum::<f64>()) / energy.len() as f64
}

fn db(power: f64) -> f64 {
    10.0 * power.log10()
}

fn plotted_db(power: f64) -> f32 {
    (db(power) as f32).max(FLOOR_DB)
}

/// A level in dB that changes evenly with position.
#[derive(Clone, Copy, Debug)]
struct Line {
    start_db: f64,
    slope_db: f64,
}

impl Line {
    /// The least-squares line through positions and levels, if there are three or more and it falls.
    fn falling_through(points: impl Iterator<Item = (f64, f64)> + Clone) -> Option<Self> {
        let count = points.clone().count() as f64;
        let (x_sum, y_sum) = points.clone().fold((0.0, 0.0), |sum, (x, y)| (sum.0 + x, sum.1 + y));
        let (x_mean, y_mean) = (x_sum / count, y_sum / count);
        let (xy, xx) = points.fold((0.0, 0.0), |(xy, xx), (x, y)| {
            (xy + (x - x_mean) * (y - y_mean), xx + (x - x_mean).powi(2))
        });
        let slope_db = xy / xx;
        let falls = count >= 3.0 && slope_db * count < -1e-6;
        falls.then_some(Self { start_db: y_mean - slope_db * x_mean, slope_db })
    }

    fn at(self, position: f64) -> f64 {
        self.start_db + self.slope_db * position
    }

    fn reaches(self, level_db: f64) -> f64 {
        (level_db - self.start_db) / self.slope_db
    }
}
