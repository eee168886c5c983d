//! What the canvas needs from Windows that baseview does not offer. There, baseview keeps every
//! key, so the plain ones that the editor does not use are posted to the host.

#![expect(unsafe_code, reason = "calls into the system")]

use egui::{Context, Event, Key};
use nice_plug_egui::baseview::WindowContext;
use raw_window_handle::{HasWindowHandle, RawWindowHandle};

use crate::editor::app::Keys;

const WM_KEYDOWN: u32 = 0x100;
const WM_KEYUP: u32 = 0x101;

#[link(name = "ole32")]
unsafe extern "system" {
    fn RevokeDragDrop(window: isize) -> i32;
}

#[link(name = "user32")]
unsafe extern "system" {
    safe fn GetParent(window: isize) -> isize;
    fn PostMessageW(window: isize, message: u32, key: usize, flags: isize) -> i32;
}

pub struct Native {
    canvas: isize,
}

impl Native {
    /// Leaves the canvas's drops to the frame, its nearest ancestor that takes them.
    pub fn adopt(canvas: &WindowContext) -> Option<Self> {
        let RawWindowHandle::Win32(handle) = canvas.window_handle().ok()?.as_raw() else {
            return None;
        };
        // SAFETY: the window is alive, and belongs to this thread.
        unsafe { RevokeDragDrop(handle.hwnd.get()) };
        Some(Self { canvas: handle.hwnd.get() })
    }

    /// Sends the host the keys since the last frame that are not among `used`.
    pub fn before_frame(&mut self, context: &Context, used: Keys) {
        let host = GetParent(GetParent(self.canvas));
        if host == 0 || used == Keys::All {
            return;
        }
        for event in context.input(|input| input.events.clone()) {
            let Event::Key { key, pressed, .. } = event else { continue };
            let code = match (key, key.name().as_bytes()) {
                (Key::Space, _) => b' ',
                (Key::Enter, _) => b'\r',
                (_, &[letter_or_digit]) => letter_or_digit,
                _ => continue,
            };
            let (message, flags) = if pressed { (WM_KEYDOWN, 1) } else { (WM_KEYUP, 0xc000_0001) };
            // SAFETY: key messages carry no pointers.
            unsafe { PostMessageW(host, message, code.into(), flags) };
        }
    }
}
