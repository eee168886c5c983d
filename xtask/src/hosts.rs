//! Takes the bundles through a project's life in Debian's Ardour and Qtractor.

use std::fs;
use std::process::Command;

use anyhow::{Result, ensure};

use crate::{bundle, setup, workspace};

const PACKAGES: &[&str] = &["ardour", "qtractor", "jackd2", "xvfb", "xdotool", "xauth", "gcc"];

pub fn run() -> Result<()> {
    ensure!(cfg!(target_os = "linux"), "the hosts are tried on Linux only");
    setup::packages(PACKAGES)?;
    let python = setup::python(&[setup::PEDALBOARD])?;
    bundle::run()?;
    for (host, bundle) in [("ardour", bundle::vst3()), ("qtractor", bundle::clap())] {
        let folder = workspace::target().join("hosts").join(host);
        if folder.exists() {
            fs::remove_dir_all(&folder)?;
        }
        fs::create_dir_all(&folder)?;
        let mut script = Command::new("xvfb-run");
        script.arg("--auto-servernum").arg(&python).arg(format!("xtask/hosts/in_{host}.py"));
        workspace::run(script.args([workspace::binary("overhall"), bundle, folder]))?;
    }
    Ok(())
}
