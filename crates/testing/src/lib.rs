//! What the tests and the benchmark share: signals with their truth, a web server and, with the
//! feature `host`, a CLAP host. Nothing here knows Overhall's insides.

#[cfg(feature = "host")]
pub mod clap;
#[cfg(feature = "host")]
pub mod host;
pub mod server;
mod signals;
#[cfg(feature = "host")]
pub mod watch;

use std::path::PathBuf;

pub use signals::*;

/// A recording or a folder under `OVERHALL_TEST_AUDIO`. A test that calls this is named `real_…`,
/// and is ignored unless it is asked for.
///
/// # Panics
/// If there is no such file.
pub fn real_audio(relative: &str) -> PathBuf {
    let folder = std::env::var_os("OVERHALL_TEST_AUDIO").expect("OVERHALL_TEST_AUDIO is set");
    let path = PathBuf::from(folder).join(relative);
    assert!(path.exists(), "{} is missing", path.display());
    path
}
