//! A shaped response, transformed for the engine.

use crate::shape::{Format, Shaped};
use overhall_convolution::{Kernel, Partitioning, Path, Spectra};
use rayon::prelude::*;

/// How audio will be brought to a [`Renderer`](crate::Renderer).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pace {
    /// In blocks of any length, on the plugin's path.
    RealTime,
    /// In large whole blocks, which is cheapest, and on several cores if the channels never meet.
    Fastest,
}

/// Clones share their memory.
#[derive(Clone)]
pub struct Prepared {
    /// One for the whole matrix, or else one for each channel.
    pub(crate) spectra: Vec<Spectra>,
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
        let Format { inputs, outputs, .. } = shaped.format;
        let apart = inputs == outputs && shaped.paths.iter().all(|path| path.input == path.output);
        if pace == Pace::RealTime || inputs < 2 || !apart {
            return Self::with(shaped, partitioning, Kernel::best());
        }
        let of_channel = |channel| {
            let own = shaped.paths.iter().filter(|path| path.input == channel);
            let paths = own.map(|path| Path { input: 0, output: 0, taps: &path.taps });
            transform(1, 1, paths, partitioning, Kernel::best())
        };
        Self::of(shaped, (0..inputs).into_par_iter().map(of_channel).collect())
    }

    pub fn check_partition(frames: usize) -> Result<(), overhall_convolution::Error> {
        Partitioning::Uniform(frames).check()
    }

    pub fn format(&self) -> Format {
        self.format
    }

    pub(crate) fn with(shaped: &Shaped, partitioning: Partitioning, kernel: Kernel) -> Self {
        let Format { inputs, outputs, .. } = shaped.format;
        let paths = (shaped.paths.iter()).map(|path| Path {
            input: path.input,
            output: path.output,
            taps: &path.taps,
        });
        Self::of(shaped, vec![transform(inputs, outputs, paths, partitioning, kernel)])
    }

    fn of(&Shaped { format, frames, delay, .. }: &Shaped, spectra: Vec<Spectra>) -> Self {
        Self { spectra, format, frames, delay }
    }
}

fn transform<'a>(
    inputs: usize,
    outputs: usize,
    paths: impl Iterator<Item = Path<'a>>,
    partitioning: Partitioning,
    kernel: Kernel,
) -> Spectra {
    Spectra::with(inputs, outputs, &paths.collect::<Vec<_>>(), partitioning, kernel)
        .expect("the partition, the paths and the kernel were checked")
}
