//! Two ways to write a method of an interface, each with what it gives on failure.

/// Methods of our own. A body may use the host's pointers.
macro_rules! methods {
    ($(fn $name:ident($this:ident $(, $argument:tt: $type:ty)*) -> $result:ty = $failure:expr => $body:block)*) => {$(
        #[allow(unused_unsafe, reason = "not every body needs it")]
        unsafe fn $name(&$this $(, $argument: $type)*) -> $result {
            // SAFETY: see the first lines of this format's module.
            $crate::guard::guarded($failure, || unsafe { $body })
        }
    )*};
}

/// Methods that go to nice-plug's wrapper as they are.
macro_rules! forward {
    ($(fn $name:ident($($argument:ident: $type:ty),*) -> $result:ty = $failure:expr;)*) => {$(
        unsafe fn $name(&self $(, $argument: $type)*) -> $result {
            // SAFETY: the host's arguments go unchanged to the method that it meant.
            $crate::guard::guarded($failure, || unsafe { self.wrapper.$name($($argument),*) })
        }
    )*};
}

pub(super) use {forward, methods};

use vst3::Steinberg::{kResultFalse, kResultOk, tresult};

pub fn result(succeeded: bool) -> tresult {
    if succeeded { kResultOk } else { kResultFalse }
}
