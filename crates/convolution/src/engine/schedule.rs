//! The order of a stage's work on one block, cut into slices of equal cost.
//!
//! The transform's tree is walked depth first. Each quad is multiplied as soon as its forward
//! transform ends, and its inverse begins at once, so arithmetic and memory traffic alternate
//! all through the block.

use super::routing::Routing;
use super::transform::{node_tiles, outer_radix};
use std::ops::Range;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Action {
    Enter,
    Forward { node: u32 },
    Multiply,
    Inverse { node: u32 },
    Leave,
}

/// An action on some columns of a pass, or on some quads.
#[derive(Clone, Debug)]
pub(super) struct Step {
    pub action: Action,
    span: Range<u32>,
}

impl Step {
    #[inline(always)]
    pub fn span(&self) -> Range<usize> {
        self.span.start as usize..self.span.end as usize
    }
}

pub(super) struct Schedule {
    steps: Vec<Step>,
    /// Where each slice begins in `steps`, and where the last one ends.
    bounds: Vec<u32>,
}

/// The smallest piece of a pass that is worth a step of its own.
const COLUMNS_A_STEP: usize = 4;

// Costs for one channel or path, in columns of a pass.
const QUAD_ENDS_COST: usize = 4;
const QUAD_PARTITION_COST: usize = 1;

impl Schedule {
    pub fn new(tiles: usize, partitions: usize, routing: &Routing, slices: usize) -> Self {
        let mut pieces = Vec::new();
        let radix = outer_radix(tiles);
        push_pass(&mut pieces, Action::Enter, tiles / radix);
        (radix..2 * radix).for_each(|node| push_node(&mut pieces, tiles, node));
        push_pass(&mut pieces, Action::Leave, tiles / radix);

        let cost = |step: &Step| -> u64 {
            let each = match step.action {
                Action::Enter | Action::Forward { .. } => routing.inputs,
                Action::Leave | Action::Inverse { .. } => routing.outputs(),
                Action::Multiply => {
                    QUAD_ENDS_COST * (routing.inputs + routing.outputs())
                        + QUAD_PARTITION_COST * partitions * routing.paths()
                }
            };
            (each * step.span.len()) as u64
        };
        let total = pieces.iter().map(cost).sum::<u64>() + 1;

        let mut schedule = Self { steps: Vec::new(), bounds: vec![0] };
        let mut spent = 0;
        for piece in pieces {
            let slice = ((spent + cost(&piece) / 2) * slices as u64 / total) as usize;
            spent += cost(&piece);
            let same_slice = slice + 1 == schedule.bounds.len();
            schedule.bounds.resize(slice + 1, schedule.steps.len() as u32);
            match schedule.steps.last_mut() {
                Some(last) if same_slice && last.action == piece.action => {
                    last.span.end = piece.span.end;
                }
                _ => schedule.steps.push(piece),
            }
        }
        schedule.bounds.resize(slices + 1, schedule.steps.len() as u32);
        schedule
    }

    #[inline(always)]
    pub fn slice(&self, index: usize) -> &[Step] {
        &self.steps[self.bounds[index] as usize..self.bounds[index + 1] as usize]
    }

    pub fn all(&self) -> &[Step] {
        &self.steps
    }
}

fn push_node(pieces: &mut Vec<Step>, tiles: usize, node: usize) {
    let covered = node_tiles(tiles, node);
    if covered.len() == 4 {
        let quad = covered.start as u32 / 4;
        pieces.push(Step { action: Action::Multiply, span: quad..quad + 1 });
        return;
    }
    push_pass(pieces, Action::Forward { node: node as u32 }, covered.len() / 4);
    (4 * node..4 * node + 4).for_each(|grandchild| push_node(pieces, tiles, grandchild));
    push_pass(pieces, Action::Inverse { node: node as u32 }, covered.len() / 4);
}

fn push_pass(pieces: &mut Vec<Step>, action: Action, columns: usize) {
    let starts = (0..columns as u32).step_by(COLUMNS_A_STEP);
    pieces.extend(starts.map(|start| Step { action, span: start..start + COLUMNS_A_STEP as u32 }));
}
