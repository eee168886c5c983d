//! A shaped response, transformed in parts that can run on separate cores.

use std::ops::Range;

use overhall_convolution::{Kernel, MAX_BLOCK, Partitioning, Spectra};
use overhall_reverb::memory::{self, OutOfMemory};
use overhall_reverb::prepared::{Outline, transform};
use overhall_reverb::shape::Shaped;
use rayon::prelude::*;

/// Each part transforms the inputs that it hears, so a wide matrix gets only a few.
const WIDE_PARTS: usize = 4;

/// How audio is brought to the engine.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Pace {
    /// In large whole blocks, which is cheapest, and with an engine for each output.
    #[default]
    Fastest,
    /// On the plugin's path, in calls of so many frames. Every number gives the same bits.
    Blocks(usize),
}

/// Clones share their memory.
#[derive(Clone)]
pub struct Prepared {
    /// One for the whole matrix, or else one for each output or group of them.
    pub(super) parts: Vec<Part>,
    pub(super) outline: Outline,
    pub(super) pace: Pace,
}

/// The paths to some outputs, from the only inputs that reach them.
#[derive(Clone)]
pub(super) struct Part {
    pub inputs: Range<usize>,
    pub outputs: Range<usize>,
    pub spectra: Spectra,
}

impl Prepared {
    /// With a `partition`, which must be one that the engine takes, it is one uniform stage.
    pub fn new(shaped: &Shaped, pace: Pace, partition: Option<usize>) -> Result<Self, OutOfMemory> {
        let partitioning = match (pace, partition) {
            (Pace::Blocks(_), None) => Partitioning::Graded,
            (Pace::Blocks(_), Some(block)) => Partitioning::Uniform(block),
            (Pace::Fastest, block) => Partitioning::WholeBlocks(block),
        };
        // Each tap becomes a complex bin.
        let padded = shaped.frames + 4 * partition.unwrap_or(shaped.frames.min(MAX_BLOCK));
        let _memory = memory::reserve(8 * shaped.paths.len() as u64 * padded as u64)?;

        let outputs = shaped.format.outputs();
        let share = match pace {
            Pace::Blocks(_) => outputs,
            Pace::Fastest if outputs > 2 && shaped.paths.len() > outputs => {
                outputs.div_ceil(WIDE_PARTS)
            }
            Pace::Fastest => 1,
        };
        let part = |index: usize| {
            let own = index * share..outputs.min((index + 1) * share);
            let sources = shaped.paths.iter().filter(|p| own.contains(&p.output)).map(|p| p.input);
            let inputs = sources.clone().min().unwrap_or(0)..sources.max().map_or(0, |it| it + 1);
            let spectra =
                transform(shaped, inputs.clone(), own.clone(), partitioning, Kernel::best());
            Part { inputs, outputs: own, spectra }
        };
        let parts = (0..outputs.div_ceil(share)).into_par_iter().map(part).collect();
        Ok(Self { parts, outline: shaped.into(), pace })
    }
}
