//! Finds the responses in a recording that has been divided by its excitation.

use std::ops::{Range, RangeInclusive};

use overhall_reverb::analysis::{self, Axis};

use super::excitation::Excitation;
use super::interpolation::highest;

/// The excitation sets off at least this many third octaves at once. Any other sound is smeared by
/// the division, so that its bands come one after another.
const MIN_BANDS: usize = 5;
/// A note can pass for a narrow response, such as a subwoofer's. So with less than this share of the
/// excitation's bands, the response must also stand this many dB over what surrounds it.
const NARROW: (f64, f64) = (0.4, 35.0);
/// How far a band rises at the arrival.
const RISE_DB: f32 = 8.0;
/// The longest that a room takes to reach its loudest.
const BUILD_UP_S: f64 = 0.4;
/// Noise and music have no harmonics to keep clear of, so their margin can be this long.
const ROOMY_MARGIN_S: f64 = 0.1;
/// An arrival is the highest peak within this share of the excitation's length, to either side.
const SPACING: f64 = 0.7;
/// The weakest arrival, as a share of the strongest.
const WEAKEST: f32 = 0.03;
/// The direct sound is the first that reaches this share of the response's peak.
const DIRECT: f32 = 0.2;
/// A recording may lack this much of the excitation's faded ends without harm.
const SLACK_S: f64 = 0.1;

/// What is known of the quotients before anything is found in them.
#[derive(Clone, Copy)]
pub struct Timing {
    pub rate: f64,
    pub band_hz: (f64, f64),
    /// A quarter of the time that an exponential sweep takes for an octave, which is how far the
    /// second harmonic runs ahead.
    pub margin: usize,
    pub played_frames: usize,
    /// Up to here, the quotients hold the response to all of the excitation.
    pub recorded_frames: usize,
}

#[derive(Clone, Copy)]
pub struct Arrival {
    /// The frame of the direct sound's peak.
    pub frame: usize,
    /// Where the next arrival's lead begins, if there is one.
    pub next: Option<usize>,
    /// How far it must stand over the noise to be believed.
    pub least_db: f64,
}

impl Timing {
    pub fn new(excitation: &Excitation, recorded_frames: usize) -> Self {
        let (rate, band_hz) = (excitation.rate, excitation.coverage.band_hz());
        let played_frames = excitation.sounding.len();
        let octaves = (band_hz.1 / band_hz.0).log2().max(2.0);
        let mut margin = (played_frames as f64 / octaves / 4.0).ceil() as usize;
        if !excitation.coverage.is_sweep {
            margin = margin.max((ROOMY_MARGIN_S * rate) as usize).min(played_frames / 8);
        }
        Self { rate, band_hz, margin, played_frames, recorded_frames }
    }

    pub fn frames_in(&self, seconds: f64) -> usize {
        ((seconds * self.rate).round() as usize).max(1)
    }

    /// How long an impulse rings ahead, if the top of its band is rounded off.
    pub fn ringing(&self) -> usize {
        self.frames_in(8.0 / self.band_hz.1).min(self.margin.div_ceil(4))
    }

    /// Whether the recording lacks the start of the excitation that arrives at this frame.
    pub fn starts_after(&self, frame: usize) -> bool {
        frame + self.frames_in(SLACK_S) < self.played_frames
    }

    /// Whether the recording lacks the end of the excitation, as it arrives at this frame.
    pub fn stops_before(&self, frame: usize) -> bool {
        frame > self.recorded_frames + self.frames_in(SLACK_S)
    }
}

