//! The slots as two strings: a JSON description, and the samples in the order A, its partner, B,
//! its partner.

use std::sync::Arc;

use base64::prelude::{BASE64_STANDARD, Engine};
use overhall_reverb::response::{Partner, Response, Slots};
use serde::{Deserialize, Serialize};

use super::samples::Block;
use super::{Error, damaged};

#[derive(Serialize, Deserialize)]
struct SavedSlots {
    a: SavedResponse,
    b: Option<SavedResponse>,
}

#[derive(Serialize, Deserialize)]
struct SavedResponse {
    name: String,
    path: Option<String>,
    /// As text, because JSON readers may round a number's last digit.
    rate: Option<String>,
    ambisonic: bool,
    samples: Block,
    partner: Option<SavedPartner>,
}

#[derive(Serialize, Deserialize)]
struct SavedPartner {
    name: String,
    left: bool,
    samples: Block,
}

pub fn encode(slots: &Slots) -> (String, String) {
    let mut bytes = Vec::new();
    let mut save = |response: &Response| SavedResponse {
        name: response.name.clone(),
        path: response.path_hint.clone(),
        rate: response.rate.map(|rate| rate.to_string()),
        ambisonic: response.ambisonic,
        samples: Block::append(&response.channels, &mut bytes),
        partner: response.partner.as_ref().map(|partner| SavedPartner {
            name: partner.name.clone(),
            left: partner.is_left,
            samples: Block::append(&partner.channels, &mut bytes),
        }),
    };
    let saved = SavedSlots { a: save(&slots.a), b: slots.b.as_deref().map(save) };
    let description = serde_json::to_string(&saved).expect("plain structures are valid JSON");
    (description, BASE64_STANDARD.encode(bytes))
}

pub fn decode(description: &str, samples: &str) -> Result<Slots, Error> {
    let saved: SavedSlots = serde_json::from_str(description).map_err(damaged)?;
    let bytes = BASE64_STANDARD.decode(samples).map_err(damaged)?;
    let mut rest = bytes.as_slice();
    let mut restore = |saved: SavedResponse| -> Result<Arc<Response>, Error> {
        let mut take = |block: &Block| {
            block.take(&mut rest).ok_or(damaged("the samples do not fit their description"))
        };
        let channels = take(&saved.samples)?;
        let partner = saved.partner.map(|SavedPartner { name, left, samples }| {
            Ok(Partner { name, is_left: left, channels: take(&samples)? })
        });
        Ok(Arc::new(Response {
            name: saved.name,
            path_hint: saved.path,
            rate: saved.rate.map(|rate| rate.parse::<f64>()).transpose().map_err(damaged)?,
            channels,
            ambisonic: saved.ambisonic,
            partner: partner.transpose()?,
        }))
    };
    let slots = Slots { a: restore(saved.a)?, b: saved.b.map(restore).transpose()? };
    if rest.is_empty() { Ok(slots) } else { Err(damaged("there are samples left over")) }
}
