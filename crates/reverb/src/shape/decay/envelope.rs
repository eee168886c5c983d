//! How one band dies away: a falling line through its levels, continued under its noise floor.

use crate::analysis::Decay;

/// Pools lie at least 3 dB apart, so that the line follows the decay and not its flutter.
const POOL_POWER_RATIO: f64 = 0.5;
/// The most that the line falls over the second half of the last pool.
const LAST_FALL_DB: f64 = 2.0;
/// The band counts as clean until it is this close to its noise floor.
const NOISE_MARGIN_DB: f64 = 8.0;
/// A plateau lasts this share of the band's length and its own starting time together.
const PLATEAU_SHARE: f64 = 0.17;
const PLATEAU_DEPTH_DB: f64 = 30.0;
const EDGE_S: f64 = 0.06;
/// The line goes on at the slope that it has over this last stretch.
const LATE_RANGE_DB: f64 = 20.0;

/// Times are in slices from the onset.
pub(super) struct Envelope {
    /// (time, dB), falling. There are at least two, and the last one only gives the late slope.
    knots: Vec<(f64, f64)>,
    /// The last slice that holds reverberation rather than noise.
    pub last_clean: usize,
}

impl Envelope {
    /// From the energy of each slice; `None` if nothing follows the direct sound.
    pub fn fit(energies: &[f64], slices_per_s: f64) -> Option<Self> {
        // The first slice is the direct sound, and the last ones hold the edges of the windows and
        // of the rumble filter.
        let sounding =
            energies.iter().rposition(|&energy| energy > 0.0).filter(|&last| last > 0)?;
        let edge = 2 + ((EDGE_S * slices_per_s) as usize).min(sounding / 10);
        let tail = &energies[1..=sounding.saturating_sub(edge).max(1)];
        let clean = &tail[..clean_slices(tail, slices_per_s).clamp(1, tail.len())];

        let mut pools = falling_pools(clean);
        pools.truncate(plateau(&pools, tail.len()).unwrap_or(pools.len()));
        let (first, last) = (pools.first()?, pools.last()?);
        let late = pools.iter().rfind(|pool| pool.db() - last.db() >= LATE_RANGE_DB);
        let late = late.unwrap_or(first);
        // What does not fall by itself, such as a band of pure noise, fades over the whole length.
        let slope = (late.db() - last.db()) / (last.middle() - late.middle());
        let slope = slope.max(60.0 / sounding as f64);

        // The wider a pool, the flatter the band is there, so the less of a step falls to it.
        let mut knots = vec![(first.middle(), first.db())];
        for [pool, next] in pools.array_windows() {
            let share = next.slices as f64 / (pool.slices + next.slices) as f64;
            knots.push((pool.end(), pool.db() + share * (next.db() - pool.db())));
            knots.push((next.middle(), next.db()));
        }
        let end_db = last.db() - (slope * last.slices as f64 / 2.0).min(LAST_FALL_DB);
        knots.extend([(last.end(), end_db), (last.end() + 1.0, end_db - slope)]);
        Some(Self { knots, last_clean: last.end() as usize })
    }

    /// It is flat up to the first knot. A steep line, drawn on backwards, would lift the attack.
    pub fn level_db(&self, time: f64) -> f64 {
        let time = time.max(self.knots[0].0);
        let (a, b) = self.segment(|knot| knot.0 < time);
        a.1 + (time - a.0) * (b.1 - a.1) / (b.0 - a.0)
    }

    /// When the line falls to `level_db`.
    pub fn time_at(&self, level_db: f64) -> f64 {
        let (a, b) = self.segment(|knot| knot.1 > level_db);
        (a.0 + (level_db - a.1) * (b.0 - a.0) / (b.1 - a.1)).max(0.0)
    }

    /// The knots on either side of where `is_before` stops holding, or the outermost two.
    fn segment(&self, is_before: impl Fn(&(f64, f64)) -> bool) -> ((f64, f64), (f64, f64)) {
        let after = self.knots.partition_point(is_before).clamp(1, self.knots.len() - 1);
        (self.knots[after - 1], self.knots[after])
    }
}

/// The room-acoustic analysis of a run of slices, in which a frame is a slice.
fn analyse(energies: &[f64], slices_per_s: f64) -> Decay {
    let highest = energies.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
    let amplitudes: Vec<f32> = energies.iter().map(|e| (e / highest).sqrt() as f32).collect();
    Decay::new(&[amplitudes], slices_per_s)
}

fn clean_slices(energies: &[f64], slices_per_s: f64) -> usize {
    let decay = analyse(energies, slices_per_s);
    let slope = decay.noise_power().and(decay.late_slope_db_per_s());
    let margin = slope.map_or(0.0, |slope| NOISE_MARGIN_DB / -slope * slices_per_s);
    decay.end().saturating_sub(margin as usize)
}

/// The first pool that is deep down and level for long: a floor too uneven for Lundeby's method.
fn plateau(pools: &[Pool], slices: usize) -> Option<usize> {
    let is_long = |pool: &Pool| pool.slices as f64 >= PLATEAU_SHARE * (slices + pool.first) as f64;
    pools.iter().position(|pool| is_long(pool) && pools[0].db() - pool.db() >= PLATEAU_DEPTH_DB)
}

/// Neighbouring slices, taken as one.
struct Pool {
    first: usize,
    slices: usize,
    energy: f64,
}

impl Pool {
    fn mean(&self) -> f64 {
        self.energy / self.slices as f64
    }

    fn db(&self) -> f64 {
        10.0 * self.mean().log10()
    }

    fn end(&self) -> f64 {
        (self.first + self.slices) as f64 - 0.5
    }

    fn middle(&self) -> f64 {
        self.end() - self.slices as f64 / 2.0
    }
}

/// Pools the slices from slice 1 on, until each pool is well under the one before.
fn falling_pools(energies: &[f64]) -> Vec<Pool> {
    let mut pools: Vec<Pool> = Vec::new();
    for (first, &energy) in (1..).zip(energies) {
        let mut pool = Pool { first, slices: 1, energy };
        while let Some(last) = pools.pop_if(|last| pool.mean() >= POOL_POWER_RATIO * last.mean()) {
            let (slices, energy) = (last.slices + pool.slices, last.energy + pool.energy);
            pool = Pool { first: last.first, slices, energy };
        }
        pools.push(pool);
    }
    pools.retain(|pool| pool.energy > 0.0);
    pools
}
