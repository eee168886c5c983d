//! Fits the weights by which speech is judged, on the tuning talkers and rooms alone.

use fastrand::Rng;
use overhall_measure::room::match_room;
use overhall_measure::{Progress, Recording};
use overhall_reverb::dsp::rate;

use crate::material::{Material, through};
use crate::rooms::Figures;

/// Nothing above its band is weighed.
const RATE: f64 = 16_000.0;

pub fn run() {
    let (material, mut rng) = (Material::load(false, RATE), Rng::with_seed(1));
    let mut cases = Vec::new();
    for (_, room) in &material.rooms {
        for case in 0..10 {
            // Stretching makes other rooms and other voices of the few that there are.
            let room = rate::convert(room, RATE, RATE * f64::from(rng.u32(14..25)) / 20.0);
            let room = match case % 4 {
                2 => material.closer(&room, 10.0),
                3 => material.closer(&room, 18.0 * rng.f64() - 5.0),
                _ => room,
            };
            let seconds = if case < 7 { 20.0 } else { 3.0 + 8.0 * rng.f64() };
            let down_db = [30.0, 15.0, 30.0, 18.0 + 40.0 * rng.f64()][case % 4];
            let down_db = if case == 9 { 15.0 * rng.f64() } else { down_db };
            let voice = rate::convert(
                &material.talk(&mut rng, seconds),
                RATE,
                RATE * [0.9, 1.0, 1.1][case % 3],
            );
            let mut heard = through(&voice, &room);
            material.add_noise(&mut rng, &mut heard, down_db);
            let truth = Figures::of(&[room], RATE);
            let found = match_room(
                &mut Recording::new("heard", RATE, vec![heard]),
                None,
                Progress::UNWATCHED,
            );
            if let Some(readings) =
                found.ok().and_then(|it| it.readings).filter(|_| truth.t20_s > 0.2)
            {
                cases.push((readings, truth, seconds == 20.0));
            }
        }
    }

    // Short recordings would only pull the room's weights towards the mean. They teach the doubt.
    let long = || cases.iter().filter(|case| case.2);
    let rows: Vec<&[f64]> = long().map(|case| &case.0.of_room[..]).collect();
    let level_db =
        |it: &Figures| 3.0 / it.t20_s - 10.0 * (1.0 + 10f64.powf(it.c50_db / 10.0)).log10();
    let first: Vec<&[f64]> = rows.iter().map(|row| &row[..row.len() - 2]).collect();
    let time =
        robust(&first, &Vec::from_iter(long().map(|case| (case.1.t20_s.ln(), 1.0))), 0.05, 0.3);
    // The less clear a room is, the more its clarity moves with the level.
    let effect = |it: &Figures| (1.0 + 10f64.powf(-it.c50_db / 10.0)).min(4.0);
    let levels = Vec::from_iter(long().map(|case| (level_db(&case.1), effect(&case.1))));
    let level = robust(&rows, &levels, 1.0, 1.0);
    let rows: Vec<&[f64]> = cases.iter().map(|case| &case.0.of_doubt[..]).collect();
    let odds = fit(&rows, 0.0, |index, log_odds| {
        let (readings, truth, _) = &cases[index];
        let is_good = (weighed(&time, &readings.of_room).exp() / truth.t20_s - 1.0).abs() <= 0.2;
        let chance = 1.0 / (1.0 + (-log_odds).exp());
        (f64::from(u8::from(is_good)) - chance, chance * (1.0 - chance))
    });
    println!("TIME_WEIGHTS {time:.3?}\nLEVEL_WEIGHTS {level:.3?}\nODDS_WEIGHTS {odds:.3?}");
}

fn weighed(weights: &[f64], values: &[f64]) -> f64 {
    weights.iter().zip(values).map(|(a, b)| a * b).sum()
}

/// Huber's regression: an error over `usual` counts only in proportion. Each truth comes with a
/// factor for its error.
fn robust(rows: &[&[f64]], truths: &[(f64, f64)], usual: f64, ridge: f64) -> Vec<f64> {
    fit(rows, ridge, |index, fitted| {
        let (error, factor) = (truths[index].0 - fitted, truths[index].1);
        let weight = factor * factor * (usual / (factor * error.abs())).min(1.0);
        (weight * error, weight)
    })
}

/// Newton's method. `pull` gives the slope and the curvature for a row's fitted value. The
/// readings are much alike, so `ridge` keeps their weights from growing against each other.
fn fit(rows: &[&[f64]], ridge: f64, pull: impl Fn(usize, f64) -> (f64, f64)) -> Vec<f64> {
    let count = rows[0].len();
    let mut weights = vec![0.0; count];
    for _ in 0..50 {
        let mut equations = vec![vec![0.0; count + 1]; count];
        for (index, row) in rows.iter().enumerate() {
            let (slope, curvature) = pull(index, weighed(&weights, row));
            for (equation, value) in equations.iter_mut().zip(*row) {
                let terms = row.iter().map(|other| curvature * other).chain([slope]);
                equation.iter_mut().zip(terms).for_each(|(sum, term)| *sum += value * term);
            }
        }
        for (index, equation) in equations.iter_mut().enumerate().skip(1) {
            equation[index] += ridge;
            equation[count] -= ridge * weights[index];
        }
        for pivot in 0..count {
            let unit: Vec<f64> =
                equations[pivot].iter().map(|it| it / equations[pivot][pivot]).collect();
            for equation in &mut equations {
                let share = equation[pivot];
                equation.iter_mut().zip(&unit).for_each(|(value, unit)| *value -= share * unit);
            }
            equations[pivot] = unit;
        }
        weights.iter_mut().zip(equations).for_each(|(weight, equation)| *weight += equation[count]);
    }
    weights
}
