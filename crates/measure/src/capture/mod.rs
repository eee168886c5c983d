//! From a recording to its responses.
//!
//! ```text
//! recording ─► ÷ excitation ─► arrivals ─► repeats ─► ÷ again, wider ─► average ─► trim
//!     │             ▲                         │
//!     └────────── drift ◄─────────────────────┘
//! ```
//!
//! A speaker's harmonics run ahead of an exponential sweep, each by a fixed time. After the
//! division they are responses of their own, before the real one, where trimming cuts them away.

mod arrival;
mod bands;
mod clipping;
mod coverage;
mod division;
mod drift;
mod excitation;
mod interpolation;
mod occupied;
mod repeats;
mod result;
mod trim;

use overhall_reverb::response::{MAX_SAMPLES, MAX_SECONDS};
use overhall_reverb::{analysis, memory};

use crate::{Cause, Error, Progress, Recording};
use arrival::Timing;
use division::Division;
use excitation::{Excitation, Schedule};
use interpolation::{crest, highest, read};
use repeats::Repeats;
pub use result::{Capture, Captured, Flaw, joined};
use trim::{Cut, Span};

pub const MAX_FRAMES: usize = 1 << 25;
const MAX_RECORDED_SAMPLES: usize = 1 << 27;
/// For each point of the transforms: the plans and the filters, and then each channel.
const BYTES_PER_POINT: (usize, usize) = (44, 16);
/// Speakers whose sound arrives further apart than this were not played from one file.
const MOST_APART_S: f64 = 0.5;

#[derive(Clone, Copy, Debug, Default)]
pub struct Options {
    /// How much faster the recorder's clock runs than the player's. `None` measures it.
    pub drift_ppm: Option<f64>,
    /// What looks like another sweep is an echo.
    pub played_once: bool,
}

/// Finds the responses in a recording of what was `played`.
pub fn capture(
    recording: &mut Recording,
    played: &mut Recording,
    options: Options,
    progress: Progress,
) -> Result<Capture, Error> {
    let (mut channels, rate) = (whole(recording)?, recording.rate());
    let excitation = Excitation::new(&whole(played)?, played.rate(), rate);
    let excitation = excitation.map_err(|cause| played.refuse(cause))?;
    let reserve = |bytes: u64| memory::reserve(bytes).map_err(|error| recording.refuse(error));
    let granted = reserve(occupied::bytes(channels[0].len(), &excitation))?;
    let kept = occupied::frames(&channels, &excitation);
    drop(granted);
    for channel in &mut channels {
        channel.truncate(kept.end);
        channel.drain(..kept.start);
        channel.shrink_to_fit();
    }
    let bytes = BYTES_PER_POINT.0 + BYTES_PER_POINT.1 * channels.len();
    let _granted = reserve(bytes as u64 * Division::size(kept.len(), &excitation) as u64)?;
    let clipped = channels.iter().map(|channel| clipping::clipped_samples(channel)).collect();

    let no_sweep = || recording.refuse(Cause::NoSweep { played: played.name().to_owned() });
    let (responses, stretch) =
        measure(channels, &excitation, options, progress)?.ok_or_else(no_sweep)?;
    let drift_ppm = (stretch != 0.0).then_some(1e6 * stretch);
    Ok(Capture { rate, responses, speakers: excitation.schedule.speakers, drift_ppm, clipped })
}

fn whole(recording: &mut Recording) -> Result<Vec<Vec<f32>>, Error> {
    let channels = recording.whole(MAX_FRAMES.min(MAX_RECORDED_SAMPLES / recording.channels()))?;
    let is_silent = analysis::peak(&channels) == 0.0;
    if is_silent { Err(recording.refuse(Cause::SilentSweep)) } else { Ok(channels) }
}

/// Which channel has the highest sample; the first, if several do.
fn loudest(channels: &[Vec<f32>]) -> usize {
    let peak = analysis::peak(channels);
    channels.iter().position(|channel| analysis::peak(&[channel]) == peak).unwrap_or(0)
}

