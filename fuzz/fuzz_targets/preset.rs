//! Presets and saved state. An input is tried as a whole file and as a CLAP stream; and,
//! split at its first zero byte, as the description and the samples of a preset whose checksum is
//! right.

#![no_main]

use std::fs;
use std::path::PathBuf;
use std::sync::LazyLock;

use base64::prelude::{BASE64_STANDARD, Engine};
use overhall_preset::{Framing, Received};
use overhall_reverb::Sound;
use overhall_reverb::response::Response;
use serde_json::Value;

static PATH: LazyLock<PathBuf> =
    LazyLock::new(|| tempfile::tempdir().unwrap().keep().join("fuzz.overhall"));

static TEMPLATE: LazyLock<Value> = LazyLock::new(|| {
    let slots = Response::new("click", 48_000.0, vec![vec![1.0]]).into();
    overhall_preset::write(&PATH, &Sound { settings: Default::default(), slots }).unwrap();
    serde_json::from_slice(&fs::read(&*PATH).unwrap()).unwrap()
});

fn check(file: &[u8]) {
    fs::write(&*PATH, file).unwrap();
    if let Ok(preset) = overhall_preset::read(&PATH) {
        overhall_files::load::validate(&preset.slots).unwrap();
    }
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    check(bytes);
    Received::read(&mut &*bytes, Framing::AfterLength);
    let mut parts = bytes.splitn(2, |&byte| byte == 0);
    let responses = String::from_utf8_lossy(parts.next().unwrap_or_default());
    let samples = BASE64_STANDARD.encode(parts.next().unwrap_or_default());
    let crc = crc::Crc::<u32>::new(&crc::CRC_32_ISO_HDLC);
    let checksum = crc.checksum(format!("{responses}{samples}").as_bytes());

    let mut state = TEMPLATE.clone();
    state["fields"]["responses"] = responses.into();
    state["fields"]["samples"] = samples.into();
    state["fields"]["checksum"] = format!("{checksum:08x}").into();
    check(&serde_json::to_vec(&state).unwrap());
});
