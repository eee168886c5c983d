//! The archive's contents, laid out as a Debian package.

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};

use super::contents::{COMPLETIONS, NOTICES, SERVICE};
use crate::system::VERSION;
use crate::workspace::{output, run};
use crate::{setup, tree};

/// From the archive, to under `/usr`.
const LAYOUT: [(&str, &str); 10] = [
    ("overhall", "bin/overhall"),
    ("Overhall.clap", "lib/clap/Overhall.clap"),
    ("Overhall.vst3", "lib/vst3/Overhall.vst3"),
    ("Overhall.lv2", "lib/lv2/Overhall.lv2"),
    (SERVICE, "lib/systemd/user/overhall-sink@.service"),
    ("overhall.desktop", "share/applications/overhall.desktop"),
    ("overhall.svg", "share/icons/hicolor/scalable/apps/overhall.svg"),
    ("LICENSE", "share/doc/overhall/copyright"),
    ("README.md", "share/doc/overhall/README.md"),
    ("docs", "share/doc/overhall/docs"),
];

/// The editor loads these when it opens, so the linker knows nothing of them.
const EDITOR_LIBRARIES: &str = "libegl1, libgl1, libx11-6, libx11-xcb1, libxkbcommon-x11-0";

pub fn make(dist: &Path, archive: &Path) -> Result<PathBuf> {
    setup::packages(&["dpkg-dev"])?;
    let work = dist.join("deb");
    let root = work.join("debian/overhall");
    let usr = root.join("usr");
    for (from, to) in LAYOUT {
        tree::copy(&archive.join(from), &usr.join(to))?;
    }
    tree::copy(&archive.join(NOTICES), &usr.join("share/doc/overhall").join(NOTICES))?;
    for (_, file, folder) in COMPLETIONS {
        if let Some(folder) = folder {
            let place = usr.join("share").join(folder).join(file);
            tree::copy(&archive.join("completions").join(file), &place)?;
        }
    }

    let architecture = output(Command::new("dpkg").arg("--print-architecture"))?;
    let architecture = architecture.trim();
    let usage = output(Command::new("du").args(["-sk", "--apparent-size"]).arg(&usr))?;
    let kilobytes = usage.split_whitespace().next().context("du gave no size")?;
    tree::write(&root.join("DEBIAN/control"), "")?;
    let depends = linked_libraries(&work, &usr)?;
    let control = format!(
        "\
Package: overhall
Version: {VERSION}
Architecture: {architecture}
Maintainer: The Overhall contributors
Installed-Size: {kilobytes}
Depends: {depends}
Recommends: {EDITOR_LIBRARIES}
Suggests: jackd | pipewire-jack, xdg-desktop-portal
Section: sound
Priority: optional
Description: convolution reverb with no latency
 A CLAP, VST3 and LV2 plugin, and a command that renders files, plays live
 input and measures rooms.
"
    );
    tree::write(&root.join("DEBIAN/control"), &control)?;

    // The builder's umask must not decide who can read the installed files.
    run(Command::new("chmod").args(["-R", "u=rwX,go=rX"]).arg(&root))?;
    let file = dist.join(format!("overhall_{VERSION}_{architecture}.deb"));
    output(Command::new("dpkg-deb").args(["--root-owner-group", "--build"]).arg(&root).arg(&file))?;
    tree::remove(&work)?;
    Ok(file)
}

/// The packages, with their versions, that the command and the plugin are linked against.
fn linked_libraries(work: &Path, usr: &Path) -> Result<String> {
    // dpkg-shlibdeps insists on standing in a source package.
    tree::write(&work.join("debian/control"), "Source: overhall\n")?;
    let binaries = [LAYOUT[0].1, LAYOUT[1].1].map(|binary| usr.join(binary));
    let mut command = Command::new("dpkg-shlibdeps");
    let line = output(command.current_dir(work).args(["-O", "--warnings=0"]).args(binaries))?;
    let list = line.trim().strip_prefix("shlibs:Depends=");
    Ok(list.context("dpkg-shlibdeps found no libraries")?.to_owned())
}
