//! The editor without a plugin host.

use std::error::Error;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

use atomic_float::AtomicF32;
use nice_plug_egui::baseview::WindowSettings;
use overhall_reverb::response::Slots;
use overhall_reverb::settings::{Setting, Settings};
use overhall_reverb::shape::Format;
use overhall_reverb::{Controls, Rack};

use super::link::{Link, Parameter};
use super::model::{Preferences, user_folder};
use super::window::{Window, opening_size};
use crate::meters::Meters;
use crate::shared::lock;

/// The reverb and its editor, for a program that brings its own audio.
pub struct Standalone {
    rack: Rack,
    meters: Meters,
    settings: [AtomicF32; Setting::ALL.len()],
    bypass: AtomicBool,
    tempo_bpm: Option<f64>,
    format: Mutex<Option<Format>>,
    problem: Mutex<Option<String>>,
    size: Mutex<Option<(u32, u32)>>,
}

impl Standalone {
    pub fn new(slots: Slots, controls: &Controls) -> Arc<Self> {
        Arc::new(Self {
            rack: Rack::new(slots),
            meters: Meters::default(),
            settings: Setting::ALL.map(|setting| controls.settings.get(setting).into()),
            bypass: controls.bypass.into(),
            tempo_bpm: controls.tempo_bpm,
            format: Mutex::default(),
            problem: Mutex::default(),
            size: Mutex::default(),
        })
    }

    /// Returns the audio thread's work, which takes channels as `Processor::process` does.
    pub fn activate(
        self: &Arc<Self>,
        format: Format,
    ) -> impl FnMut(&mut [&mut [f32]]) + Send + use<> {
        *lock(&self.format) = Some(format);
        let mut processor = self.rack.activate(format, &self.controls().settings);
        let shared = Arc::clone(self);
        move |channels| {
            shared.meters.measure_input(&channels[..format.inputs]);
            processor.process(channels, &shared.controls());
            shared.meters.measure_output(&channels[..format.outputs]);
        }
    }

    /// Shows a fault of the audio device in the window.
    pub fn report(&self, problem: String) {
        *lock(&self.problem) = Some(problem);
    }

    /// Shows the window until the user closes it. Call this on the main thread.
    pub fn run(self: &Arc<Self>) -> Result<(), Box<dyn Error + Send + Sync>> {
        let file = Preferences::file(&user_folder());
        let size = opening_size(Preferences::peek(&file).live_size);
        let settings = WindowSettings::new().with_size(size);
        let window = Window::open(settings, size, None, self.clone(), Arc::default());
        window.and_then(Window::run_until_closed).map_err(|error| error.to_string())?;
        if let Some(size) = *lock(&self.size) {
            Preferences::update(&file, |preferences| preferences.live_size = Some(size))?;
        }
        Ok(())
    }
}

impl Link for Standalone {
    fn controls(&self) -> Controls {
        let mut settings = Settings::default();
        for (setting, value) in Setting::ALL.into_iter().zip(&self.settings) {
            settings.set(setting, value.load(Relaxed));
        }
        Controls { settings, bypass: self.bypass.load(Relaxed), tempo_bpm: self.tempo_bpm }
    }

    fn begin(&self, _: Parameter) {}

    fn set(&self, parameter: Parameter, value: f32) {
        match parameter {
            Parameter::Setting(setting) => self.settings[setting as usize].store(value, Relaxed),
            Parameter::Bypass => self.bypass.store(value != 0.0, Relaxed),
        }
    }

    fn end(&self, _: Parameter) {}

    fn rack(&self) -> &Rack {
        &self.rack
    }

    fn mark_changed(&self) {}

    fn meters(&self) -> &Meters {
        &self.meters
    }

    fn format(&self) -> Option<Format> {
        *lock(&self.format)
    }

    fn problem(&self) -> Option<String> {
        lock(&self.problem).clone()
    }

    fn keep_size(&self, size: (u32, u32)) {
        *lock(&self.size) = Some(size);
    }
}
