//! The parameters' values. The reverb holds those that are heard; what a host adds is kept here.

use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;

use crate::Reverb;
use atomic_float::AtomicF32;
use overhall_preset::{Parameter, REVISIONS};

/// CLAP's modulation moves what is heard, and leaves the value that is saved.
#[derive(Default)]
struct Modulation {
    /// As a share of the travel.
    offset: AtomicF32,
    /// It counts only while there is an offset.
    unmodulated: AtomicF32,
}

/// Only atomics, so the audio thread may use every method.
pub struct Values {
    pub reverb: Reverb,
    revision: AtomicU32,
    modulations: [Modulation; Parameter::COUNT],
}

impl Default for Values {
    fn default() -> Self {
        let modulations = std::array::from_fn(|_| Modulation::default());
        Self { reverb: Reverb::default(), revision: AtomicU32::new(0), modulations }
    }
}

impl Values {
    /// In its own unit, without modulation.
    pub fn get(&self, parameter: Parameter) -> f32 {
        let Modulation { offset, unmodulated } = &self.modulations[parameter.index()];
        if offset.load(Relaxed) == 0.0 { self.heard(parameter) } else { unmodulated.load(Relaxed) }
    }

    pub fn position(&self, parameter: Parameter) -> f32 {
        parameter.position(self.get(parameter))
    }

    pub fn set(&self, parameter: Parameter, value: f32) {
        let Modulation { offset, unmodulated } = &self.modulations[parameter.index()];
        unmodulated.store(value, Relaxed);
        let heard = match offset.load(Relaxed) {
            0.0 => value,
            offset => parameter.at_position(parameter.position(value) + offset),
        };
        match parameter {
            Parameter::Setting(setting) => self.reverb.set(setting, heard),
            Parameter::Bypass => self.reverb.set_bypass(heard != 0.0),
            Parameter::Revision => self.revision.store(heard as u32 % REVISIONS, Relaxed),
        }
    }

    /// A host sends back what it was told, late and rounded. That changes nothing, so it neither
    /// shapes the response again nor brings a preset's settings in before its response.
    pub fn set_position(&self, parameter: Parameter, position: f32) {
        let value = parameter.at_position(position);
        let is_echo =
            matches!(parameter, Parameter::Setting(it) if it.is_echo(value, self.get(parameter)));
        if position.is_finite() && !is_echo {
            self.set(parameter, value);
        }
    }

    pub fn modulate(&self, parameter: Parameter, offset: f32) {
        if offset.is_finite() {
            let value = self.get(parameter);
            self.modulations[parameter.index()].offset.store(offset, Relaxed);
            self.set(parameter, value);
        }
    }

    /// For a value that was written straight to the reverb: it becomes the unmodulated one.
    pub fn adopt(&self, parameter: Parameter) {
        if self.is_modulated(parameter) {
            self.set(parameter, self.heard(parameter));
        }
    }

    pub fn is_modulated(&self, parameter: Parameter) -> bool {
        self.modulations[parameter.index()].offset.load(Relaxed) != 0.0
    }

    fn heard(&self, parameter: Parameter) -> f32 {
        match parameter {
            Parameter::Setting(setting) => self.reverb.get(setting),
            Parameter::Bypass => f32::from(self.reverb.bypass()),
            Parameter::Revision => self.revision.load(Relaxed) as f32,
        }
    }
}
