//! Overhall as a plugin. Each format is a thin translation of a host's calls into those of an
//! [`Instance`](overhall_instance::Instance).
//!
//! ```text
//! host ─► clap, vst3 ─┬─► Instance     values, state, ports, audio
//!                     ├─► editor       the window
//!                     └─► nice         identity, and the parameters' descriptions and text
//! ```
//!
//! Every function that a host calls goes through [`guard::guarded`].

mod clap;
mod guard;
mod nice;
mod unloading;
mod vst3;

/// How often the main thread is asked for a turn.
const IDLE_MS: u32 = 30;

/// The tail in frames. CLAP and VST3 both take the highest number for one that never ends.
fn tail_for_host(timing: overhall_instance::Timing) -> u32 {
    if timing.endless { u32::MAX } else { timing.tail_frames as u32 }
}
