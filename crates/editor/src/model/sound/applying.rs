//! From what has been loaded to what is heard, past the guard on loudness.
//!
//! A load takes time, and the sound can change meanwhile. So a response writes only its own slot.
//! And if a slot that it would write has been changed, by Clear B or a host's undo, that was the
//! user's later word, and the load is dropped.

use std::sync::Arc;

use overhall_instance::{Edit, Slot};
use overhall_preset::PresetId;
use overhall_reverb::Sound;
use overhall_reverb::response::Slots;
use overhall_reverb::settings::{Normalize, Setting};

use super::loader::{Found, OpenError, Order};
use super::loudness::Proposal;
use super::provenance::{Followed, Provenance};
use crate::model::browse::origin::Origin;
use crate::model::notices::Severity;
use crate::model::state::Model;

/// To the one mode that boosts no frequency, whatever the file.
const NORMALIZE: Edit = (Setting::Normalize, Normalize::Peak as u8 as f32);

/// The user's answer about a loud response.
#[derive(Clone, Copy, PartialEq)]
pub enum Verdict {
    Play,
    /// The change is made, but with Normalize on.
    Normalize,
    Cancel,
}

/// Why what was loaded is not heard.
enum Rejection {
    Outdated,
    Error(OpenError),
}

impl Model {
    pub fn settle_loudness(&mut self, verdict: Verdict) {
        self.edits.deferred = None;
        match (self.guard.ends_crossover(), self.guard.take(), verdict) {
            (_, None, _) => {}
            (.., Verdict::Cancel) => self.stand_on_response(),
            // It may be loud too.
            (true, Some(proposal), _) => self.pass_guard(proposal, true),
            (_, Some(proposal), _) => self.apply(proposal, verdict == Verdict::Normalize),
        }
    }

    pub(in crate::model) fn propose(&mut self, proposal: Proposal) {
        self.pass_guard(proposal, false);
    }

    fn pass_guard(&mut self, proposal: Proposal, may_end_crossover: bool) {
        let format = self.format();
        if let Some(proposal) = self.guard.hold(proposal, &self.instance, format, may_end_crossover)
        {
            self.apply(proposal, false);
        }
    }

    /// True if the guard has come to something.
    pub(in crate::model) fn poll_guard(&mut self) -> bool {
        let was_busy = self.guard.is_busy();
        if self.guard.held_edit().is_some_and(|edit| Some(edit) != self.edits.deferred) {
            self.guard.take();
        }
        if let Some(proposal) = self.guard.poll() {
            self.apply(proposal, false);
        }
        if let Some(edit) = self.edits.deferred.filter(|_| !self.guard.is_holding()) {
            self.propose(Proposal::Edit(edit, self.instance.slots()));
        }
        was_busy != self.guard.is_busy()
    }

    /// Marks the response in the browser, and leaves the browser where it is.
    pub(in crate::model) fn stand_on_response(&mut self) {
        self.slots = self.instance.slots();
        self.browser.current = self.response().and_then(|response| Origin::of(response));
    }

    fn apply(&mut self, proposal: Proposal, normalizes: bool) {
        let also = if normalizes { &[NORMALIZE][..] } else { &[] };
        let outcome = match proposal {
            Proposal::Response(order, found) => self.take_response(&order, found, also),
            Proposal::Preset(order, id, sound) => self.take_preset(&order, id, sound, also),
            Proposal::Edit(edit, slots) => return self.take_edit(edit, &slots, also),
            Proposal::Jump(jump) => return self.take_jump(jump),
        };
        if let Err(rejection) = outcome {
            self.stand_on_response();
            if let Rejection::Error(error) = rejection {
                self.notices.post(Severity::Error, error);
            }
        }
    }

    fn take_edit(&mut self, edit: Edit, measured: &Slots, also: &[Edit]) {
        // With other slots than those that were measured, the next poll measures again.
        self.edits.deferred = Some(edit).filter(|_| !measured.is(&self.instance.slots()));
        if self.edits.deferred.is_none() {
            self.edits.change_settings(&[&[edit], also].concat());
        }
    }

    fn take_response(
        &mut self,
        order: &Order,
        found: Found,
        also: &[Edit],
    ) -> Result<(), Rejection> {
        let Found { response, options, warnings, notes } = found;
        unchanged(order, order.slot, &self.instance.slots())?;
        let edits = [order.edits().as_slice(), also].concat();
        let followed = self.instance.replace_slot(order.slot, Arc::clone(&response), &edits);
        let followed = followed.map_err(|error| Rejection::Error(error.into()))?;
        self.stand_on_response();
        self.selection.followed = Followed::new(&response, followed);
        self.selection.provenances[order.slot as usize] =
            Provenance::new(&response, options, notes);
        if let Some(origin) = Origin::of(&response).filter(|_| !order.frees_layout) {
            self.browser.failed.remove(&origin);
            if order.slot == self.selection.slot {
                self.browser.reveal(origin.clone());
            }
            self.remember_choice(&origin);
        }
        if !warnings.is_empty() {
            self.notices.post(Severity::Warning, warnings.join("; "));
        }
        Ok(())
    }

    fn take_preset(
        &mut self,
        order: &Order,
        id: PresetId,
        mut preset: Sound,
        also: &[Edit],
    ) -> Result<(), Rejection> {
        let slots = self.instance.slots();
        [Slot::A, Slot::B].into_iter().try_for_each(|slot| unchanged(order, slot, &slots))?;
        let as_saved = preset.clone();
        also.iter().for_each(|&(setting, value)| preset.settings.set(setting, value));
        self.instance.load_preset(id.clone(), preset);
        if !also.is_empty() {
            self.instance.name_preset(id.clone(), &as_saved);
        }
        self.selection.slot = Slot::A;
        self.stand_on_response();
        let origin = Origin::Preset(id);
        self.remember_choice(&origin);
        self.browser.reveal(origin);
        Ok(())
    }
}

fn unchanged(order: &Order, slot: Slot, now: &Slots) -> Result<(), Rejection> {
    let address = |slots| slot.of(slots).map(Arc::as_ptr);
    if address(&order.slots) == address(now) { Ok(()) } else { Err(Rejection::Outdated) }
}
