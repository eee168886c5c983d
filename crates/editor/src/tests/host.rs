//! A host as awkward as a real one: it applies each parameter only after its next block.

use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use overhall_instance::Reverb;
use overhall_preset::Parameter;

use crate::host::EditorHost;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Call {
    Begin(Parameter),
    Set(Parameter, f32),
    End(Parameter),
    MarkChanged,
}

pub struct Host {
    pub reverb: Reverb,
    pub calls: Mutex<Vec<Call>>,
    /// A refused state, which is kept until the user picks another sound.
    pub notice: Mutex<Option<String>>,
    /// How many of the next calls to `notice` panic.
    pub faults: AtomicUsize,
    late: Mutex<Vec<(Parameter, f32)>>,
}

impl Host {
    pub fn new(reverb: Reverb) -> Self {
        let (calls, notice, faults, late) = Default::default();
        Self { reverb, calls, notice, faults, late }
    }

    /// Writes back the values that the editor has announced since the last time.
    pub fn apply_parameters(&self) {
        for (parameter, value) in self.late.lock().unwrap().drain(..) {
            match parameter {
                Parameter::Setting(setting) => self.reverb.set(setting, value),
                Parameter::Bypass => self.reverb.set_bypass(value != 0.0),
                Parameter::Revision => {}
            }
        }
    }

    fn record(&self, call: Call) {
        self.calls.lock().unwrap().push(call);
    }
}

impl EditorHost for Host {
    fn reverb(&self) -> &Reverb {
        &self.reverb
    }

    fn begin(&self, parameter: Parameter) {
        self.record(Call::Begin(parameter));
    }

    fn changed(&self, parameter: Parameter) {
        let value = match parameter {
            Parameter::Setting(setting) => self.reverb.get(setting),
            Parameter::Bypass => self.reverb.controls().bypass.into(),
            Parameter::Revision => unreachable!("only a plugin moves it"),
        };
        self.record(Call::Set(parameter, value));
        self.late.lock().unwrap().push((parameter, value));
    }

    fn end(&self, parameter: Parameter) {
        self.record(Call::End(parameter));
    }

    fn mark_changed(&self) {
        self.record(Call::MarkChanged);
        *self.notice.lock().unwrap() = None;
    }

    fn notice(&self) -> Option<String> {
        let is_due = self.faults.fetch_update(Relaxed, Relaxed, |left| left.checked_sub(1)).is_ok();
        assert!(!is_due, "a planted fault");
        self.notice.lock().unwrap().clone()
    }

    fn editor_size(&self) -> Option<(u32, u32)> {
        None
    }

    fn keep_editor_size(&self, _: (u32, u32)) {}
}
