//! What can be undone and redone, in bounded memory.
//!
//! A step puts back the responses, but only those settings that it moved. So it leaves alone what
//! the host's automation has done since.

use std::collections::{HashSet, VecDeque};
use std::sync::Arc;

use overhall_reverb::settings::Setting;

use crate::editing::Snapshot;

const MOST_STEPS: usize = 500;
/// Of the responses in all steps: 128 MiB. The latest step stays whatever its size.
const MOST_SAMPLES: u64 = 1 << 25;

pub struct Step {
    pub snapshot: Snapshot,
    pub moved: Vec<Setting>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Travel {
    Undo,
    Redo,
}

#[derive(Default)]
pub struct Steps {
    /// The latest is at the back, in both.
    done: VecDeque<Step>,
    undone: VecDeque<Step>,
}

impl Steps {
    pub fn is_empty(&self) -> bool {
        self.done.is_empty() && self.undone.is_empty()
    }

    pub fn next(&self, travel: Travel) -> Option<&Step> {
        if travel == Travel::Undo { self.done.back() } else { self.undone.back() }
    }

    pub fn push(&mut self, step: Step) {
        self.undone.clear();
        self.done.push_back(step);
        let (mut seen, mut samples) = (HashSet::new(), 0);
        let fitting = self.done.iter().rev().take(MOST_STEPS).take_while(|step| {
            let new =
                step.snapshot.sound.slots.responses().filter(|it| seen.insert(Arc::as_ptr(it)));
            samples += new.map(|response| response.samples()).sum::<u64>();
            samples <= MOST_SAMPLES
        });
        let surplus = self.done.len() - fitting.count().max(1);
        self.done.drain(..surplus);
    }

    /// Adds a setting to the latest step.
    pub fn extend(&mut self, setting: Setting) {
        if let Some(step) = self.done.back_mut().filter(|step| !step.moved.contains(&setting)) {
            step.moved.push(setting);
        }
    }

    /// Gives the next step that way, and keeps `now` for the way back.
    pub fn travel(&mut self, travel: Travel, now: Snapshot) -> Option<Step> {
        let (from, to) = match travel {
            Travel::Undo => (&mut self.done, &mut self.undone),
            Travel::Redo => (&mut self.undone, &mut self.done),
        };
        let step = from.pop_back()?;
        to.push_back(Step { snapshot: now, moved: step.moved.clone() });
        Some(step)
    }
}
