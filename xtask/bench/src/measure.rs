//! Medians, taken in turn so that whatever else the machine does falls on every contender alike.

use std::time::Instant;

use anyhow::Result;

/// The value that this share of the values does not exceed.
pub fn quantile(mut values: Vec<f64>, share: f64) -> f64 {
    let rank = ((values.len() as f64 * share).ceil() as usize).clamp(1, values.len());
    *values.select_nth_unstable_by(rank - 1, f64::total_cmp).1
}

pub fn median(values: Vec<f64>) -> f64 {
    quantile(values, 0.5)
}

/// The median of `measure` for each of the items, which take turns.
pub fn interleaved<T>(
    rounds: usize,
    items: &mut [T],
    mut measure: impl FnMut(&mut T) -> Result<f64>,
) -> Result<Vec<f64>> {
    let mut samples = vec![Vec::new(); items.len()];
    for _ in 0..rounds {
        for (item, samples) in items.iter_mut().zip(&mut samples) {
            samples.push(measure(item)?);
        }
    }
    Ok(samples.into_iter().map(median).collect())
}

/// The wall-clock seconds that `work` takes, not counting the drop of its result.
pub fn seconds<T>(work: impl FnOnce() -> T) -> f64 {
    let start = Instant::now();
    let _result = std::hint::black_box(work());
    start.elapsed().as_secs_f64()
}

/// The microseconds of a convolver's callbacks.
#[derive(Clone, Copy)]
pub struct Callbacks {
    /// The mean and the largest, over the positions in the schedule, of the median at a position.
    /// That keeps what the convolver does at every period, and drops what the system did once.
    pub mean_us: f64,
    pub worst_us: f64,
    /// Of all callbacks, with nothing dropped.
    pub p999_us: f64,
}

impl Callbacks {
    /// Each pass holds the times of the same positions.
    pub fn of(passes: &[Vec<f64>]) -> Self {
        let at = |position: usize| median(passes.iter().map(|pass| pass[position]).collect());
        let medians: Vec<f64> = (0..passes[0].len()).map(at).collect();
        Self {
            mean_us: medians.iter().sum::<f64>() / medians.len() as f64,
            worst_us: quantile(medians, 1.0),
            p999_us: quantile(passes.concat(), 0.999),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_worst_callback_keeps_a_periodic_spike_and_drops_a_single_one() {
        let passes = [vec![1.0, 7.0, 1.0], vec![90.0, 7.0, 1.0], vec![1.0, 8.0, 1.0]];
        let Callbacks { mean_us, worst_us, p999_us } = Callbacks::of(&passes);
        assert_eq!([mean_us, worst_us, p999_us], [3.0, 7.0, 90.0]);
    }
}
