//! The editor in a plugin host's window, whatever the plugin's format.

use std::cell::RefCell;
use std::ops::RangeInclusive;
use std::rc::Rc;
use std::sync::Arc;

use baseview::ParentWindowHandle;
use keyboard_types::KeyboardEvent;
use overhall_instance::Instance;
use overhall_reverb::lock;

use super::error::Error;
#[cfg(windows)]
use super::native::apartment::{self, Apartment};
use super::open::OpenWindow;
use super::parent::{LiveParent, Parent};
use super::session::Session;
use super::sizing::Size;
use crate::panic::catch;

const SCALES: RangeInclusive<f64> = 0.25..=8.0;
/// OpenGL draws no more than this on common cards.
const SIDES: RangeInclusive<u32> = 1..=16_384;

/// The editor as a CLAP `gui` extension or a VST3 `IPlugView` needs it. It stays on the host's
/// main thread, and closes when it is dropped.
///
/// No method panics, and a host may call any of them from inside a request to resize.
pub struct PluginWindow {
    session: Arc<Session>,
    /// Never borrowed during a call to the host or to the window.
    attachment: RefCell<Option<Rc<Attachment>>>,
}

struct Attachment {
    window: WindowHome,
    request_resize: Box<dyn Fn(Size) -> bool>,
}

/// The thread that the window was made on.
enum WindowHome {
    Here(OpenWindow),
    #[cfg(windows)]
    Apart(Apartment<OpenWindow>),
}

impl PluginWindow {
    /// There is no window or thread before [`Self::attach`].
    pub fn new(instance: Arc<Instance>) -> Self {
        Self { session: Session::new(instance, None), attachment: RefCell::default() }
    }

    /// Until someone resizes the window, this is no larger than the screen.
    pub fn size(&self) -> Size {
        self.session.sizing().size()
    }

    /// The nearest size that suits the editor.
    pub fn constrain(&self, size: Size) -> Size {
        self.session.sizing().constrain(size)
    }

    /// Takes a size that is not [constrained](Self::constrain) too, and zooms out to fit it.
    pub fn set_size(&self, size: Size) -> Result<(), Error> {
        if !SIDES.contains(&size.width) || !SIDES.contains(&size.height) {
            return Err(Error::Size(size.width, size.height));
        }
        catch(|| self.session.resized(size))?;
        self.attached().map_or(Ok(()), |it| it.window.call(move |window| window.resize(size)))
    }

    /// Sets the host's pixels to a logical one. macOS has no such scale.
    pub fn set_scale(&self, scale: f64) -> Result<(), Error> {
        if cfg!(target_os = "macos") || !SCALES.contains(&scale) {
            return Err(Error::Scale(scale));
        }
        self.session.sizing().set_host_scale(scale as f32);
        Ok(())
    }

    /// Opens the editor in `parent`, and shows it. Without OpenGL this still succeeds, and the
    /// window says why it has no editor.
    ///
    /// `request_resize` asks the host for a size, and returns whether it agreed.
    ///
    /// # Safety
    ///
    /// `parent` must stay alive until [`Self::detach`], or until this is dropped.
    #[expect(unsafe_code, reason = "a host hands over a raw window")]
    pub unsafe fn attach(
        &self,
        parent: Parent,
        request_resize: Box<dyn Fn(Size) -> bool>,
    ) -> Result<(), Error> {
        if self.attached().is_some() {
            return Err(Error::Attached);
        }
        // SAFETY: the caller keeps it alive for longer than this call.
        let parent = unsafe { LiveParent::new(parent) }.ok_or(Error::Parent)?;
        let parent = catch(|| ParentWindowHandle::from_window(&parent))?;
        let session = Arc::clone(&self.session);
        let window = WindowHome::open(move || OpenWindow::new(&session, Some(parent)))?;
        self.attachment.replace(Some(Rc::new(Attachment { window, request_resize })));
        self.show().inspect_err(|_| self.detach())
    }

    /// Closes the window. It can be attached again.
    pub fn detach(&self) {
        drop(self.attachment.take());
    }

    /// Asks the host for the size that the user wants. Call it about 30 times a second, or after
    /// each [`overhall_instance::HostRequest::Idle`].
    pub fn idle(&self) {
        let Some(attachment) = self.attached() else { return };
        let Some(size) = self.session.sizing().take_request() else { return };
        let before = self.size();
        // A host that agrees may have set a size by now, and not always the one that was asked.
        if catch(|| (attachment.request_resize)(size)) == Ok(true) && self.size() == before {
            let _ = self.set_size(size);
        }
    }

    /// Says whether the editor takes a key that the host has received itself.
    pub fn offer_key(&self, event: KeyboardEvent) -> bool {
        self.attached().is_some() && lock(&self.session.host_keys).offer(event)
    }

    pub fn show(&self) -> Result<(), Error> {
        self.attached().ok_or(Error::Detached)?.window.call(OpenWindow::show)
    }

    pub fn hide(&self) -> Result<(), Error> {
        self.attached().ok_or(Error::Detached)?.window.call(OpenWindow::hide)
    }

    fn attached(&self) -> Option<Rc<Attachment>> {
        self.attachment.borrow().clone()
    }
}

impl WindowHome {
    fn open(
        open: impl FnOnce() -> Result<OpenWindow, Error> + Send + 'static,
    ) -> Result<Self, Error> {
        #[cfg(windows)]
        if apartment::is_needed() {
            return Apartment::start(open).map(Self::Apart);
        }
        open().map(Self::Here)
    }

    fn call(
        &self,
        method: impl FnOnce(&OpenWindow) -> Result<(), Error> + Send + 'static,
    ) -> Result<(), Error> {
        match self {
            Self::Here(window) => method(window),
            #[cfg(windows)]
            Self::Apart(apartment) => apartment.post(|window| drop(method(window))),
        }
    }
}
