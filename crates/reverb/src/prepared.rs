//! A shaped response, transformed for the engine.

use crate::chain::{DryPath, Passing};
use crate::shape::{Format, Shaped};
use overhall_convolution::{Kernel, Partitioning, Path, Spectra};
use rayon::prelude::*;
use std::ops::Range;

const WIDE_PARTS: usize = 4;

/// How audio will be brought to a [`Renderer`](crate::Renderer).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pace {
    /// In blocks of any length, on the plugin's path.
    RealTime,
    /// In large whole blocks, which is cheapest, and with an engine for each output.
    Fastest,
}

/// Clones share their memory.
#[derive(Clone)]
pub struct Prepared {
    /// One for the whole matrix, or else one for each output or group of them.
    pub(crate) parts: Vec<Part>,
    pub(crate) outline: Outline,
}

/// The paths to some outputs, from the only inputs that reach them.
#[derive(Clone)]
pub(crate) struct Part {
    pub inputs: Range<usize>,
    pub outputs: Range<usize>,
    pub spectra: Spectra,
}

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

impl Prepared {
    /// With a `partition`, the engine is one uniform stage of that block.
    ///
    /// # Panics
    ///
    /// If [`Self::check_partition`] refuses it.
    pub fn new(shaped: &Shaped, pace: Pace, partition: Option<usize>) -> Self {
        let partitioning = match (pace, partition) {
            (Pace::RealTime, None) => Partitioning::Graded,
            (Pace::RealTime, Some(block)) => Partitioning::Uniform(block),
            (Pace::Fastest, block) => Partitioning::WholeBlocks(block),
        };
        let (inputs, outputs) = (shaped.format.sends(), shaped.format.outputs());
        let part = |inputs: Range<usize>, outputs: Range<usize>| {
            let spectra =
                transform(shaped, inputs.clone(), outputs.clone(), partitioning, Kernel::best());
            Part { inputs, outputs, spectra }
        };
        // Each part transforms the inputs that it hears, so a wide matrix gets only a few.
        let is_wide = outputs > 2 && shaped.paths.len() > outputs;
        let share = if is_wide { outputs.div_ceil(WIDE_PARTS) } else { 1 };
        let of_share = |index: usize| {
            let own = index * share..outputs.min((index + 1) * share);
            let sources = shaped.paths.iter().filter(|p| own.contains(&p.output)).map(|p| p.input);
            let first = sources.clone().min().unwrap_or(0);
            part(first..sources.max().map_or(0, |last| last + 1), own.clone())
        };
        let parts = match pace {
            Pace::Fastest if outputs > 1 => {
                (0..outputs.div_ceil(share)).into_par_iter().map(of_share).collect()
            }
            _ => vec![part(0..inputs, 0..outputs)],
        };
        Self { parts, outline: shaped.into() }
    }

    pub fn check_partition(frames: usize) -> Result<(), overhall_convolution::Error> {
        Partitioning::Uniform(frames).check()
    }

    pub fn format(&self) -> Format {
        self.outline.format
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
