//! What the canvas needs from macOS that baseview does not offer. Unused keys reach the host by
//! themselves, up the chain of responders.

#![expect(unsafe_code, reason = "calls into the system")]

use std::ffi::{c_char, c_void};
use std::ptr::NonNull;

use nice_plug_egui::baseview::WindowContext;
use raw_window_handle::{HasWindowHandle, RawWindowHandle};

use crate::editor::app::Keys;

#[link(name = "objc")]
unsafe extern "C" {
    fn sel_registerName(name: *const c_char) -> *const c_void;
    /// Declared for methods that take and return nothing.
    fn objc_msgSend(receiver: *mut c_void, selector: *const c_void);
}

pub struct Native {
    /// The address of the canvas's view, until it has given up its drops.
    view: Option<usize>,
}

impl Native {
    pub fn adopt(canvas: &WindowContext) -> Option<Self> {
        let RawWindowHandle::AppKit(handle) = canvas.window_handle().ok()?.as_raw() else {
            return None;
        };
        Some(Self { view: Some(NonNull::as_ptr(handle.ns_view) as usize) })
    }

    /// Leaves the canvas's drops to the frame. baseview only asks for them after `adopt`.
    pub fn before_frame(&mut self, _: &egui::Context, _: Keys) {
        if let Some(view) = self.view.take() {
            // SAFETY: the view is being drawn, so it is alive and this is the main thread.
            unsafe {
                objc_msgSend(view as _, sel_registerName(c"unregisterDraggedTypes".as_ptr()))
            };
        }
    }
}
