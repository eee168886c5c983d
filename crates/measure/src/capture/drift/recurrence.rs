//! Drift from the frequencies that an excitation plays more than once: all of noise or music, and a
//! sweep's markers or the click of its abrupt end.
//!
//! In each short frame, the recording's phase against the excitation's is that of the room plus that
//! of the drift so far. Between two frames only the drift is left. The stretch that makes all pairs
//! agree is the one of greatest coherence.

use overhall_reverb::dsp::window::hann;
use overhall_reverb::dsp::{Complex32, Fourier, power};

use super::MAX_STRETCH;
use crate::capture::excitation::Excitation;

/// A frame is at least this long, to hold the early part of a room, and this share of the whole.
const FRAME: (f64, usize) = (0.15, 64);
/// Frames overlap by half, and this many apart they share nothing.
const APART: usize = 4;
const BINS: (usize, usize) = (32, 8192);
const HIGHEST_HZ: f64 = 16_000.0;
/// A bin is used if it reaches this share of the strongest bin's power.
const PRESENT: f64 = 1e-7;
/// And then in the frames where it has this share of its own most: in a sweep, and in other sounds.
const SOUNDING: (f64, f64) = (3e-8, 3e-3);
/// A bin scores up to a half, and a drift needs this much: in a sweep, where a beep must not be
/// enough, and in other sounds.
const LEAST_SCORE: (f64, f64) = (12.0, 4.0);
/// It also needs this many times the spread of a score that is due to chance.
const OVER_CHANCE: f64 = 12.0;
/// The share of its score that a drift must have over no drift.
const LEAST_GAIN: f64 = 0.003;
/// What the first pass may be off by, since the clocks also drift within a frame.
const FIRST_ERROR: f64 = 20e-6;

/// `end` is about where the excitation ends in the recording. `None` if too little recurs.
pub fn by_recurrence(excitation: &Excitation, recording: &[f32], end: usize) -> Option<f64> {
    let first = Coherence::new(excitation, recording, end, 0.0);
    let mut stretch = first.best(MAX_STRETCH);
    let least = if excitation.coverage.is_sweep { LEAST_SCORE.0 } else { LEAST_SCORE.1 };
    let score = first.score(stretch);
    if score < least.max(OVER_CHANCE * first.chance) || stretch.abs() > MAX_STRETCH {
        return None;
    }
    if score - first.score(0.0) < first.chance.min(0.1 * score).max(LEAST_GAIN * score) {
        stretch = 0.0;
    } else {
        for _ in 0..2 {
            stretch += Coherence::new(excitation, recording, end, stretch).best(FIRST_ERROR);
        }
    }
    Some(stretch)
}

struct Coherence {
    /// For each distance between frames, their correlation against the delay, with none in the middle.
    correlations: Vec<Vec<f32>>,
    /// How many of a correlation's points lie between one frame and the next.
    points_per_hop: f64,
    chance: f64,
}

impl Coherence {
    fn new(excitation: &Excitation, recording: &[f32], end: usize, stretch: f64) -> Self {
        let (played, played_end) = excitation.stretched(stretch);
        let size =
            ((FRAME.0 * excitation.rate) as usize).max(played.len() / FRAME.1).next_power_of_two();
        let bins = BINS.1.min(size / 2).min((HIGHEST_HZ / excitation.rate * size as f64) as usize);
        let count = played.len() / (size / 2) + 2;
        let played = spectrogram(&played, 0, size, count, bins);
        let recorded =
            spectrogram(recording, end as isize - played_end as isize, size, count, bins);

        let is_sweep = excitation.coverage.is_sweep;
        let sounding = if is_sweep { SOUNDING.0 } else { SOUNDING.1 };
        let most = |bin: usize| played.iter().map(|frame| power(&frame[bin])).fold(0.0, f64::max);
        let present = PRESENT * (0..bins).map(most).fold(0.0, f64::max);
        let mut products = vec![vec![Complex32::ZERO; bins]; count];
        for bin in (BINS.0..bins).filter(|&bin| most(bin) > present) {
            let least = sounding * most(bin);
            let unit = |bin: Complex32| if bin.norm() > 0.0 { bin / bin.norm() } else { bin };
            let phases: Vec<(usize, Complex32)> = (0..count)
                .filter(|&frame| power(&played[frame][bin]) > least)
                .map(|frame| (frame, unit(recorded[frame][bin]) * unit(played[frame][bin]).conj()))
                .collect();
            let weight = (phases.len() as f32).powi(-2);
            for (index, &(first, earlier)) in phases.iter().enumerate() {
                for (between, &(second, later)) in phases[index..].iter().enumerate() {
                    // A sweep that lingers in a bin does not play the same frequency twice.
                    let distance = second - first;
                    if distance >= APART && !(is_sweep && distance == between) {
                        products[distance][bin] += later * earlier.conj() * weight;
                    }
                }
            }
        }

        let chance = (products.iter().flatten().map(power).sum::<f64>() / 2.0).sqrt();
        let fine = Fourier::<f32>::new((16 * bins).next_power_of_two());
        let points_per_hop = fine.size() as f64 / 2.0;
        let reach = (1.1 * MAX_STRETCH * points_per_hop * count as f64) as usize + 4;
        let correlation = |products: Vec<Complex32>| {
            let mut points =
                fine.inverse(products.into_iter().map(|it| it * points_per_hop as f32));
            points.rotate_right(reach);
            points[..=2 * reach].to_vec()
        };
        Self {
            correlations: products.into_iter().map(correlation).collect(),
            points_per_hop,
            chance,
        }
    }

    /// The stretch within `reach` of zero that scores best: first in steps, and then between them.
    fn best(&self, reach: f64) -> f64 {
        let best = |centre: f64, step: f64, steps: i32| {
            let trials = (-steps..=steps).map(|index| centre + step * f64::from(index));
            let scored = trials.map(|stretch| (self.score(stretch), stretch));
            scored.max_by(|a, b| a.0.total_cmp(&b.0)).map_or(centre, |(_, stretch)| stretch)
        };
        let step = 1.0 / (self.points_per_hop * self.correlations.len() as f64);
        best(best(0.0, step, (reach / step).ceil() as i32), step / 16.0, 16)
    }

    fn score(&self, stretch: f64) -> f64 {
        let at = |(distance, points): (usize, &Vec<f32>)| {
            let place = (points.len() / 2) as f64 + stretch * self.points_per_hop * distance as f64;
            let nearest = (place.round() as usize).clamp(1, points.len() - 2);
            let [before, at, after] =
                [nearest - 1, nearest, nearest + 1].map(|it| f64::from(points[it]));
            let off = place - nearest as f64;
            at + 0.5 * off * (after - before + off * (after + before - 2.0 * at))
        };
        self.correlations.iter().enumerate().map(at).sum()
    }
}

/// The first frame is centred on `start`. The window's sidelobes fall fast enough to show a click
/// beside a sweep.
fn spectrogram(
    samples: &[f32],
    start: isize,
    size: usize,
    count: usize,
    bins: usize,
) -> Vec<Vec<Complex32>> {
    let (fourier, hop) = (Fourier::<f32>::new(size), size as isize / 2);
    let window: Vec<f32> = hann(size).map(|weight| weight.powi(2) as f32).collect();
    let frame = |index: isize| {
        let sample = |at: isize| samples.get(at as usize).copied().unwrap_or(0.0);
        let windowed =
            (start + (index - 1) * hop..).zip(&window).map(|(at, weight)| weight * sample(at));
        fourier.forward(windowed)[..bins].to_vec()
    };
    (0..count as isize).map(frame).collect()
}
