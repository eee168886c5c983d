//! Tells the repeats of one response from different responses.

use overhall_reverb::dsp::{Complex32, Fourier, quick_size};

use super::arrival::{Arrival, Timing};
use super::excitation::Schedule;
use super::interpolation::{crest, read};
use super::trim::without_rumble;

/// The parts that are compared: where each ends, and the share of its energy that may differ. The
/// air moves between two sweeps, and that shows more the longer a sound has travelled.
const PARTS: [(f64, f64); 3] = [(0.003, 0.02), (0.1, 0.15), (0.4, 0.6)];
/// A difference under this share of all the energy does not count.
const NEGLIGIBLE: f64 = 1e-4;
/// Nor does one of this many times the noise.
const OVER_NOISE: f64 = 1.5;
/// Repeats that are this near to a whole number of frames apart were played by the same clock.
const WHOLE_FRAME: f64 = 0.005;

/// The arrivals of one response.
pub struct Repeats {
    /// Each with the time of the same point in the response, in frames.
    pub arrivals: Vec<(Arrival, f64)>,
    /// How many more there are that the recording holds only in part.
    pub left_out: usize,
}

/// By speaker, and then as they first arrive. Two speakers are never taken for one, however alike.
pub fn sort(
    channels: &[Vec<f32>],
    arrivals: &[Arrival],
    timing: &Timing,
    schedule: Schedule,
) -> Vec<Repeats> {
    let speaker = |it: Arrival| {
        let turn = (it.frame - arrivals[0].frame) as f64 / schedule.period_frames;
        turn.round() as usize % schedule.speakers
    };
    let is_whole = |it: &&Arrival| !timing.starts_after(it.frame) && !timing.stops_before(it.frame);
    let mut whole: Vec<&Arrival> = arrivals.iter().filter(is_whole).collect();
    if whole.is_empty() {
        let missing = |it: &&Arrival| {
            timing.played_frames.saturating_sub(it.frame)
                + it.frame.saturating_sub(timing.recorded_frames)
        };
        whole.extend(arrivals.iter().min_by_key(missing));
    }
    let mut all: Vec<Repeats> = Vec::new();
    for &&arrival in &whole {
        let of_speaker = |it: &&mut Repeats| speaker(it.arrivals[0].0) == speaker(arrival);
        let same = all.iter_mut().filter(of_speaker).find_map(|repeats| {
            let time = time_of_same(channels, repeats.arrivals[0].0, arrival, timing)?;
            Some((repeats, time))
        });
        match same {
            Some((repeats, time)) => repeats.arrivals.push((arrival, time)),
            None => {
                all.push(Repeats { arrivals: vec![(arrival, arrival.frame as f64)], left_out: 0 })
            }
        }
    }
    if let Some(first) = all.first_mut() {
        first.left_out = arrivals.len() - whole.len();
    }
    all.sort_by_key(|repeats| speaker(repeats.arrivals[0].0));
    all
}

/// If `later` repeats `first`, the time in it that matches the frame of `first`.
fn time_of_same(
    channels: &[Vec<f32>],
    first: Arrival,
    later: Arrival,
    timing: &Timing,
) -> Option<f64> {
    let margin = timing.margin.min(timing.frames_in(0.1));
    let compared = timing.frames_in(PARTS[2].0).min(timing.played_frames / 2);
    let (lead, frames) = (2 * margin, 2 * margin + compared);
    let heard = |time: f64| -> Vec<Vec<f32>> {
        let channel = |samples: &Vec<f32>| {
            let samples =
                without_rumble(&read(samples, time - lead as f64, 1.0, frames + 2), timing.rate);
            // Next to the Nyquist frequency, there is no telling what lies between two frames.
            samples.windows(3).map(|near| near[0] + 2.0 * near[1] + near[2]).collect()
        };
        channels.iter().map(channel).collect()
    };
    let model = heard(first.frame as f64);
    let time = later.frame as f64 + lag(&model, &heard(later.frame as f64), lead);
    let time = if (time - time.round()).abs() < WHOLE_FRAME { time.round() } else { time };
    let repeat = heard(time);

    // The energy of both, and of their difference.
    let energies = |from: usize, to: usize| {
        let pairs =
            model.iter().zip(&repeat).flat_map(|(a, b)| a[from..to].iter().zip(&b[from..to]));
        pairs.fold((0.0, 0.0), |(both, difference), (&a, &b)| {
            let (a, b) = (f64::from(a), f64::from(b));
            (both + a * a + b * b, difference + (a - b).powi(2))
        })
    };
    let noise = OVER_NOISE * energies(0, margin).1 / margin as f64;
    let negligible = NEGLIGIBLE * energies(margin, frames).0;
    let mut from = margin;
    let is_alike = |&(seconds, share): &(f64, f64)| {
        let to = frames.min(lead + timing.frames_in(seconds));
        let ((both, difference), length) = (energies(from, to), (to - from) as f64);
        from = to;
        difference <= share * both + noise * length + negligible
    };
    PARTS.iter().all(is_alike).then_some(time)
}

/// How many frames later than `a` its likeness comes in `b`, up to `reach` either way.
fn lag(a: &[Vec<f32>], b: &[Vec<f32>], reach: usize) -> f64 {
    let fourier = Fourier::<f32>::new(quick_size(a[0].len() + 2 * reach));
    let mut sum = vec![Complex32::ZERO; fourier.bins()];
    for (a, b) in a.iter().zip(b) {
        let (a, b) = (fourier.forward(a.iter().copied()), fourier.forward(b.iter().copied()));
        sum.iter_mut().zip(a.iter().zip(b)).for_each(|(sum, (a, b))| *sum += b * a.conj());
    }
    let mut likeness = fourier.inverse(sum);
    likeness.rotate_right(reach);
    let best =
        (0..=2 * reach).max_by(|&a, &b| likeness[a].total_cmp(&likeness[b])).unwrap_or(reach);
    crest(&likeness, best) - reach as f64
}
