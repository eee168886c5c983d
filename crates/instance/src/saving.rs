//! The host saves and restores. Reading and writing hold no lock that the editor takes.
//!
//! The bytes of a refused state are kept only while the sound has nothing of the user's.

use std::io::{self, Read, Write};
use std::sync::Arc;

use overhall_preset::{Framing, Parameter, Purpose, Received, Refusal, State};
use overhall_reverb::settings::Settings;
use overhall_reverb::{Sound, lock};

use crate::editing::{Editing, differences};
use crate::following::Following;
use crate::instance::Instance;
use crate::undo::Step;

impl Instance {
    /// Says whether the state was taken.
    pub fn restore(&self, stream: &mut impl Read, framing: Framing) -> bool {
        let Received { state, refusal } = Received::read(stream, framing);
        let (mut editing, is_taken) = (lock(&self.editing), state.is_some());
        if let Some(state) = state {
            self.take_state(&mut editing, state);
            editing.background.is_own &= refusal.is_none();
        }
        let message = refusal.map(|refusal| refuse(&mut editing, refusal));
        drop(editing);
        if let Some(message) = message {
            // The host may have closed standard error, which `eprintln!` would panic at.
            writeln!(io::stderr(), "Overhall: {message}").ok();
        }
        if is_taken {
            self.wait_unless_ringing();
        }
        is_taken
    }

    /// After a host has loaded a sound with nothing ringing, the very next sample must be that
    /// sound. A host that has stopped processing may reset before that sample.
    pub fn wait_unless_ringing(&self) {
        if self.timing().quiet || !self.is_processing() {
            self.wait_until_prepared();
        }
    }

    /// Says whether all of it was written.
    pub fn save(&self, stream: &mut impl Write, framing: Framing, purpose: Purpose) -> bool {
        let editing = lock(&self.editing);
        let (sound, refusal) = (self.sound(), editing.background.refusal.clone());
        let state = State {
            bypass: self.value(Parameter::Bypass) != 0.0,
            revision: self.value(Parameter::Revision) as i32,
            editor_size: editing.editor_size,
            is_locked: editing.is_locked && purpose == Purpose::Project,
            ..sound.into()
        };
        drop(editing);
        lock(&self.encoder).write(state, refusal.as_deref(), purpose, framing, stream).is_ok()
    }

    /// Why the host's state was not loaded, until the sound is changed.
    pub fn refusal(&self) -> Option<String> {
        lock(&self.editing).background.refusal.as_deref().map(Refusal::message)
    }

    fn take_state(&self, editing: &mut Editing, state: State) {
        let State { sound, bypass, revision, editor_size, is_locked, .. } = state;
        let (has_its_slots, settings) = (self.values.reverb.holds(&sound.slots), self.settings());
        // Some hosts hand back what they have just saved, and a project that opens is no step.
        let is_in_use = !editing.steps.is_empty() || self.values.reverb.is_watched();
        if is_in_use && !(has_its_slots && settings == sound.settings) {
            let moved = differences(&settings, &sound.settings);
            let snapshot = self.snapshot(editing);
            editing.steps.push(Step { snapshot, moved });
            editing.is_turning = false;
        }
        let background = &mut editing.background;
        if !has_its_slots {
            (background.preset, background.following) = (None, Following::of_project(&sound));
        }
        (background.is_own, background.refusal) = (!is_that_of_a_new_instance(&sound), None);
        editing.editor_size = editor_size.or(editing.editor_size);
        editing.is_locked |= is_locked;

        self.keep_encoded_only(&sound.slots);
        self.values.reverb.load(sound);
        Parameter::all().for_each(|parameter| self.values.forget_promise(parameter));
        self.values.set(Parameter::Bypass, f32::from(bypass));
        self.values.set(Parameter::Revision, revision as f32);
    }
}

/// Returns what to say of it.
fn refuse(editing: &mut Editing, refusal: Refusal) -> String {
    let background = &mut editing.background;
    let is_outweighed = background.refusal.as_ref().is_some_and(|kept| kept.outweighs(&refusal));
    let refusal =
        if background.is_own || is_outweighed { refusal.without_bytes() } else { refusal };
    let message = refusal.message();
    if !is_outweighed {
        background.refusal = Some(Arc::new(refusal));
    }
    message
}

fn is_that_of_a_new_instance(Sound { slots, settings }: &Sound) -> bool {
    let is_default_space = slots.a.space == Some(overhall_impulses::DEFAULT) && slots.b.is_none();
    is_default_space && *settings == Settings::default()
}
