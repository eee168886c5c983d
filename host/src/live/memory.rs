//! What `live` remembers from one run to the next: the devices, and the last sound.

use std::fmt::Display;
use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use overhall_reverb::Sound;
use overhall_reverb::bus::Bus;
use overhall_reverb::response::{Reading, Slots};
use serde::{Deserialize, Serialize};

use super::choices::Choices;
use crate::buses::BusArgs;

/// The extensions of the two files.
const SETTINGS: &str = "json";
const SOUND: &str = "overhall";

#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Remembered {
    pub devices: Choices,
    /// The id of the input that the user has unmuted. Any other might be a microphone that howls.
    pub unmuted_input: Option<String>,
    pub tempo_bpm: Option<f64>,
    /// For a sink: the last real output that the user chose as the default.
    pub real_default: Option<String>,
    pub rig: Option<Rig>,
}

/// Where the last sound's outputs go, if it is a matrix or a crossover. It comes back with that
/// sound, whatever other runs have chosen since.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Rig {
    pub devices: Choices,
    pub is_crossover: bool,
    input_bus: Option<String>,
    output_bus: Option<String>,
}

impl Rig {
    pub fn buses(&self, flags: BusArgs) -> BusArgs {
        let named = |name: &Option<String>| Bus::named(name.as_ref()?);
        BusArgs {
            input_bus: flags.input_bus.or(named(&self.input_bus)),
            output_bus: flags.output_bus.or(named(&self.output_bus)),
        }
    }
}

pub struct Memory {
    /// The two files' path, without an extension.
    stem: PathBuf,
    /// What they hold.
    settings: Remembered,
    sound: Option<Sound>,
    /// Those with which the sound was last kept.
    devices: Option<Choices>,
}

impl Memory {
    /// What cannot be used adds to `notes`.
    pub fn open(stem: PathBuf, notes: &mut Vec<String>) -> Self {
        let file = stem.with_added_extension(SETTINGS);
        let parse = |bytes: &[u8]| {
            let json = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes);
            let settings: Remembered = serde_json::from_slice(json).map_err(|it| it.to_string())?;
            settings.rig.iter().try_for_each(|rig| rig.devices.check())?;
            settings.devices.check().map(|()| settings)
        };
        let settings = match fs::read(&file).map(|bytes| parse(&bytes)) {
            Ok(Ok(settings)) => Ok(settings),
            Ok(Err(cause)) => {
                Err(set_aside(&file, format_args!("{}: is damaged ({cause})", file.display())))
            }
            Err(error) if error.kind() == ErrorKind::NotFound => Ok(Remembered::default()),
            Err(error) => Err(format!("{}: {error}", file.display())),
        };
        let settings = settings.map_err(|note| notes.push(note)).unwrap_or_default();
        Self { stem, settings, sound: None, devices: None }
    }

    pub fn settings(&self) -> &Remembered {
        &self.settings
    }

    pub fn last_sound(&mut self, notes: &mut Vec<String>) -> Option<Sound> {
        let file = Some(self.stem.with_added_extension(SOUND)).filter(|file| file.exists())?;
        let read = overhall_preset::read(&file);
        self.sound = read.map_err(|error| notes.push(set_aside(&file, error))).ok();
        self.sound.clone()
    }

    /// Whether these are the last sound's responses.
    pub fn holds(&self, slots: &Slots) -> bool {
        self.sound.as_ref().is_some_and(|sound| sound.slots.is(slots))
    }

    pub fn change_settings(&mut self, change: impl FnOnce(&mut Remembered)) -> Result<()> {
        let before = self.settings.clone();
        change(&mut self.settings);
        if self.settings != before {
            let json = serde_json::to_vec_pretty(&self.settings)?;
            overhall_audio_file::write_atomically(&self.file(SETTINGS)?, &json)?;
        }
        Ok(())
    }

    pub fn keep_sound(&mut self, sound: &Sound, devices: &Choices, buses: BusArgs) -> Result<()> {
        let is_new = !self.sound.replace(sound.clone()).is_some_and(|kept| is_same(&kept, sound));
        if self.devices.replace(devices.clone()).as_ref() != Some(devices) || is_new {
            let is_crossover = sound.slots.is_crossover();
            let is_matrix = matches!(sound.slots.a.reading, Some(Reading::Matrix { .. }));
            let [input_bus, output_bus] =
                [buses.input_bus, buses.output_bus].map(|bus| Some(bus?.name()?.to_owned()));
            let rig = Rig { devices: devices.clone(), is_crossover, input_bus, output_bus };
            self.change_settings(|it| it.rig = (is_crossover || is_matrix).then_some(rig))?;
        }
        if is_new {
            overhall_preset::write_with_paths(&self.file(SOUND)?, sound)?;
        }
        Ok(())
    }

    fn file(&self, extension: &str) -> Result<PathBuf> {
        let folder = self.stem.parent().unwrap_or(&self.stem);
        fs::create_dir_all(folder).with_context(|| folder.display().to_string())?;
        Ok(self.stem.with_added_extension(extension))
    }
}

pub fn is_same(a: &Sound, b: &Sound) -> bool {
    a.settings == b.settings && a.slots.is(&b.slots)
}

/// Gives `file` a name that nothing has yet. Returns the note for the user.
fn set_aside(file: &Path, fault: impl Display) -> String {
    let name = |count| match count {
        1 => file.with_added_extension("damaged"),
        _ => file.with_added_extension(format!("damaged-{count}")),
    };
    let kept = (1..).map(name).find(|it| it.symlink_metadata().is_err()).unwrap_or_default();
    match fs::rename(file, &kept) {
        Ok(()) => format!("{fault}; it was set aside as {}", kept.display()),
        Err(error) => format!("{fault}; it could not be set aside: {error}"),
    }
}
