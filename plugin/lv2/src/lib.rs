//! Overhall as an LV2 plugin. Hosts draw its controls and its file pickers.
//!
//! ```text
//! audio thread   ports ─► controls ─► Instance ◄─ files ◄─ the host's worker ◄─ patch:Set
//! any other      state ◄───────────────┘
//! ```
//!
//! `describe.rs` writes the bundle's description from the same list of ports.

#![cfg(target_os = "linux")]

mod atom;
mod controls;
mod entry;
mod files;
#[path = "../../src/guard.rs"]
mod guard;
mod host;
mod plugin;
mod ports;
mod state;
#[path = "../../src/unloading.rs"]
mod unloading;
