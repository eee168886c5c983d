//! A shaped response, transformed for the engine.

use crate::shape::{Format, Shaped};
use overhall_convolution::{Kernel, Partitioning, Path, Spectra};

/// How audio will be brought to a [`Renderer`](crate::Renderer).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pace {
    /// In blocks of any length, on the plugin's path.
    RealTime,
    /// In large whole blocks, which is cheapest.
    Fastest,
}

/// Clones share their memory.
#[derive(Clone)]
pub struct Prepared {
    pub(crate) spectra: Spectra,
    pub(crate) format: Format,
    pub(crate) frames: usize,
    pub(crate) delay: usize,
}

impl Prepared {
    /// With a `partition`, the engine is one uniform stage of that block.
    ///
    /// # Panics
    ///
    /// If [`Self::check_partition`] refuses it, or a path lies outside the format.
    pub fn new(shaped: &Shaped, pace: Pace, partition: Option<usize>) -> Self {
        let partitioning = match (pace, partition) {
            (Pace::RealTime, None) => Partitioning::Graded,
            (Pace::RealTime, Some(block)) => Partitioning::Uniform(block),
            (Pace::Fastest, block) => Partitioning::WholeBlocks(block),
        };
        Self::with(shaped, partitioning, Kernel::best())
    }

    pub fn check_partition(frames: usize) -> Result<(), overhall_convolution::Error> {
        Partitioning::Uniform(frames).check()
    }

    pub fn format(&self) -> Format {
        self.format
    }

    pub(crate) fn with(shaped: &Shaped, partitioning: Partitioning, kernel: Kernel) -> Self {
        let Shaped { format, frames, delay, ref paths } = *shaped;
        let paths: Vec<Path> = (paths.iter())
            .map(|path| Path { input: path.input, output: path.output, taps: &path.taps })
            .collect();
        let spectra = Spectra::with(format.inputs, format.outputs, &paths, partitioning, kernel)
            .expect("the partition, the paths and the kernel were checked");
        Self { spectra, format, frames, delay }
    }
}
