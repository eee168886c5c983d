//! Saved state: the framework's JSON, with a value for each parameter and these fields.
//!
//!   format      the version of this layout; any other is refused
//!   responses   JSON: the name, rate and dimensions of each response
//!   samples     base64: their samples, losslessly
//!   checksum    CRC-32 of `responses` and `samples`
//!
//! State is checked completely before any of it takes effect.

mod responses;
mod samples;

use std::collections::BTreeMap;

use nice_plug::plugin::{ParamValue, PluginState};
use overhall_reverb::response::Slots;
use overhall_reverb::settings::{Kind, Setting, Settings};

use crate::parameters::{BYPASS_ID, REVISION_ID};
use crate::value;

const FORMAT: u32 = 1;

pub type Fields = BTreeMap<String, String>;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("from a newer Overhall (format {0}; this one reads format {FORMAT})")]
    Future(u32),
    #[error("damaged: {0}")]
    Damaged(String),
}

fn damaged(cause: impl ToString) -> Error {
    Error::Damaged(cause.to_string())
}

/// What a plugin with these settings and responses would save.
pub fn encode(settings: &Settings, slots: &Slots) -> PluginState {
    let values = Setting::ALL.map(|setting| {
        let plain = settings.get(setting);
        let value = match setting.spec().kind {
            Kind::Number { .. } => ParamValue::F32(plain),
            Kind::Choice(_) => ParamValue::I32(plain as i32),
            Kind::Switch => ParamValue::Bool(plain != 0.0),
        };
        (setting.spec().id, value)
    });
    let others = [(BYPASS_ID, ParamValue::Bool(false)), (REVISION_ID, ParamValue::I32(0))];
    PluginState {
        version: env!("CARGO_PKG_VERSION").to_owned(),
        params: values.into_iter().chain(others).map(|(id, value)| (id.into(), value)).collect(),
        fields: encode_slots(slots),
    }
}

pub fn decode(state: &PluginState) -> Result<(Settings, Slots), Error> {
    // The slots go first: a later format may well have other parameters.
    let slots = decode_slots(&state.fields)?;
    Ok((decode_settings(&state.params)?, slots))
}

pub fn encode_slots(slots: &Slots) -> Fields {
    let (responses, samples) = responses::encode(slots);
    let checksum = checksum(&responses, &samples);
    Fields::from([
        ("format".to_owned(), FORMAT.to_string()),
        ("responses".to_owned(), responses),
        ("samples".to_owned(), samples),
        ("checksum".to_owned(), checksum),
    ])
}

pub fn decode_slots(fields: &Fields) -> Result<Slots, Error> {
    let field = |name| fields.get(name).ok_or_else(|| damaged(format!("`{name}` is missing")));
    match field("format")?.parse() {
        Ok(FORMAT) => {}
        Ok(later) if later > FORMAT => return Err(Error::Future(later)),
        _ => return Err(damaged("the format is unknown")),
    }
    let (responses, samples) = (field("responses")?, field("samples")?);
    if *field("checksum")? != checksum(responses, samples) {
        return Err(damaged("the response does not match its checksum"));
    }
    let slots = responses::decode(responses, samples)?;
    slots.validate().map_err(damaged)?;
    Ok(slots)
}

fn decode_settings(params: &BTreeMap<String, ParamValue>) -> Result<Settings, Error> {
    let invalid = |id| damaged(format!("`{id}` has no valid value"));
    let mut settings = Settings::default();
    for setting in Setting::ALL {
        let spec = setting.spec();
        let plain = match (spec.kind, params.get(spec.id)) {
            (Kind::Number { .. }, Some(&ParamValue::F32(plain))) => plain,
            (Kind::Choice(_), Some(&ParamValue::I32(index))) => index as f32,
            (Kind::Switch, Some(&ParamValue::Bool(on))) => f32::from(on),
            _ => return Err(invalid(spec.id)),
        };
        let (min, max) = spec.kind.range();
        if !(min..=max).contains(&plain) {
            return Err(invalid(spec.id));
        }
        settings.set(setting, value::as_meant(setting, plain));
    }
    match params.get(BYPASS_ID) {
        Some(ParamValue::Bool(_)) => Ok(settings),
        _ => Err(invalid(BYPASS_ID)),
    }
}

fn checksum(responses: &str, samples: &str) -> String {
    use crc::{CRC_32_ISO_HDLC, Crc, Table};
    static CRC: Crc<u32, Table<16>> = Crc::<u32, Table<16>>::new(&CRC_32_ISO_HDLC);
    let mut digest = CRC.digest();
    digest.update(responses.as_bytes());
    digest.update(samples.as_bytes());
    format!("{:08x}", digest.finalize())
}

#[cfg(test)]
mod tests;
