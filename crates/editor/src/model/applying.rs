//! From what has been loaded to what is heard, past the guard on loudness.
//!
//! A load takes time, and the sound can change meanwhile. So a response writes only its own slot.
//! And if a slot that it would write has been changed, by Clear B or a host's undo, that was the
//! user's later word, and the load is dropped.

use std::sync::Arc;

use overhall_reverb::Sound;
use overhall_reverb::response::Slots;
use overhall_reverb::settings::{Normalize, Setting, Settings};

use super::edits::Edit;
use super::loader::{Found, OpenError, Order};
use super::loudness::Proposal;
use super::notices::Severity;
use super::origin::Origin;
use super::presets::{ChosenPreset, PresetId};
use super::provenance::Provenance;
use super::selection::Slot;
use super::state::Model;

/// Where Blend goes when slot B is first filled, which would otherwise not be heard.
const FIRST_BLEND: f32 = 50.0;
/// What the lock keeps: the levels, which belong to the track rather than to the sound.
const LOCKED: [Setting; 3] = [Setting::Mix, Setting::Wet, Setting::Output];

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
        match (self.guard.take(), verdict) {
            (None, _) => {}
            (_, Verdict::Cancel) => self.stand_on_response(),
            (Some(proposal), _) => self.apply(proposal, verdict == Verdict::Normalize),
        }
    }

    pub(super) fn propose(&mut self, proposal: Proposal) {
        let (sound, format) = (self.host.reverb().sound(), self.format());
        if let Some(proposal) = self.guard.hold(proposal, sound, format) {
            self.apply(proposal, false);
        }
    }

    /// True if the guard has come to something.
    pub(super) fn poll_guard(&mut self) -> bool {
        let was_busy = self.guard.is_busy();
        if self.guard.held_edit().is_some_and(|edit| Some(edit) != self.edits.deferred) {
            self.guard.take();
        }
        if let Some(proposal) = self.guard.poll() {
            self.apply(proposal, false);
        }
        if let Some(edit) = self.edits.deferred.filter(|_| !self.guard.is_holding()) {
            self.propose(Proposal::Edit(edit, self.host.reverb().slots()));
        }
        was_busy != self.guard.is_busy()
    }

    /// After a load that came to nothing.
    pub(super) fn stand_on_response(&mut self) {
        self.follow_slots();
        self.browser.current = self.response().and_then(|response| Origin::of(response));
    }

    fn apply(&mut self, proposal: Proposal, normalizes: bool) {
        let outcome = match proposal {
            Proposal::Response(order, found) => self.take_response(&order, found, normalizes),
            Proposal::Preset(order, id, sound) => self.take_preset(&order, id, sound, normalizes),
            Proposal::Edit(edit, slots) => {
                self.take_edit(edit, &slots, normalizes);
                Ok(())
            }
        };
        if let Err(rejection) = outcome {
            self.stand_on_response();
            if let Rejection::Error(error) = rejection {
                self.notices.post(Severity::Error, error);
            }
        }
    }

    fn take_edit(&mut self, (setting, value): Edit, measured: &Slots, normalizes: bool) {
        // With other slots than those that were measured, the next poll measures again.
        if !measured.is(&self.host.reverb().slots()) {
            self.edits.deferred = Some((setting, value));
            return;
        }
        self.edits.deferred = None;
        self.edits.change_settings(|settings| {
            settings.set(setting, value);
            if normalizes {
                normalize(settings);
            }
        });
    }

    fn take_response(
        &mut self,
        order: &Order,
        found: Found,
        normalizes: bool,
    ) -> Result<(), Rejection> {
        let Found { response, options, warnings, notes } = found;
        self.edits.change_sound(|Sound { slots, settings }| {
            unchanged(order, order.slot, slots)?;
            let fills_b = order.slot == Slot::B && slots.b.is_none();
            if fills_b && settings.get(Setting::Blend) == 0.0 {
                settings.set(Setting::Blend, FIRST_BLEND);
            }
            if order.frees_layout {
                settings.set(Setting::Layout, Setting::Layout.spec().default);
            }
            if normalizes {
                normalize(settings);
            }
            let is_checked = slots.is(&order.slots);
            order.slot.fill(slots, Arc::clone(&response));
            // The loader has checked the limits beside the other slot as it was then.
            if is_checked {
                Ok(())
            } else {
                overhall_files::load::validate(slots).map_err(|it| Rejection::Error(it.into()))
            }
        })?;
        self.slots = self.host.reverb().slots();
        self.selection.provenances[order.slot as usize] =
            Provenance::new(&response, options, notes);
        if let Some(origin) = Origin::of(&response).filter(|_| !order.frees_layout) {
            self.browser.failed.remove(&origin);
            let is_file = matches!(origin, Origin::File(_));
            if order.slot == self.selection.slot {
                self.browser.reveal(origin);
            }
            if is_file {
                self.browser.remember_folder();
            }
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
        normalizes: bool,
    ) -> Result<(), Rejection> {
        let kept = if self.selection.is_locked { &LOCKED[..] } else { &[] };
        self.edits.change_sound(|sound| {
            [Slot::A, Slot::B]
                .into_iter()
                .try_for_each(|slot| unchanged(order, slot, &sound.slots))?;
            kept.iter()
                .for_each(|&setting| preset.settings.set(setting, sound.settings.get(setting)));
            sound.clone_from(&preset);
            if normalizes {
                normalize(&mut sound.settings);
            }
            Ok(())
        })?;
        self.selection.preset = Some(ChosenPreset::new(id, &preset));
        self.slots = self.host.reverb().slots();
        self.choose_slot(Slot::A);
        Ok(())
    }
}

/// To the one mode that boosts no frequency, whatever the file.
fn normalize(settings: &mut Settings) {
    settings.set(Setting::Normalize, Normalize::Peak as u8 as f32);
}

fn unchanged(order: &Order, slot: Slot, now: &Slots) -> Result<(), Rejection> {
    let address = |slots| slot.of(slots).map(Arc::as_ptr);
    if address(&order.slots) == address(now) { Ok(()) } else { Err(Rejection::Outdated) }
}
