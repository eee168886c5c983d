//! The parts of the window.
//!
//! ```text
//! header:   name, zoom, preset, meters, bypass
//! browser │ plot_panel: slots and plots │ details
//! controls: Response ► Shape ► Space ► Tone ► Output
//! live_bar: only in `overhall live`
//! ```

mod audio_settings;
pub mod browser;
pub mod controls;
pub mod describe_dialog;
mod details;
mod export_choices;
pub mod header;
mod library;
pub mod live_bar;
pub mod loud_dialog;
pub mod make;
mod meters;
pub mod overlays;
mod pages;
pub mod plot_panel;
mod remarks;
pub mod save_dialog;
mod star;
