//! Responses that fall silent and then sound again: a delay, or a reverb that comes long after its
//! dry signal.

use super::{energy_in, frames};

const WINDOW_S: f64 = 0.01;
/// The windows before and after its loudest that belong to a burst, which may be a cabinet's.
const BURST: (usize, usize) = (1, 3);
/// So many windows to either side hold at most this share more.
const QUIET: (usize, f64) = (8, 0.01);
/// The shares of the energy in all bursts, and in all but the strongest.
const LEAST_SHARES: (f64, f64) = (0.97, 0.001);
/// A gap ends at least so many windows after the onset, and has this share of the tail's loudest.
const GAP: (usize, f64) = (6, 1e-3);
/// What follows it has at least this share of the energy, which a knock has not.
const AFTER_GAP: f64 = 0.05;

/// The frame at which the tail begins, if silence parts it from the first sound.
pub fn end_of_gap(channels: &[impl AsRef<[f32]>], rate: f64, onset: usize) -> Option<usize> {
    let (window, energies) = windows(channels, rate, onset);
    let loudest = (GAP.0..energies.len()).max_by(|&a, &b| energies[a].total_cmp(&energies[b]))?;
    let end = (GAP.0..=loudest).rfind(|&at| energies[at - 1] < GAP.1 * energies[loudest])?;
    let [after, all] = [end, 0].map(|first| energies[first..].iter().sum::<f64>());
    (after > AFTER_GAP * all).then_some(onset + end * window)
}

/// Whether all of its sound comes in bursts that stand alone. Those are no noise floor, and
/// have no decay that could be carried on.
pub fn is_a_delay(channels: &[impl AsRef<[f32]>], rate: f64) -> bool {
    let (_, energies) = windows(channels, rate, 0);
    let around = |at: usize, (before, after): (usize, usize)| {
        &energies[at.saturating_sub(before)..energies.len().min(at + after + 1)]
    };
    let burst = |at: usize| {
        let (own, near) = (around(at, BURST).iter().sum::<f64>(), around(at, (QUIET.0, QUIET.0)));
        let is_loudest = near.iter().all(|&it| it <= energies[at]);
        (is_loudest && near.iter().sum::<f64>() <= (1.0 + QUIET.1) * own).then_some(own)
    };
    let bursts = (0..energies.len()).filter_map(burst);
    let (all, strongest) = bursts.fold((0.0, 0.0), |(all, most), it| (all + it, it.max(most)));
    let total: f64 = energies.iter().sum();
    all > LEAST_SHARES.0 * total && all - strongest > LEAST_SHARES.1 * total
}

/// A window's frames, and the energy of each from frame `first` on.
fn windows(channels: &[impl AsRef<[f32]>], rate: f64, first: usize) -> (usize, Vec<f64>) {
    let window = ((WINDOW_S * rate) as usize).max(1);
    let starts = (first..frames(channels)).step_by(window);
    (window, starts.map(|start| energy_in(channels, start..start + window)).collect())
}
