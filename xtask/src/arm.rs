//! The LV2 and the windowless command for 64-bit ARM, built on Debian and tried under QEMU.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::cross::{self, Purpose};
use crate::package::Build;
use crate::system::System;
use crate::workspace::{output, run};
use crate::{lv2, setup, tree, workspace};

pub const TARGET: &str = "aarch64-unknown-linux-gnu";
pub const COMPILER: &str = "aarch64-linux-gnu-gcc";
const EMULATOR: [&str; 3] = ["qemu-aarch64", "-L", "/usr/aarch64-linux-gnu"];
const SELECTION: &[&str] =
    &["-p", "overhall", "-p", lv2::PACKAGE, "--no-default-features", "--features=overhall/devices"];
const LIBRARIES: [&str; 4] =
    ["libasound2", "libasound2-dev", "libjack-jackd2-0", "libjack-jackd2-dev"];
const LIBRARY_FOLDER: &str = "usr/lib/aarch64-linux-gnu";

/// The describer and the completions come from this system's build.
pub fn build() -> Result<Build> {
    ensure!(Path::new("/etc/debian_version").exists(), "the ARM build needs Debian");
    setup::packages(&["gcc-aarch64-linux-gnu", "libc6-dev-arm64-cross"])?;
    run(cargo("build")?.args(SELECTION))?;
    let folder = workspace::target().join(TARGET).join("release");
    let targets = vec![TARGET.to_owned()];
    Ok(Build {
        system: System::Linux,
        architecture: "aarch64",
        targets,
        folder,
        windowless: Some(SELECTION),
    })
}

/// Nulls the LV2, and runs the engine's tests.
pub fn try_out(package: &Path) -> Result<()> {
    setup::packages(&["qemu-user", "lv2-dev"])?;
    null(package)?;
    run(cargo("test")?.args(["-p", "overhall-convolution", "--lib"]))
}

/// The LV2 in `package`, against its command and this system's.
fn null(package: &Path) -> Result<()> {
    let work = workspace::target().join("arm/trial");
    tree::remove(&work)?;
    fs::create_dir_all(&work)?;
    let host = work.join("host");
    let mut compile = Command::new(COMPILER);
    run(compile.args(["-idirafter", "/usr/include", "xtask/hosts/lv2_host.c", "-o"]).arg(&host))?;
    let libraries = sysroot()?.join(LIBRARY_FOLDER);
    let emulated = |program: &Path| {
        let mut command = Command::new(EMULATOR[0]);
        command
            .args(&EMULATOR[1..])
            .arg("-E")
            .arg(format!("LD_LIBRARY_PATH={}", libraries.display()));
        command.arg(program).current_dir(&work);
        command
    };
    let native = || {
        let mut command = Command::new(workspace::binary("overhall"));
        command.current_dir(&work);
        command
    };

    let noise = (0..96_000u32).map(|n| n.wrapping_mul(n).wrapping_mul(2_654_435_761) as i32);
    let noise = noise.flat_map(|whole| (whole as f32 / 1e10).to_le_bytes());
    fs::write(work.join("dry-48000.f32"), Vec::from_iter(noise))?;
    run(native().args("preset -o sound.overhall --ir room --mix 60 --low-cut 90".split(' ')))?;
    let library = package.join(lv2::BUNDLE).join("Overhall.so");
    run(emulated(&host).arg(library).args(["sound.overhall", "dry-48000.f32", "wet.f32"]))?;
    let played = floats(&fs::read(work.join("wet.f32"))?);
    for (name, mut command) in
        [("ARM's", emulated(&package.join("overhall"))), ("this system's", native())]
    {
        let line = "render dry-48000.f32 -o wet.wav --preset sound.overhall --bus stereo --no-tail";
        run(command.args(line.split(' ')))?;
        let file = fs::read(work.join("wet.wav"))?;
        let start = file.windows(4).position(|it| it == b"data").context("no audio")? + 8;
        let rendered = floats(&file[start..]);
        ensure!(rendered.len() == played.len(), "the LV2 and {name} command differ in length");
        let error: f64 = rendered.iter().zip(&played).map(|(x, y)| (x - y).powi(2)).sum();
        let residue_db = 10.0 * (error / rendered.iter().map(|x| x * x).sum::<f64>()).log10();
        println!("ARM's LV2 nulls against {name} `render` to {residue_db:.0} dB");
        ensure!(residue_db <= -120.0, "that is too little");
    }
    Ok(())
}

fn floats(bytes: &[u8]) -> Vec<f64> {
    bytes.as_chunks().0.iter().map(|&it| f32::from_le_bytes(it).into()).collect()
}

fn cargo(subcommand: &str) -> Result<Command> {
    let (mut cargo, root) = (workspace::cargo(subcommand), sysroot()?);
    cargo.args(cross::cargo_arguments(TARGET, Purpose::Link)?);
    cargo.arg(format!("--config=target.{TARGET}.linker={COMPILER:?}"));
    cargo.arg(format!("--config=target.{TARGET}.runner={EMULATOR:?}"));
    cargo.env(format!("PKG_CONFIG_LIBDIR_{TARGET}"), root.join(LIBRARY_FOLDER).join("pkgconfig"));
    cargo.env(format!("PKG_CONFIG_SYSROOT_DIR_{TARGET}"), root);
    Ok(cargo)
}

/// ARM's ALSA and JACK, unpacked under `target`. apt keeps its lists there too, so this system
/// gains no architecture.
fn sysroot() -> Result<PathBuf> {
    let root = workspace::target().join("arm/sysroot");
    if !root.exists() {
        let work = root.with_added_extension("part");
        tree::remove(&work)?;
        fs::create_dir_all(work.join("lists/partial"))?;
        let apt = || {
            let mut apt = Command::new("apt-get");
            apt.args(["-qq", "-oAPT::Architecture=arm64", "-oAPT::Architectures=arm64"]);
            apt.args(["-oDir::State::status=/dev/null", "-oAPT::Sandbox::User=root"]);
            apt.arg(format!("-oDir::State::Lists={}/lists", work.display()));
            apt.arg(format!("-oDir::Cache={}", work.display())).current_dir(&work);
            apt
        };
        run(apt().arg("update"))?;
        run(apt().arg("download").args(LIBRARIES))?;
        for entry in fs::read_dir(&work)? {
            let file = entry?.path();
            if file.extension().is_some_and(|it| it == "deb") {
                output(Command::new("dpkg-deb").arg("--extract").arg(file).arg(work.join("root")))?;
            }
        }
        fs::rename(work.join("root"), &root)?;
        tree::remove(&work)?;
    }
    Ok(root)
}
