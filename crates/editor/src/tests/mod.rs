//! The main flows, driven through egui_kittest against a host that records what it is told.

mod advice;
mod browsing;
mod buses;
mod choosing;
mod controls;
mod host;
mod library;
mod listening;
mod loading;
mod loudness;
mod making;
mod owner;
mod plots;
mod presets;
mod rig;
mod roles;
mod undo;
mod units;
mod window;
