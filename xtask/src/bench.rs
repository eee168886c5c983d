//! Installs the benchmark's peers, builds what it measures, and runs it.

use std::process::Command;

use anyhow::Result;

use crate::{bundle, setup, workspace};

const PACKAGES: &[&str] =
    &["g++", "libzita-convolver-dev", "libfftw3-dev", "ffmpeg", "libatomic1", "xvfb", "xdotool"];

#[derive(clap::Args)]
#[command(disable_help_flag = true)]
pub struct Args {
    /// Sections and options, which --help lists
    #[arg(allow_hyphen_values = true)]
    arguments: Vec<String>,
}

pub fn run(args: &Args) -> Result<()> {
    bundle::run()?;
    setup::packages(PACKAGES)?;
    let python = setup::python(&[setup::PEDALBOARD, "scipy", "matplotlib"])?;
    workspace::run(workspace::cargo("build").args(["-p", "overhall-bench"]))?;
    let mut bench = Command::new(workspace::binary("overhall-bench"));
    workspace::run(bench.arg("--python").arg(python).args(&args.arguments))
}
