//! A room from speech alone, by maximum likelihood.
//!
//! ```text
//!   dB │  ╭─╮   ╭──╮         the recording
//!      │ ╭╯ ╰╮ ╭╯  ╰─╮
//!      │ │ ┄┄┄╲│┄┄┄┄┄┄╲      what a trial room still rings with, from earlier frames
//!      │─╯             ╲──   noise
//! ```
//!
//! A trial room has a decay time and a level against the direct sound (Habets' statistical model).
//! From earlier frames it predicts the least that a frame can hold. In the right room the recording
//! lies on that prediction whenever the talker pauses, and above it otherwise. Every frame counts, so
//! no decay has to be picked out, and the evidence of any number of parts simply adds up.
//!
//! No real room decays evenly, and a voice takes time to stop. So the trials are judged in three
//! views, whose results are weighed as the benchmark's tuning rooms have shown to be best.

use std::ops::Range;

use super::model::{Arrivals, EARLY_S, Room, guessed_colour};
use super::octaves::{self, FRAME_S, MID, OCTAVES, Powers, mean};
use super::{Estimate, Kind};
use crate::{Cause, db, from_db};

/// The trials: times from 0.1 s in quarter octaves, and levels from 0 dB down.
const TIMES: usize = 27;
const LEVELS: usize = 16;
const LEVEL_STEP_DB: f64 = -1.75;
/// From 250 Hz to 2 kHz, where every voice has sound.
const WIDE: Range<usize> = 1..5;
/// The noise is taken as this much louder. What a trial cannot put down to noise, it takes for a tail.
const NOISE_MARGIN: f32 = 1.15;
/// Nothing counts that is further under an octave's mean.
const RANGE: f32 = 1e-5;
/// This many neighbouring frames say no more than one.
const DEPENDENCE: f64 = 4.0;
/// The likelihoods are softened until they spread this far, so as to read a time between the trials.
const LEAST_SPREAD: f64 = 0.09;

/// One way to judge the trials.
struct View {
    /// How many frames ahead a trial predicts, and how many are averaged.
    lag: usize,
    averaged: usize,
    /// How steady a tail's power is, as the shape of its gamma distribution.
    shape: i32,
    /// The share of frames in which only the room sounds.
    pauses: f64,
    /// How far the others lie above the prediction on average, in nepers of power.
    excess: f64,
}

const VIEWS: [View; 3] = [
    View { lag: 7, averaged: 2, shape: 8, pauses: 0.3, excess: 4.0 },
    View { lag: 3, averaged: 1, shape: 8, pauses: 0.3, excess: 4.0 },
    View { lag: 4, averaged: 2, shape: 3, pauses: 0.6, excess: 3.0 },
];

/// For a constant, for the logarithm of the time and the level in bels of each reading, and for the
/// bels of sound over the noise. The benchmark prints all weights with `calibrate`.
const TIME_WEIGHTS: [f64; 10] =
    [0.558, 0.624, 0.091, 0.481, -0.108, -0.324, 0.057, 0.366, 0.131, -0.11];
/// For the same, and then for the roots of two readings' levels. Those stop at 0 dB, and a room that
/// comes near it is well over what they say.
const LEVEL_WEIGHTS: [f64; 12] =
    [1.113, -0.369, 0.896, 1.201, 1.758, 2.291, 1.851, -1.02, 0.833, -0.28, -3.362, -3.892];
/// A room that builds up slowly has a late sound over that of an even decay, but hardly more.
const MOST_LEVEL_DB: f64 = 0.5;
/// Speech is dry if this share of its loud frames is followed by a steep fall.
const DRY_FALLS: f64 = 0.05;
/// For a constant, those bels, and the logarithms of two readings' spreads.
const ODDS_WEIGHTS: [f64; 4] = [-2.375, 0.295, -0.855, -0.162];
/// In noise, falls are cut short. Dry speech then seems to have a faint room, but a quick one when seen from near. It is dry if the late
/// sound is under this level in dB, which is this much higher for each neper that it is quicker.
const DRY: (f64, f64) = (-24.0, 8.0);
const QUICK_S: f64 = 0.2;

/// How much longer than the middle each octave usually rings, as a logarithm, and how much it may differ.
const USUAL_TILT: [f64; OCTAVES] = [0.05, 0.03, 0.0, 0.0, -0.08, -0.18, -0.45];
const TILT_SPREAD: f64 = 0.2;
/// The mean spectrum of the benchmark's tuning talkers, in dB for each hertz.
const VOICE_DB: [f64; OCTAVES] = [7.2, 8.3, 5.3, -3.6, -10.0, -18.1, -27.0];
/// Voices differ nearly as much as rooms do.
const COLOUR: (f64, f64) = (0.6, 9.0);

/// The logarithm of each trial's likelihood.
type Scores = [[f64; LEVELS]; TIMES];

pub struct Speech {
    /// For each view: by the bits of a frame's power over its prediction.
    likelihoods: Vec<[f32; RATIOS]>,
    /// For each view and octave.
    scores: Vec<[Scores; OCTAVES]>,
    /// Each octave's energy, with the noise, and that of the noise.
    energies: [(f64, f64); OCTAVES],
    falls: (usize, usize),
}

