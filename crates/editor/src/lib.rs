//! Overhall's editor, for the plugin and for `overhall live`.
//!
//! ```text
//! window ─► view ─► model ─► Instance
//! ```
//!
//! - `window` is the system's side: a window with OpenGL, input, sizes and file dialogs.
//! - `view` draws the model with egui, and turns what the user does into calls to it.
//! - `model` is all that the editor knows and can do. It has no egui in it.
//!
//! A plugin puts a [`PluginWindow`] into its host's window. A program that brings its own audio
//! calls [`run_standalone`].

mod library_pin;
mod live_audio;
mod model;
mod panic;
#[cfg(test)]
mod tests;
mod view;
mod window;

pub use live_audio::{AudioMenu, AudioOption, AudioSetting, AudioState, ExportError, LiveAudio};
pub use window::error::Error;
pub use window::parent::Parent;
pub use window::plugin::PluginWindow;
pub use window::sizing::Size;
pub use window::standalone::run_standalone;
