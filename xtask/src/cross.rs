//! Rust's standard library for another system.
//!
//! Where there is micromamba it comes from conda-forge, into a sysroot under `target/`: ready made
//! if conda-forge has it for this compiler, and otherwise compiled from `rust-src`. Elsewhere
//! rustup adds it to the toolchain. The compiler stays the same either way, so build scripts and
//! macros are not compiled again.

use std::ffi::OsStr;
use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result};

use crate::{arm, setup, tree, workspace};

#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    /// For clippy, which needs no machine code.
    Check,
    Link,
}

/// What makes cargo compile for `target`, once whatever that needs has been installed.
pub fn cargo_arguments(target: &str, purpose: Purpose) -> Result<Vec<String>> {
    let mut arguments = vec![format!("--target={target}")];
    if Path::new(&rustc(&["--print=target-libdir", "--target", target])?).is_dir() {
        return Ok(arguments);
    }
    let version = rustc(&["--version"])?;
    let version = version.split(' ').nth(1).context("rustc gave no version")?;
    let kind = if purpose == Purpose::Check { "check" } else { "link" };
    let sysroot = workspace::target().join(format!("sysroots/{target}-{version}-{kind}"));
    if !sysroot.exists()
        && let Err(conda_error) = from_conda(target, version, purpose, &sysroot)
    {
        workspace::run(Command::new("rustup").args(["target", "add", target]))
            .with_context(|| format!("no standard library for {target}; also: {conda_error:#}"))?;
        return Ok(arguments);
    }
    let flag = format!("--sysroot={}", sysroot.display());
    arguments.push(format!("--config=target.{target}.rustflags=[{flag:?}]"));
    Ok(arguments)
}

/// `sysroot` comes to exist only when it is complete.
fn from_conda(target: &str, version: &str, purpose: Purpose, sysroot: &Path) -> Result<()> {
    let work = sysroot.with_added_extension("part");
    tree::remove(&work)?;
    let (environment, inside) = (work.join("conda"), format!("lib/rustlib/{target}/lib"));
    let fetch =
        |name: &str| setup::conda(&environment, &["--no-deps", &format!("{name}={version}")]);
    let libraries = work.join("sysroot").join(&inside);
    if fetch(&format!("rust-std-{target}")).is_ok() {
        tree::copy(&environment.join(inside), &libraries)?;
    } else {
        tree::remove(&environment)?;
        fetch("rust-src")?;
        let source = environment.join("lib/rustlib/src/rust/library");
        compile(&source, target, purpose, &work.join("build"), &libraries)?;
    }
    fs::rename(work.join("sysroot"), sysroot)?;
    tree::remove(&work).map(drop)
}

fn compile(source: &Path, target: &str, purpose: Purpose, work: &Path, to: &Path) -> Result<()> {
    eprintln!("Compiling the standard library for {target}");
    // The library is written in unstable Rust. Overhall itself is never compiled with this.
    let unstable = ("RUSTC_BOOTSTRAP", "1");
    let mut cargo = workspace::cargo(if purpose == Purpose::Check { "check" } else { "build" });
    cargo.args(["--quiet", "--locked", "--package=sysroot", "--target", target]);
    cargo.arg("--manifest-path").arg(source.join("Cargo.toml")).arg("--target-dir").arg(work);
    cargo.envs([unstable, ("RUSTFLAGS", "-Zforce-unstable-if-unmarked --cap-lints=allow")]);
    // On Linux it is also linked as a shared library.
    cargo.arg(format!("--config=target.{}.linker={:?}", arm::TARGET, arm::COMPILER));
    // Keeps the symbols of its dependencies apart from those of the same crates in Overhall.
    workspace::run(
        cargo.env("__CARGO_DEFAULT_LIB_METADATA", "sysroot").env("CARGO_INCREMENTAL", "0"),
    )?;

    let extension = if purpose == Purpose::Check { "rmeta" } else { "rlib" };
    for entry in fs::read_dir(work.join(target).join("release/deps"))? {
        let entry = entry?;
        if entry.path().extension() == Some(OsStr::new(extension)) {
            tree::copy(&entry.path(), &to.join(entry.file_name()))?;
        }
    }
    if target.ends_with("windows-gnu") {
        for name in ["rsbegin", "rsend"] {
            let mut rustc = Command::new("rustc");
            rustc.envs([unstable]).args(["--target", target, "--emit=obj", "--cap-lints=allow"]);
            rustc.arg(source.join(format!("rtstartup/{name}.rs")));
            workspace::run(rustc.arg("-o").arg(to.join(format!("{name}.o"))))?;
        }
    }
    Ok(())
}

fn rustc(arguments: &[&str]) -> Result<String> {
    Ok(workspace::output(Command::new("rustc").args(arguments))?.trim().to_owned())
}
