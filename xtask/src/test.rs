//! Builds everything that the tests load from outside, then runs them.

use std::process::Command;

use anyhow::Result;

use crate::{bundle, setup, workspace};

/// What the tests run besides a display. pedalboard's wheel needs libatomic.
const PACKAGES: &[&str] = &["ffmpeg", "sox", "libatomic1"];

/// The framework's allocation guard exists only where these have debug assertions.
const GUARD_PACKAGES: [&str; 3] = ["nice-assert-no-alloc", "nice-plug-core", "nice-plug"];

/// These must be compiled again above the guard. They hold no signal processing, so they can be
/// compiled quickly.
const SHELL_PACKAGES: [&str; 2] = ["overhall-plugin", bundle::PACKAGE];

#[derive(clap::Args)]
pub struct Args {
    /// For the test harness: part of a test's name, --nocapture, ...
    #[arg(allow_hyphen_values = true)]
    harness: Vec<String>,
}

pub fn run(args: &Args) -> Result<()> {
    setup::build_packages()?;
    setup::packages(&[setup::DISPLAY_PACKAGES, PACKAGES].concat())?;
    setup::python(&[setup::PEDALBOARD])?;
    workspace::run(cargo("build").args(["--lib", "--bin", "overhall", "--tests"]))?;
    bundle::wrap()?;
    build_guarded()?;
    workspace::run(cargo("test").args(["--no-fail-fast", "--"]).args(&args.harness))?;
    let own_tests = ["test", "--profile", "task", "--package", "xtask", "--"];
    workspace::run(Command::new("cargo").args(own_tests).args(&args.harness))
}

/// Every step selects the same packages, since another selection would give the dependencies other
/// features and compile them again. This program is left out because it is running.
fn cargo(subcommand: &str) -> Command {
    let mut command = workspace::cargo(subcommand);
    command.args(["--workspace", "--exclude", "xtask"]);
    command
}

fn build_guarded() -> Result<()> {
    let mut build = cargo("build");
    build.args(["--example", "guarded", "--features", "overhall-bundle/guarded"]);
    let guard = GUARD_PACKAGES.map(|package| (package, "debug-assertions=true"));
    let shell = SHELL_PACKAGES.map(|package| (package, "opt-level=0"));
    for (package, setting) in guard.into_iter().chain(shell) {
        build.arg(format!("--config=profile.release.package.{package}.{setting}"));
    }
    workspace::run(&mut build)
}
