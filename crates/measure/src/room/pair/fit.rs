//! Explains one octave of a recording as its dry take, spread out in time, plus noise.
//!
//! ```text
//! heard(t, band) = gain(band) x Σ weight x (said * shape)(t, band) + noise(band)
//! ```
//!
//! The shapes are single frames at first, and then even decays of many times. No weight is negative.
//! Power scatters in proportion to its mean, so each round weighs the errors by the last one's fit.

use crate::correlation::dot;
use crate::from_db;
use crate::room::model::STEP_S;
use crate::room::octaves::{mean, noise};

pub const FRAME_S: f64 = 2.0 * STEP_S;
/// The frames at which decays start. Before the first, each frame has a weight of its own.
const STARTS: [usize; 2] = [7, 17];
/// From 0.15 s, in half octaves.
const TIMES: usize = 13;
const FRAMES: usize = 1500;
/// The first frames ring with what came before the dry take.
const SKIPPED: usize = 40;
const ROUNDS: usize = 5;
const SWEEPS: usize = 600;
/// A slow, faint decay looks just like noise. So each must explain this many standard errors more.
const DOUBT: f64 = 1.0;

pub struct Fit {
    /// For each frame, from the one before the direct sound's.
    pub energies: Vec<f64>,
    /// The gain in power of each band.
    pub gains: Vec<f64>,
    /// The energy that is explained, over that of the noise.
    pub over_noise: f64,
}

/// Where a shape starts, and the factor by which it then falls in each frame.
fn shapes() -> Vec<(usize, f64)> {
    let decays = STARTS.iter().flat_map(|&start| {
        let times = (0..TIMES).map(|index| 0.15 * (index as f64 / 2.0).exp2());
        let times = times.filter(move |&time_s| time_s > 3.0 * FRAME_S * start as f64);
        times.map(move |time_s| (start, from_db(-60.0 * FRAME_S / time_s)))
    });
    (0..STARTS[0]).map(|start| (start, 0.0)).chain(decays).collect()
}

/// Both have the power of each band in each frame, and the dry take is one frame ahead.
pub fn fit(heard: &[Vec<f64>], said: &[Vec<f64>]) -> Fit {
    let shapes = shapes();
    let mut bands: Vec<Band> =
        heard.iter().zip(said).map(|(heard, said)| Band::new(heard, said, &shapes)).collect();
    let (count, mut weights) = (shapes.len() + 1, vec![0.0; shapes.len() + 1]);
    for _ in 0..ROUNDS {
        let (mut products, mut targets) = (vec![vec![0.0; count]; count], vec![0.0; count]);
        bands.iter().for_each(|band| band.add_products(&mut products, &mut targets));
        for (index, _) in shapes.iter().enumerate().filter(|(_, shape)| shape.1 > 0.0) {
            targets[index] -= DOUBT * products[index][index].sqrt();
        }
        solve(&products, &targets, &mut weights);
        bands.iter_mut().for_each(|band| band.refit(&weights));
    }
    let mut energies = vec![0.0; FRAMES];
    for (&(start, fall), &weight) in shapes.iter().zip(&weights) {
        let decay =
            std::iter::successors(Some(weight), |it| Some(it * fall).filter(|&it| it > 1e-30));
        energies[start..].iter_mut().zip(decay).for_each(|(sum, energy)| *sum += energy);
    }
    let total: f64 = energies.iter().sum();
    let noise: f64 = bands.iter().map(|band| band.heard_scale * band.noise(&weights)).sum();
    let fitted: f64 = bands.iter().map(|band| band.heard_scale * mean(&band.fitted)).sum();
    let gains =
        bands.iter().map(|band| total * band.gain * band.heard_scale / band.said_scale).collect();
    Fit { energies, gains, over_noise: fitted / noise - 1.0 }
}

/// Every second frame of one band, with both sides scaled to a mean of 1.
struct Band {
    heard: Vec<f32>,
    /// The dry take through each shape.
    spread: Vec<Vec<f32>>,
    fitted: Vec<f32>,
    floor: f32,
    gain: f64,
    heard_scale: f64,
    said_scale: f64,
}

impl Band {
    fn new(heard: &[f64], said: &[f64], shapes: &[(usize, f64)]) -> Self {
        let [heard_scale, said_scale] = [heard, said].map(|it| mean(it) + f64::MIN_POSITIVE);
        let all: Vec<f32> = heard.iter().map(|power| (power / heard_scale) as f32 + 1e-6).collect();
        let frames = || (SKIPPED..all.len()).step_by(2);
        let through = |&(start, fall): &(usize, f64)| {
            let ringing = said.iter().scan(0.0, |sum, power| {
                *sum = fall * *sum + power / said_scale + 1e-12;
                Some(*sum as f32)
            });
            ringing.skip(SKIPPED - start).step_by(2).take(frames().len()).collect()
        };
        let floor = noise(&all, FRAME_S);
        Self {
            heard: frames().map(|frame| all[frame]).collect(),
            spread: shapes.iter().map(through).collect(),
            fitted: frames()
                .map(|at| floor + mean(&all[at - 2..all.len().min(at + 3)]) as f32)
                .collect(),
            floor,
            gain: 1.0,
            heard_scale,
            said_scale,
        }
    }

    /// To the normal equations, whose last unknown is the noise's weight.
    fn add_products(&self, products: &mut [Vec<f64>], targets: &mut [f64]) {
        let weighed = |values: &[f32], gain: f32| -> Vec<f32> {
            values.iter().zip(&self.fitted).map(|(value, fitted)| gain * value / fitted).collect()
        };
        let mut columns: Vec<_> =
            self.spread.iter().map(|it| weighed(it, self.gain as f32)).collect();
        columns.push(weighed(&vec![1.0; self.heard.len()], self.floor));
        let heard = weighed(&self.heard, 1.0);
        for (row, column) in columns.iter().enumerate() {
            targets[row] += dot(column, &heard);
            for (other, earlier) in columns[..=row].iter().enumerate() {
                products[row][other] += dot(column, earlier);
                products[other][row] = products[row][other];
            }
        }
    }

    fn refit(&mut self, weights: &[f64]) {
        let (mut sound, noise) = (vec![0.0; self.heard.len()], self.noise(weights) as f32);
        for (spread, weight) in self.spread.iter().zip(weights) {
            let weight = (weight * self.gain) as f32;
            sound.iter_mut().zip(spread).for_each(|(sum, value)| *sum += weight * value);
        }
        let (over, under) =
            sound.iter().zip(&self.heard).fold((1e-9, 1e-9), |sums, (sound, heard)| {
                let share = sound / (sound + noise);
                (sums.0 + share * heard / (sound + noise), sums.1 + share)
            });
        self.gain *= f64::from(over / under);
        self.fitted = sound.iter().map(|sound| sound * over / under + noise).collect();
    }

    fn noise(&self, weights: &[f64]) -> f64 {
        f64::from(self.floor) * weights[weights.len() - 1].max(0.2)
    }
}

/// Least squares with no negative weight, by mending one weight at a time.
fn solve(products: &[Vec<f64>], targets: &[f64], weights: &mut [f64]) {
    for index in (0..weights.len()).cycle().take(SWEEPS * weights.len()) {
        let fitted: f64 = products[index].iter().zip(&*weights).map(|(a, b)| a * b).sum();
        weights[index] =
            (weights[index] + (targets[index] - fitted) / products[index][index]).max(0.0);
    }
}
