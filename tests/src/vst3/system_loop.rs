//! The system's own loop of events, where a plugin keeps its timers on Windows and macOS.

/// Serves what is due on this thread, without waiting.
#[cfg(windows)]
pub fn turn() {
    use windows_sys::Win32::UI::WindowsAndMessaging::{
        DispatchMessageW, MSG, PM_REMOVE, PeekMessageW, TranslateMessage,
    };

    let mut message = MSG::default();
    // An editor that draws without a pause always has another message.
    for _ in 0..100 {
        // SAFETY: the message is the one that the system has just given.
        unsafe {
            if PeekMessageW(&mut message, std::ptr::null_mut(), 0, 0, PM_REMOVE) == 0 {
                return;
            }
            TranslateMessage(&message);
            DispatchMessageW(&message);
        }
    }
}

#[cfg(target_os = "macos")]
pub fn turn() {
    use core_foundation_sys::runloop::{CFRunLoopRunInMode, kCFRunLoopDefaultMode};

    // SAFETY: the mode is a constant of the system's.
    unsafe { CFRunLoopRunInMode(kCFRunLoopDefaultMode, 0.0, 0) };
}

#[cfg(not(any(windows, target_os = "macos")))]
pub fn turn() {}
