//! The LV2 bundle, which only Linux has.

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::Result;

use crate::system::System;
use crate::{tree, workspace};

pub const PACKAGE: &str = "overhall-lv2";
pub const BUNDLE: &str = "Overhall.lv2";
/// The program that writes its Turtle. This system's serves for any other.
pub const DESCRIBER: &str = "describe-lv2";

pub fn bundle() -> PathBuf {
    workspace::target().join("bundled").join(BUNDLE)
}

/// Makes `bundle` of the library that cargo has left in `built`.
pub fn make(built: &Path, bundle: &Path) -> Result<()> {
    tree::remove(bundle)?;
    tree::copy(&built.join(System::Linux.library_file(PACKAGE)), &bundle.join("Overhall.so"))?;
    workspace::run(Command::new(workspace::binary(DESCRIBER)).arg(bundle))
}
