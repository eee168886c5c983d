//! The JSON that every format shares: a value for each parameter, and fields of text.

use std::borrow::Cow;
use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

/// The largest responses take two thirds of this.
pub const MAX_STATE_BYTES: u64 = 256 << 20;

/// The format that this release writes.
pub const FORMAT: u32 = 3;

/// A later format may hold anything else, so this much is read of what is no [`Document`].
#[derive(Deserialize)]
pub struct Label {
    pub fields: LabelFields,
}

#[derive(Deserialize)]
pub struct LabelFields {
    pub format: String,
}

#[derive(Serialize, Deserialize)]
pub struct Document<'a> {
    /// The release that wrote it. It is not read.
    #[serde(default)]
    pub version: Cow<'a, str>,
    #[serde(default)]
    pub params: BTreeMap<Cow<'a, str>, Value>,
    #[serde(borrow)]
    pub fields: Fields<'a>,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Value {
    F32(f32),
    I32(i32),
    Bool(bool),
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub struct Fields<'a> {
    pub checksum: Cow<'a, str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub editor_size: Option<String>,
    pub format: String,
    /// The words for what a sound keeps from earlier releases.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub legacy: String,
    /// `true` while Mix, Wet and Output are locked.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub locked: Option<String>,
    /// A refused state that is being kept, in base64.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub refused: Option<String>,
    pub responses: Cow<'a, str>,
    #[serde(borrow)]
    pub samples: Cow<'a, str>,
}

pub fn checksum(responses: &str, samples: &str) -> String {
    let mut digest = crc32fast::Hasher::new();
    digest.update(responses.as_bytes());
    digest.update(samples.as_bytes());
    format!("{:08x}", digest.finalize())
}
