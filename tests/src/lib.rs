//! What the tests of the built bundles and command have in common. Nothing here uses Overhall's own
//! crates, so that the tests see it only from outside.

pub mod format;
pub mod lv2;
pub mod paths;
pub mod process;
pub mod vst3;
pub mod watch;
pub mod wav;

pub use overhall_testing::{self as signal, Channels, clap, host};
