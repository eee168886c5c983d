//! Which preset is which. Two can have one name, so they are told apart by where they are.

use std::fs;
use std::path::{Path, PathBuf};

use overhall_reverb::Sound;

use crate::error::Error;
use crate::factory::PRESETS;

/// Of preset files. The first is the usual one.
pub const EXTENSIONS: &[&str] = &["overhall", "vstpreset"];

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum PresetId {
    /// An index into [`PRESETS`].
    Factory(usize),
    File(PathBuf),
}

impl PresetId {
    pub fn factory() -> impl Iterator<Item = Self> {
        (0..PRESETS.len()).map(Self::Factory)
    }

    /// The presets in `folder`, with "Hall 2" before "hall 10".
    pub fn files(folder: &Path) -> Vec<Self> {
        let is_preset = |path: &PathBuf| {
            path.extension()
                .is_some_and(|own| EXTENSIONS.iter().any(|it| own.eq_ignore_ascii_case(it)))
        };
        let paths = fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path());
        let mut files: Vec<_> = paths.filter(is_preset).map(Self::File).collect();
        files.sort_by(|one, other| {
            alphanumeric_sort::compare_str(one.name().to_lowercase(), other.name().to_lowercase())
        });
        files
    }

    /// The factory's, and then those in `folder`.
    pub fn all(folder: &Path) -> Vec<Self> {
        Self::factory().chain(Self::files(folder)).collect()
    }

    /// In any case of letters. One in `folder` goes before the factory's.
    pub fn named(name: &str, folder: &Path) -> Option<Self> {
        let mut all = Self::files(folder).into_iter().chain(Self::factory());
        all.find(|id| id.name().to_lowercase() == name.to_lowercase())
    }

    /// The factory preset that has just this sound.
    pub fn of_factory(Sound { slots, settings }: &Sound) -> Option<Self> {
        PRESETS.iter().position(|preset| preset.is(settings, slots)).map(Self::Factory)
    }

    pub fn name(&self) -> String {
        match self {
            Self::Factory(index) => PRESETS[*index].name.to_owned(),
            Self::File(path) => path.file_stem().unwrap_or_default().to_string_lossy().into_owned(),
        }
    }

    pub fn read(&self) -> Result<Sound, Error> {
        match self {
            Self::Factory(index) => Ok(PRESETS[*index].build()?),
            Self::File(path) => crate::read(path),
        }
    }
}
