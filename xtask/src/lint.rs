//! The checks of form: rustfmt and clippy for Rust, ruff and mypy for Python.

use std::process::Command;

use anyhow::{Result, ensure};

use crate::cross::{self, Purpose};
use crate::{setup, workspace};

const OTHER_SYSTEMS: [&str; 2] = ["x86_64-pc-windows-msvc", "aarch64-apple-darwin"];

/// The command without its default features.
const SERVER: &[&str] = &["--package=overhall", "--no-default-features"];

/// What a selection of packages must do without: how the names of those crates begin.
const FORBIDDEN: [(&[&str], &[&str]); 4] = [
    (SERVER, &["alsa", "baseview", "cpal", "egui", "jack", "nice-plug"]),
    (&["--package=overhall-instance"], &["baseview", "egui", "overhall-editor", "ureq", "x11"]),
    (&["--package=overhall-lv2"], &["baseview", "egui", "nice-plug", "ureq", "x11"]),
    (&["--package=overhall-reverb"], &["hdf5", "overhall-audio-file", "symphonia"]),
];

pub fn run() -> Result<()> {
    setup::build_packages()?;
    let python = setup::python(&["ruff==0.17.8", "mypy==2.5.0", setup::PEDALBOARD])?;
    let module = |args: &[&str]| workspace::run(Command::new(&python).arg("-m").args(args));

    check_dependencies()?;
    workspace::run(Command::new("cargo").args(["fmt", "--all", "--check"]))?;
    module(&["ruff", "check"])?;
    module(&["ruff", "format", "--check"])?;
    let not_tests = ["*.py", ":!tests/", ":!*/tests/*"];
    let list = ["ls-files", "--cached", "--others", "--exclude-standard"];
    for file in workspace::output(Command::new("git").args(list).args(not_tests))?.lines() {
        module(&["mypy", "--disallow-untyped-defs", "--ignore-missing-imports", file])?;
    }
    let everything = ["--workspace", "--all-targets"];
    workspace::run(workspace::cargo("clippy").args(everything).args(["--", "-D", "warnings"]))?;
    workspace::run(workspace::cargo("clippy").args(SERVER).args(["--", "-D", "warnings"]))?;
    clippy_for_other_systems()
}

fn check_dependencies() -> Result<()> {
    for (selection, forbidden) in FORBIDDEN {
        let list = ["tree", "--edges", "normal", "--prefix", "none"];
        let tree = workspace::output(Command::new("cargo").args(list).args(selection))?;
        for name in tree.lines() {
            let is_forbidden = forbidden.iter().any(|start| name.starts_with(start));
            ensure!(!is_forbidden, "{} depends on {name}", selection.join(" "));
        }
    }
    Ok(())
}

/// Keeps the code for Windows and macOS compiling. Nothing is linked, so it needs no SDK.
fn clippy_for_other_systems() -> Result<()> {
    let mut clippy = workspace::cargo("clippy");
    clippy.args(["--workspace", "--exclude", "xtask", "--all-targets"]);
    // With this, ASIO's bindings are stand-ins, and Steinberg's SDK is not fetched.
    clippy.arg("--features=overhall/asio").env("DOCS_RS", "1");
    for target in OTHER_SYSTEMS {
        clippy.args(cross::cargo_arguments(target, Purpose::Check)?);
    }
    workspace::run(clippy.args(["--", "-D", "warnings"]))
}
