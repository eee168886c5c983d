//! Where a response or a preset comes from.

use std::path::{Path, PathBuf};

use overhall_impulses::SPACES;
use overhall_impulses::recorded::{self, Recording};
use overhall_preset::PresetId;
use overhall_preset::factory::PRESETS;
use overhall_reverb::response::Response;

use super::listing::has_extension;
use crate::model::names::{capitalised, file_name};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Origin {
    BuiltIn(&'static str),
    File(PathBuf),
    Preset(PresetId),
}

impl Origin {
    /// `None` for a response from a preset file, or from a project of another system.
    pub fn of(response: &Response) -> Option<Self> {
        let file = || Self::file(response.path_hint.as_ref()?);
        response.space.map(Self::BuiltIn).or_else(file)
    }

    pub fn from_key(key: &str) -> Option<Self> {
        let spaces = SPACES.iter().map(|space| Self::BuiltIn(space.name));
        let mut named = spaces.chain(PresetId::factory().map(Self::Preset));
        named.find(|origin| origin.key() == Some(key)).or_else(|| match Self::file(key)? {
            Self::File(path) if has_extension(&path, overhall_preset::EXTENSIONS) => {
                Some(Self::Preset(PresetId::File(path)))
            }
            file => Some(file),
        })
    }

    /// How the preferences name it; `None` for a path that is not Unicode.
    pub fn key(&self) -> Option<&str> {
        match self {
            Self::BuiltIn(name) => Some(name),
            Self::Preset(PresetId::Factory(index)) => Some(PRESETS[*index].name),
            Self::File(path) | Self::Preset(PresetId::File(path)) => path.to_str(),
        }
    }

    pub fn name(&self) -> String {
        match self {
            Self::BuiltIn(name) => space_title(name),
            Self::Preset(id) => id.name(),
            Self::File(path) => {
                self.recording().map_or_else(|| file_name(path), |it| it.title.into())
            }
        }
    }

    /// The recorded space that it is, if it is an installed one.
    pub fn recording(&self) -> Option<&'static Recording> {
        if let Self::File(path) = self { recorded::at(path) } else { None }
    }

    fn file(path: &str) -> Option<Self> {
        Path::new(path).is_absolute().then(|| Self::File(path.into()))
    }
}

fn space_title(name: &str) -> String {
    capitalised(&name.replace('-', " "))
}

/// A response's name as the browser has it.
pub fn response_name(response: &Response) -> String {
    match (response.space, recording_of(response)) {
        (Some(space), _) => space_title(space),
        (_, Some(recording)) => recording.title.to_owned(),
        _ => response.name.clone(),
    }
}

/// The recorded space that a response is, on whatever system it was installed.
pub fn recording_of(response: &Response) -> Option<&'static Recording> {
    recorded::at(response.path_hint.as_ref()?.as_ref())
}
