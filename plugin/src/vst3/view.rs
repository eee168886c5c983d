//! The editor, in a VST3 host's window.

use std::cell::{Cell, RefCell};
use std::ffi::{CStr, c_void};
use std::ptr::null_mut;
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::Ordering::SeqCst;

use keyboard_types::KeyState;
use overhall_editor::{Parent, PluginWindow, Size};
use vst3::Steinberg::IPlugViewContentScaleSupport_::ScaleFactor;
use vst3::Steinberg::*;
use vst3::{Class, ComPtr, ComRef, ComWrapper};

use super::keys;
use super::methods::{methods, result};
use super::notifier::{Caller, Notifier};
use super::timer::MainThreadTimer;
use crate::guard::guarded;

const PLATFORM: FIDString = if cfg!(windows) {
    kPlatformTypeHWND
} else if cfg!(target_os = "macos") {
    kPlatformTypeNSView
} else {
    kPlatformTypeX11EmbedWindowID
};

/// Only the host's main thread uses it.
pub struct View {
    /// Without a reference of its own, which would keep it alive for ever.
    this: Cell<*mut IPlugView>,
    notifier: Arc<Notifier>,
    context: Option<ComPtr<FUnknown>>,
    frame: Rc<RefCell<Option<ComPtr<IPlugFrame>>>>,
    timer: RefCell<Option<MainThreadTimer>>,
    window: PluginWindow,
}

impl Class for View {
    type Interfaces = (IPlugView, IPlugViewContentScaleSupport);
}

/// A view, for its own timer, which runs on the same thread and stops before the view is gone.
struct Timed(*const View, *mut IPlugView);

// SAFETY: see above; it is only stored where other threads could reach it.
unsafe impl Send for Timed {}
// SAFETY: as above.
unsafe impl Sync for Timed {}

impl Timed {
    fn tick(&self) {
        // SAFETY: the view is alive, and the reference keeps it so if the host closes it meanwhile.
        let (view, _kept) =
            unsafe { (&*self.0, ComRef::from_raw(self.1).map(|it| it.to_com_ptr())) };
        view.notifier.notify(Caller::MainThread);
        view.window.idle();
    }
}

impl View {
    pub fn create(notifier: &Arc<Notifier>, context: Option<ComPtr<FUnknown>>) -> *mut IPlugView {
        let instance = &notifier.instance;
        let view = ComWrapper::new(Self {
            this: Cell::new(null_mut()),
            notifier: Arc::clone(notifier),
            context,
            frame: Rc::default(),
            timer: RefCell::default(),
            window: PluginWindow::new(instance.clone()),
        });
        view.this.set(view.to_com_ptr::<IPlugView>().map_or(null_mut(), ComPtr::into_raw));
        view.this.get()
    }

    /// # Safety
    /// `parent` is a window of this system's kind, which lives until the view is removed.
    unsafe fn open(&self, parent: *mut c_void) -> bool {
        self.close();
        let (this, frame) = (self.this.get(), Rc::clone(&self.frame));
        let resize = Box::new(move |size| {
            let frame = frame.borrow().clone();
            // SAFETY: the frame is the host's, and the view outlives its window.
            frame
                .is_some_and(|it| unsafe { it.resizeView(this, &mut rectangle(size)) } == kResultOk)
        });
        // SAFETY: the caller's promise.
        if unsafe { self.window.attach(Parent::native(parent), resize) }.is_err() {
            return false;
        }
        let frame = self.frame.borrow().as_ref().and_then(ComPtr::cast);
        let timer = [frame, self.context.clone()].into_iter().find_map(|host| {
            let timed = Timed(self, this);
            MainThreadTimer::start(host, move || timed.tick())
        });
        self.notifier.timed_views.fetch_add(timer.is_some().into(), SeqCst);
        self.timer.replace(timer);
        true
    }

    fn close(&self) {
        let timer = self.timer.take();
        self.window.detach();
        if timer.is_some() {
            drop(timer);
            // Closing ends a drag, and the host must hear of that.
            self.notifier.notify(Caller::MainThread);
            self.notifier.timed_views.fetch_sub(1, SeqCst);
        }
    }
}

impl Drop for View {
    fn drop(&mut self) {
        guarded((), || self.close());
    }
}

fn rectangle(Size { width, height }: Size) -> ViewRect {
    ViewRect { left: 0, top: 0, right: width as int32, bottom: height as int32 }
}

fn size_of(rectangle: &ViewRect) -> Size {
    let span = |from: int32, to: int32| to.saturating_sub(from).max(0) as u32;
    Size {
        width: span(rectangle.left, rectangle.right),
        height: span(rectangle.top, rectangle.bottom),
    }
}

impl IPlugViewTrait for View {
    methods! {
        fn isPlatformTypeSupported(self, kind: FIDString) -> tresult = kInternalError => {
            result(!kind.is_null() && CStr::from_ptr(kind) == CStr::from_ptr(PLATFORM))
        }

        fn attached(self, parent: *mut c_void, kind: FIDString) -> tresult = kInternalError => {
            let fits = !parent.is_null() && self.isPlatformTypeSupported(kind) == kResultOk;
            result(fits && self.open(parent))
        }

        fn removed(self) -> tresult = kInternalError => {
            self.close();
            kResultOk
        }

        fn onWheel(self, _: f32) -> tresult = kInternalError => { kResultFalse }
        fn onFocus(self, _: TBool) -> tresult = kInternalError => { kResultFalse }
        fn canResize(self) -> tresult = kInternalError => { kResultOk }

        fn onKeyDown(self, unit: char16, code: int16, held: int16) -> tresult = kInternalError => {
            result(keys::event(KeyState::Down, unit, code, held).is_some_and(|it| self.window.offer_key(it)))
        }

        fn onKeyUp(self, unit: char16, code: int16, held: int16) -> tresult = kInternalError => {
            result(keys::event(KeyState::Up, unit, code, held).is_some_and(|it| self.window.offer_key(it)))
        }

        fn getSize(self, size: *mut ViewRect) -> tresult = kInternalError => {
            result((!size.is_null()).then(|| size.write(rectangle(self.window.size()))).is_some())
        }

        fn onSize(self, size: *mut ViewRect) -> tresult = kInternalError => {
            result(size.as_ref().is_some_and(|size| self.window.set_size(size_of(size)).is_ok()))
        }

        fn checkSizeConstraint(self, size: *mut ViewRect) -> tresult = kInternalError => {
            let Some(size) = size.as_mut() else { return kInvalidArgument };
            let allowed = rectangle(self.window.constrain(size_of(size)));
            (size.right, size.bottom) = (size.left + allowed.right, size.top + allowed.bottom);
            kResultOk
        }

        fn setFrame(self, frame: *mut IPlugFrame) -> tresult = kInternalError => {
            self.frame.replace(ComRef::from_raw(frame).map(|frame| frame.to_com_ptr()));
            kResultOk
        }
    }
}

impl IPlugViewContentScaleSupportTrait for View {
    methods! {
        fn setContentScaleFactor(self, scale: ScaleFactor) -> tresult = kInternalError => {
            result(self.window.set_scale(scale.into()).is_ok())
        }
    }
}
