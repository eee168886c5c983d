//! Builds everything that the tests load from outside, then runs them.

use std::env;
use std::process::Command;

use anyhow::Result;

use crate::{bundle, lv2, setup, steinberg, workspace};

/// What the tests run besides a display. pedalboard's wheel needs libatomic.
const PACKAGES: &[&str] = &[
    "ffmpeg",
    "flac",
    "sox",
    "sndfile-programs",
    "libatomic1",
    "jackd2",
    "pipewire-bin",
    "pipewire-jack",
    "wireplumber",
    "jalv",
    "lv2-dev",
    "sordi",
    "jconvolver",
    "jconvolver-config-files",
    "libmysofa1",
];

#[derive(clap::Args)]
pub struct Args {
    /// For the test harness: part of a test's name, --nocapture, ...
    #[arg(allow_hyphen_values = true)]
    harness: Vec<String>,
}

pub fn run(args: &Args) -> Result<()> {
    setup::build_packages()?;
    setup::packages(&[setup::DISPLAY_PACKAGES, PACKAGES].concat())?;
    setup::python(&[setup::PEDALBOARD, "h5py==3.16.0"])?;
    workspace::run(cargo("build").args([
        "--lib",
        "--bin",
        "overhall",
        "--bin",
        lv2::DESCRIBER,
        "--tests",
    ]))?;
    bundle::wrap()?;
    if cfg!(target_os = "linux") {
        steinberg::build()?;
    }
    let usual = workspace::run(cargo("test").args(["--no-fail-fast", "--"]).args(&args.harness));
    // With a filter of the user's, `--include-ignored` adds these.
    if env::var_os("OVERHALL_TEST_AUDIO").is_some() && args.harness.is_empty() {
        let real = ["--no-fail-fast", "--tests", "--", "--ignored", "real_"];
        workspace::run(cargo("test").args(real))?;
    }
    usual?;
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
