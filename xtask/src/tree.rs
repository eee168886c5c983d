//! Copying and removing what may be a file or a folder, as a bundle is on different systems.

use std::fs;
use std::io::ErrorKind;
use std::path::Path;

use anyhow::{Context, Result};

pub fn copy(from: &Path, to: &Path) -> Result<()> {
    if from.is_dir() {
        create_folder(to)?;
        for entry in fs::read_dir(from)? {
            let name = entry?.file_name();
            copy(&from.join(&name), &to.join(name))?;
        }
    } else {
        to.parent().map(create_folder).transpose()?;
        let failure = || format!("cannot copy {} to {}", from.display(), to.display());
        fs::copy(from, to).with_context(failure)?;
    }
    Ok(())
}

pub fn write(path: &Path, text: &str) -> Result<()> {
    path.parent().map(create_folder).transpose()?;
    fs::write(path, text).with_context(|| format!("cannot write {}", path.display()))
}

/// Whether there was anything to remove. Of a link, only the link goes.
pub fn remove(path: &Path) -> Result<bool> {
    let removed = fs::symlink_metadata(path).and_then(|metadata| {
        if metadata.is_dir() { fs::remove_dir_all(path) } else { fs::remove_file(path) }
    });
    match removed {
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(false),
        other => other.map(|()| true).with_context(|| format!("cannot remove {}", path.display())),
    }
}

fn create_folder(path: &Path) -> Result<()> {
    fs::create_dir_all(path).with_context(|| format!("cannot create {}", path.display()))
}
