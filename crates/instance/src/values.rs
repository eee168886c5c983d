//! The parameters' values, as hosts address them. Each has its home in the reverb's store.

use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;

use atomic_float::AtomicF32;
use overhall_preset::{Parameter, REVISIONS};
use overhall_reverb::Sound;
use overhall_reverb::settings::{Setting, Settings};

use crate::Reverb;

/// Only atomics, so the audio thread may use every method but `sound`.
pub struct Values {
    pub reverb: Reverb,
    revision: AtomicU32,
    /// Positions that the host has announced and no block has brought yet; NaN for none. They are
    /// shown and saved, but not heard.
    promises: [AtomicF32; Parameter::COUNT],
}

impl Default for Values {
    fn default() -> Self {
        Self::new(Reverb::default())
    }
}

impl Values {
    pub fn new(reverb: Reverb) -> Self {
        let promises = std::array::from_fn(|_| AtomicF32::new(f32::NAN));
        Self { reverb, revision: AtomicU32::new(0), promises }
    }

    /// In its own unit, without modulation.
    pub fn get(&self, parameter: Parameter) -> f32 {
        let promised = self.promised(parameter).and_then(|it| self.change_at(parameter, it));
        promised.unwrap_or_else(|| self.stored(parameter))
    }

    pub fn position(&self, parameter: Parameter) -> f32 {
        self.promised(parameter).unwrap_or_else(|| parameter.position(self.stored(parameter)))
    }

    pub fn settings(&self) -> Settings {
        let with = |settings: Settings, it| settings.with(it, self.get(Parameter::Setting(it)));
        Setting::ALL.into_iter().fold(self.reverb.settings(), with)
    }

    pub fn sound(&self) -> Sound {
        Sound { slots: self.reverb.slots(), settings: self.settings() }
    }

    pub fn set(&self, parameter: Parameter, value: f32) {
        match parameter {
            Parameter::Setting(setting) => self.reverb.set(setting, value),
            Parameter::Bypass => self.reverb.set_bypass(value != 0.0),
            Parameter::Revision => self.revision.store(value as u32 % REVISIONS, Relaxed),
        }
        self.forget_promise(parameter);
    }

    pub fn set_position(&self, parameter: Parameter, position: f32) {
        match self.change_at(parameter, position) {
            Some(value) => self.set(parameter, value),
            None => self.forget_promise(parameter),
        }
    }

    pub fn promise(&self, parameter: Parameter, position: f32) {
        self.promises[parameter.index()].store(position.clamp(0.0, 1.0), Relaxed);
    }

    pub fn forget_promise(&self, parameter: Parameter) {
        self.promise(parameter, f32::NAN);
    }

    pub fn modulate(&self, parameter: Parameter, offset: f32) {
        if offset.is_finite() {
            self.reverb.modulate(parameter, offset);
        }
    }

    /// A host sends back what it was told, late and rounded. That is no change, so it neither
    /// shapes the response again nor brings a preset's settings in before its response.
    fn change_at(&self, parameter: Parameter, position: f32) -> Option<f32> {
        let (value, stored) = (parameter.at_position(position), self.stored(parameter));
        let is_echo = matches!(parameter, Parameter::Setting(it) if it.is_echo(value, stored));
        (position.is_finite() && !is_echo).then_some(value)
    }

    fn promised(&self, parameter: Parameter) -> Option<f32> {
        Some(self.promises[parameter.index()].load(Relaxed)).filter(|position| !position.is_nan())
    }

    fn stored(&self, parameter: Parameter) -> f32 {
        match parameter {
            Parameter::Setting(setting) => self.reverb.get(setting),
            Parameter::Bypass => f32::from(self.reverb.bypass()),
            Parameter::Revision => self.revision.load(Relaxed) as f32,
        }
    }
}
