//! What the editor says of the sound: which settings have followed it, and which are likely wrong.

use std::mem::discriminant;
use std::sync::Arc;

use overhall_instance::Edit;
use overhall_reverb::response::Role;
use overhall_reverb::shape::Advice;

use super::provenance::Followed;
use crate::model::state::Model;

impl Model {
    /// The first advice that the user has neither followed nor dismissed.
    pub fn advice(&self) -> Option<Advice> {
        let (picture, settings) = (self.pictures.latest()?, self.edits.settings());
        picture.findings.advice(settings).into_iter().find(|advice| {
            // The picture is a moment behind the settings.
            let remedy = advice.remedy();
            let is_followed =
                !remedy.is_empty() && remedy.iter().all(|&(it, value)| settings.get(it) == value);
            !is_followed && !self.selection.dismissed.iter().any(|it| covers(it, advice))
        })
    }

    /// The settings that have followed a response's role, while they stand so.
    pub fn followed(&self) -> Option<(Role, Vec<Edit>)> {
        let Followed { response, edits } = self.selection.followed.as_ref()?;
        let response = self.slots.responses().find(|it| Arc::as_ptr(it) == response.as_ptr())?;
        let stands = edits.iter().all(|&(setting, value)| self.edits.get(setting) == value);
        stands.then(|| (response.role, edits.clone()))
    }

    pub fn follow_advice(&mut self, advice: Advice) {
        self.edits.change_settings(advice.remedy());
    }

    pub fn dismiss_advice(&mut self, advice: Advice) {
        self.selection.dismissed.push(advice);
    }
}

/// To dismiss advice stops all of its kind, but each loud sound gets a warning of its own.
fn covers(dismissed: &Advice, advice: &Advice) -> bool {
    match advice {
        Advice::TooLoud { .. } => dismissed == advice,
        _ => discriminant(dismissed) == discriminant(advice),
    }
}
