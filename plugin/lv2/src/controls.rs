//! The control ports belong to the host, but a preset's file and a response's role set values too.
//! So a port counts when it moves, and until then the instance's value may differ from it.

use std::array;
use std::sync::atomic::Ordering::Relaxed;

use atomic_float::AtomicF32;
use overhall_instance::{Event, Instance};
use overhall_preset::Parameter;
use overhall_reverb::settings::{Setting, Settings};

/// After a restore a host takes a while to set the ports, and their old values are no news.
const GRACE_S: f32 = 0.2;

pub struct Controls {
    /// The port's value that the instance's goes with.
    known: [AtomicF32; Setting::ALL.len()],
    /// The port's value in the latest block; NaN has it looked at again.
    latest: [AtomicF32; Setting::ALL.len()],
    grace_s: AtomicF32,
}

impl Default for Controls {
    fn default() -> Self {
        let known = Setting::ALL.map(|setting| setting.spec().default.into());
        Self { known, latest: array::from_fn(|_| f32::NAN.into()), grace_s: 0.0.into() }
    }
}

impl Controls {
    /// For the audio thread, before it reads the ports.
    #[inline]
    pub fn count(&self, seconds: f32) {
        if self.grace_s.load(Relaxed) > 0.0 && self.grace_s.fetch_sub(seconds, Relaxed) <= seconds {
            self.latest.iter().for_each(|latest| latest.store(f32::NAN, Relaxed));
        }
    }

    /// For the audio thread.
    #[inline]
    pub fn read(&self, setting: Setting, value: f32, instance: &Instance) {
        let latest = &self.latest[setting as usize];
        if value != latest.load(Relaxed) && value.is_finite() {
            latest.store(value, Relaxed);
            let value = setting.spec().nearest(value);
            // Hosts keep values as text, which may lose their last digit.
            if !setting.is_echo(value, self.known[setting as usize].swap(value, Relaxed)) {
                instance.apply(Event::Value(Parameter::Setting(setting), value));
            }
        }
    }

    /// The settings that are not what their ports say, with the instance's values.
    pub fn differences(&self, instance: &Instance) -> impl Iterator<Item = (Setting, f32)> {
        let all = Setting::ALL.into_iter().map(|it| (it, instance.value(Parameter::Setting(it))));
        all.filter(|&(it, value)| !it.is_echo(value, self.known[it as usize].load(Relaxed)))
    }

    /// Their ports' values, as in `mix=30 normalize=1`.
    pub fn save(&self, instance: &Instance) -> String {
        let known = |it: Setting| self.known[it as usize].load(Relaxed);
        let words =
            self.differences(instance).map(|(it, _)| format!("{}={}", it.spec().id, known(it)));
        Vec::from_iter(words).join(" ")
    }

    /// The instance has been given `settings`, which were saved with these `ports`.
    pub fn restore(&self, settings: &Settings, ports: &str) {
        for (setting, known) in Setting::ALL.into_iter().zip(&self.known) {
            let mut words = ports.split(' ').filter_map(|word| word.split_once('='));
            let saved = words.find(|it| it.0 == setting.spec().id).and_then(|it| it.1.parse().ok());
            known.store(saved.unwrap_or(settings.get(setting)), Relaxed);
        }
        self.grace_s.store(GRACE_S, Relaxed);
    }
}
