//! The order of a stage's work on one block, cut into slices of equal cost.
//!
//! The transform's tree is walked depth first. Each quad is multiplied as soon as its forward
//! transform ends, and its inverse begins at once, so arithmetic and memory traffic alternate
//! all through the block.

use super::routing::Routing;
use super::transform::{node_quads, outer_radix};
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

/// The most columns or quads that are never parted. Fewer would not repay the cost of a step.
const PIECE: usize = 4;

// Costs for one quad of one channel or path. A column of a pass has four quads.
const PASS_COST: usize = 2;
const QUAD_ENDS_COST: usize = 7;
const PARTITION_COST: usize = 1;

impl Schedule {
    pub fn new(quads: usize, partitions: usize, routing: &Routing, slices: usize) -> Self {
        let mut pieces = Vec::new();
        let radix = outer_radix(quads);
        push(&mut pieces, Action::Enter, 0..quads / radix);
        push_parts(&mut pieces, quads, 1, radix);
        push(&mut pieces, Action::Leave, 0..quads / radix);

        let cost = |piece: &Step| -> u64 {
            let (inputs, outputs) = (routing.inputs, routing.outputs());
            let each = match piece.action {
                Action::Enter => radix * PASS_COST * inputs,
                Action::Forward { .. } => 4 * PASS_COST * inputs,
                Action::Multiply => {
                    QUAD_ENDS_COST * (inputs + outputs)
                        + PARTITION_COST * partitions * routing.paths()
                }
                Action::Inverse { .. } => 4 * PASS_COST * outputs,
                Action::Leave => radix * PASS_COST * outputs,
            };
            (each * piece.span.len()) as u64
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

/// The work on the `radix` parts that a pass has cut `parent` into.
fn push_parts(pieces: &mut Vec<Step>, quads: usize, parent: usize, radix: usize) {
    let covered = node_quads(quads, parent);
    if covered.len() == radix {
        return push(pieces, Action::Multiply, covered);
    }
    for node in radix * parent..radix * (parent + 1) {
        let columns = 0..covered.len() / radix / 4;
        push(pieces, Action::Forward { node: node as u32 }, columns.clone());
        push_parts(pieces, quads, node, 4);
        push(pieces, Action::Inverse { node: node as u32 }, columns);
    }
}

fn push(pieces: &mut Vec<Step>, action: Action, span: Range<usize>) {
    for start in span.clone().step_by(PIECE) {
        pieces.push(Step { action, span: start as u32..(start + PIECE).min(span.end) as u32 });
    }
}
