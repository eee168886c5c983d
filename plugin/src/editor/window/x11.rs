//! What the canvas needs from X11 that baseview does not offer.
//!
//! The canvas takes the keyboard when it is clicked, and X11 has no way to decline a key. So a
//! connection of our own hears the same key events, and sends the unused ones on to the host.

use std::collections::HashSet;

use nice_plug_egui::baseview::WindowContext;
use raw_window_handle::{HasWindowHandle, RawWindowHandle};
use x11rb::connection::Connection;
use x11rb::protocol::Event;
use x11rb::protocol::xproto::{
    ChangeWindowAttributesAux, ConnectionExt, EventMask, KeyButMask, KeyPressEvent, Keycode, Window,
};
use x11rb::rust_connection::RustConnection;

use crate::editor::app::Keys;

const ARROW_KEYSYMS: std::ops::RangeInclusive<u32> = 0xff51..=0xff54;
const ESCAPE_KEYSYM: u32 = 0xff1b;

pub struct Native {
    connection: RustConnection,
    canvas: Window,
    /// Keys whose press went to the host, as their release must too.
    passed_on: HashSet<Keycode>,
}

impl Native {
    /// Leaves the canvas's drops to the frame, and starts listening to its keys.
    pub fn adopt(canvas: &WindowContext) -> Option<Self> {
        let RawWindowHandle::Xlib(handle) = canvas.window_handle().ok()?.as_raw() else {
            return None;
        };
        let canvas = handle.window as Window;
        let (connection, _) = RustConnection::connect(None).ok()?;
        let takes_drops = connection.intern_atom(false, b"XdndAware").ok()?.reply().ok()?.atom;
        connection.delete_property(canvas, takes_drops).ok()?;
        let keys = ChangeWindowAttributesAux::new()
            .event_mask(EventMask::KEY_PRESS | EventMask::KEY_RELEASE);
        connection.change_window_attributes(canvas, &keys).ok()?.check().ok()?;
        Some(Self { connection, canvas, passed_on: HashSet::new() })
    }

    /// Sends the host the keys since the last frame that are not among `used`.
    pub fn before_frame(&mut self, _: &egui::Context, used: Keys) {
        while let Ok(Some(event)) = self.connection.poll_for_event() {
            match event {
                // A host that hands its keys to the plugin must not get them back.
                _ if event.sent_event() => {}
                Event::KeyPress(key) if !self.is_used(&key, used) => {
                    self.passed_on.insert(key.detail);
                    self.send(key, EventMask::KEY_PRESS);
                }
                Event::KeyRelease(key) if self.passed_on.remove(&key.detail) => {
                    self.send(key, EventMask::KEY_RELEASE);
                }
                _ => {}
            }
        }
    }

    fn is_used(&self, key: &KeyPressEvent, used: Keys) -> bool {
        let mapping = self.connection.get_keyboard_mapping(key.detail, 1).ok();
        let keysym = mapping.and_then(|it| it.reply().ok()?.keysyms.first().copied()).unwrap_or(0);
        let modifiers = KeyButMask::SHIFT | KeyButMask::CONTROL | KeyButMask::MOD1;
        let is_arrow = ARROW_KEYSYMS.contains(&keysym) && !key.state.intersects(modifiers);
        match used {
            Keys::Arrows => is_arrow,
            Keys::ArrowsAndEscape => is_arrow || keysym == ESCAPE_KEYSYM,
            Keys::All => true,
        }
    }

    /// Sends `key` to the nearest of the host's windows that listens for it, if there is a host.
    fn send(&self, key: KeyPressEvent, mask: EventMask) -> Option<()> {
        let parent = |window| Some(self.connection.query_tree(window).ok()?.reply().ok()?.parent);
        let frame = parent(self.canvas)?;
        let listens = |&window: &Window| {
            let attributes = self.connection.get_window_attributes(window).ok();
            attributes
                .and_then(|it| it.reply().ok())
                .is_some_and(|it| it.all_event_masks.contains(mask))
        };
        let mut ancestors = std::iter::successors(parent(frame), |&window| parent(window))
            .take_while(|&window| window != key.root);
        let host = ancestors.find(listens)?;
        self.connection.send_event(false, host, mask, KeyPressEvent { event: host, ..key }).ok()?;
        self.connection.flush().ok()
    }
}
