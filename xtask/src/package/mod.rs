//! Makes what is published, in `target/dist`: an archive, and a `.deb` or a Windows installer.

mod contents;
mod deb;
pub mod installer;
mod licences;
mod menu;

use std::env::{self, consts};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Result, ensure};
pub use contents::Build;

use crate::system::{self, System};
use crate::{arm, bundle, tree, workspace};

const MAC_TARGETS: [&str; 2] = ["x86_64-apple-darwin", "aarch64-apple-darwin"];

#[derive(clap::Args)]
pub struct Args {
    /// On Debian: make the LV2 and the windowless command for aarch64 instead, and try them under QEMU
    #[arg(long)]
    arm: bool,
    /// Skip that trial
    #[arg(long, requires = "arm")]
    untried: bool,
}

pub fn run(args: &Args) -> Result<()> {
    if args.arm {
        bundle::run()?;
        let folder = arm::build()?.gather()?;
        println!("{}", archive(System::Linux, &folder)?.display());
        return if args.untried { Ok(()) } else { arm::try_out(&folder) };
    }
    tree::remove(&contents::dist())?;
    let build = if System::THIS == System::Mac { universal_build()? } else { native_build()? };
    let folder = build.gather()?;
    println!("{}", archive(build.system, &folder)?.display());
    match System::THIS {
        System::Linux if Path::new("/etc/debian_version").exists() => {
            println!("{}", deb::make(&contents::dist(), &folder)?.display());
        }
        System::Linux => {
            eprintln!("No .deb was made: that needs Debian, or a system that comes from it.");
        }
        System::Windows if installer::can_be_made() => {
            println!("{}", installer::make(&folder)?.display());
        }
        System::Windows => eprintln!("No installer was made: that needs NSIS's makensis in PATH."),
        System::Mac => {}
    }
    Ok(())
}

fn native_build() -> Result<Build> {
    bundle::run()?;
    Ok(Build {
        system: System::THIS,
        architecture: consts::ARCH,
        targets: vec![host_target()?],
        folder: workspace::target().join("release"),
        windowless: None,
    })
}

/// For Intel and Apple silicon at once.
fn universal_build() -> Result<Build> {
    workspace::run(Command::new("rustup").args(["target", "add"]).args(MAC_TARGETS))?;
    let mut build = workspace::cargo("build");
    build.args(["-p", bundle::PACKAGE, "-p", "overhall"]);
    workspace::run(build.args(MAC_TARGETS.map(|target| format!("--target={target}"))))?;

    let folder = workspace::target().join("universal");
    fs::create_dir_all(&folder)?;
    let command = System::Mac.command_file();
    for file in [command, &System::Mac.library_file(bundle::PACKAGE)] {
        let halves = MAC_TARGETS.map(|it| workspace::target().join(it).join("release").join(file));
        let mut lipo = Command::new("lipo");
        workspace::run(lipo.arg("-create").args(halves).arg("-output").arg(folder.join(file)))?;
    }
    system::codesign(&folder.join(command))?;

    // See host/build.rs.
    let mut nm = Command::new("nm");
    let imports =
        workspace::output(nm.args(["-arch", "all", "-m", "-u"]).arg(folder.join(command)))?;
    let is_too_new = |line: &str| line.contains("ProcessTap") && !line.contains("weak");
    ensure!(!imports.lines().any(is_too_new), "the command would not start before macOS 14.2");

    let targets = MAC_TARGETS.map(String::from).to_vec();
    Ok(Build { system: System::Mac, architecture: "universal", targets, folder, windowless: None })
}

fn host_target() -> Result<String> {
    Ok(workspace::output(Command::new("rustc").args(["--print", "host-tuple"]))?.trim().to_owned())
}

/// Packs `folder`, beside it: as a tarball for Linux, and a zip for the others.
pub fn archive(system: System, folder: &Path) -> Result<PathBuf> {
    let file = folder.with_added_extension(if system == System::Linux { "tar.gz" } else { "zip" });
    let (program, options) = match (System::THIS, system) {
        (System::Linux, System::Linux) => ("tar".into(), "--owner=0 --group=0 --sort=name -acf"),
        (System::Linux, _) => ("zip".into(), "-q -r -X"),
        // These two write zips, unlike a GNU tar that may come first in PATH.
        (System::Mac, _) => ("/usr/bin/tar".into(), "-acf"),
        (System::Windows, _) => {
            let windows = PathBuf::from(env::var_os("SystemRoot").unwrap_or_default());
            (windows.join(r"System32\tar.exe"), "-acf")
        }
    };
    tree::remove(&file)?;
    let names = [&file, folder].map(|path| path.file_name().unwrap_or_default());
    let mut packer = Command::new(program);
    workspace::run(packer.current_dir(contents::dist()).args(options.split(' ')).args(names))?;
    Ok(file)
}
