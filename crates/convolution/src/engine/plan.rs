//! How a response is cut into a head and stages.
//!
//! ```text
//! taps   0      64        1024         8192
//!        │ head │ 15 × 64 │ 14 × 512   │ 22 × 4096
//! ```
//!
//! A later stage of block B begins 2B taps in: one block to gather its input, and one to spread its
//! work over. A plan follows from the response and the partitioning, never from timing the machine.

use super::error::Error;
use super::sizes::{BATCH_BLOCKS, MAX_BLOCK, MIN_PARTITIONS, TICK};

/// How to partition a response. None of them adds latency.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Partitioning {
    /// Stages of growing blocks, for an even load. The output has the same bits however the input
    /// is cut into calls.
    #[default]
    Graded,
    /// The classic convolver: one stage of this block, after a direct head of as many taps.
    Uniform(usize),
    /// For files: one stage and no head, of this block or else the cheapest. Run it in a
    /// [`BlockEngine`](crate::BlockEngine).
    WholeBlocks(Option<usize>),
    /// Like `Graded`, for a host whose calls bring up to this many frames. Any call is allowed, but
    /// while calls are about as long as a stage's block, the head and the smaller stages are skipped.
    /// The rounding therefore depends on the calls.
    Adaptive(usize),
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
    /// Whether it also holds those, so that it can stand in for all that comes before it.
    pub(super) can_lead: bool,
}

impl StagePlan {
    fn reaching(end: usize, block: usize, delay: usize) -> Self {
        let least = if delay == 0 { BATCH_BLOCKS } else { MIN_PARTITIONS };
        let partitions = end.div_ceil(block).saturating_sub(delay).max(least);
        Self { block, partitions, delay, can_lead: false }
    }

    /// The first tap that this stage covers.
    pub fn first_tap(&self) -> usize {
        self.delay * self.block
    }

    /// Whether calls of so many frames are long enough for it to lead.
    pub(super) fn suits(&self, frames: usize) -> bool {
        self.block - self.block / 4 <= frames
    }

    /// The partitions that it holds only for leading.
    pub(super) fn spare(&self) -> usize {
        if self.can_lead { self.delay } else { 0 }
    }

    /// All the partitions that it holds.
    pub(super) fn row_len(&self) -> usize {
        self.spare() + self.partitions
    }

    /// Nanoseconds per frame and channel, fitted to measurements of the AVX2 kernel.
    fn cost(&self, paths_per_channel: f64) -> f64 {
        // A partition costs more as the stage outgrows the second and then the third cache. A batch,
        // which has no delay, reads too little for that to show, and has no short turns.
        let (short_turns, partition) = match self.block * self.partitions {
            _ if self.delay == 0 => (0.0, 0.10),
            ..=0x3000 => (0.6, 0.10),
            0x3001..=0x4_0000 => (0.9, 0.11),
            _ => (1.2, 0.17),
        };
        self.transforms_cost()
            + short_turns
            + partition * paths_per_channel * self.partitions as f64
    }

    fn transforms_cost(&self) -> f64 {
        // Those of the largest blocks do not stay in the second cache. A batch has it to itself.
        let (levels, in_cache) = (self.block.ilog2(), if self.delay == 0 { 14 } else { 12 });
        0.9 + 0.22 * f64::from(levels) + f64::from(levels.saturating_sub(in_cache))
    }
}

/// The head and the stages that a response was cut into.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Plan {
    head: usize,
    stages: Vec<StagePlan>,
}

/// How much short calls count in an adaptive plan's cost. They must stay cheap
/// too, since many hosts declare more than they send.
const FRAGMENT_WEIGHT: f64 = 0.25;

impl Plan {
    pub(super) fn new(partitioning: Partitioning, taps: usize, paths_per_channel: f64) -> Self {
        let options = match partitioning {
            Partitioning::Graded => Self::graded(&[TICK], taps, 0),
            Partitioning::Adaptive(frames) => {
                let heads = if frames.next_power_of_two() == 2 * TICK {
                    &[TICK, 2 * TICK][..]
                } else {
                    &[TICK]
                };
                Self::graded(heads, taps, frames)
            }
            Partitioning::Uniform(block) => vec![Self::of_blocks(&[block], taps, 0)],
            Partitioning::WholeBlocks(wanted) => blocks_from(TICK)
                .filter(|&block| wanted.is_none_or(|wanted| wanted == block))
                .map(|block| Self { head: 0, stages: vec![StagePlan::reaching(taps, block, 0)] })
                .collect(),
        };
        let call = if let Partitioning::Adaptive(frames) = partitioning { frames } else { 1 };
        let cost = |plan: &Self| {
            plan.cost(call, paths_per_channel) + FRAGMENT_WEIGHT * plan.cost(1, paths_per_channel)
        };
        let cheapest = options.into_iter().min_by(|a, b| cost(a).total_cmp(&cost(b)));
        cheapest.expect("the partitioning was checked")
    }

    /// Every plan that begins with one of `heads`, and whose blocks grow at least fourfold.
    fn graded(heads: &[usize], taps: usize, longest_call: usize) -> Vec<Self> {
        let mut all: Vec<Vec<usize>> = heads.iter().map(|&head| vec![head]).collect();
        let mut extended = 0;
        while let Some(blocks) = all.get(extended).cloned() {
            let next = blocks_from(4 * blocks[blocks.len() - 1]).take_while(|next| 2 * next < taps);
            all.extend(next.map(|next| [&blocks[..], &[next]].concat()));
            extended += 1;
        }
        all.iter().map(|blocks| Self::of_blocks(blocks, taps, longest_call)).collect()
    }

    /// A head as long as the first block, and then a stage of each.
    pub(super) fn of_blocks(blocks: &[usize], taps: usize, longest_call: usize) -> Self {
        let stage = |(index, &block): (usize, &usize)| {
            let end = blocks.get(index + 1).map_or(taps, |next| 2 * next);
            let delay = if index == 0 { 1 } else { 2 };
            let stage = StagePlan::reaching(end, block, delay);
            StagePlan { can_lead: stage.suits(longest_call), ..stage }
        };
        let needed = if taps > blocks[0] { blocks } else { &[] };
        Self { head: blocks[0], stages: needed.iter().enumerate().map(stage).collect() }
    }

    /// Nanoseconds per frame and channel, in calls of `call` frames.
    fn cost(&self, call: usize, paths_per_channel: f64) -> f64 {
        let sum = |stages: &[StagePlan]| -> f64 {
            stages.iter().map(|stage| stage.cost(paths_per_channel)).sum()
        };
        match self.stages.iter().rposition(|s| s.can_lead && s.suits(call)) {
            None => 0.025 * paths_per_channel * self.head as f64 + sum(&self.stages),
            Some(index) => {
                let mut leader = self.stages[index];
                leader.partitions += leader.delay;
                let heads =
                    if call.is_multiple_of(leader.block) { 0 } else { call.div_ceil(leader.block) };
                let head = leader.transforms_cost() * (heads * leader.block) as f64 / call as f64;
                head + sum(&[leader]) + sum(&self.stages[index + 1..])
            }
        }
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
