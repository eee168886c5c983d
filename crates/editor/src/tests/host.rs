//! A host as awkward as a real one: it applies each parameter only after its next block.

use std::sync::{Arc, Mutex, Weak};

use overhall_instance::{Event, Gesture, Instance};
use overhall_preset::{Framing, Parameter, Purpose, State};
use overhall_reverb::settings::Setting;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Call {
    Begin(Parameter),
    Set(Parameter, f32),
    End(Parameter),
    MarkChanged,
}

pub struct Host {
    pub instance: Arc<Instance>,
    pub calls: Mutex<Vec<Call>>,
    late: Mutex<Vec<Event>>,
}

impl Host {
    pub fn new(instance: Instance) -> Arc<Self> {
        Arc::new_cyclic(|host: &Weak<Self>| {
            let host = Weak::clone(host);
            instance.on_request(move |_| drop(host.upgrade().inspect(|host| host.listen())));
            Self { instance: instance.into(), calls: Mutex::default(), late: Mutex::default() }
        })
    }

    /// Writes back the values that the editor has announced since the last time.
    pub fn apply_parameters(&self) {
        self.late.lock().unwrap().drain(..).for_each(|event| self.instance.apply(event));
    }

    pub fn automate(&self, setting: Setting, value: f32) {
        self.instance.apply(Event::Value(Parameter::Setting(setting), value));
    }

    pub fn save(&self) -> Vec<u8> {
        let mut bytes = Vec::new();
        assert!(self.instance.save(&mut bytes, Framing::Bare, Purpose::Project));
        bytes
    }

    pub fn restore(&self, mut bytes: &[u8]) -> bool {
        self.instance.restore(&mut bytes, Framing::Bare)
    }

    /// As its own undo does.
    pub fn restore_sound(&self, sound: overhall_reverb::Sound) {
        let (mut bytes, state) = (Vec::new(), State::from(sound));
        let mut encoder = overhall_preset::Encoder::default();
        encoder.write(state, None, Purpose::Project, Framing::Bare, &mut bytes).unwrap();
        assert!(self.restore(&bytes));
    }

    fn listen(&self) {
        let (instance, mut calls) = (&self.instance, self.calls.lock().unwrap());
        calls.extend(instance.take_unsaved().then_some(Call::MarkChanged));
        instance.report_gestures(|parameter, gesture| match gesture {
            _ if parameter == Parameter::Revision => {}
            Gesture::Begin => calls.push(Call::Begin(parameter)),
            Gesture::End => calls.push(Call::End(parameter)),
            Gesture::Change => {
                calls.push(Call::Set(parameter, instance.value(parameter)));
                let echo = Event::Position(parameter, instance.position(parameter));
                self.late.lock().unwrap().push(echo);
            }
        });
    }
}
