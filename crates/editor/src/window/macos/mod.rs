//! What the editor needs from macOS that baseview does not offer.

#![expect(unsafe_code, reason = "calls into the system")]

mod display_link;
pub mod keyboard;
pub mod menu;
pub mod placard;
pub mod screen;
mod view;

use baseview::WindowContext;
use baseview::dpi::{LogicalPosition, PhysicalPosition};
use objc2::rc::Retained;

use super::parent::{LiveParent, Parent};

/// Whether baseview will call for frames. To be called while the window is being built.
pub fn prepare_frame_clock(window: &WindowContext) -> bool {
    view::of(window).is_none_or(|view| display_link::provide(&view))
}

/// The editor's view, if it is in a window that a dialog can hang from.
pub fn dialog_parent(window: &WindowContext) -> Option<LiveParent> {
    let view = view::of(window).filter(|view| view.window().is_some())?;
    // SAFETY: a dialog looks at the view as it opens, which is in the same call from the view.
    unsafe { LiveParent::new(Parent::AppKit(Retained::as_ptr(&view).cast_mut().cast())) }
}

/// Where the pointer is now, in the terms of baseview's moves.
pub fn pointer(window: &WindowContext) -> Option<PhysicalPosition<f64>> {
    let view = view::of(window)?;
    let point =
        view.convertPoint_fromView(view.window()?.mouseLocationOutsideOfEventStream(), None);
    Some(LogicalPosition::new(point.x, point.y).to_physical(window.size().scale_factor))
}
