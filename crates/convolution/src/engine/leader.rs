//! Which stage should lead, going by the calls so far.

use super::plan::StagePlan;

/// So many calls in a row must bring whole blocks before the leader relies on that again. Going
/// there and back costs about as much as eight calls save.
const PATIENCE: usize = 32;

#[derive(Clone, Copy, Default)]
pub(super) struct Habits {
    /// A running mean of the calls' frames.
    usual_frames: usize,
    /// The calls that must yet bring whole blocks.
    doubts: usize,
    /// If not 0, a call of so many frames is one whole block of the leader, and changes nothing here.
    pub steady_frames: usize,
}

impl Habits {
    /// Notes a call, which `is_whole` blocks of the leader or not. Before there `has_sounded`
    /// anything, a change is free, and so only this call counts.
    #[inline(always)]
    pub fn note(&mut self, frames: usize, is_whole: bool, has_sounded: bool) {
        if has_sounded {
            self.usual_frames = (7 * self.usual_frames + frames).div_ceil(8);
            self.doubts = if is_whole { self.doubts.saturating_sub(1) } else { PATIENCE };
        } else {
            (self.usual_frames, self.doubts) = (frames, usize::from(!is_whole));
        }
    }

    /// Notes whether the best leader, of this `block`, has just taken a whole one.
    #[inline(always)]
    pub fn settle(&mut self, was_whole: bool, frames: usize, block: usize) {
        let is_steady = was_whole && frames == block && self.usual_frames.abs_diff(block) < 8;
        self.steady_frames = if is_steady { block } else { 0 };
    }

    /// The calls have been whole blocks all along, on another grid.
    pub fn trust(&mut self) {
        self.doubts = 0;
    }

    #[inline(always)]
    pub fn are_whole_blocks(&self) -> bool {
        self.doubts == 0
    }

    /// The largest stage that suits the calls. But one that takes up to three of them for a block
    /// costs no more than smaller stages would, and stays the `leader`.
    #[inline(always)]
    pub fn best_leader(&self, stages: impl Iterator<Item = StagePlan>, leader: usize) -> usize {
        let is_fit = |(index, stage): &(usize, StagePlan)| match *index == leader {
            true => stage.block <= 3 * self.usual_frames + self.usual_frames / 2,
            false => stage.can_lead && stage.suits(self.usual_frames),
        };
        stages
            .enumerate()
            .take_while(|(_, stage)| stage.can_lead)
            .filter(is_fit)
            .last()
            .map_or(0, |it| it.0)
    }
}
