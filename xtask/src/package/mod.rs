//! Makes what is published, in `target/dist`: an archive, and on Debian a `.deb`.

mod deb;
mod licences;

use std::env::{self, consts};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Result, ensure};

use crate::{bundle, tree, workspace};

const VERSION: &str = env!("CARGO_PKG_VERSION");
const COMMAND_PACKAGE: &str = "overhall";
const MAC_TARGETS: [&str; 2] = ["x86_64-apple-darwin", "aarch64-apple-darwin"];
const NOTICES: &str = "THIRD-PARTY-LICENSES.txt";

/// Each shell, the name that it expects, and where Debian keeps it.
const COMPLETIONS: [(&str, &str, Option<&str>); 4] = [
    ("bash", "overhall", Some("bash-completion/completions")),
    ("fish", "overhall.fish", Some("fish/vendor_completions.d")),
    ("zsh", "_overhall", Some("zsh/vendor-completions")),
    ("powershell", "overhall.ps1", None),
];

/// What the plugin's library must not mention, whether to link it or to load it later.
const FORBIDDEN: [(&str, &str); 3] =
    [("libasound", "ALSA"), ("libjack", "JACK"), ("assert_no_alloc", "the allocation guard")];

pub fn run() -> Result<()> {
    let dist = workspace::target().join("dist");
    let architecture = if cfg!(target_os = "macos") { "universal" } else { consts::ARCH };
    let name = format!("overhall-{VERSION}-{}-{architecture}", consts::OS);
    let folder = dist.join(&name);
    let command = folder.join(format!("overhall{}", consts::EXE_SUFFIX));
    tree::remove(&dist)?;
    fs::create_dir_all(&folder)?;

    let targets = build(&command)?;
    for bundle in [bundle::clap(), bundle::vst3()] {
        tree::copy(&bundle, &folder.join(bundle.file_name().unwrap_or_default()))?;
    }
    check_library()?;
    for (shell, file, _) in COMPLETIONS {
        let script = workspace::output(Command::new(&command).args(["completions", shell]))?;
        tree::write(&folder.join("completions").join(file), &script)?;
    }
    for document in ["LICENSE", "README.md", "docs"] {
        tree::copy(Path::new(document), &folder.join(document))?;
    }
    tree::write(&folder.join(NOTICES), &licences::notices(&targets)?)?;

    println!("{}", archive(&dist, &name)?.display());
    if Path::new("/etc/debian_version").exists() {
        println!("{}", deb::make(&dist, &folder)?.display());
    } else if cfg!(target_os = "linux") {
        eprintln!("No .deb was made: that needs Debian, or a system that comes from it.");
    }
    Ok(())
}

/// Builds the bundles, puts the command at `command`, and says which targets they are for.
fn build(command: &Path) -> Result<Vec<String>> {
    if !cfg!(target_os = "macos") {
        bundle::run()?;
        tree::copy(&workspace::binary("overhall"), command)?;
        return Ok(vec![host_target()?]);
    }
    workspace::run(Command::new("rustup").args(["target", "add"]).args(MAC_TARGETS))?;
    let mut build = workspace::cargo("build");
    build.args(["-p", bundle::PACKAGE, "-p", COMMAND_PACKAGE]);
    workspace::run(build.args(MAC_TARGETS.map(|target| format!("--target={target}"))))?;
    nice_plug_xtask::bundle(&workspace::target(), bundle::PACKAGE, &["--release".into()], true)?;
    let halves = MAC_TARGETS.map(|name| workspace::target().join(name).join("release/overhall"));
    workspace::run(Command::new("lipo").arg("-create").args(halves).arg("-output").arg(command))?;
    Ok(MAC_TARGETS.map(String::from).to_vec())
}

fn host_target() -> Result<String> {
    Ok(workspace::output(Command::new("rustc").args(["--print", "host-tuple"]))?.trim().to_owned())
}

fn check_library() -> Result<()> {
    let clap = bundle::clap();
    let library = if clap.is_dir() { clap.join("Contents/MacOS/Overhall") } else { clap };
    let contents = String::from_utf8_lossy(&fs::read(&library)?).into_owned();
    for (mark, what) in FORBIDDEN {
        ensure!(!contents.contains(mark), "{} must be free of {what}", library.display());
    }
    Ok(())
}

/// A tarball on Linux. Elsewhere a zip, which the system's own tar can write.
fn archive(dist: &Path, name: &str) -> Result<PathBuf> {
    let (program, extension, options) = match consts::OS {
        "windows" => {
            let windows = PathBuf::from(env::var_os("SystemRoot").unwrap_or_default());
            (windows.join(r"System32\tar.exe"), "zip", &[][..])
        }
        "macos" => ("/usr/bin/tar".into(), "zip", &[][..]),
        _ => ("tar".into(), "tar.gz", &["--owner=0", "--group=0", "--sort=name"][..]),
    };
    let file = format!("{name}.{extension}");
    let mut tar = Command::new(program);
    workspace::run(tar.current_dir(dist).args(options).args(["-a", "-c", "-f", &file, name]))?;
    Ok(dist.join(file))
}
