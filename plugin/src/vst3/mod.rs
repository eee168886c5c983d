//! Overhall in VST3.
//!
//! Its methods are called by a host, with pointers that VST3's interfaces describe. That is the
//! promise behind every `unsafe` here; beyond it, each checks for null and for an index too high.

#![expect(unsafe_code, reason = "VST3 is a C interface")]
#![allow(clippy::unnecessary_cast, reason = "the types of VST3's enums differ between systems")]

mod arrangement;
mod buses;
mod classes;
mod component;
mod factory;
mod keys;
mod methods;
mod notifier;
mod process;
mod stream;
mod timer;
mod view;
