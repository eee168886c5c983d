//! A build of Overhall, and the states that its command makes for its plugin.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};
use tempfile::TempDir;

use crate::case::{Case, Layout};
use crate::tools::{output_of, work_folder, write_wav};

pub const NAME: &str = "Overhall";

pub struct Build {
    pub name: &'static str,
    pub command: PathBuf,
    pub bundle: PathBuf,
}

impl Build {
    pub fn beside_this_program() -> Result<Self> {
        let command = std::env::current_exe()?.with_file_name("overhall");
        let target = command.ancestors().nth(2).context("the benchmark is not under target/")?;
        Ok(Self { name: NAME, bundle: target.join("bundled/Overhall.clap"), command })
    }

    pub fn baseline(folder: &Path) -> Self {
        let (command, bundle) = (folder.join("overhall"), folder.join("Overhall.clap"));
        Self { name: "baseline", command, bundle }
    }

    /// A state with the response of one instance of `case`, and these flags of `overhall preset`.
    pub fn state(&self, case: Case, instance: usize, flags: &str) -> Result<Vec<u8>> {
        let folder = TempDir::new_in(work_folder()?)?;
        let (path, mut channels) = (folder.path().join("noise.wav"), case.response(instance));
        let mut flags = flags.to_owned();
        if let Layout::Matrix { inputs, outputs, .. } = case.layout {
            let packed = |output| channels[output..].iter().step_by(outputs).flatten().copied();
            channels = (0..outputs).map(|output| packed(output).collect()).collect();
            flags += &format!(" --ir-inputs {inputs}");
        }
        write_wav(&path, case.rate, &channels, channels[0].len())?;
        self.state_of(path.as_os_str(), &flags)
    }

    /// The same, with a file or a built-in space.
    pub fn state_of(&self, response: &OsStr, flags: &str) -> Result<Vec<u8>> {
        let folder = TempDir::new_in(work_folder()?)?;
        let preset = folder.path().join("sound.overhall");
        let mut command = Command::new(&self.command);
        command.arg("preset").arg("--ir").arg(response).arg("-o").arg(&preset);
        output_of(command.args(flags.split_whitespace()))?;
        Ok(std::fs::read(preset)?)
    }
}
