//! How a response is cut into a head and stages.
//!
//!   taps   0      64       512         4096         32768
//!          │ head │ 7 × 64 │ 14 × 256  │ 14 × 2048  │ 13 × 16384
//!
//! A later stage of block B begins 2B taps in: one block to gather its input, and one to spread its
//! work over. A plan follows from the response alone, never from timing the machine.

use super::batch::BATCH_BLOCKS;
use super::multiply::MIN_PARTITIONS;
use super::{Error, TICK};

/// The largest block of any stage.
pub const MAX_BLOCK: usize = 1 << 16;

/// How to partition a response.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Partitioning {
    /// Stages of growing blocks: the least work and an even load, at zero latency.
    #[default]
    Graded,
    /// The classic convolver: one stage of this block, after a direct head of as many taps.
    Uniform(usize),
    /// For files: one stage and no head, of this block or else the cheapest. There is still no
    /// latency, but every call before the last must bring whole blocks.
    WholeBlocks(Option<usize>),
}

impl Partitioning {
    /// Refuses a block that is not a power of two from 64 to [`MAX_BLOCK`].
    pub fn check(self) -> Result<(), Error> {
        match self {
            Self::Uniform(block) | Self::WholeBlocks(Some(block))
                if !block.is_power_of_two() || !(TICK..=MAX_BLOCK).contains(&block) =>
            {
                Err(Error::Block(block))
            }
            _ => Ok(()),
        }
    }
}

/// One uniformly partitioned stage.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct StagePlan {
    pub block: usize,
    pub partitions: usize,
    /// The blocks of the response that come before this stage.
    pub(super) delay: usize,
}

impl StagePlan {
    fn reaching(end: usize, block: usize, delay: usize) -> Self {
        let least = if delay == 0 { BATCH_BLOCKS } else { MIN_PARTITIONS };
        let partitions = end.div_ceil(block).saturating_sub(delay).max(least);
        Self { block, partitions, delay }
    }

    /// The first tap that this stage covers.
    pub fn first_tap(&self) -> usize {
        self.delay * self.block
    }

    /// The ticks that the work on one block is spread over.
    pub(super) fn slices(&self) -> usize {
        if self.delay == 2 { self.block / TICK } else { 1 }
    }

    /// Nanoseconds a frame and channel, fitted to measurements of the AVX2 kernel.
    fn cost(&self, paths_a_channel: f64) -> f64 {
        // The transforms of the largest blocks do not fit the second cache.
        let levels = self.block.ilog2();
        let transforms = 0.9 + 0.22 * f64::from(levels) + f64::from(levels.saturating_sub(14));
        // A partition costs more as the stage outgrows the second and then the third cache. A
        // batch, which has no delay, reads too little for that to show.
        let partition = match self.block * self.partitions {
            _ if self.delay == 0 => 0.10,
            ..=0x2000 => 0.10,
            0x2001..=0x4_0000 => 0.145,
            _ => 0.25,
        };
        transforms + partition * paths_a_channel * self.partitions as f64
    }
}

/// The head and the stages that a response was cut into.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Plan {
    head: usize,
    stages: Vec<StagePlan>,
}

impl Plan {
    pub(super) fn new(partitioning: Partitioning, taps: usize, paths_a_channel: f64) -> Self {
        let (head, mut stages) = match partitioning {
            Partitioning::Graded => (TICK, cheapest_from(TICK, 1, taps, paths_a_channel)),
            Partitioning::Uniform(block) => (block, vec![StagePlan::reaching(taps, block, 1)]),
            Partitioning::WholeBlocks(block) => {
                let blocks = block.map_or_else(|| blocks_from(TICK).collect(), |block| vec![block]);
                let options = blocks.into_iter().map(|b| vec![StagePlan::reaching(taps, b, 0)]);
                (0, cheapest(options, paths_a_channel))
            }
        };
        if head > 0 && taps <= head {
            stages.clear();
        }
        Self { head, stages }
    }

    /// The taps that are convolved directly.
    pub fn head(&self) -> usize {
        self.head
    }

    /// The stages, from the smallest block to the largest.
    pub fn stages(&self) -> &[StagePlan] {
        &self.stages
    }

    /// The frames after which every stage begins a block together.
    pub fn largest_block(&self) -> usize {
        self.stages.last().map_or(self.head, |stage| stage.block)
    }
}

fn blocks_from(smallest: usize) -> impl Iterator<Item = usize> {
    (smallest.ilog2()..=MAX_BLOCK.ilog2()).map(|exponent| 1 << exponent)
}

/// The cheapest stages that begin with `block` and reach the last of `taps`.
fn cheapest_from(block: usize, delay: usize, taps: usize, paths_a_channel: f64) -> Vec<StagePlan> {
    let alone = vec![StagePlan::reaching(taps, block, delay)];
    let followed = blocks_from(4 * block).take_while(|next| 2 * next < taps).map(|next| {
        let mut stages = cheapest_from(next, 2, taps, paths_a_channel);
        stages.insert(0, StagePlan::reaching(2 * next, block, delay));
        stages
    });
    cheapest(std::iter::once(alone).chain(followed), paths_a_channel)
}

fn cheapest(options: impl Iterator<Item = Vec<StagePlan>>, paths_a_channel: f64) -> Vec<StagePlan> {
    let cost = |stages: &[StagePlan]| stages.iter().map(|s| s.cost(paths_a_channel)).sum::<f64>();
    options.min_by(|a, b| cost(a).total_cmp(&cost(b))).unwrap_or_default()
}
