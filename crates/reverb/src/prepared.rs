//! A shaped response, transformed for the engine.

use crate::chain::{DryPath, Passing};
use crate::shape::{Format, Shaped};
use overhall_convolution::{Kernel, Partitioning, Path, Spectra};
use std::ops::Range;

/// All of a [`Shaped`] but its taps.
#[derive(Clone, Copy)]
pub struct Outline {
    pub format: Format,
    pub frames: usize,
    pub dry: DryPath,
}

impl From<&Shaped> for Outline {
    fn from(&Shaped { format, frames, delay, passes_lfe, is_crossover, .. }: &Shaped) -> Self {
        let passing = if is_crossover { Passing::Wet } else { Passing::Both };
        Self { format, frames, dry: DryPath { delay, passes_lfe, passing } }
    }
}

/// The spectra of the paths to `outputs`, which must all come from `inputs`.
pub fn transform(
    shaped: &Shaped,
    inputs: Range<usize>,
    outputs: Range<usize>,
    partitioning: Partitioning,
    kernel: Kernel,
) -> Spectra {
    let paths: Vec<_> = (shaped.paths.iter().filter(|path| outputs.contains(&path.output)))
        .map(|path| Path {
            input: path.input - inputs.start,
            output: path.output - outputs.start,
            taps: &path.taps,
        })
        .collect();
    Spectra::with(inputs.len(), outputs.len(), &paths, partitioning, kernel)
        .expect("the partition, the paths and the kernel were checked")
}
