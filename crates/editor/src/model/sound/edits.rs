//! The settings as they were last drawn, and the pointer's ways of changing them.

use std::sync::Arc;
use std::time::{Duration, Instant};

use overhall_instance::{Edit, Instance};
use overhall_reverb::Controls;
use overhall_reverb::settings::{Combine, Normalize, Setting, Settings};

/// Notches of the wheel that are closer than this are undone together.
const WHEEL_PAUSE: Duration = Duration::from_secs(1);

pub struct Edits {
    instance: Arc<Instance>,
    shown: Controls,
    /// The settings that are being dragged.
    held: Vec<Setting>,
    last_notch: Option<(Setting, Instant)>,
    /// It waits until it is known not to be deafening.
    pub(in crate::model) deferred: Option<Edit>,
}

impl Edits {
    pub fn new(instance: Arc<Instance>) -> Self {
        let (held, last_notch, deferred) = Default::default();
        Self { shown: instance.controls(), instance, held, last_notch, deferred }
    }

    /// Follows the instance. True if anything changed.
    pub fn poll(&mut self) -> bool {
        let seen = |edits: &Self| {
            (
                *edits.settings(),
                edits.bypass(),
                [Setting::Sync, Setting::LengthSync].map(|it| edits.note_s(it)),
            )
        };
        let before = seen(self);
        self.shown = self.instance.controls();
        before != seen(self)
    }

    pub fn settings(&self) -> &Settings {
        &self.shown.settings
    }

    pub fn get(&self, setting: Setting) -> f32 {
        self.shown.settings.get(setting)
    }

    /// The time that Sync or Length Sync gives, while it is on and there is a tempo.
    pub fn note_s(&self, sync: Setting) -> Option<f64> {
        self.shown.settings.note_s(sync, self.shown.tempo_bpm)
    }

    /// What the response is shaped with.
    pub fn shaping(&self) -> Settings {
        self.shown.shaping()
    }

    pub fn bypass(&self) -> bool {
        self.shown.bypass
    }

    /// Changes a setting in one whole gesture.
    pub fn set(&mut self, setting: Setting, value: f32) {
        self.last_notch = None;
        self.set_by_wheel(setting, value);
        self.last_notch = None;
    }

    /// The same, but one turn of the wheel is one step to undo.
    pub fn set_by_wheel(&mut self, setting: Setting, value: f32) {
        self.deferred.take_if(|(deferred, _)| *deferred == setting);
        if may_deafen(self.settings(), &self.settings().with(setting, value)) {
            self.deferred = Some((setting, value));
            return;
        }
        self.release();
        let last = self.last_notch.replace((setting, Instant::now()));
        if !last.is_some_and(|(it, at)| it == setting && at.elapsed() < WHEEL_PAUSE) {
            self.instance.end_step();
        }
        self.instance.turn(setting, value);
        self.instance.release();
        self.poll();
    }

    pub fn toggle_bypass(&mut self) {
        self.instance.set_bypass(!self.bypass());
        self.poll();
    }

    /// Changes several settings in one fade, and one step.
    pub fn change_settings(&mut self, edits: &[Edit]) {
        self.release();
        self.instance.change_settings(edits);
        self.poll();
    }

    /// Sets it, and turns off what would take its place.
    pub fn set_in_force(&mut self, setting: Setting, value: f32) {
        let hiding = setting.overriders().filter(|&it| self.settings().is_on(it));
        match hiding.map(|it| (it, 0.0)).chain([(setting, value)]).collect::<Vec<_>>()[..] {
            [_] => self.set(setting, value),
            ref edits => self.change_settings(edits),
        }
    }

    /// Starts a drag, which is one gesture for each of `settings` however often it moves.
    pub fn hold(&mut self, settings: &[Setting]) {
        self.release();
        self.instance.end_step();
        (self.held, self.last_notch) = (settings.to_vec(), None);
    }

    pub fn is_holding(&self) -> bool {
        !self.held.is_empty()
    }

    pub fn move_held(&mut self, setting: Setting, value: f32) {
        if self.held.contains(&setting) {
            self.instance.turn(setting, value);
            self.poll();
        }
    }

    /// Ends the drag, if there is one.
    pub fn release(&mut self) {
        if !std::mem::take(&mut self.held).is_empty() {
            self.instance.release();
        }
    }
}

/// Whether the change frees the responses' own gains, or multiplies them.
fn may_deafen(before: &Settings, after: &Settings) -> bool {
    let is_off = |settings: &Settings| settings.normalize() == Normalize::Off;
    let is_series = |settings: &Settings| settings.combine() == Combine::Series;
    is_off(after) && (!is_off(before) || is_series(after) && !is_series(before))
}

/// A window that closes in the middle of a drag must not leave the host recording automation.
impl Drop for Edits {
    fn drop(&mut self) {
        self.release();
    }
}
