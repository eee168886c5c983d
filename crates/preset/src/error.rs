//! Why a state or a preset file is refused.

use std::io;
use std::path::PathBuf;

use overhall_files::load::LoadError;
use overhall_reverb::memory::OutOfMemory;

use crate::document::{FORMAT, MAX_STATE_BYTES};

/// Its text continues "the state is".
#[derive(Debug, thiserror::Error)]
pub enum StateError {
    #[error("from a newer Overhall (format {0}; this one reads up to format {FORMAT})")]
    Future(u32),
    #[error("from a newer Overhall, or damaged: this one has no built-in space `{0}`")]
    UnknownSpace(String),
    #[error("damaged: {0}")]
    Damaged(#[from] Damage),
    #[error("too large: {0}")]
    Memory(#[from] OutOfMemory),
    #[error("too large; the limit is {} MiB", MAX_STATE_BYTES >> 20)]
    TooLarge,
}

#[derive(Debug, thiserror::Error)]
pub enum Damage {
    #[error("it is cut off, or is not Overhall's")]
    Unreadable,
    #[error("the format is unknown")]
    Format,
    #[error("the response does not match its checksum")]
    Checksum,
    #[error("the description of the response cannot be read")]
    Description,
    #[error("the samples do not fit their description")]
    Samples,
    #[error("`{0}` has no valid value")]
    Value(&'static str),
    #[error(transparent)]
    Response(#[from] LoadError),
}

/// A preset that could not be read or written. Its text names the file and the cause.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("{}: {}", .0.display(), .1)]
    File(PathBuf, Cause),
    #[error(transparent)]
    Write(#[from] overhall_audio_file::Error),
    #[error(transparent)]
    Space(#[from] LoadError),
}

#[derive(Debug, thiserror::Error)]
pub enum Cause {
    #[error(transparent)]
    Io(#[from] io::Error),
    #[error("a preset's name must end in .overhall or .vstpreset")]
    Extension,
    #[error("a preset for another plugin")]
    OtherPlugin,
    #[error("not an Overhall preset, or a damaged one")]
    Unreadable,
    #[error("the preset is {0}")]
    State(#[from] StateError),
}
