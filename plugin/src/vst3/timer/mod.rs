//! A repeating call on the host's main thread, which VST3 itself offers only on Linux.

#[cfg_attr(windows, path = "windows.rs")]
#[cfg_attr(target_os = "macos", path = "macos.rs")]
#[cfg_attr(not(any(windows, target_os = "macos")), path = "run_loop.rs")]
mod main_thread;
mod spare_thread;
mod tick;

pub use main_thread::MainThreadTimer;
pub use spare_thread::SpareThreadTimer;
