//! Where `cargo xtask test` puts what the tests need.

use std::env::{self, consts};
use std::path::{Path, PathBuf};

pub use overhall_testing::real_audio;

fn built(relative: &str) -> PathBuf {
    let test = env::current_exe().expect("a running program has a path");
    let path = test.ancestors().nth(3).expect("tests run from target/*/deps").join(relative);
    assert!(path.exists(), "{} is missing: run `cargo xtask test`", path.display());
    path
}

/// The `overhall` command.
pub fn command() -> PathBuf {
    built(&format!("release/overhall{}", consts::EXE_SUFFIX))
}

/// The library of the CLAP bundle, as it ships.
pub fn clap() -> PathBuf {
    let bundle = built("bundled/Overhall.clap");
    if cfg!(target_os = "macos") { bundle.join("Contents/MacOS/Overhall") } else { bundle }
}

pub fn vst3() -> PathBuf {
    built("bundled/Overhall.vst3")
}

/// The library inside it.
pub fn vst3_binary() -> PathBuf {
    vst3().join("Contents").join(if cfg!(windows) {
        format!("{}-win/Overhall.vst3", consts::ARCH)
    } else if cfg!(target_os = "macos") {
        "MacOS/Overhall".to_owned()
    } else {
        format!("{}-linux/Overhall.so", consts::ARCH)
    })
}

/// On Windows, pedalboard cannot open a bundle by its folder.
pub fn vst3_for_pedalboard() -> PathBuf {
    if cfg!(windows) { vst3_binary() } else { vst3() }
}

pub fn lv2() -> PathBuf {
    built("bundled/Overhall.lv2")
}

/// Steinberg's VST3 test suite.
pub fn steinberg() -> PathBuf {
    built("steinberg/suite")
}

/// A Python that has pedalboard.
pub fn python() -> PathBuf {
    built(if cfg!(windows) { "venv/Scripts/python.exe" } else { "venv/bin/python" })
}

/// A file of this package.
pub fn source(relative: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(relative)
}
