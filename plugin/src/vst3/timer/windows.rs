//! Windows: a timer on a message-only window of the calling thread.

use std::ptr::{null, null_mut};

use vst3::ComPtr;
use vst3::Steinberg::FUnknown;
use windows_sys::Win32::Foundation::HWND;
use windows_sys::Win32::UI::WindowsAndMessaging::{
    CreateWindowExW, DestroyWindow, HWND_MESSAGE, KillTimer, PostMessageW, SetTimer, WM_CLOSE,
};
use windows_sys::core::w;

use super::tick::{Tick, fire};
use crate::IDLE_MS;

pub struct MainThreadTimer {
    window: HWND,
    tick: Tick,
}

extern "system" fn on_timer(_: HWND, _: u32, number: usize, _: u32) {
    fire(number);
}

impl MainThreadTimer {
    pub fn start(
        _: Option<ComPtr<FUnknown>>,
        call: impl Fn() + Send + Sync + 'static,
    ) -> Option<Self> {
        // The class is the system's, so none of our code is left behind in the window.
        // SAFETY: every pointer is null or a constant.
        let window = unsafe {
            CreateWindowExW(
                0,
                w!("STATIC"),
                null(),
                0,
                0,
                0,
                0,
                0,
                HWND_MESSAGE,
                null_mut(),
                null_mut(),
                null(),
            )
        };
        let timer = (!window.is_null()).then(|| Self { window, tick: Tick::new(call) })?;
        // SAFETY: the window is ours.
        (unsafe { SetTimer(window, timer.tick.0, IDLE_MS, Some(on_timer)) } != 0).then_some(timer)
    }
}

impl Drop for MainThreadTimer {
    fn drop(&mut self) {
        // SAFETY: the window is ours. Only its own thread may destroy it, and any other asks.
        unsafe {
            KillTimer(self.window, self.tick.0);
            if DestroyWindow(self.window) == 0 {
                PostMessageW(self.window, WM_CLOSE, 0, 0);
            }
        }
    }
}
