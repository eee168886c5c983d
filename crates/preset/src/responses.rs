//! The slots as two strings: a JSON description, and the samples in the order A, its partner, B,
//! its partner. A response's versions for other rates follow its partner.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use base64::prelude::{BASE64_STANDARD, Engine};
use overhall_files::load;
use overhall_impulses::SPACES;
use overhall_reverb::memory::{self, OutOfMemory};
use overhall_reverb::response::{ByRate, Partner, Reading, Response, Slots};
use serde::{Deserialize, Serialize};

use crate::error::{Damage, StateError};
use crate::reading::{SavedKind, SavedReading};
use crate::samples::Block;

#[derive(Serialize, Deserialize)]
struct SavedSlots {
    a: SavedSlot,
    b: Option<SavedSlot>,
}

#[derive(Serialize, Deserialize)]
#[serde(untagged)]
enum SavedSlot {
    /// By name, since a released name keeps its sound.
    BuiltIn {
        space: String,
    },
    Embedded(Box<SavedResponse>),
}

#[derive(Serialize, Deserialize)]
struct SavedResponse {
    name: String,
    path: Option<String>,
    /// As text, because JSON readers may round a number's last digit.
    rate: Option<String>,
    /// FuMa, which is all that format 1 could say.
    ambisonic: bool,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    reading: Option<SavedReading>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    joined: Vec<String>,
    samples: Block,
    partner: Option<SavedPartner>,
    #[serde(default)]
    kind: Option<SavedKind>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    versions: Vec<SavedResponse>,
    /// The settings from which the samples are made afresh at another rate.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    equaliser: Option<String>,
}

#[derive(Serialize, Deserialize)]
struct SavedPartner {
    name: String,
    left: bool,
    samples: Block,
}

pub fn encode(slots: &Slots, with_paths: bool) -> Result<(String, String), OutOfMemory> {
    let embedded = slots.responses().filter(|response| response.space.is_none());
    // Up to four bytes a sample, twice that while they grow, and then their text.
    let _memory = memory::reserve(14 * embedded.map(|response| response.samples()).sum::<u64>())?;
    let mut bytes = Vec::new();
    let mut save = |response: &Response| match response.space {
        Some(space) => SavedSlot::BuiltIn { space: space.to_owned() },
        None => SavedSlot::Embedded(Box::new(embed(response, with_paths, &mut bytes))),
    };
    let saved = SavedSlots { a: save(&slots.a), b: slots.b.as_deref().map(save) };
    let description = serde_json::to_string(&saved).expect("plain structures are valid JSON");
    Ok((description, BASE64_STANDARD.encode(bytes)))
}

/// Adds its samples to `bytes`.
fn embed(response: &Response, with_paths: bool, bytes: &mut Vec<u8>) -> SavedResponse {
    let shown = |file: &PathBuf| {
        let name = file.file_name().filter(|_| !with_paths).map_or(file.as_path(), Path::new);
        name.to_string_lossy().into_owned()
    };
    SavedResponse {
        name: response.name.clone(),
        path: response.path_hint.clone().filter(|_| with_paths),
        rate: response.rate.map(|rate| rate.to_string()),
        ambisonic: response.reading == Some(Reading::Fuma),
        reading: response.reading.as_ref().and_then(SavedReading::of),
        joined: response.joined.iter().map(shown).collect(),
        samples: Block::append(&response.channels, bytes),
        partner: response.partner.as_ref().map(|partner| SavedPartner {
            name: partner.name.clone(),
            left: partner.is_left,
            samples: Block::append(&partner.channels, bytes),
        }),
        kind: Some(SavedKind { source: response.source, role: response.role }),
        versions: response
            .by_rate
            .versions()
            .iter()
            .map(|it| embed(it, with_paths, bytes))
            .collect(),
        equaliser: match &response.by_rate {
            ByRate::Designed(design) => Some(design.text.clone()),
            _ => None,
        },
    }
}

pub fn decode(description: &str, samples: &str) -> Result<Slots, StateError> {
    let saved: SavedSlots = serde_json::from_str(description).map_err(|_| Damage::Description)?;
    let bytes = BASE64_STANDARD.decode(samples).map_err(|_| Damage::Samples)?;
    let mut rest = bytes.as_slice();
    let mut restore = |saved| -> Result<Arc<Response>, StateError> {
        Ok(match saved {
            SavedSlot::BuiltIn { space } if SPACES.iter().any(|known| known.name == space) => {
                load::built_in(&space).map_err(Damage::from)?
            }
            SavedSlot::BuiltIn { space } => return Err(StateError::UnknownSpace(space)),
            SavedSlot::Embedded(saved) => load::share(embedded(*saved, &mut rest)?),
        })
    };
    let slots = Slots { a: restore(saved.a)?, b: saved.b.map(restore).transpose()? };
    if !rest.is_empty() {
        return Err(Damage::Samples.into());
    }
    load::validate(&slots).map_err(Damage::from)?;
    Ok(slots)
}

/// Takes its samples from the front of `bytes`.
fn embedded(saved: SavedResponse, bytes: &mut &[u8]) -> Result<Response, Damage> {
    let channels = saved.samples.take(bytes).ok_or(Damage::Samples)?;
    let partner = saved.partner.map(|SavedPartner { name, left, samples }| {
        samples.take(bytes).map(|channels| Partner { name, is_left: left, channels })
    });
    // Format 1 kept the mark of a file whose channels were too few for it.
    let marked = Some(Reading::Fuma).filter(|it| saved.ambisonic && it.fits(channels.len()));
    let reading = saved.reading.map(|it| it.reading(channels.len()).ok_or(Damage::Description));
    let partner = partner.map(|partner| partner.ok_or(Damage::Samples)).transpose()?;
    let versions = saved.versions.into_iter().map(|it| embedded(it, bytes).map(Arc::new));
    let by_rate = match (saved.equaliser, versions.collect::<Result<Vec<_>, _>>()?) {
        (Some(text), _) => ByRate::Designed(load::design(&saved.name, text, channels.len())?),
        (None, versions) if versions.is_empty() => ByRate::Resampled,
        (None, versions) => ByRate::Versions(versions),
    };
    let response = Response {
        path_hint: saved.path,
        rate: saved.rate.map(|rate| rate.parse()).transpose().map_err(|_| Damage::Description)?,
        reading: reading.transpose()?.or(marked),
        joined: saved.joined.into_iter().map(PathBuf::from).collect(),
        partner,
        by_rate,
        ..Response::new(&saved.name, 0.0, channels)
    };
    Ok(match saved.kind {
        Some(SavedKind { source, role }) => Response { source, role, ..response },
        None => load::with_role(response).map_err(Damage::from)?,
    })
}
