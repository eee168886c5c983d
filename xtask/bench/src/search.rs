//! Finds a peer's best settings, by walking downhill on a grid.

use std::collections::HashMap;

use anyhow::{Context, Result};

use crate::{Bench, work_folder};

/// The values that one setting may take, in order, and the one to start nearest to.
pub struct Axis {
    pub values: Vec<usize>,
    pub start: usize,
}

impl Axis {
    pub fn powers_of_two(lowest: usize, highest: usize, start: usize) -> Self {
        let values = (lowest.ilog2()..=highest.ilog2()).map(|power| 1 << power).collect();
        Self { values, start }
    }
}

/// A value from each axis, such that no neighbour on the grid, diagonal ones included, costs less.
/// The result is kept under `key`, for quick runs to reuse.
pub fn best<const N: usize>(
    bench: &Bench,
    key: &str,
    axes: [Axis; N],
    cost: impl FnMut([usize; N]) -> Result<f64>,
) -> Result<[usize; N]> {
    let path = work_folder()?.join(format!("{key}.txt"));
    let text = if bench.quick { std::fs::read_to_string(&path).ok() } else { None };
    let kept: Vec<usize> = text.iter().flat_map(|text| text.lines()).flat_map(str::parse).collect();
    if let Ok(values) = kept.try_into() {
        return Ok(values);
    }
    let values = descend(&axes, cost)?;
    let text = values.map(|value| value.to_string()).join("\n");
    std::fs::write(&path, text).with_context(|| path.display().to_string())?;
    Ok(values)
}

fn descend<const N: usize>(
    axes: &[Axis; N],
    mut cost: impl FnMut([usize; N]) -> Result<f64>,
) -> Result<[usize; N]> {
    let values_at = |point: [usize; N]| std::array::from_fn(|i| axes[i].values[point[i]]);
    let mut costs = HashMap::new();
    let mut here = axes.each_ref().map(|Axis { values, start }| {
        values.partition_point(|value| value < start).min(values.len() - 1)
    });
    loop {
        for direction in 0..3usize.pow(N as u32) {
            let point: [usize; N] = std::array::from_fn(|i| {
                let step = direction / 3usize.pow(i as u32) % 3;
                (here[i] + step).saturating_sub(1).min(axes[i].values.len() - 1)
            });
            if let std::collections::hash_map::Entry::Vacant(entry) = costs.entry(point) {
                entry.insert(cost(values_at(point))?);
            }
        }
        let cheapest = costs.iter().min_by(|a, b| a.1.total_cmp(b.1)).map_or(here, |(at, _)| *at);
        if cheapest == here {
            return Ok(values_at(here));
        }
        here = cheapest;
    }
}
