//! Builds what ships: the bundles and the command.
//!
//! nice-plug's bundler is not used. It gives both macOS bundles one identifier and the version
//! 1.0.0, names Windows' ARM folder wrongly, and puts every system's bundles in one place.

use std::env::consts::ARCH;
use std::path::{Path, PathBuf};

use anyhow::Result;

use crate::system::{self, System};
use crate::{lv2, setup, tree, workspace};

/// The package whose library is in both bundles.
pub const PACKAGE: &str = "overhall-plugin";
pub const CLAP: &str = "Overhall.clap";
pub const VST3: &str = "Overhall.vst3";

pub fn run() -> Result<()> {
    setup::build_packages()?;
    // Built together, they share their dependencies' features, and so compile them once.
    let mut build = workspace::cargo("build");
    build.args(["-p", PACKAGE, "-p", "overhall"]);
    workspace::run(build.args(cfg!(target_os = "linux").then(|| format!("-p{}", lv2::PACKAGE))))?;
    wrap()
}

/// Makes the bundles from the library that was built last.
pub fn wrap() -> Result<()> {
    let library = workspace::target().join("release").join(System::THIS.library_file(PACKAGE));
    make(System::THIS, &library, &folder())?;
    eprintln!("Made {} and {}", clap().display(), vst3().display());
    if cfg!(target_os = "linux") {
        lv2::make(&workspace::target().join("release"), &lv2::bundle())?;
        eprintln!("Made {}", lv2::bundle().display());
    }
    Ok(())
}

/// Makes both bundles of `library` in `folder`.
pub fn make(system: System, library: &Path, folder: &Path) -> Result<()> {
    for name in [CLAP, VST3] {
        let (bundle, binary) = (folder.join(name), folder.join(binary_path(system, name)));
        // A host that has the old library mapped must not see its bytes change.
        tree::remove(&bundle)?;
        tree::copy(library, &binary)?;
        match system {
            System::Linux => {}
            System::Windows => system::add_version_resource(&binary)?,
            System::Mac => {
                system::add_info_plist(&bundle)?;
                system::codesign(&bundle)?;
            }
        }
    }
    Ok(())
}

/// Where hosts look for the library of the bundle with this name.
pub fn binary_path(system: System, name: &str) -> String {
    match (system, name) {
        (System::Mac, _) => format!("{name}/Contents/MacOS/Overhall"),
        (_, CLAP) => name.to_owned(),
        (System::Linux, _) => format!("{name}/Contents/{ARCH}-linux/Overhall.so"),
        (System::Windows, _) => {
            let is_arm = cfg!(all(windows, target_arch = "aarch64"));
            format!("{name}/Contents/{}-win/{name}", if is_arm { "arm64" } else { "x86_64" })
        }
    }
}

fn folder() -> PathBuf {
    workspace::target().join("bundled")
}

pub fn clap() -> PathBuf {
    folder().join(CLAP)
}

pub fn vst3() -> PathBuf {
    folder().join(VST3)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn other_bundlers_are_told_the_same_name() {
        let name = CLAP.trim_end_matches(".clap");
        let entry = format!("[{PACKAGE}]\nname = \"{name}\"\n");
        assert!(include_str!("../../bundler.toml").replace('\r', "").contains(&entry));
    }
}
