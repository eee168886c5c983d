//! Where a decay sinks into the noise, by Lundeby's iteration.
//!
//! ```text
//!   dB │╲
//!      │ ╲   the late decay: a line through the levels 30 to 10 dB over the noise
//!      │  ╲
//!      │   ╲______________  the noise: measured from where that line is 10 dB under it
//!      └───┴──────────────► time
//!       crossing
//! ```
//!
//! Each of the two is found from the other, until the crossing stays put. Positions count the
//! steps of the energy that is passed in.

use super::{Line, db, mean};

const ROUNDS: usize = 6;
const FIRST_WINDOWS: usize = 100;
/// The decay that each window of the later rounds spans.
const WINDOW_DB: f64 = 3.0;
const FIT_ABOVE_NOISE_DB: (f64, f64) = (30.0, 10.0);
const NOISE_FROM_DB: f64 = 10.0;

/// The late part of a decay.
#[derive(Clone, Copy, Debug)]
pub struct Tail {
    pub line: Line,
    /// From here on, the line says more about the decay than the file does.
    pub crossing: usize,
    /// The energy in a step of the floor. `None` if the response decays to its end.
    pub noise: Option<f64>,
}

impl Tail {
    /// `None` if there is no decay. No level is taken from fewer steps than `min_window`.
    pub fn find(energy: &[f64], min_window: usize) -> Option<Self> {
        // Many files fade their noise out, so the floor may end well before the file does.
        let with_floor = |tenths: usize| {
            let (kept, faded) = energy.split_at(energy.len() * tenths / 10);
            let tail = Self::iterate(kept, min_window)?;
            (faded.is_empty() || mean(faded) < 2.0 * tail.noise?).then_some(tail)
        };
        (6..=10)
            .rev()
            .filter_map(with_floor)
            .find(|tail| tail.noise.is_some())
            .or_else(|| Self::iterate(energy, min_window))
    }

    fn iterate(energy: &[f64], min_window: usize) -> Option<Self> {
        let last_tenth = energy.len() * 9 / 10;
        let mut noise = &energy[last_tenth..];
        let mut level = mean(noise);
        // A decay that is over within a few windows needs shorter ones.
        let mut line = std::iter::successors(Some(energy.len() / FIRST_WINDOWS), |window| {
            (*window > min_window).then_some(window / 4)
        })
        .find_map(|window| fit(energy, window.max(min_window), level, f64::INFINITY))?;

        let mut settled = None;
        for _ in 0..ROUNDS {
            let noise_from = (line.reaches(db(level) - NOISE_FROM_DB) as usize).min(last_tenth);
            let window = ((WINDOW_DB / -line.slope_db) as usize).max(min_window);
            if settled.replace((noise_from, window)) == Some((noise_from, window)) {
                break;
            }
            noise = &energy[noise_from..];
            level = mean(noise);
            line = fit(energy, window, level, FIT_ABOVE_NOISE_DB.0).unwrap_or(line);
        }
        let crossing = (line.reaches(db(level)) as usize).clamp(1, energy.len());
        Some(Self { line, crossing, noise: is_floor(noise, line).then_some(level) })
    }
}

/// A floor stays level for a time in which the decay would clearly have fallen.
fn is_floor(noise: &[f64], decay: Line) -> bool {
    let (first, second) = noise.split_at(noise.len() / 2);
    let decay_db = -decay.slope_db * first.len() as f64;
    decay_db > 2.0 && db(mean(first) / mean(second)).abs() < (decay_db / 4.0).min(3.0)
}

/// The line through the windows' levels, from `top_db` over the noise, or from the loudest window.
fn fit(energy: &[f64], window: usize, noise: f64, top_db: f64) -> Option<Line> {
    if noise <= 0.0 {
        return None;
    }
    let levels: Vec<f64> = energy.chunks(window).map(|w| db(mean(w).max(noise))).collect();
    let loudest = (0..levels.len()).max_by(|&a, &b| levels[a].total_cmp(&levels[b]))?;
    let sinks_under =
        |over_noise_db| loudest + sinks(&levels[loudest..], db(noise) + over_noise_db);
    let windows = sinks_under(top_db)..sinks_under(FIT_ABOVE_NOISE_DB.1);
    Line::falling_through(windows.map(|at| ((at as f64 + 0.5) * window as f64, levels[at])))
}

/// The index that best divides the levels over a threshold from those under it. Unlike the first or
/// the last crossing, it is misled neither by a gap between echoes nor by a knock in the noise.
fn sinks(levels: &[f64], threshold_db: f64) -> usize {
    let (mut score, mut best) = (0.0, (0.0, 0));
    for (index, level) in levels.iter().enumerate() {
        score += (level - threshold_db).clamp(-6.0, 12.0);
        if score > best.0 {
            best = (score, index + 1);
        }
    }
    best.1
}