/// What speech was judged by. The benchmark fits the weights to these.
pub struct Readings {
    pub of_room: Vec<f64>,
    pub of_doubt: Vec<f64>,
}

/// The mean and the spread of the trials, by their likelihood.
struct Reading {
    log_time: f64,
    level_db: f64,
    spread: f64,
}

impl Speech {
    pub fn new() -> Self {
        Self {
            likelihoods: VIEWS.iter().map(View::likelihoods).collect(),
            scores: vec![[[[0.0; LEVELS]; TIMES]; OCTAVES]; VIEWS.len()],
            energies: [(0.0, 0.0); OCTAVES],
            falls: (0, 0),
        }
    }

    pub fn add(&mut self, Powers { octaves, scale, falls }: &Powers) {
        self.falls = (self.falls.0 + falls.0, self.falls.1 + falls.1);
        for (octave, powers) in octaves.iter().enumerate() {
            let (mean, noise) = (mean(powers), octaves::noise(powers, FRAME_S));
            self.energies[octave].0 += scale * mean * powers.len() as f64;
            self.energies[octave].1 += scale * f64::from(noise) * powers.len() as f64;
            let floor = RANGE * mean as f32 + 1e-12;
            let views = if WIDE.contains(&octave) { VIEWS.len() } else { 1 };
            for (index, view) in VIEWS.iter().enumerate().take(views) {
                let averaged = |near: &[f32]| floor + near.iter().sum::<f32>() / near.len() as f32;
                let powers: Vec<f32> = powers.windows(view.averaged).map(averaged).collect();
                let (noise, likelihoods) = (NOISE_MARGIN * noise + floor, &self.likelihoods[index]);
                for (time, scores) in self.scores[index][octave].iter_mut().enumerate() {
                    let new = score(&powers, noise, trial_time_s(time), view.lag, likelihoods);
                    scores.iter_mut().zip(new).for_each(|(sum, new)| *sum += f64::from(new));
                }
            }
        }
    }

    /// `None` if it has heard none.
    pub fn estimate(&self) -> Option<Result<Estimate, Cause>> {
        if self.energies == [(0.0, 0.0); OCTAVES] {
            return None;
        } else if self.falls.0 as f64 > DRY_FALLS * self.falls.1 as f64 {
            return Some(Err(Cause::Dry));
        }
        let views = [self.read(0, MID), self.read(1, MID), self.read(2, WIDE), self.read(0, WIDE)];
        let over_noise = Vec::from_iter(self.energies[MID].iter().map(|it| db(it.0 / it.1)));
        let range = mean(&over_noise).clamp(8.0, 30.0) / 10.0;
        let each = views.iter().flat_map(|it| [it.log_time, it.level_db / 10.0]);
        let roots = views[..2].iter().map(|it| (-it.level_db / 10.0).max(0.0).sqrt());
        let readings = Readings {
            of_room: [1.0].into_iter().chain(each).chain([range]).chain(roots).collect(),
            of_doubt: vec![
                1.0,
                range,
                (views[0].spread + 0.02).ln(),
                (views[2].spread + 0.02).ln(),
            ],
        };
        let weighed = |weights: &[f64], values: &[f64]| {
            weights.iter().zip(values).map(|(a, b)| a * b).sum::<f64>()
        };
        let log_time = weighed(&TIME_WEIGHTS, &readings.of_room)
            .clamp(trial_time_s(0).ln(), trial_time_s(TIMES).ln());
        let level_db = weighed(&LEVEL_WEIGHTS, &readings.of_room).min(MOST_LEVEL_DB);
        let late_db = level_db - 60.0 * EARLY_S / log_time.exp();
        if late_db < DRY.0 + DRY.1 * (QUICK_S.ln() - views[1].log_time) {
            return Some(Err(Cause::Dry));
        }

        let octaves: Vec<Reading> = (0..OCTAVES).map(|it| self.read(0, it..it + 1)).collect();
        let levels_db = self.levels_db();
        let tilt = |octave: usize| {
            let Reading { log_time, spread, .. } = octaves[octave];
            let surprise = (log_time - views[0].log_time - USUAL_TILT[octave]).clamp(-0.7, 0.7);
            let trust = TILT_SPREAD.powi(2) / (2.0 * TILT_SPREAD.powi(2) + (3.0 * spread).powi(2));
            USUAL_TILT[octave] + levels_db[octave].map_or(0.0, |_| trust * surprise)
        };
        let middle = mean(&Vec::from_iter(MID.map(|octave| tilt(octave).exp())));
        let time_s = |octave: usize| (log_time + tilt(octave)).exp() / middle;
        let arrivals =
            (0..OCTAVES).map(|octave| Arrivals::even(time_s(octave), level_db)).collect();
        let room = Room { octaves: arrivals, colour: guessed_colour(&levels_db, COLOUR) };

        let log_odds = weighed(&ODDS_WEIGHTS, &readings.of_doubt);
        Some(Ok(Estimate { room, kind: Kind::Speech, log_odds, readings: Some(readings) }))
    }

