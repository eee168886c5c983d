//! All that an instance saves, to bytes and back.

use std::borrow::Cow;
use std::collections::BTreeMap;

use base64::prelude::{BASE64_STANDARD, Engine};
use overhall_reverb::response::Slots;
use overhall_reverb::settings::{Kind, Legacy, Setting, Settings};
use overhall_reverb::{Sound, memory};

use crate::document::{Document, FORMAT, Fields, Label, Value, checksum};
use crate::error::{Damage, StateError};
use crate::parameter::Parameter;
use crate::{migration, responses};

const BYPASS_ID: &str = Parameter::Bypass.id();
const REVISION_ID: &str = Parameter::Revision.id();
const LEGACY_WORDS: [&str; 2] = ["warped-high-cut", "dry-before-swell"];

#[derive(Clone, Debug)]
pub struct State {
    pub sound: Sound,
    pub bypass: bool,
    pub revision: i32,
    /// In logical pixels.
    pub editor_size: Option<(u32, u32)>,
    pub is_locked: bool,
    /// The JSON of a refused state that goes along.
    pub refused: Option<Vec<u8>>,
}

/// What a state is saved for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    Project,
    /// It may be shared, so it holds no path. Nor does it freeze.
    Preset,
}

impl From<Sound> for State {
    fn from(sound: Sound) -> Self {
        Self {
            sound,
            bypass: false,
            revision: 0,
            editor_size: None,
            is_locked: false,
            refused: None,
        }
    }
}

impl State {
    /// Reads any format up to this release's.
    pub fn decode(json: &[u8]) -> Result<Self, StateError> {
        // Text editors on Windows may put a byte-order mark first.
        let json = json.strip_prefix("\u{feff}".as_bytes()).unwrap_or(json);
        // The text if it has escapes, its bytes, and up to twice those as f32.
        let _memory = memory::reserve(json.len() as u64 * 13 / 4)?;
        let document = serde_json::from_slice::<Document>(json);
        let format = match &document {
            Ok(document) => document.fields.format.parse(),
            Err(_) => serde_json::from_slice::<Label>(json)
                .map_err(|_| Damage::Unreadable)?
                .fields
                .format
                .parse(),
        };
        let format = match format {
            Ok(format @ 1..=FORMAT) => format,
            Ok(later) if later > FORMAT => return Err(StateError::Future(later)),
            _ => return Err(Damage::Format.into()),
        };
        let Document { params, fields, .. } = document.map_err(|_| Damage::Unreadable)?;
        if fields.checksum != checksum(&fields.responses, &fields.samples) {
            return Err(Damage::Checksum.into());
        }
        let mut settings = decode_settings(&params)?;
        let words: Vec<_> = fields.legacy.split(' ').collect();
        let [warped_high_cut, dry_before_swell] = LEGACY_WORDS.map(|word| words.contains(&word));
        settings.legacy = Legacy { warped_high_cut, dry_before_swell };
        let bypass = match params.get(BYPASS_ID) {
            Some(&Value::Bool(bypass)) => bypass,
            Some(_) => return Err(Damage::Value(BYPASS_ID).into()),
            None => false,
        };
        let revision =
            if let Some(&Value::I32(count)) = params.get(REVISION_ID) { count } else { 0 };
        let editor_size = fields.editor_size.and_then(|size| serde_json::from_str(&size).ok());
        let mut sound =
            Sound { slots: responses::decode(&fields.responses, &fields.samples)?, settings };
        migration::migrate(format, &words, &mut sound);
        let is_locked = fields.locked.is_some_and(|it| it == "true");
        let refused = fields.refused.and_then(|text| BASE64_STANDARD.decode(text).ok());
        Ok(Self { sound, bypass, revision, editor_size, is_locked, refused })
    }
}

