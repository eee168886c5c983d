//! Overhall in CLAP.
//!
//! Its functions are called by a host, with pointers that CLAP's headers describe. That is the
//! promise behind every `unsafe` here; beyond it, each checks for null and for an index too high.

#![expect(unsafe_code, reason = "CLAP is a C interface")]

mod discovery;
mod entry;
mod events;
mod gui;
mod host;
mod layouts;
mod life_cycle;
mod params;
mod plugin;
mod ports;
mod presets;
mod state;
mod tail;
