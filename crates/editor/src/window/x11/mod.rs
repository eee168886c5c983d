//! What the editor needs from X11 that baseview does not offer. Each part has a connection of its
//! own, as baseview's belongs to its event loop.

mod connection;
pub mod keyboard;
pub mod placard;
pub mod screen;

use baseview::WindowContext;
use x11rb::protocol::xproto::AtomEnum;

use super::parent::{LiveParent, Parent};
use connection::{Display, window_id};

/// True: baseview calls for frames by itself.
pub fn prepare_frame_clock(_: &WindowContext) -> bool {
    true
}

/// The top-level window that the editor is in. A window manager keeps a dialog over no other.
#[expect(unsafe_code, reason = "a dialog takes a raw window")]
pub fn dialog_parent(window: &WindowContext) -> Option<LiveParent> {
    let (display, editor) = (Display::open()?, window_id(window)?);
    let family: Vec<_> = std::iter::once(editor).chain(display.ancestors(editor)).collect();
    let is_managed =
        |&&window: &&u32| !display.property(window, "WM_STATE", AtomEnum::ANY).is_empty();
    let top = family.iter().find(is_managed).or(family.last())?;
    // SAFETY: on X11 a window is only a number, which is harmless if the window has gone.
    unsafe { LiveParent::new(Parent::X11(*top)) }
}

/// baseview's own positions are right here.
pub fn pointer(_: &WindowContext) -> Option<baseview::dpi::PhysicalPosition<f64>> {
    None
}
