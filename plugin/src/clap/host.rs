//! The calls that go to the host.

use std::ffi::CStr;
use std::sync::OnceLock;

use clap_sys::ext::gui::{CLAP_EXT_GUI, clap_host_gui};
use clap_sys::ext::latency::{CLAP_EXT_LATENCY, clap_host_latency};
use clap_sys::ext::params::{CLAP_EXT_PARAMS, clap_host_params};
use clap_sys::ext::preset_load::*;
use clap_sys::ext::state::{CLAP_EXT_STATE, clap_host_state};
use clap_sys::ext::tail::{CLAP_EXT_TAIL, clap_host_tail};
use clap_sys::ext::timer_support::{CLAP_EXT_TIMER_SUPPORT, clap_host_timer_support};
use clap_sys::host::clap_host;

pub struct Host {
    /// It outlives the plugin.
    pub host: &'static clap_host,
    extensions: OnceLock<Extensions>,
}

pub struct Extensions {
    pub gui: Option<clap_host_gui>,
    pub latency: Option<clap_host_latency>,
    pub params: Option<clap_host_params>,
    pub preset_load: Option<clap_host_preset_load>,
    pub state: Option<clap_host_state>,
    pub tail: Option<clap_host_tail>,
    pub timer: Option<clap_host_timer_support>,
}

/// Calls a function of the host or of one of its extensions. Gives `None` if the host lacks it.
macro_rules! call_host {
    ($host:expr, $extension:ident.$function:ident($($argument:expr),*)) => {
        call_host!(@ $host, $host.extensions().and_then(|all| all.$extension?.$function), $($argument),*)
    };
    ($host:expr, $function:ident()) => {
        call_host!(@ $host, $host.host.$function,)
    };
    (@ $host:expr, $function:expr, $($argument:expr),*) => {
        $function.map(|function| {
            #[allow(unused_unsafe, reason = "some callers are inside an unsafe block")]
            // SAFETY: it is the host's own function, and it is given the host.
            unsafe { function($host.host, $($argument),*) }
        })
    };
}
pub(super) use call_host;

impl Host {
    pub fn new(host: &'static clap_host) -> Self {
        Self { host, extensions: OnceLock::new() }
    }

    /// A plugin may ask for these from `init` on.
    pub fn find_extensions(&self) {
        self.extensions.get_or_init(|| Extensions {
            gui: self.find(CLAP_EXT_GUI),
            latency: self.find(CLAP_EXT_LATENCY),
            params: self.find(CLAP_EXT_PARAMS),
            preset_load: self.find(CLAP_EXT_PRESET_LOAD).or(self.find(CLAP_EXT_PRESET_LOAD_COMPAT)),
            state: self.find(CLAP_EXT_STATE),
            tail: self.find(CLAP_EXT_TAIL),
            timer: self.find(CLAP_EXT_TIMER_SUPPORT),
        });
    }

    pub fn extensions(&self) -> Option<&Extensions> {
        self.extensions.get()
    }

    fn find<T: Copy>(&self, id: &CStr) -> Option<T> {
        // SAFETY: each id above goes with the type of its field.
        unsafe { self.host.get_extension?(self.host, id.as_ptr()).cast::<T>().as_ref().copied() }
    }
}
