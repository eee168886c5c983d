//! The order of the work on one block: the transform's tree, walked depth first down to nodes that
//! fit the first cache, and level by level inside those.
//!
//! The bins of such a node are ready long before the last ones are. They can be used at once and sent
//! back up the tree, while they are still in the cache.
//!
//! ```text
//! Enter ─► Forward, Forward, Bins, Inverse, Inverse ─► the same for the next node ─► … ─► Leave
//! ```

use std::ops::Range;

/// The largest node that is taken level by level.
const LEAF_QUADS: usize = 32;
/// The most quads whose bins are used together.
const BINS_QUADS: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Action {
    /// The outermost pass, from samples.
    Enter,
    /// The pass that makes parts of `2^order` quads.
    Forward {
        order: u8,
    },
    /// The levels inside some quads, and whatever is done with their bins.
    Bins,
    Inverse {
        order: u8,
    },
    /// The outermost inverse pass, to samples.
    Leave,
}

impl Action {
    /// Its place among the variants.
    #[inline(always)]
    pub fn kind(self) -> usize {
        match self {
            Self::Enter => 0,
            Self::Forward { .. } => 1,
            Self::Bins => 2,
            Self::Inverse { .. } => 3,
            Self::Leave => 4,
        }
    }
}

/// An action on the columns of a pass, or on some quads.
#[derive(Clone, Debug)]
pub(crate) struct Step {
    pub action: Action,
    span: Range<u32>,
}

impl Step {
    fn new(action: Action, span: Range<usize>) -> Self {
        Self { action, span: span.start as u32..span.end as u32 }
    }

    #[inline(always)]
    pub fn span(&self) -> Range<usize> {
        self.span.start as usize..self.span.end as usize
    }
}

/// The number of parts that the outermost pass cuts a block into, so that passes of four end on
/// quads.
#[inline(always)]
pub(crate) fn outer_radix(quads: usize) -> usize {
    const EVEN_POWERS: usize = usize::MAX / 3;
    match quads {
        1 => 1,
        _ if quads & EVEN_POWERS == 0 => 2,
        _ => 4,
    }
}

pub(super) fn depth_first(quads: usize) -> Vec<Step> {
    let part = quads / outer_radix(quads);
    let mut steps = vec![Step::new(Action::Enter, 0..part)];
    push_nodes(&mut steps, 0..quads, part);
    steps.push(Step::new(Action::Leave, 0..part));
    steps
}

/// The work on `quads`, which a pass has cut into nodes of `node_quads`.
fn push_nodes(steps: &mut Vec<Step>, quads: Range<usize>, node_quads: usize) {
    if node_quads == 1 {
        let runs = quads.clone().step_by(BINS_QUADS);
        return steps.extend(
            runs.map(|first| Step::new(Action::Bins, first..quads.end.min(first + BINS_QUADS))),
        );
    }
    let together = if quads.len() <= LEAF_QUADS { quads.len() } else { node_quads };
    let order = (node_quads / 4).ilog2() as u8;
    for first in quads.step_by(together) {
        let columns = first / 4..(first + together) / 4;
        steps.push(Step::new(Action::Forward { order }, columns.clone()));
        push_nodes(steps, first..first + together, node_quads / 4);
        steps.push(Step::new(Action::Inverse { order }, columns));
    }
}
