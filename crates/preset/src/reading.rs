//! What a response and its channels were taken for, in words that a saved state keeps.

use overhall_reverb::bus::Speaker;
use overhall_reverb::response::{Reading, Role, Source};
use serde::{Deserialize, Serialize};

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum SavedReading {
    Parallel,
    TrueStereo,
    Ambix,
    N3d,
    Speakers(Vec<String>),
    Filters(Vec<String>),
    Sources { sources: Vec<String>, speakers: Vec<String> },
    Hesuvi,
    Impulcifer,
    LeftEar(Vec<String>),
    AmbisonicEars,
    Ears(Vec<String>),
    Matrix { inputs: usize, outputs: usize, cells: Vec<(usize, usize)> },
}

impl SavedReading {
    /// `None` for FuMa, which has a field of its own.
    pub fn of(reading: &Reading) -> Option<Self> {
        let names = |speakers: &[Speaker]| speakers.iter().map(|it| it.name().to_owned()).collect();
        Some(match reading.clone() {
            Reading::Fuma => return None,
            Reading::Parallel(_) => Self::Parallel,
            Reading::TrueStereo => Self::TrueStereo,
            Reading::Ambix => Self::Ambix,
            Reading::Speakers(speakers) => Self::Speakers(names(&speakers)),
            Reading::N3d => Self::N3d,
            Reading::Filters(speakers) => Self::Filters(names(&speakers)),
            Reading::Sources { sources, speakers } => {
                Self::Sources { sources: names(&sources), speakers: names(&speakers) }
            }
            Reading::Hesuvi => Self::Hesuvi,
            Reading::Impulcifer => Self::Impulcifer,
            Reading::LeftEar(speakers) => Self::LeftEar(names(&speakers)),
            Reading::AmbisonicEars => Self::AmbisonicEars,
            Reading::Ears(speakers) => Self::Ears(names(&speakers)),
            Reading::Matrix { inputs, outputs, cells } => Self::Matrix { inputs, outputs, cells },
        })
    }

    /// `None` if it names an unknown speaker.
    pub fn reading(self, channels: usize) -> Option<Reading> {
        let speaker = |name: &String| Speaker::ALL.into_iter().find(|it| it.name() == name);
        let speakers = |names: Vec<String>| names.iter().map(speaker).collect::<Option<_>>();
        Some(match self {
            Self::Parallel => Reading::Parallel(channels),
            Self::TrueStereo => Reading::TrueStereo,
            Self::Ambix => Reading::Ambix,
            Self::Speakers(names) => Reading::Speakers(speakers(names)?),
            Self::N3d => Reading::N3d,
            Self::Filters(names) => Reading::Filters(speakers(names)?),
            Self::Sources { sources, speakers: names } => {
                Reading::Sources { sources: speakers(sources)?, speakers: speakers(names)? }
            }
            Self::Hesuvi => Reading::Hesuvi,
            Self::Impulcifer => Reading::Impulcifer,
            Self::LeftEar(names) => Reading::LeftEar(speakers(names)?),
            Self::AmbisonicEars => Reading::AmbisonicEars,
            Self::Ears(names) => Reading::Ears(speakers(names)?),
            Self::Matrix { inputs, outputs, cells } => Reading::Matrix { inputs, outputs, cells },
        })
    }
}

/// States of formats 1 and 2 lack it.
#[derive(Serialize, Deserialize)]
pub struct SavedKind {
    #[serde(with = "SavedSource")]
    pub source: Source,
    #[serde(with = "SavedRole")]
    pub role: Role,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "Source", rename_all = "kebab-case")]
enum SavedSource {
    Audio,
    Array,
    Raw,
    List,
    Description,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "Role", rename_all = "kebab-case")]
enum SavedRole {
    Room,
    DescribedRoom,
    Cabinet,
    Headphones,
    Filter,
}
