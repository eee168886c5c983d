//! macOS: a timer on the main run loop. A host that drives its plugins from another thread may turn
//! only that thread's loop, so there is then a timer on that one too.

use std::ffi::c_void;
use std::ptr::{null_mut, without_provenance_mut};

use core_foundation_sys::base::CFRelease;
use core_foundation_sys::date::CFAbsoluteTimeGetCurrent;
use core_foundation_sys::runloop::*;
use vst3::ComPtr;
use vst3::Steinberg::FUnknown;

use super::tick::{Tick, fire};
use crate::IDLE_MS;

pub struct MainThreadTimer {
    timers: Vec<CFRunLoopTimerRef>,
    _tick: Tick,
}

extern "C" fn on_timer(_: CFRunLoopTimerRef, number: *mut c_void) {
    fire(number.addr());
}

impl MainThreadTimer {
    pub fn start(
        _: Option<ComPtr<FUnknown>>,
        call: impl Fn() + Send + Sync + 'static,
    ) -> Option<Self> {
        let (tick, period_s) = (Tick::new(call), f64::from(IDLE_MS) / 1000.0);
        let mut context = CFRunLoopTimerContext {
            version: 0,
            info: without_provenance_mut(tick.0),
            retain: None,
            release: None,
            copyDescription: None,
        };
        // SAFETY: neither call takes anything, and the loops are the system's.
        let mut loops = unsafe { vec![CFRunLoopGetMain(), CFRunLoopGetCurrent()] };
        loops.dedup();
        // SAFETY: the context is copied, and a timer is used only if it was made.
        let add = |run_loop| unsafe {
            let first = CFAbsoluteTimeGetCurrent() + period_s;
            let timer =
                CFRunLoopTimerCreate(null_mut(), first, period_s, 0, 0, on_timer, &mut context);
            (!timer.is_null()).then(|| {
                CFRunLoopAddTimer(run_loop, timer, kCFRunLoopCommonModes);
                timer
            })
        };
        let timers: Vec<_> = loops.into_iter().filter_map(add).collect();
        (!timers.is_empty()).then_some(Self { timers, _tick: tick })
    }
}

impl Drop for MainThreadTimer {
    fn drop(&mut self) {
        for &timer in &self.timers {
            // SAFETY: the timer is ours, and this is its last use.
            unsafe {
                CFRunLoopTimerInvalidate(timer);
                CFRelease(timer.cast());
            }
        }
    }
}
