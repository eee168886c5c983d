//! The keys that a host offers to a view.

use keyboard_types::{Key, KeyState, KeyboardEvent, Modifiers, NamedKey};
use vst3::Steinberg::KeyModifier_::*;
use vst3::Steinberg::VirtualKeyCodes_::*;
use vst3::Steinberg::{char16, int16};

/// A host gives a character, a code, or both.
pub fn event(state: KeyState, unit: char16, code: int16, held: int16) -> Option<KeyboardEvent> {
    let (command, control) = if cfg!(target_os = "macos") {
        (Modifiers::META, Modifiers::CONTROL)
    } else {
        (Modifiers::CONTROL, Modifiers::META)
    };
    let bits = [
        (kShiftKey, Modifiers::SHIFT),
        (kAlternateKey, Modifiers::ALT),
        (kCommandKey, command),
        (kControlKey, control),
    ];
    let modifiers = bits.into_iter().filter(|(bit, _)| held & *bit as int16 != 0);
    let modifiers: Modifiers = modifiers.map(|(_, modifier)| modifier).collect();
    let named = |key| Some(Key::Named(key));
    let typed = |character: char| Some(Key::Character(character.into()));
    let key = match code as _ {
        KEY_BACK => named(NamedKey::Backspace),
        KEY_TAB => named(NamedKey::Tab),
        KEY_RETURN | KEY_ENTER => named(NamedKey::Enter),
        KEY_ESCAPE => named(NamedKey::Escape),
        KEY_END => named(NamedKey::End),
        KEY_HOME => named(NamedKey::Home),
        KEY_LEFT => named(NamedKey::ArrowLeft),
        KEY_UP => named(NamedKey::ArrowUp),
        KEY_RIGHT => named(NamedKey::ArrowRight),
        KEY_DOWN => named(NamedKey::ArrowDown),
        KEY_DELETE => named(NamedKey::Delete),
        KEY_SPACE => typed(' '),
        pad @ KEY_NUMPAD0..=KEY_DIVIDE => {
            typed(b"0123456789*+,-./"[(pad - KEY_NUMPAD0) as usize].into())
        }
        _ => match char::from_u32((unit as u16).into()).filter(|it| !it.is_control())? {
            // Some hosts give the small letter whatever is held.
            letter if modifiers.shift() => Some(Key::Character(letter.to_uppercase().collect())),
            other => typed(other),
        },
    }?;
    Some(KeyboardEvent { state, key, modifiers, ..KeyboardEvent::default() })
}
