//! The object that a CLAP host holds.

use std::cell::{Cell, RefCell};
use std::ffi::CStr;
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};

use clap_sys::id::clap_id;
use clap_sys::plugin::clap_plugin;
use nice_plug::wrapper::clap::Wrapper;
use overhall_editor::PluginWindow;
use overhall_instance::Instance;

use super::host::{Host, call_host};
use super::tail::TailNews;
use crate::guard::guarded;
use crate::nice::Overhall;

/// It begins with a `clap_plugin` whose `plugin_data` is the wrapper's. So the wrapper's functions
/// work on it too, and those of its extensions that need no correction go to the host as they are.
#[repr(C)]
pub struct Plugin {
    pub exported: clap_plugin,
    pub instance: Arc<Instance>,
    /// What the host has been told.
    pub latency: AtomicUsize,
    pub tail: TailNews,
    pub has_mono_sidechain: AtomicBool,
    pub active: AtomicBool,
    /// Active, and no restart has been asked for yet.
    pub may_restart: AtomicBool,
    /// The latest block let the host stop calling, and it has not been asked to go on.
    pub asleep: AtomicBool,
    pub host: Arc<Host>,
    /// The wrapper's own functions.
    pub wrapped: clap_plugin,
    pub main_thread: MainThread,
    pub _wrapper: Arc<Wrapper<Overhall>>,
}

/// What only the host's main thread touches.
#[derive(Default)]
pub struct MainThread {
    pub window: RefCell<Option<Rc<PluginWindow>>>,
    pub timer: Cell<Option<clap_id>>,
}

impl MainThread {
    /// A clone, because the host may call back in while the window is at work.
    pub fn window(&self) -> Option<Rc<PluginWindow>> {
        self.window.borrow().clone()
    }
}

/// The body of every function that a host calls on a plugin.
///
/// # Safety
/// `plugin` is null, or came from the factory and has not been destroyed.
#[inline]
pub unsafe fn with<T: Copy>(
    plugin: *const clap_plugin,
    failure: T,
    call: impl FnOnce(&Plugin) -> T,
) -> T {
    // SAFETY: the caller's promise.
    let plugin = unsafe { plugin.cast::<Plugin>().as_ref() };
    guarded(failure, || plugin.map_or(failure, call))
}

/// Defines functions for a host to call on a plugin. Each names what it gives on failure, and its
/// body may use the host's pointers.
macro_rules! entry_points {
    ($(fn $name:ident($this:pat $(, $argument:ident: $type:ty)*) $(-> $result:ty = $failure:expr =>)? $body:block)*) => {$(
        unsafe extern "C" fn $name(plugin: *const clap_sys::plugin::clap_plugin $(, $argument: $type)*) $(-> $result)? {
            // SAFETY: see the first lines of this format's module.
            unsafe { $crate::clap::plugin::with(plugin, ($($failure)?), |$this| $body) }
        }
    )*};
}
pub(super) use entry_points;

impl Plugin {
    /// One of the wrapper's extensions.
    ///
    /// # Safety
    /// `T` is the type that goes with `id`.
    pub unsafe fn wrapped_extension<T: Copy>(&self, id: &CStr) -> Option<T> {
        // SAFETY: the caller's promise.
        unsafe {
            self.wrapped.get_extension?(&self.wrapped, id.as_ptr()).cast::<T>().as_ref().copied()
        }
    }

    /// A new shape, tail or latency is noticed only in `process`.
    pub fn wake_if_asleep(&self) {
        if self.asleep.swap(false, Relaxed) {
            call_host!(self.host, request_process());
        }
    }

    /// CLAP lets latency change only inside `activate`.
    #[inline]
    pub fn restart_unless_latency_is(&self, latency: usize) {
        if latency != self.latency.load(Relaxed) && self.may_restart.swap(false, Relaxed) {
            call_host!(self.host, request_restart());
        }
    }
}
