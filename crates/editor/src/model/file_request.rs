//! A question for the system's file dialog, which only the window can open.

use std::path::PathBuf;

use super::make::maker::Place;
use super::save::saver::FileKind;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum FilePurpose {
    OpenResponse,
    OpenPreset,
    /// Dry audio, for `live` to loop.
    OpenSource,
    /// Dry audio, for the audition button.
    OpenAudition,
    OpenToMake(Place),
    SaveSweep,
    Save(FileKind),
}

pub struct FileRequest {
    pub purpose: FilePurpose,
    pub folder: PathBuf,
    /// The name to offer for a new file.
    pub name: String,
}