/// The responses and the stretch that was corrected, if the recording holds the excitation.
fn measure(
    recording: Vec<Vec<f32>>,
    excitation: &Excitation,
    options: Options,
    progress: Progress,
) -> Result<Option<(Vec<Captured>, f64)>, Error> {
    let (mut timing, schedule) = (Timing::new(excitation, recording[0].len()), excitation.schedule);
    let loudest = loudest(&recording);
    let recorded = recording[loudest].clone();
    progress.reach(0.1)?;
    let mut division = Division::new(recording, excitation);
    progress.reach(0.2)?;
    let known = options.drift_ppm.map(|ppm| 1e-6 * ppm).or_else(|| {
        drift::by_recurrence(excitation, &recorded, highest(&division.likeness(loudest)))
    });
    drop(recorded);
    progress.reach(0.4)?;

    let mut divided_at = 0.0;
    let mut divide = |stretch: f64| {
        if std::mem::replace(&mut divided_at, stretch) != stretch {
            division.set_drift(stretch);
        }
        let quotients = division.covered();
        let arrivals = arrival::find(&quotients, &timing, options.played_once);
        let all = repeats::sort(&quotients, &arrivals, &timing, schedule);
        (quotients, all)
    };
    let mut stretch = known.unwrap_or(0.0);
    let (mut quotients, mut all) = divide(stretch);
    let spaced = drift::by_spacing(schedule, &all, known).filter(|_| options.drift_ppm.is_none());
    if let Some(spaced) = spaced.filter(|&spaced| spaced != stretch) {
        drop(quotients);
        (stretch, (quotients, all)) = (spaced, divide(spaced));
    }
    progress.reach(0.6)?;

    let mut occupied = Vec::new();
    all.retain(|repeats| {
        let span = average(&quotients, repeats, &timing, 0.0);
        let cut = Cut::find(&span, &timing);
        let is_true = cut.signal_to_noise_db >= repeats.arrivals[0].0.least_db;
        occupied.extend(repeats.arrivals.iter().filter(|_| is_true).map(|(arrival, _)| {
            let moved = |frame: usize| (arrival.frame + frame).saturating_sub(span.direct);
            moved(cut.frames.start)..moved(cut.frames.end)
        }));
        is_true
    });
    if all.is_empty() {
        return Ok(None);
    }
    drop(quotients);
    progress.reach(0.7)?;
    (quotients, timing.band_hz) = division.widened(&occupied, timing.margin);
    progress.reach(0.9)?;

    let capture = |repeats: &Repeats| {
        let span = average(&quotients, repeats, &timing, stretch);
        let (cut, frame) = (Cut::find(&span, &timing), repeats.arrivals[0].0.frame);
        let channels: Vec<_> = span.channels.iter().map(|channel| cut.apply(channel)).collect();
        let end = frame + cut.frames.start + heard_frames(&channels) - span.direct;
        let captured = Captured {
            channels,
            signal_to_noise_db: cut.signal_to_noise_db,
            averaged: repeats.arrivals.len(),
            left_out: repeats.left_out,
            starts_late: timing.starts_after(frame),
            stops_early: timing.stops_before(end),
        };
        (captured, span.time / (1.0 + stretch) + cut.frames.start as f64)
    };
    let (mut responses, starts): (Vec<_>, Vec<_>) = all.iter().map(capture).unzip();
    keep_delays(&mut responses, &starts, schedule, timing.rate);
    Ok(Some((responses, stretch)))
}

/// Where the file fixes the time between its turns, a response that starts later in its turn gets
/// that much silence in front. `starts` are on the player's clock.
fn keep_delays(responses: &mut [Captured], starts: &[f64], schedule: Schedule, rate: f64) {
    let period = schedule.period_frames;
    let delay = |start: &f64| (start - starts[0] + period / 2.0).rem_euclid(period) - period / 2.0;
    let delays: Vec<f64> = starts.iter().map(delay).collect();
    if schedule.is_fixed && delays.iter().all(|delay| delay.abs() < MOST_APART_S * rate) {
        let earliest = delays.iter().copied().fold(0.0, f64::min);
        for (response, delay) in responses.iter_mut().zip(delays) {
            let silence = vec![0.0; (delay - earliest).round() as usize];
            response.channels.iter_mut().for_each(|it| *it = [&silence, &it[..]].concat());
        }
    }
}

/// The frames that hold all but the last 50 dB of the energy.
fn heard_frames(channels: &[Vec<f32>]) -> usize {
    let power = |frame: usize| channels.iter().map(|it| f64::from(it[frame]).powi(2)).sum::<f64>();
    let mut spare = 1e-5 * (0..channels[0].len()).map(power).sum::<f64>();
    let matters = |&frame: &usize| {
        spare -= power(frame);
        spare < 0.0
    };
    (0..channels[0].len()).rfind(matters).unwrap_or(0)
}

/// The mean of the repeats, on the player's clock.
fn average(quotients: &[Vec<f32>], repeats: &Repeats, timing: &Timing, stretch: f64) -> Span {
    let (first, ringing) = (repeats.arrivals[0].0.frame, timing.ringing());
    let peak = arrival::peak_frame(quotients, first - ringing..first + ringing + 1);
    let mut shift = peak as f64 - first as f64;
    if stretch != 0.0 {
        // Two clocks share no frames, and the direct sound is sharpest when it falls on one.
        let at_peak: Vec<f32> = quotients.iter().map(|it| it[peak.min(it.len() - 1)]).collect();
        shift = crest(&quotients[highest(&at_peak)], peak) - first as f64;
    }

    let (direct, step) = (3 * timing.margin, 1.0 + stretch);
    let longest = timing.frames_in(MAX_SECONDS).min(MAX_SAMPLES / quotients.len());
    let ends = repeats.arrivals.iter().map(|(arrival, _)| {
        (
            arrival.next.unwrap_or(quotients[0].len()).saturating_sub(arrival.frame),
            arrival.next.is_some(),
        )
    });
    let (after, is_followed) = ends.min().expect("a response has an arrival");
    let frames = direct + after.clamp(1, longest);
    let gain = 1.0 / repeats.arrivals.len() as f32;
    let mean = |quotient: &Vec<f32>| {
        let mut sum = vec![0.0; frames];
        for (_, time) in &repeats.arrivals {
            let repeat = read(quotient, time + shift - step * direct as f64, step, frames);
            sum.iter_mut().zip(repeat).for_each(|(sum, sample)| *sum += gain * sample);
        }
        sum
    };
    let complete = (direct + timing.recorded_frames).saturating_sub(first);
    let time = repeats.arrivals[0].1 + shift;
    Span { channels: quotients.iter().map(mean).collect(), direct, time, complete, is_followed }
}
