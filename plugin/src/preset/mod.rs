//! Preset files. An `.overhall` file is the plugin's state as it stands; a `.vstpreset` file is the
//! same in VST3's container.

mod vstpreset;

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use nice_plug::prelude::PluginState;
use overhall_reverb::response::Slots;
use overhall_reverb::settings::Settings;

use crate::state;

/// What the framework accepts from a CLAP host; the largest responses take two thirds of it.
const MAX_MIB: u64 = 256;

/// A whole sound: every setting, and the responses themselves.
#[derive(Clone, Debug)]
pub struct Preset {
    pub settings: Settings,
    pub slots: Slots,
}

/// A preset that could not be read or written. Its text names the file and the cause.
#[derive(Debug, thiserror::Error)]
#[error(transparent)]
pub struct Error(Failure);

#[derive(Debug, thiserror::Error)]
enum Failure {
    #[error("{}: {}", .0.display(), .1)]
    Read(PathBuf, Cause),
    #[error("{}: a preset's name must end in .overhall or .vstpreset", .0.display())]
    Extension(PathBuf),
    #[error(transparent)]
    Write(overhall_audio_file::Error),
}

#[derive(Debug, thiserror::Error)]
enum Cause {
    #[error(transparent)]
    Io(#[from] io::Error),
    #[error("too large for a preset; the limit is {MAX_MIB} MiB")]
    TooLarge,
    #[error("a preset for another plugin")]
    OtherPlugin,
    #[error("not an Overhall preset, or a damaged one")]
    Unreadable,
    #[error("the preset is {0}")]
    State(#[from] state::Error),
}

impl Preset {
    /// Reads either kind of file, whatever its name.
    pub fn read(path: &Path) -> Result<Self, Error> {
        Self::read_file(path).map_err(|cause| Error(Failure::Read(path.to_owned(), cause)))
    }

    /// Writes the kind of file that the extension names, completely or not at all.
    pub fn write(&self, path: &Path) -> Result<(), Error> {
        let json = || {
            let state = state::encode(&self.settings, &self.slots);
            serde_json::to_vec(&state).expect("state is valid JSON")
        };
        let bytes = match path.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
            Some("overhall") => json(),
            Some("vstpreset") => vstpreset::wrap(&json()),
            _ => return Err(Error(Failure::Extension(path.to_owned()))),
        };
        overhall_audio_file::write_atomically(path, &bytes).map_err(|e| Error(Failure::Write(e)))
    }

    fn read_file(path: &Path) -> Result<Self, Cause> {
        let limit = MAX_MIB << 20;
        let file = File::open(path)?;
        let mut bytes = Vec::new();
        // A pipe has no length until it has been read.
        if file.metadata()?.len() > limit
            || file.take(limit + 1).read_to_end(&mut bytes)? as u64 > limit
        {
            return Err(Cause::TooLarge);
        }
        let json = if vstpreset::is_one(&bytes) { vstpreset::unwrap(&bytes)? } else { &bytes };
        // Text editors on Windows may put a byte-order mark first.
        let json = json.strip_prefix("\u{feff}".as_bytes()).unwrap_or(json);
        let state: PluginState = serde_json::from_slice(json).map_err(|_| Cause::Unreadable)?;
        drop(bytes);
        let (settings, slots) = state::decode(&state)?;
        Ok(Self { settings, slots })
    }
}

#[cfg(test)]
mod tests {
    use overhall_reverb::response::Response;
    use overhall_reverb::settings::Setting;

    use super::*;

    #[test]
    fn both_kinds_read_back_and_no_damage_changes_the_response() {
        let folder = tempfile::tempdir().unwrap();
        let response = Response::new("taps", 44100.0, vec![vec![0.1, 0.2, -0.3]]);
        let settings = Settings::default().with(Setting::Size, 123.456);
        let preset = Preset { settings, slots: response.into() };
        for name in ["a.overhall", "a.VSTPRESET"] {
            let path = folder.path().join(name);
            preset.write(&path).unwrap();
            let read = Preset::read(&path).unwrap();
            assert_eq!((read.settings, &read.slots.a), (settings, &preset.slots.a));

            let good = std::fs::read(&path).unwrap();
            for at in 0..good.len() {
                std::fs::write(&path, &good[..at]).unwrap();
                assert!(Preset::read(&path).unwrap_err().to_string().contains(name), "cut at {at}");
                let mut flipped = good.clone();
                flipped[at] ^= 1 << (at % 8);
                std::fs::write(&path, flipped).unwrap();
                assert!(Preset::read(&path).ok().is_none_or(|read| read.slots.a == preset.slots.a));
            }
        }
        assert!(preset.write(&folder.path().join("a.wav")).is_err());
    }
}
