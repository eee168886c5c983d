//! A file that is written under a temporary name beside its own, and renamed when it is complete.

use std::fs::{self, File};
use std::io::{self, Seek, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::error::{Cause, refuse};

/// The temporary files of this process, for when it is interrupted and no destructor will run.
static UNFINISHED: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

fn unfinished() -> MutexGuard<'static, Vec<PathBuf>> {
    UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Removes every file that is still being written, then calls `exit`. Until that returns, no other
/// thread can begin or complete a file. For a handler of Ctrl-C.
pub fn discard_unfinished_and(exit: impl FnOnce()) {
    let mut paths = unfinished();
    for path in paths.drain(..) {
        let _ = fs::remove_file(path);
    }
    exit();
}

pub struct Destination {
    pub file: File,
    seekable: bool,
    /// `None` for a stream or a device, which is written directly.
    rename: Option<Rename>,
}

struct Rename {
    from: PathBuf,
    to: PathBuf,
}

impl Destination {
    pub fn create(path: &Path) -> Result<Self, Cause> {
        let existing = fs::metadata(path).ok();
        match &existing {
            Some(existing) if existing.is_dir() => refuse!("is a folder, not a file"),
            Some(existing) if !existing.is_file() => {
                return Ok(Self::stream(File::options().write(true).open(path)?));
            }
            Some(existing) if existing.permissions().readonly() => refuse!("is read-only"),
            _ => {}
        }
        // Through a link, so that the link stays one.
        let to = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
        let folder = to.parent().unwrap_or(&to);
        if !folder.is_dir() {
            refuse!("its folder does not exist");
        }
        let mut paths = unfinished();
        let (file, from) = tempfile::Builder::new()
            .prefix(".overhall-")
            .suffix(".part")
            .make_in(folder, |path| File::create_new(path))?
            .keep()
            .map_err(|error| error.error)?;
        paths.push(from.clone());
        if let Some(existing) = existing {
            // Not every file system has permissions to keep.
            let _ = file.set_permissions(existing.permissions());
        }
        Ok(Self { file, seekable: true, rename: Some(Rename { from, to }) })
    }

    pub fn stream(file: File) -> Self {
        // Standard output may be a new file, whose header can then be completed.
        let seekable = file.metadata().is_ok_and(|file| file.is_file() && file.len() == 0);
        Self { file, seekable, rename: None }
    }

    pub fn is_seekable(&self) -> bool {
        self.seekable
    }

    /// Rather than a stream, which may have been opened for appending.
    pub fn is_own_file(&self) -> bool {
        self.rename.is_some()
    }

    /// Where there should be room for as much again.
    pub fn folder(&self) -> PathBuf {
        let own = self.rename.as_ref().and_then(|rename| rename.from.parent());
        own.map_or_else(std::env::temp_dir, Path::to_owned)
    }

    /// Overwrites the first bytes of a file that [can seek](Self::is_seekable).
    pub fn rewrite_start(&mut self, bytes: &[u8]) -> io::Result<()> {
        let len = self.file.stream_position()?;
        self.file.rewind()?;
        self.file.write_all(bytes)?;
        // A file that was opened for appending has put them at its end instead.
        if self.file.stream_position()? > len {
            self.file.set_len(len)?;
        }
        Ok(())
    }

    pub fn commit(self) -> Result<(), Cause> {
        drop(self.file);
        if let Some(rename) = &self.rename {
            let mut paths = unfinished();
            fs::rename(&rename.from, &rename.to)?;
            paths.retain(|path| *path != rename.from);
        }
        Ok(())
    }
}

impl Drop for Rename {
    fn drop(&mut self) {
        let mut paths = unfinished();
        if let Some(index) = paths.iter().position(|path| *path == self.from) {
            let _ = fs::remove_file(paths.swap_remove(index));
        }
    }
}
