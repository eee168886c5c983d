//! The watch on the audio thread: what a plugin does between the start and the end of a call.
//!
//! ```text
//! malloc, free ──► the test program's own, see `heap` ────────────┐
//! system call ───► SIGSYS, see `system_calls` ────────────────────┼─► Findings
//! host callback ─► the test host ─────────────────────────────────┘
//! ```
//!
//! All three act on the process from outside the plugin, so they see the bundles as they ship.

#[cfg(all(target_os = "linux", target_env = "gnu"))]
mod heap;
#[cfg(all(target_os = "linux", target_arch = "x86_64"))]
pub mod system_calls;

pub use overhall_testing::watch::*;
