//! The settings as the user sees them, and the gestures that change them.

use std::sync::Arc;
use std::time::{Duration, Instant};

use egui::{Id, PointerButton, Pos2, Response, Vec2};
use overhall_reverb::Controls;
use overhall_reverb::settings::{Setting, Settings};

use crate::editor::link::{Link, Parameter};

/// How long a value that was sent is shown in place of the host's, which lags behind.
const ECHO: Duration = Duration::from_millis(250);

pub struct Edits {
    link: Arc<dyn Link>,
    shown: Controls,
    sent: Vec<(Parameter, f32, Instant)>,
    drag: Option<Drag>,
}

struct Drag {
    widget: Id,
    setting: Setting,
    pointer: Pos2,
    /// Unrounded, so that slow movements add up.
    position: f32,
    /// The host hears of the gesture only once it changes something.
    begun: bool,
}

impl Edits {
    /// How much Shift slows the mouse.
    pub const FINE: f32 = 0.1;

    pub fn new(link: Arc<dyn Link>) -> Self {
        Self { shown: link.controls(), link, sent: Vec::new(), drag: None }
    }

    /// Follows the host. True if anything changed.
    pub fn poll(&mut self) -> bool {
        let seen = |edits: &Self| (*edits.settings(), edits.bypass(), edits.synced_predelay_s());
        let before = seen(self);
        self.shown = self.link.controls();
        let dragged = self.drag.as_ref().map(|drag| Parameter::Setting(drag.setting));
        self.sent.retain(|&(parameter, _, at)| at.elapsed() < ECHO || Some(parameter) == dragged);
        for &(parameter, value, _) in &self.sent {
            parameter.apply(value, &mut self.shown);
        }
        before != seen(self)
    }

    pub fn settings(&self) -> &Settings {
        &self.shown.settings
    }

    pub fn get(&self, setting: Setting) -> f32 {
        self.shown.settings.get(setting)
    }

    /// The pre-delay that Sync gives, while it is on and there is a tempo.
    pub fn synced_predelay_s(&self) -> Option<f64> {
        let Controls { settings, tempo_bpm, .. } = self.shown;
        tempo_bpm.filter(|_| settings.is_on(Setting::Sync)).map(|_| settings.predelay_s(tempo_bpm))
    }

    pub fn bypass(&self) -> bool {
        self.shown.bypass
    }

    /// Changes a setting in one whole gesture.
    pub fn set(&mut self, setting: Setting, value: f32) {
        let value = self.shown.settings.with(setting, value).get(setting);
        if value != self.get(setting) {
            self.gesture(Parameter::Setting(setting), value);
        }
    }

    pub fn set_all(&mut self, settings: &Settings) {
        Setting::ALL.into_iter().for_each(|setting| self.set(setting, settings.get(setting)));
    }

    pub fn toggle_bypass(&mut self) {
        self.gesture(Parameter::Bypass, f32::from(!self.shown.bypass));
    }

    /// Follows a drag on `widget`, which stands at `position` from 0 to 1 and moves by `gain` for
    /// each point. Returns its new position, for the caller to pass to `drag_to` as a value.
    pub fn drag(
        &mut self,
        widget: &Response,
        setting: Setting,
        position: f32,
        gain: Vec2,
    ) -> Option<f32> {
        let (origin, pointer, fine, held) = widget.ctx.input(|input| {
            let (pointer, fine) = (&input.pointer, input.modifiers.shift);
            let held = pointer.button_down(PointerButton::Primary);
            (pointer.press_origin(), pointer.latest_pos(), fine, held)
        });
        let ours = self.drag.as_ref().is_some_and(|drag| drag.widget == widget.id);
        if !ours && held && widget.is_pointer_button_down_on() {
            self.release();
            self.drag =
                Some(Drag { widget: widget.id, setting, pointer: origin?, position, begun: false });
        }
        let drag = self.drag.as_mut().filter(|drag| drag.widget == widget.id)?;
        let moved = (pointer? - std::mem::replace(&mut drag.pointer, pointer?)).dot(gain);
        drag.position += moved * if fine { Self::FINE } else { 1.0 };
        drag.position = drag.position.clamp(0.0, 1.0);
        (moved != 0.0).then_some(drag.position)
    }

    pub fn drag_to(&mut self, value: f32) {
        let Some(drag) = &mut self.drag else { return };
        let value = self.shown.settings.with(drag.setting, value).get(drag.setting);
        if value != self.shown.settings.get(drag.setting) {
            let parameter = Parameter::Setting(drag.setting);
            if !std::mem::replace(&mut drag.begun, true) {
                self.link.begin(parameter);
            }
            self.send(parameter, value);
        }
    }

    pub fn is_dragging(&self) -> bool {
        self.drag.is_some()
    }

    /// Ends the drag, if there is one.
    pub fn release(&mut self) {
        if let Some(Drag { setting, begun: true, .. }) = self.drag.take() {
            self.link.end(Parameter::Setting(setting));
        }
    }

    fn gesture(&mut self, parameter: Parameter, value: f32) {
        self.release();
        self.link.begin(parameter);
        self.send(parameter, value);
        self.link.end(parameter);
    }

    fn send(&mut self, parameter: Parameter, value: f32) {
        self.link.set(parameter, value);
        parameter.apply(value, &mut self.shown);
        self.sent.retain(|&(earlier, ..)| earlier != parameter);
        self.sent.push((parameter, value, Instant::now()));
    }
}

impl Parameter {
    fn apply(self, value: f32, controls: &mut Controls) {
        match self {
            Self::Setting(setting) => controls.settings.set(setting, value),
            Self::Bypass => controls.bypass = value != 0.0,
        }
    }
}

/// A window that closes in the middle of a drag must not leave the host recording automation.
impl Drop for Edits {
    fn drop(&mut self) {
        self.release();
    }
}
