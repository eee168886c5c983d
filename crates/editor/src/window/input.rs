//! From baseview's events to egui's.

use baseview::{MouseButton, MouseEvent, ScrollDelta};
use copypasta::{ClipboardContext, ClipboardProvider};
use egui::{Event, Key, Modifiers, MouseWheelUnit, PointerButton, Pos2, pos2, vec2};
use keyboard_types::{KeyState, KeyboardEvent};

use crate::library_pin::keep_library_loaded;
use crate::view::keys::{KeyKind, Keys};

/// Collects the events between two frames.
#[derive(Default)]
pub struct Input {
    /// With positions in physical pixels, as the zoom may change before they are taken.
    events: Vec<Event>,
    pointer: Pos2,
    modifiers: Modifiers,
    /// Opened by its first use.
    clipboard: Option<ClipboardContext>,
}

impl Input {
    pub fn take(&mut self, pixels_per_point: f32) -> Vec<Event> {
        for event in &mut self.events {
            if let Event::PointerMoved(pos) | Event::PointerButton { pos, .. } = event {
                *pos = *pos / pixels_per_point;
            }
        }
        std::mem::take(&mut self.events)
    }

    pub fn focus(&mut self, is_focused: bool) {
        self.events.push(Event::WindowFocused(is_focused));
    }

    pub fn mouse(&mut self, event: &MouseEvent) {
        match *event {
            MouseEvent::CursorMoved { position, modifiers } => {
                self.hold(modifiers);
                self.pointer = pos2(position.x as f32, position.y as f32);
                self.events.push(Event::PointerMoved(self.pointer));
            }
            MouseEvent::ButtonPressed { button, modifiers } => self.button(button, true, modifiers),
            MouseEvent::ButtonReleased { button, modifiers } => {
                self.button(button, false, modifiers);
            }
            MouseEvent::WheelScrolled { delta, modifiers } => {
                let (unit, delta) = match delta {
                    ScrollDelta::Lines { x, y } => (MouseWheelUnit::Line, vec2(x, y)),
                    ScrollDelta::Pixels { x, y } => (MouseWheelUnit::Point, vec2(x, y)),
                };
                let modifiers = self.hold(modifiers);
                let (phase, source) = (egui::TouchPhase::Move, egui::MouseWheelSource::Unknown);
                self.events.push(Event::MouseWheel { unit, delta, modifiers, phase, source });
            }
            MouseEvent::CursorLeft => self.events.push(Event::PointerGone),
            _ => {}
        }
    }

    /// True if the editor has a use for this key.
    pub fn key(&mut self, event: &KeyboardEvent, keys: Keys) -> bool {
        let (modifiers, key) = (self.hold(event.modifiers), egui_key(event));
        let (pressed, repeat) = (event.state == KeyState::Down, event.repeat);
        if let Some(key) = key {
            self.events.push(Event::Key { key, physical_key: None, pressed, repeat, modifiers });
        }
        match (key, &event.key) {
            _ if !pressed => {}
            (Some(key), _) if modifiers.command && keys == Keys::All => self.shortcut(key),
            (_, keyboard_types::Key::Character(text)) if !modifiers.command && !modifiers.ctrl => {
                self.events.push(Event::Text(text.clone()));
            }
            _ => {}
        }
        is_among(event, keys)
    }

    pub fn copy(&mut self, text: String) {
        if let Some(clipboard) = self.clipboard() {
            let _ = clipboard.set_contents(text);
        }
    }

    fn shortcut(&mut self, key: Key) {
        let event = match key {
            Key::X => Some(Event::Cut),
            Key::C => Some(Event::Copy),
            Key::V => self.clipboard().and_then(|it| it.get_contents().ok()).map(Event::Paste),
            _ => None,
        };
        self.events.extend(event);
    }

    fn clipboard(&mut self) -> Option<&mut ClipboardContext> {
        if self.clipboard.is_none() {
            // On X11 it has a thread, which ends after it and cannot be joined.
            if cfg!(target_os = "linux") {
                keep_library_loaded();
            }
            self.clipboard = ClipboardContext::new().ok();
        }
        self.clipboard.as_mut()
    }

    fn button(&mut self, button: MouseButton, pressed: bool, held: keyboard_types::Modifiers) {
        let button = match button {
            MouseButton::Left => PointerButton::Primary,
            MouseButton::Right => PointerButton::Secondary,
            _ => return,
        };
        let modifiers = self.hold(held);
        self.events.push(Event::PointerButton { pos: self.pointer, button, pressed, modifiers });
    }

    fn hold(&mut self, held: keyboard_types::Modifiers) -> Modifiers {
        let modifiers = egui_modifiers(held);
        if std::mem::replace(&mut self.modifiers, modifiers) != modifiers {
            self.events.push(Event::ModifiersChanged(modifiers));
        }
        modifiers
    }
}

/// Whether the event is of one of these keys.
pub fn is_among(event: &KeyboardEvent, keys: Keys) -> bool {
    let modifiers = egui_modifiers(event.modifiers);
    let kind = match egui_key(event) {
        Some(Key::ArrowUp | Key::ArrowDown | Key::ArrowLeft | Key::ArrowRight) => KeyKind::Arrow,
        Some(Key::Escape) => KeyKind::Escape,
        Some(Key::Z | Key::Y) if modifiers.command => KeyKind::Undo,
        _ => KeyKind::Other,
    };
    keys.include(kind, modifiers.any())
}

fn egui_modifiers(held: keyboard_types::Modifiers) -> Modifiers {
    let mac_cmd = cfg!(target_os = "macos") && held.meta();
    let command = if cfg!(target_os = "macos") { mac_cmd } else { held.ctrl() };
    Modifiers { alt: held.alt(), ctrl: held.ctrl(), shift: held.shift(), mac_cmd, command }
}

/// Both crates use the W3C's names. A letter of another script counts as the Latin one on the same
/// key, so that Ctrl+V pastes with every layout.
fn egui_key(event: &KeyboardEvent) -> Option<Key> {
    let by_place = || Key::from_name(event.code.to_string().strip_prefix("Key")?);
    Key::from_name(&event.key.to_string()).or_else(by_place)
}

#[cfg(test)]
mod tests {
    use keyboard_types::{Code, Key::Character, Key::Named, Modifiers, NamedKey};

    use super::*;

    fn press(key: keyboard_types::Key, code: Code, modifiers: Modifiers) -> KeyboardEvent {
        KeyboardEvent { state: KeyState::Down, key, code, modifiers, ..Default::default() }
    }

    #[test]
    fn any_script_is_typed_and_copies_with_the_same_key() {
        let mut input = Input::default();
        for modifiers in [Modifiers::SHIFT, Modifiers::CONTROL | Modifiers::META] {
            assert!(input.key(&press(Character("С".into()), Code::KeyC, modifiers), Keys::All));
        }
        let mut events = input.take(1.0);
        events.retain(|event| matches!(event, Event::Text(_) | Event::Copy));
        assert_eq!(events, [Event::Text("С".into()), Event::Copy]);
    }

    #[test]
    fn outside_a_field_only_a_plain_arrow_is_kept_from_the_host() {
        let is_kept = |key, modifiers| {
            Input::default().key(&press(key, Code::Unidentified, modifiers), Keys::Arrows)
        };
        assert!(is_kept(Named(NamedKey::ArrowDown), Modifiers::NUM_LOCK));
        assert!(!is_kept(Named(NamedKey::ArrowDown), Modifiers::SHIFT));
        assert!(!is_kept(Character("R".into()), Modifiers::SHIFT));
        assert!(!is_kept(Character("ж".into()), Modifiers::empty()));
    }
}
