//! All that the editor knows of the sound devices under `overhall live`.

use std::error::Error;
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub type ExportError = Box<dyn Error + Send + Sync>;

/// The devices and the source of a program that brings its own audio.
///
/// Only `export` may take time. What the others set going shows in a later [`AudioState`].
pub trait LiveAudio: Send + Sync {
    fn state(&self) -> AudioState;

    /// Brings the menus up to date with what is plugged in.
    fn look_for_devices(&self);
    /// `id` is that of an [`AudioOption`] in this setting's menu.
    fn choose(&self, setting: AudioSetting, id: &str);

    fn set_muted(&self, is_muted: bool);
    /// Loops a file in place of the input, or with `None` goes back to the input.
    fn set_source(&self, file: Option<PathBuf>);
    fn seek(&self, seconds: f64);
    fn set_tempo(&self, bpm: Option<f64>);
    fn clear_dropouts(&self);

    /// Renders `source` with the sound as it is now, and returns when `file` has been written.
    fn export(&self, source: &Path, file: &Path) -> Result<(), ExportError>;

    /// What the user should be told once, such as why a file was refused.
    fn take_warning(&self) -> Option<String>;
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct AudioState {
    pub menus: Arc<[AudioMenu]>,
    /// Where the sound goes, and at what rate and buffer size.
    pub summary: String,
    /// Why there is no sound or no input. It names the device.
    pub trouble: Option<String>,
    pub is_muted: bool,
    pub source: Option<PathBuf>,
    /// Where that file stands, and its length.
    pub place_s: Option<(f64, f64)>,
    pub tempo_bpm: Option<f64>,
    pub round_trip_ms: Option<f32>,
    pub load_percent: Option<u32>,
    pub dropouts: u64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AudioSetting {
    System,
    InputDevice,
    InputChannels,
    OutputDevice,
    OutputChannels,
    Rate,
    Buffer,
    MidiInput,
}

#[derive(Clone, Debug, PartialEq)]
pub struct AudioMenu {
    pub setting: AudioSetting,
    /// What is in effect.
    pub value: String,
    /// Empty if there is no choice, as with the rate under JACK.
    pub options: Vec<AudioOption>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct AudioOption {
    pub id: String,
    pub label: String,
    pub is_chosen: bool,
}