/// A parameter that is missing has its default, and one that is unknown is ignored.
fn decode_settings(params: &BTreeMap<Cow<str>, Value>) -> Result<Settings, Damage> {
    Setting::ALL.into_iter().try_fold(Settings::default(), |settings, setting| {
        let spec = setting.spec();
        let plain = match (spec.kind, params.get(spec.id)) {
            (_, None) => spec.default,
            (Kind::Number { .. }, Some(&Value::F32(plain))) => plain,
            (Kind::Choice(_), Some(&Value::I32(index))) => index as f32,
            (Kind::Switch, Some(&Value::Bool(on))) => f32::from(on),
            _ => return Err(Damage::Value(spec.id)),
        };
        let (min, max) = spec.kind.range();
        let valid = (min..=max).contains(&plain).then(|| setting.as_meant(plain));
        Ok(settings.with(setting, valid.ok_or(Damage::Value(spec.id))?))
    })
}

/// Writes states. It keeps the text of the latest responses, since hosts save at every undo step.
#[derive(Default)]
pub struct Encoder(Option<Encoded>);

struct Encoded {
    slots: Slots,
    purpose: Purpose,
    responses: String,
    samples: String,
    checksum: String,
}

/// A state as JSON, in pieces, so that its samples are copied only to where they are going.
pub struct Json<'a> {
    around: Vec<u8>,
    samples: &'a str,
}

/// What follows the samples, which are the last field.
const CLOSING: &[u8] = b"\"}}";

impl Json<'_> {
    pub fn pieces(&self) -> [&[u8]; 3] {
        [&self.around[..self.around.len() - CLOSING.len()], self.samples.as_bytes(), CLOSING]
    }
}

impl Encoder {
    pub(crate) fn encode(
        &mut self,
        state: &State,
        purpose: Purpose,
    ) -> Result<Json<'_>, StateError> {
        let Sound { slots, settings } = &state.sound;
        self.0.take_if(|known| !known.slots.is(slots) || known.purpose != purpose);
        let encoded = match &mut self.0 {
            Some(known) => known,
            none => {
                let (responses, samples) = responses::encode(slots, purpose == Purpose::Project)?;
                let checksum = checksum(&responses, &samples);
                none.insert(Encoded { slots: slots.clone(), purpose, responses, samples, checksum })
            }
        };
        let values = Setting::ALL.map(|setting| {
            let is_left_out = setting == Setting::Freeze && purpose == Purpose::Preset;
            let plain = if is_left_out { 0.0 } else { settings.get(setting) };
            let value = match setting.spec().kind {
                Kind::Number { .. } => Value::F32(plain),
                Kind::Choice(_) => Value::I32(plain as i32),
                Kind::Switch => Value::Bool(plain != 0.0),
            };
            (setting.spec().id, value)
        });
        let others =
            [(BYPASS_ID, Value::Bool(state.bypass)), (REVISION_ID, Value::I32(state.revision))];
        let Legacy { warped_high_cut, dry_before_swell } = settings.legacy;
        let legacy = LEGACY_WORDS.into_iter().zip([warped_high_cut, dry_before_swell]);
        let legacy: Vec<_> = legacy.filter_map(|(word, is_kept)| is_kept.then_some(word)).collect();
        // Its text, and that again in the JSON while that grows.
        let refused = state.refused.as_ref();
        let _memory = refused.map(|json| memory::reserve(4 * json.len() as u64)).transpose()?;
        let document = Document {
            version: env!("CARGO_PKG_VERSION").into(),
            params: values
                .into_iter()
                .chain(others)
                .map(|(id, value)| (id.into(), value))
                .collect(),
            fields: Fields {
                checksum: encoded.checksum.as_str().into(),
                editor_size: state.editor_size.map(|(width, height)| format!("[{width},{height}]")),
                format: FORMAT.to_string(),
                legacy: legacy.join(" "),
                locked: state.is_locked.then(|| "true".to_owned()),
                refused: refused.map(|json| BASE64_STANDARD.encode(json)),
                responses: encoded.responses.as_str().into(),
                samples: "".into(),
            },
        };
        let around = serde_json::to_vec(&document).expect("plain structures are valid JSON");
        Ok(Json { around, samples: &encoded.samples })
    }

    /// Lets go of responses that have been replaced by `slots`.
    pub fn keep_only(&mut self, slots: &Slots) {
        self.0.take_if(|known| !known.slots.is(slots));
    }
}
