//! The sound that was played, once and at the recording's rate.

use std::ops::Range;

use overhall_reverb::dsp::{energy, sinc};
use overhall_reverb::{analysis, memory};

use super::coverage::Coverage;
use super::{MAX_FRAMES, interpolation, loudest};
use crate::Cause;

/// Where the excitation starts and ends, as a share of its peak.
const SOUNDING: f32 = 1e-3;
/// Kept on either side of that, for the quiet ends of its fades.
const PADDING_S: f64 = 0.25;
const MIN_SECONDS: f64 = 0.1;
/// The least silence between two repeats in one file, or around a marker.
const PAUSE_S: f64 = 0.05;
const MOST_PAUSES_TRIED: usize = 8;
/// How much of a repeat's energy may differ from the one before.
const REPEAT_MISMATCH: f64 = 1e-3;
/// A marker has less than this share of the energy.
const MARKER: f64 = 1e-3;
/// For its copy and the transforms that find its coverage.
const BYTES_PER_FRAME: u64 = 48;

pub struct Excitation {
    pub samples: Vec<f32>,
    /// The samples without the silence, the dither or the markers around them.
    pub sounding: Range<usize>,
    pub rate: f64,
    pub schedule: Schedule,
    pub coverage: Coverage,
}

/// When the file plays the excitation.
#[derive(Clone, Copy)]
pub struct Schedule {
    /// From one turn to the next: within the file if it has several, or else in a loop.
    pub period_frames: f64,
    /// The file has several turns, so the time between them is certain.
    pub is_fixed: bool,
    /// How many channels take turns.
    pub speakers: usize,
}

impl Excitation {
    /// Of several channels, it takes the loudest.
    pub fn new(file: &[Vec<f32>], file_rate: f64, rate: f64) -> Result<Self, Cause> {
        let whole = &file[loudest(file)];
        let (last, period) = last_repeat(whole, (PAUSE_S / 5.0 * file_rate) as usize);
        let part = sounding_part(&whole[last..]);
        let seconds = part.len() as f64 / file_rate;
        if seconds < MIN_SECONDS {
            return Err(Cause::BriefSweep { seconds });
        } else if seconds * rate > MAX_FRAMES as f64 {
            return Err(Cause::TooLong { limit_s: (MAX_FRAMES as f64 / rate).floor() });
        }
        let _granted = memory::reserve(BYTES_PER_FRAME * ((seconds + 1.0) * rate) as u64)?;

        let padding = (PADDING_S * file_rate) as usize;
        let end = whole.len().min(last + part.end + padding);
        let samples =
            convert(whole, last + part.start.saturating_sub(padding)..end, file_rate, rate);
        let turn = turn_frames(file);
        let schedule = Schedule {
            period_frames: turn.unwrap_or(period) as f64 * rate / file_rate,
            is_fixed: turn.is_some() || last > 0,
            speakers: if turn.is_some() { file.len() } else { 1 },
        };
        let sounding = without_markers(&samples, (PAUSE_S * rate) as usize);
        Ok(Self { coverage: Coverage::new(&samples, rate)?, samples, sounding, rate, schedule })
    }

    /// Only the markers of a [`Self::stretched`] copy that ends at `end`, if there are any.
    pub fn markers(&self, stretched: &[f32], end: usize) -> Option<Vec<f32>> {
        let all = sounding_part(&self.samples);
        let start = (self.sounding.start as f64 * end as f64 / self.sounding.end as f64) as usize;
        let slack = (PAUSE_S / 2.0 * self.rate) as usize;
        let from = if self.sounding.start > all.start { start.saturating_sub(slack) } else { 0 };
        let to = if self.sounding.end < all.end { end + slack } else { stretched.len() };
        (all != self.sounding).then(|| {
            let mut markers = stretched.to_vec();
            markers[from..to].fill(0.0);
            markers
        })
    }

    /// As a recorder takes it whose clock is faster by `stretch`, and the frame where it ends.
    pub fn stretched(&self, stretch: f64) -> (Vec<f32>, usize) {
        let longer = |frames: usize| (frames as f64 * (1.0 + stretch)).ceil() as usize;
        let (step, end) = (1.0 / (1.0 + stretch), longer(self.sounding.end));
        let start = self.sounding.end as f64 - end as f64 * step;
        (interpolation::read(&self.samples, start, step, longer(self.samples.len())), end)
    }
}

