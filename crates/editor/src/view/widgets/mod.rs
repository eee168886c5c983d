//! The editor's own widgets. Each draws itself into a rectangle that its panel gives it, and
//! carries a name, by which tests find it.
//!
//! Only text fields take the keyboard's focus, so that other keys can go to the host.

pub mod button;
pub mod control;
pub mod cut;
pub mod dialog;
pub mod drag;
pub mod field;
pub mod icon;
mod knob;
pub mod menu;
pub mod paint;
pub mod readout;
pub mod text;
mod units;