/// The arrivals in their order, or only the strongest. There are none if that is not a true one.
pub fn find(channels: &[Vec<f32>], timing: &Timing, only_strongest: bool) -> Vec<Arrival> {
    let frames = channels[0].len();
    let (low_hz, high_hz) = (timing.band_hz.0.max(40.0), timing.band_hz.1.max(80.0));
    let axis = Axis { low_hz, high_hz, points: (3.0 * (high_hz / low_hz).log2()) as usize + 1 };
    let columns = frames.div_ceil(timing.margin.min(timing.frames_in(BUILD_UP_S / 2.0)));
    let column_of = |frame: usize| (frame as u64 * columns as u64 / frames as u64) as usize;
    let start_of =
        |column: usize| (column as u64 * frames as u64).div_ceil(columns as u64) as usize;
    let frames_of = |column: usize| start_of(column)..start_of(column + 1);
    let levels = analysis::spectrogram_db(channels, timing.rate, columns, axis);
    let peaks: Vec<f32> = (0..columns).map(|column| peak_in(channels, frames_of(column))).collect();
    let strongest = highest(&peaks);
    let reach = column_of((SPACING * timing.played_frames as f64) as usize);
    let around = |column: usize| column.saturating_sub(reach)..=(columns - 1).min(column + reach);

    let arrival = |column: usize| {
        let frame = direct_sound(channels, peak_frame(channels, frames_of(column)), timing)?;
        let first = column_of(frame).min(column);
        let before = &levels[first.checked_sub(3)?];
        let is_set_off = |&band: &usize| {
            let loudest = loudest_column(&levels, band, around(column));
            (first - 2..=column + 2).contains(&loudest)
                && levels[loudest][band] > before[band] + RISE_DB
        };
        let bands = (0..axis.points).filter(is_set_off).count();
        let is_narrow = (bands as f64) < NARROW.0 * axis.points as f64;
        let least_db = if is_narrow { NARROW.1 } else { f64::MIN };
        (bands >= MIN_BANDS).then_some(Arrival { frame, next: None, least_db })
    };
    let Some(first) = arrival(strongest) else { return Vec::new() };
    if only_strongest {
        return vec![first];
    }
    let stands_out = |&column: &usize| {
        peaks[column] >= WEAKEST * peaks[strongest]
            && around(column).start() + highest(&peaks[around(column)]) == column
    };
    let mut arrivals: Vec<_> = (0..columns).filter(stands_out).filter_map(arrival).collect();
    for index in 1..arrivals.len() {
        arrivals[index - 1].next = Some(arrivals[index].frame - timing.margin);
    }
    arrivals
}

/// The frame of the highest sample of any channel, among these frames.
pub fn peak_frame(channels: &[Vec<f32>], frames: Range<usize>) -> usize {
    let level = |frame: &usize| peak_in(channels, *frame..frame + 1);
    frames.clone().max_by(|a, b| level(a).total_cmp(&level(b))).unwrap_or(frames.start)
}

/// A reflection may be stronger than the direct sound. `None` if there is no lead before it.
fn direct_sound(channels: &[Vec<f32>], peak: usize, timing: &Timing) -> Option<usize> {
    let margin = timing.margin;
    let earliest = peak.checked_sub((2 * margin).min(timing.frames_in(BUILD_UP_S)))?;
    let noise = peak_in(channels, earliest.checked_sub(margin)?..earliest);
    let least = (DIRECT * peak_in(channels, peak..peak + 1)).max(2.0 * noise);
    let first = (earliest..peak).find(|&frame| peak_in(channels, frame..frame + 1) >= least);
    Some(first.map_or(peak, |it| peak_frame(channels, it..(it + timing.ringing()).min(peak) + 1)))
}

fn peak_in(channels: &[Vec<f32>], frames: Range<usize>) -> f32 {
    let samples = channels.iter().flat_map(|channel| channel.get(frames.clone()).unwrap_or(&[]));
    samples.fold(0.0, |peak, sample| sample.abs().max(peak))
}

fn loudest_column(levels: &[Vec<f32>], band: usize, columns: RangeInclusive<usize>) -> usize {
    columns.max_by(|&a, &b| levels[a][band].total_cmp(&levels[b][band])).unwrap_or(0)
}
