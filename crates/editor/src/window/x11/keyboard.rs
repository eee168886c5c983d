//! The editor takes the keyboard when it is clicked, and X11 has no way to decline a key. So a
//! connection of our own hears the same key events, and sends the unused ones on to the host.

use std::cell::{Cell, RefCell};
use std::collections::HashSet;
use std::ops::RangeInclusive;

use baseview::WindowContext;
use x11rb::connection::Connection;
use x11rb::protocol::Event;
use x11rb::protocol::xproto::{
    ChangeWindowAttributesAux, ConnectionExt, EventMask, KeyButMask, KeyPressEvent, Keycode, Window,
};
use x11rb::wrapper::ConnectionExt as _;

use super::connection::{Display, window_id};
use crate::view::keys::{KeyKind, Keys};

const ARROW_KEYSYMS: RangeInclusive<u32> = 0xff51..=0xff54;
const ESCAPE_KEYSYM: u32 = 0xff1b;

pub struct Keyboard {
    display: Display,
    editor: Window,
    kept: Cell<Keys>,
    /// Keys whose press went to the host, as their release must too.
    passed_on: RefCell<HashSet<Keycode>>,
}

impl Keyboard {
    pub fn new(window: &WindowContext) -> Option<Self> {
        let (display, editor) = (Display::open()?, window_id(window)?);
        let keys = ChangeWindowAttributesAux::new()
            .event_mask(EventMask::KEY_PRESS | EventMask::KEY_RELEASE);
        display.x.change_window_attributes(editor, &keys).ok()?.check().ok()?;
        Some(Self { display, editor, kept: Cell::new(Keys::None), passed_on: RefCell::default() })
    }

    /// From now on, these keys are the editor's.
    pub fn keep(&self, keys: Keys) {
        self.kept.set(keys);
    }

    /// To be called for each key event that the editor's window gets.
    pub fn pass_on(&self) {
        // After a round trip, this connection has had that event too.
        let _ = self.display.x.sync();
        let mut passed_on = self.passed_on.borrow_mut();
        while let Ok(Some(event)) = self.display.x.poll_for_event() {
            match event {
                // A host that hands its keys to the plugin must not get them back.
                _ if event.sent_event() => {}
                Event::KeyPress(key) if !self.is_kept(&key) => {
                    passed_on.insert(key.detail);
                    self.send(key, EventMask::KEY_PRESS);
                }
                Event::KeyRelease(key) if passed_on.remove(&key.detail) => {
                    self.send(key, EventMask::KEY_RELEASE);
                }
                _ => {}
            }
        }
    }

    fn is_kept(&self, key: &KeyPressEvent) -> bool {
        let mapping = self.display.x.get_keyboard_mapping(key.detail, 1).ok();
        let keysyms =
            mapping.and_then(|it| it.reply().ok()).map(|it| it.keysyms).unwrap_or_default();
        // With a layout of another script, the Latin letter is in a later group.
        let letter =
            keysyms.iter().filter_map(|&it| char::from_u32(it)).find(char::is_ascii_lowercase);
        let kind = match keysyms.first().copied() {
            Some(keysym) if ARROW_KEYSYMS.contains(&keysym) => KeyKind::Arrow,
            Some(ESCAPE_KEYSYM) => KeyKind::Escape,
            _ if matches!(letter, Some('z' | 'y')) && key.state.contains(KeyButMask::CONTROL) => {
                KeyKind::Undo
            }
            _ => KeyKind::Other,
        };
        let modifiers = KeyButMask::SHIFT | KeyButMask::CONTROL | KeyButMask::MOD1;
        self.kept.get().include(kind, key.state.intersects(modifiers))
    }

    /// Sends `key` to the nearest of the host's windows that listens for it.
    fn send(&self, key: KeyPressEvent, mask: EventMask) -> Option<()> {
        let x = &self.display.x;
        let listens = |&window: &Window| {
            let attributes = x.get_window_attributes(window).ok().and_then(|it| it.reply().ok());
            attributes.is_some_and(|it| it.all_event_masks.contains(mask))
        };
        let host = self.display.ancestors(self.editor).find(listens)?;
        x.send_event(false, host, mask, KeyPressEvent { event: host, ..key }).ok()?;
        x.flush().ok()
    }
}
