//! Writes presets and responses on a thread of its own, and lists the user's presets.

use std::path::{Path, PathBuf};
use std::{fs, io};

use overhall_files::export::{self, Options};
use overhall_preset::PresetId;
use overhall_reverb::response::Slots;
use overhall_reverb::{Controls, Sound};

use crate::live_audio::ExportError;
use crate::model::browse::listing::has_extension;
use crate::model::jobs::JobQueue;
use crate::model::live::Export;
use crate::model::names::file_name;
use crate::panic::Panic;

#[derive(Debug, thiserror::Error)]
pub enum SaveError {
    #[error("{}: exists already; nothing was saved", .0.display())]
    Exists(PathBuf),
    #[error("{}: {}", .0.display(), .1)]
    Folder(PathBuf, io::Error),
    #[error(transparent)]
    Preset(#[from] overhall_preset::Error),
    #[error(transparent)]
    Response(#[from] Box<export::ExportError>),
    #[error(transparent)]
    Export(ExportError),
    #[error(transparent)]
    Panic(#[from] Panic),
}

/// Why a typed name cannot be used.
#[derive(Debug, thiserror::Error)]
pub enum NameError {
    #[error("Type a name.")]
    Empty,
    #[error("A name cannot start with a dot, or have a slash or a colon in it.")]
    Path,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum FileKind {
    Preset,
    Response,
    /// The file that `live` loops, with the reverb on it.
    Audio,
}

impl FileKind {
    pub fn action(self) -> &'static str {
        match self {
            Self::Preset => "Save preset",
            Self::Response => "Export as a response",
            Self::Audio => "Export audio",
        }
    }

    /// `path`, with the usual extension added unless it has one that fits.
    pub fn completed(self, path: PathBuf) -> PathBuf {
        let extensions = match self {
            Self::Preset => overhall_preset::EXTENSIONS,
            Self::Response => &["wav"],
            Self::Audio => &["wav", "flac"],
        };
        if has_extension(&path, extensions) {
            path
        } else {
            path.with_added_extension(extensions[0])
        }
    }
}

/// The question of what to call a file.
pub struct SaveDialog {
    pub kind: FileKind,
    pub name: String,
    pub folder: PathBuf,
    /// The file that turned out to exist. Saving to it again replaces it.
    pub taken: Option<PathBuf>,
}

impl SaveDialog {
    pub fn file_name(&self) -> String {
        file_name(&self.kind.completed(self.name.trim().into()))
    }

    pub fn path(&self) -> Result<PathBuf, NameError> {
        match self.name.trim() {
            "" => Err(NameError::Empty),
            name if name.starts_with('.') || name.contains(['/', '\\', ':']) => {
                Err(NameError::Path)
            }
            _ => Ok(self.folder.join(self.file_name())),
        }
    }

    pub fn would_replace(&self) -> bool {
        self.taken.is_some() && self.taken == self.path().ok()
    }
}

pub enum Content {
    Preset(Box<Sound>),
    Response(Slots, Box<Controls>, Options),
    Audio(Export),
}

pub struct Saved {
    pub path: PathBuf,
    pub preset: Option<Box<Sound>>,
    pub warnings: Vec<String>,
}

enum Done {
    Listed(Vec<PresetId>),
    Saved(Saved),
}

pub struct Saver {
    /// The user's own presets.
    pub presets: Vec<PresetId>,
    preset_folder: PathBuf,
    jobs: JobQueue<Result<Done, SaveError>>,
}

impl Saver {
    pub fn new(preset_folder: PathBuf) -> Self {
        let mut saver = Self { presets: Vec::new(), preset_folder, jobs: JobQueue::new("saver") };
        saver.find_presets();
        saver
    }

    pub fn is_busy(&self) -> bool {
        self.jobs.is_busy()
    }

    pub fn preset_folder(&self) -> &Path {
        &self.preset_folder
    }

    pub fn find_presets(&mut self) {
        let folder = self.preset_folder.clone();
        self.jobs.submit(move |_| Some(Ok(Done::Listed(PresetId::files(&folder)))));
    }

    pub fn save(&mut self, content: Content, path: PathBuf, may_replace: bool) {
        self.jobs.submit(move |_| Some(write(content, path, may_replace).map(Done::Saved)));
        self.find_presets();
    }

    /// How the saves since the last call have ended.
    pub fn finished(&mut self) -> Vec<Result<Saved, SaveError>> {
        let mut saves = Vec::new();
        for outcome in self.jobs.outcomes() {
            match outcome {
                Ok(Done::Listed(presets)) => self.presets = presets,
                Ok(Done::Saved(saved)) => saves.push(Ok(saved)),
                Err(error) => saves.push(Err(error)),
            }
        }
        saves
    }
}

fn write(content: Content, path: PathBuf, may_replace: bool) -> Result<Saved, SaveError> {
    if !may_replace && path.symlink_metadata().is_ok() {
        return Err(SaveError::Exists(path));
    }
    let mut warnings = Vec::new();
    let preset = match content {
        Content::Response(slots, controls, options) => {
            warnings =
                export::export(&slots, &controls, &options, &path).map_err(Box::new)?.warnings;
            None
        }
        Content::Audio(export) => export(&path).map(|()| None).map_err(SaveError::Export)?,
        Content::Preset(sound) => {
            let folder = path.parent().unwrap_or(&path);
            fs::create_dir_all(folder).map_err(|error| SaveError::Folder(folder.into(), error))?;
            overhall_preset::write(&path, &sound)?;
            Some(sound)
        }
    };
    Ok(Saved { path, preset, warnings })
}
