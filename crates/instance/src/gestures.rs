//! What the user has done to the parameters, until the host has been told.
//!
//! There is no queue to fill up. Changes that come between two reports are merged, and the host
//! always sees a beginning, values and an end, in that order.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::{Relaxed, SeqCst};

use overhall_preset::Parameter;

#[derive(Clone, Copy, PartialEq)]
pub enum Gesture {
    Begin,
    Change,
    End,
}

#[derive(Default)]
struct Progress {
    held: AtomicBool,
    changed: AtomicBool,
    /// The host has been told of the beginning, and not yet of the end.
    open: AtomicBool,
}

pub struct Gestures {
    unreported: AtomicBool,
    parameters: [Progress; Parameter::COUNT],
}

impl Default for Gestures {
    fn default() -> Self {
        let parameters = std::array::from_fn(|_| Progress::default());
        Self { unreported: AtomicBool::new(false), parameters }
    }
}

impl Gestures {
    pub fn record(&self, parameter: Parameter, gesture: Gesture) {
        let Progress { held, changed, .. } = &self.parameters[parameter.index()];
        match gesture {
            Gesture::Change => changed.store(true, SeqCst),
            Gesture::Begin | Gesture::End => held.store(gesture == Gesture::Begin, SeqCst),
        }
        self.unreported.store(true, SeqCst);
    }

    /// Ends every gesture. False if there was none.
    pub fn release(&self) -> bool {
        let is_held = |it: &Parameter| self.parameters[it.index()].held.load(SeqCst);
        Parameter::all().filter(is_held).map(|it| self.record(it, Gesture::End)).count() > 0
    }

    /// Whether the user's value is newer than any that the host can send.
    pub fn is_ahead(&self, parameter: Parameter) -> bool {
        let Progress { held, changed, .. } = &self.parameters[parameter.index()];
        held.load(SeqCst) || changed.load(SeqCst)
    }

    pub fn are_over(&self) -> bool {
        !Parameter::all().any(|parameter| self.is_ahead(parameter))
    }

    /// One thread at a time may call this.
    #[inline]
    pub fn report(&self, mut tell: impl FnMut(Parameter, Gesture)) {
        if !self.unreported.load(Relaxed) || !self.unreported.swap(false, SeqCst) {
            return;
        }
        for (parameter, progress) in Parameter::all().zip(&self.parameters) {
            // In this order, an end is never reported before the last change.
            let (held, changed) =
                (progress.held.load(SeqCst), progress.changed.swap(false, SeqCst));
            let was_open = progress.open.swap(held, SeqCst);
            for (gesture, is_due) in [
                (Gesture::Begin, !was_open && (held || changed)),
                (Gesture::Change, changed),
                (Gesture::End, !held && (was_open || changed)),
            ] {
                if is_due {
                    tell(parameter, gesture);
                }
            }
        }
    }
}
