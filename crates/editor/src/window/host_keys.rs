//! Some VST3 hosts take every key themselves, and offer it to the plugin before they use it.

use std::mem::take;

use keyboard_types::KeyboardEvent;

use super::input::is_among;
use crate::view::keys::Keys;

/// On their way from the host's thread to the window's.
#[derive(Default)]
pub struct HostKeys {
    kept: Keys,
    taken: Vec<KeyboardEvent>,
}

impl HostKeys {
    /// Such a host may keep the system's focus. Without it, the arrows stay the host's until the
    /// pointer, a field or a menu shows that the editor is meant.
    pub fn keep(&mut self, keys: Keys, has_focus: bool) {
        self.kept = if has_focus || keys != Keys::Arrows { keys } else { Keys::None };
    }

    /// Says whether the editor takes the key.
    pub fn offer(&mut self, event: KeyboardEvent) -> bool {
        is_among(&event, self.kept).then(|| self.taken.push(event)).is_some()
    }

    pub fn take(&mut self) -> Vec<KeyboardEvent> {
        take(&mut self.taken)
    }
}
