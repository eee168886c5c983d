//! Takes the bundles through a project's life in Debian's Ardour and Qtractor.

use std::fs;
use std::process::Command;

use anyhow::{Result, ensure};

use crate::{bundle, lv2, setup, workspace};

const PACKAGES: &[&str] = &["ardour", "qtractor", "jackd2", "gcc", "imagemagick"];

pub fn run() -> Result<()> {
    ensure!(cfg!(target_os = "linux"), "the hosts are tried on Linux only");
    setup::packages(&[setup::DISPLAY_PACKAGES, PACKAGES].concat())?;
    let python = setup::python(&[setup::PEDALBOARD])?;
    bundle::run()?;
    for (host, bundle) in
        [("ardour", bundle::vst3()), ("ardour_lv2", lv2::bundle()), ("qtractor", bundle::clap())]
    {
        let folder = workspace::target().join("hosts").join(host);
        if folder.exists() {
            fs::remove_dir_all(&folder)?;
        }
        fs::create_dir_all(&folder)?;
        let mut script = Command::new("xvfb-run");
        script.args(["--auto-servernum", "--server-args=-screen 0 1920x1200x24 -nolisten tcp"]);
        script.arg(&python).arg(format!("xtask/hosts/in_{host}.py"));
        workspace::run(script.args([workspace::binary("overhall"), bundle, folder]))?;
    }
    Ok(())
}
