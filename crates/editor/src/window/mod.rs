//! The system's side of the editor.
//!
//! ```text
//! plugin ─────┬─► open ─► handler ─┬─► canvas ─► view, painter, file_chooser
//! standalone ─┘                    └─► input, native
//! ```
//!
//! baseview makes the window and egui_glow paints it. The adapter between them is our own, because
//! egui-baseview panics inside the window procedure when OpenGL fails, and passes on no file drops.

mod canvas;
pub mod error;
mod file_chooser;
mod handler;
mod host_keys;
mod input;
#[cfg_attr(target_os = "linux", path = "x11/mod.rs")]
#[cfg_attr(target_os = "macos", path = "macos/mod.rs")]
#[cfg_attr(windows, path = "windows/mod.rs")]
mod native;
mod open;
mod painter;
pub mod parent;
pub mod plugin;
mod pointer;
mod session;
pub mod sizing;
pub mod standalone;
mod thread;