    fn read(&self, view: usize, octaves: Range<usize>) -> Reading {
        let trials = (0..TIMES).flat_map(|time| (0..LEVELS).map(move |level| (time, level)));
        let scored = |(time, level): (usize, usize)| {
            let score: f64 =
                self.scores[view][octaves.clone()].iter().map(|it| it[time][level]).sum();
            (score, trial_time_s(time).ln(), LEVEL_STEP_DB * level as f64)
        };
        let trials: Vec<_> = trials.map(scored).collect();
        let best = trials.iter().map(|trial| trial.0).fold(f64::MIN, f64::max);
        let softened = |by: f64| {
            let mut sums = [0.0; 4];
            for &(score, log_time, level_db) in &trials {
                let (weight, terms) =
                    (((score - best) / by).exp(), [1.0, log_time, log_time * log_time, level_db]);
                sums.iter_mut().zip(terms).for_each(|(sum, term)| *sum += weight * term);
            }
            let [_, log_time, square, level_db] = sums.map(|sum| sum / sums[0]);
            Reading { log_time, level_db, spread: (square - log_time * log_time).max(0.0).sqrt() }
        };
        let mut softer = (0..100).map(|step| softened(DEPENDENCE * 1.2f64.powi(step)));
        let plain = softened(DEPENDENCE);
        let between = softer.find(|it| it.spread >= LEAST_SPREAD);
        Reading { log_time: between.map_or(plain.log_time, |it| it.log_time), ..plain }
    }

    /// Against the usual voice, in each octave that stands over the noise.
    fn levels_db(&self) -> Vec<Option<f64>> {
        let level = |(octave, &(energy, noise)): (usize, &(f64, f64))| {
            let density = (energy - noise) / octaves::centre_hz(octave);
            (energy > 1.5 * noise).then(|| db(density) - VOICE_DB[octave])
        };
        self.energies.iter().enumerate().map(level).collect()
    }
}

fn trial_time_s(index: usize) -> f64 {
    0.1 * (index as f64 / 4.0).exp2()
}

/// Ratios are told apart by their exponent and four more bits, from 2^-10 to 2^22.
const RATIOS: usize = 512;
const RATIO_SHIFT: u32 = 19;
const LEAST_RATIO_BITS: u32 = (127 - 10) << 4;

/// The logarithm of the likelihood of each level, at one decay time.
fn score(
    powers: &[f32],
    noise: f32,
    time_s: f64,
    lag: usize,
    likelihoods: &[f32; RATIOS],
) -> [f32; LEVELS] {
    let fall = from_db(-60.0 * FRAME_S / time_s);
    // How much of each frame's new sound the room takes up.
    let uptake: [f32; LEVELS] = std::array::from_fn(|level| {
        let share = fall * from_db(LEVEL_STEP_DB * level as f64);
        (share / (1.0 - share) * (1.0 - fall) / fall) as f32
    });
    let (fall, ahead) = (fall as f32, fall.powi(lag as i32 - 1) as f32);
    let (mut ringing, mut scores) = ([0.0; LEVELS], [0.0; LEVELS]);
    for (now, later) in powers.iter().zip(powers.iter().skip(lag)) {
        // Never quite nothing, which would end in denormals.
        let sound = (now - noise).max(1e-6 * noise);
        ringing =
            std::array::from_fn(|it| fall * (ringing[it] + uptake[it] * (sound - ringing[it])));
        let places = ringing.map(|ringing| {
            let ratio = (later / (ahead * ringing + noise)).clamp(1e-3, 4e6);
            (ratio.to_bits() >> RATIO_SHIFT).wrapping_sub(LEAST_RATIO_BITS)
        });
        scores
            .iter_mut()
            .zip(places)
            .for_each(|(sum, at)| *sum += likelihoods[at as usize % RATIOS]);
    }
    scores
}

impl View {
    /// The logarithm of the density of a ratio's logarithm.
    fn likelihoods(&self) -> [f32; RATIOS] {
        std::array::from_fn(|index| {
            let bits = (LEAST_RATIO_BITS + index as u32) << RATIO_SHIFT | 1 << (RATIO_SHIFT - 1);
            let ratio = f64::from(f32::from_bits(bits));
            let scaled = f64::from(self.shape) * ratio;
            // Poisson's terms give the gamma distribution's density, and its share under the ratio.
            let (mut term, mut under) = ((-scaled).exp(), 1.0);
            for count in 1..=self.shape {
                under -= term;
                term *= scaled / f64::from(count);
            }
            let pause = f64::from(self.shape) * term;
            let talk = under.max(0.0) * ratio.max(1.0).powf(-1.0 / self.excess) / self.excess;
            let stray = 1e-3 * (-ratio.ln().abs() / 1.5).exp();
            (self.pauses * pause + (1.0 - self.pauses) * talk + stray).ln() as f32
        })
    }
}
