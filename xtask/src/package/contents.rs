//! What every package holds, gathered in one folder.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Result, ensure};

use super::{licences, menu};
use crate::system::{self, System, VERSION};
use crate::{bundle, lv2, tree, workspace};

pub const NOTICES: &str = "THIRD-PARTY-LICENSES.txt";

pub const SERVICE: &str = "overhall-sink@.service";
/// What cargo is told to build.
pub const EVERYTHING: &[&str] = &["-p", "overhall", "-p", bundle::PACKAGE, "-p", lv2::PACKAGE];

/// Each shell, the name that it expects, and where Debian keeps it.
pub const COMPLETIONS: [(&str, &str, Option<&str>); 4] = [
    ("bash", "overhall", Some("bash-completion/completions")),
    ("fish", "overhall.fish", Some("fish/vendor_completions.d")),
    ("zsh", "_overhall", Some("zsh/vendor-completions")),
    ("powershell", "overhall.ps1", None),
];

/// What the plugin's library must not mention, whether to link it or to load it later.
const NOT_IN_THE_PLUGIN: [(&str, &str); 2] = [("libasound", "ALSA"), ("libjack", "JACK")];

/// Libraries that do not come with Windows.
const NOT_IN_WINDOWS: [(&str, &str); 4] = [
    ("vcruntime140.dll", "the Visual C++ runtime"),
    ("msvcp140.dll", "the Visual C++ runtime"),
    ("libgcc_s_seh-1.dll", "MinGW's runtime"),
    ("libwinpthread-1.dll", "MinGW's runtime"),
];

pub fn dist() -> PathBuf {
    workspace::target().join("dist")
}

/// The command and the plugin's library, as cargo has left them in `folder`.
pub struct Build {
    pub system: System,
    pub architecture: &'static str,
    pub targets: Vec<String>,
    pub folder: PathBuf,
    /// For a build without the window, CLAP and VST3: what cargo was told to build.
    pub windowless: Option<&'static [&'static str]>,
}

impl Build {
    /// Fills a fresh folder in `target/dist`. A build for another system needs this system's
    /// command too, which writes the completions.
    pub fn gather(&self) -> Result<PathBuf> {
        let system = self.system;
        let to = dist().join(format!("overhall-{VERSION}-{}-{}", system.name(), self.architecture));
        tree::remove(&to)?;

        let library = self.folder.join(system.library_file(bundle::PACKAGE));
        let command = to.join(system.command_file());
        tree::copy(&self.folder.join(system.command_file()), &command)?;
        if self.windowless.is_none() {
            refuse_mentions(&library, &NOT_IN_THE_PLUGIN)?;
            bundle::make(system, &library, &to)?;
            menu::add(system, &to)?;
        }
        if system == System::Linux {
            lv2::make(&self.folder, &to.join(lv2::BUNDLE))?;
            tree::copy(&Path::new("xtask/desktop").join(SERVICE), &to.join(SERVICE))?;
        }
        if system == System::Windows {
            system::add_version_resource(&command)?;
            refuse_mentions(&library, &NOT_IN_WINDOWS)?;
            refuse_mentions(&command, &NOT_IN_WINDOWS)?;
        }

        let is_native = system == System::THIS && self.windowless.is_none();
        let runnable = if is_native { command } else { workspace::binary("overhall") };
        for (shell, file, _) in COMPLETIONS {
            let script = workspace::output(Command::new(&runnable).args(["completions", shell]))?;
            tree::write(&to.join("completions").join(file), &script)?;
        }
        for document in ["LICENSE", "README.md", "docs"] {
            tree::copy(Path::new(document), &to.join(document))?;
        }
        let selection = self.windowless.unwrap_or(EVERYTHING);
        tree::write(&to.join(NOTICES), &licences::notices(selection, &self.targets)?)?;
        Ok(to)
    }
}

fn refuse_mentions(binary: &Path, marks: &[(&str, &str)]) -> Result<()> {
    let contents = String::from_utf8_lossy(&fs::read(binary)?).to_ascii_lowercase();
    for (mark, what) in marks {
        ensure!(!contents.contains(mark), "{} must be free of {what}", binary.display());
    }
    Ok(())
}