fn sounding_part(samples: &[f32]) -> Range<usize> {
    let least = SOUNDING * analysis::peak(&[samples]);
    let sounds = |sample: &f32| sample.abs() >= least;
    let start = samples.iter().position(sounds).unwrap_or(0);
    start..samples.iter().rposition(sounds).unwrap_or(start) + 1
}

/// The last frame of sound before each silence of more than `frames`, and the first one after it.
fn pauses(samples: &[f32], frames: usize) -> Vec<(usize, usize)> {
    let least = SOUNDING * analysis::peak(&[samples]);
    let sounds = (0..samples.len()).filter(|&frame| samples[frame].abs() >= least);
    sounds.clone().zip(sounds.skip(1)).filter(|(before, after)| after - before > frames).collect()
}

fn without_markers(samples: &[f32], pause: usize) -> Range<usize> {
    let (all, pauses, most) =
        (sounding_part(samples), pauses(samples, pause), MARKER * energy(samples));
    let first = pauses.first().filter(|pause| energy(&samples[..pause.0]) < most);
    let last = pauses.last().filter(|pause| energy(&samples[pause.1..]) < most);
    first.map_or(all.start, |pause| pause.1)..last.map_or(all.end, |pause| pause.0 + 1)
}

/// Whether `later` is the same sound as `earlier`, for as long as both last.
fn repeats(earlier: &[f32], later: &[f32]) -> bool {
    let mismatch: f64 = earlier.iter().zip(later).map(|(&a, &b)| f64::from(a - b).powi(2)).sum();
    mismatch < REPEAT_MISMATCH * energy(earlier)
}

/// Where the last of several equal repeats starts, and their period; or else all of the samples.
fn last_repeat(samples: &[f32], pause: usize) -> (usize, usize) {
    let all = sounding_part(samples);
    let repeat = |(before, after): (usize, usize)| {
        let period = all.end - 1 - before;
        let (earlier, later) = (&samples[all.start..=before], &samples[all.start + period..]);
        let is_whole = earlier.len() + pause >= all.end - after;
        (is_whole && repeats(earlier, later)).then_some((before.midpoint(after), period))
    };
    let mut tried = pauses(samples, pause).into_iter().rev().take(MOST_PAUSES_TRIED);
    tried.find_map(repeat).unwrap_or((0, samples.len()))
}

/// The frames from one channel's turn to the next one's, if they play the same sound in turn.
fn turn_frames(file: &[Vec<f32>]) -> Option<usize> {
    // The ends of a fade drown in dither, so the first crest marks the time.
    let mark = |channel: &Vec<f32>| {
        let least = 0.5 * analysis::peak(&[channel]);
        channel.iter().position(|sample| sample.abs() > least)
    };
    let rough = mark(file.get(1)?)?.checked_sub(mark(&file[0])?)?;
    let even = file[0].len() / file.len();
    let is_turn = |&frames: &usize| {
        let follows = |pair: &[Vec<f32>]| {
            let shared = pair[0].len() - frames;
            let overlap: f64 =
                pair[0].iter().zip(&pair[1]).map(|(a, b)| f64::from(a * b).abs()).sum();
            repeats(&pair[0][..shared], &pair[1][frames..]) && overlap < 0.1 * energy(&pair[0])
        };
        file.windows(2).all(follows)
    };
    [rough, even].into_iter().find(is_turn)
}

/// A sweep may reach 96 % of the Nyquist frequency, which is beyond the usual converter's band.
fn convert(samples: &[f32], part: Range<usize>, from_hz: f64, to_hz: f64) -> Vec<f32> {
    if from_hz == to_hz {
        return samples[part].to_vec();
    }
    let step = from_hz / to_hz;
    let table = sinc::Table::new((192.0 * step.max(1.0)) as usize, 256, step.recip().min(1.0), 9.0);
    // An abrupt start or end rings, and needs room for that. The new frames count from the file's start.
    let first = ((part.start as f64 - table.taps() as f64) / step).floor();
    let frames = ((part.len() + 2 * table.taps()) as f64 / step) as usize;
    table.read(&samples[part.clone()], first * step - part.start as f64, step, frames)
}
