//! What the editor needs from Windows that baseview does not offer.

#![expect(unsafe_code, reason = "calls into the system")]

pub mod apartment;
mod handle;
pub mod keyboard;
pub mod litter;
pub mod placard;
pub mod screen;

use baseview::WindowContext;
use windows_sys::Win32::UI::WindowsAndMessaging::{GA_ROOT, GetAncestor};

use super::parent::{LiveParent, Parent};

/// True: baseview calls for frames by itself.
pub fn prepare_frame_clock(_: &WindowContext) -> bool {
    true
}

/// The top-level window that the editor is in. No other can own a dialog.
pub fn dialog_parent(window: &WindowContext) -> Option<LiveParent> {
    // SAFETY: the system checks a window's handle, so one that has gone is harmless.
    unsafe { LiveParent::new(Parent::Win32(GetAncestor(handle::of(window)?, GA_ROOT))) }
}

/// baseview's own positions are right here.
pub fn pointer(_: &WindowContext) -> Option<baseview::dpi::PhysicalPosition<f64>> {
    None
}
