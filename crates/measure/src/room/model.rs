//! A room as the energy that arrives in each octave, and when.

use super::octaves::{MID, OCTAVES, mean};
use crate::{db, from_db};

pub const STEP_S: f64 = 0.004;
/// Clarity is the energy before this time over the energy after it.
pub const EARLY_S: f64 = 0.05;
/// A tail ends when this share of the reflected energy is left, or at the longest time.
const NEGLIGIBLE: f64 = 1e-7;
const LONGEST_S: f64 = 12.0;
/// The direct sound has at least this share of all the energy, and this of what arrives with it.
const FAINTEST_DIRECT: f64 = 0.01;
const LEAST_DIRECT: f64 = 0.3;
/// With less than this share of its energy after [`EARLY_S`], a measured room is no room.
const NO_ROOM: f64 = 5e-4;

pub struct Room {
    pub octaves: Vec<Arrivals>,
    /// Levels in dB at rising frequencies in Hz.
    pub colour: Vec<(f64, f64)>,
}

/// One octave's energy, which sums to 1.
#[derive(Clone)]
pub struct Arrivals {
    pub direct: f64,
    /// For each step. The first belongs to the direct sound, and is empty.
    pub reflected: Vec<f64>,
}

impl Room {
    /// An octave that could not be measured is taken from its neighbour towards the middle. `None`
    /// if the middle itself is missing.
    pub fn new(mut octaves: Vec<Option<Arrivals>>, colour: Vec<(f64, f64)>) -> Option<Self> {
        let (down, up) = ((1..=MID.start + 1).rev(), MID.start..OCTAVES - 1);
        for (from, to) in down.map(|it| (it, it - 1)).chain(up.map(|it| (it, it + 1))) {
            if octaves[to].is_none() {
                octaves[to] = octaves[from].clone();
            }
        }
        Some(Self { octaves: octaves.into_iter().collect::<Option<_>>()?, colour })
    }

    pub fn direct_db(&self) -> f64 {
        let levels = self.octaves[MID].iter().map(|it| db(it.direct / (1.0 - it.direct)));
        mean(&Vec::from_iter(levels))
    }

    pub fn is_dry(&self) -> bool {
        let late =
            |it: &Arrivals| it.reflected.iter().skip((EARLY_S / STEP_S) as usize).sum::<f64>();
        self.octaves[MID].iter().all(|it| late(it) < NO_ROOM)
    }
}

impl Arrivals {
    /// From the energy in each step. The first `blurred` steps hold the direct sound, and as many
    /// reflections as those after them.
    pub fn measured(mut energies: Vec<f64>, blurred: usize) -> Self {
        energies[0] = energies[0].max(FAINTEST_DIRECT * energies.iter().sum::<f64>());
        let total: f64 = energies.iter().sum();
        energies.iter_mut().for_each(|energy| *energy /= total);
        energies.resize(energies.len().max(3 * blurred), 0.0);
        let first: f64 = energies[..blurred].iter().sum();
        let reflections = (blurred - 1) as f64 * mean(&energies[blurred..3 * blurred]);
        let direct =
            (first - reflections).max(LEAST_DIRECT * first).max(energies[0].min(FAINTEST_DIRECT));
        energies[1..blurred].fill((first - direct) / (blurred - 1) as f64);
        energies[0] = 0.0;
        let mut spare = NEGLIGIBLE * (1.0 - direct);
        let matters = |energy: &f64| {
            spare -= energy;
            spare < 0.0
        };
        energies.truncate(energies.iter().rposition(matters).unwrap_or(0) + 1);
        Self { direct, reflected: energies }
    }

    /// An even decay, at `level_db` against one that would hold all of the energy. What it leaves is
    /// the direct sound, and a little more in the first reflections.
    pub fn even(time_s: f64, level_db: f64) -> Self {
        let (fall, early_steps) = (fall_per_step(time_s), (EARLY_S / STEP_S) as usize);
        let level = from_db(level_db).min(0.9 / fall.powi(early_steps as i32));
        let mut reflected: Vec<f64> = tail(level * (1.0 - fall), fall).collect();
        reflected.resize(reflected.len().max(early_steps), 0.0);
        reflected[0] = 0.0;
        let early: f64 = reflected[..early_steps].iter().sum();
        let before_late = 1.0 - reflected[early_steps..].iter().sum::<f64>();
        let spare = before_late - early;
        let direct = (spare - (0.3 * spare).min(0.25 * early)).max(0.15 * before_late);
        reflected[..early_steps]
            .iter_mut()
            .for_each(|energy| *energy *= (before_late - direct) / early);
        Self { direct, reflected }
    }
}

/// The factor by which the energy falls in a step, if it takes `time_s` for 60 dB.
pub fn fall_per_step(time_s: f64) -> f64 {
    from_db(-60.0 * STEP_S / time_s)
}

/// The steps of an even decay from `first` on, for as long as they matter.
pub fn tail(first: f64, fall: f64) -> impl Iterator<Item = f64> {
    let steps = (NEGLIGIBLE.ln() / fall.ln()).min(LONGEST_S / STEP_S) as usize;
    std::iter::successors(Some(first), move |energy| Some(energy * fall)).take(steps)
}

/// The colour of a recording whose source is known only roughly, from how much each octave has over
/// the usual source. A share of that is believed, up to a limit in dB.
pub fn guessed_colour(levels_db: &[Option<f64>], (share, limit_db): (f64, f64)) -> Vec<(f64, f64)> {
    let middle = mean(&Vec::from_iter(levels_db[1..OCTAVES - 2].iter().flatten().copied()));
    let point = |(octave, level): (usize, &Option<f64>)| {
        Some((
            super::octaves::centre_hz(octave),
            (share * ((*level)? - middle)).clamp(-limit_db, limit_db),
        ))
    };
    levels_db.iter().enumerate().filter_map(point).collect()
}
