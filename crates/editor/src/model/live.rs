//! What only `overhall live` has: the sound devices, and a file that can take the input's place.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::names::title;
use super::notices::{Notices, Severity};
use crate::live_audio::{AudioMenu, AudioSetting, AudioState, ExportError, LiveAudio};

/// Writes the source, with the reverb on it, to a file.
pub type Export = Box<dyn FnOnce(&Path) -> Result<(), ExportError> + Send>;

pub struct Live {
    pub audio: Arc<dyn LiveAudio>,
    pub state: AudioState,
    pub shows_settings: bool,
    /// What is being typed into the tempo's field.
    pub typed_tempo: Option<String>,
}

impl Live {
    pub fn new(audio: Arc<dyn LiveAudio>) -> Self {
        Self { state: audio.state(), audio, shows_settings: false, typed_tempo: None }
    }

    /// True if the window needs repainting.
    pub fn poll(&mut self, notices: &mut Notices) -> bool {
        let warning = self.audio.take_warning();
        warning.iter().for_each(|warning| notices.post(Severity::Warning, warning));
        let before = std::mem::replace(&mut self.state, self.audio.state());
        warning.is_some() || before != self.state
    }

    pub fn open_settings(&mut self) {
        self.audio.look_for_devices();
        self.shows_settings = true;
    }

    /// An empty field means no tempo. What is no number leaves it as it was.
    pub fn enter_tempo(&mut self) {
        let Some(typed) = self.typed_tempo.take() else { return };
        let typed = typed.to_lowercase().replace("bpm", "").replace(',', ".");
        let bpm = typed.trim().parse().ok().filter(|bpm: &f64| bpm.is_finite());
        if bpm.is_some() || typed.trim().is_empty() {
            self.audio.set_tempo(bpm.filter(|&bpm| bpm > 0.0));
        }
    }

    pub fn menu(&self, setting: AudioSetting) -> Option<&AudioMenu> {
        self.state.menus.iter().find(|menu| menu.setting == setting)
    }

    /// The name and the folder to offer for an export.
    pub fn export_place(&self, response: &str) -> Option<(String, PathBuf)> {
        let source = self.state.source.as_deref()?;
        Some((format!("{} - {response}", title(source)), source.parent()?.to_owned()))
    }

    pub fn export(&self) -> Option<Export> {
        let (audio, source) = (Arc::clone(&self.audio), self.state.source.clone()?);
        Some(Box::new(move |file| audio.export(&source, file)))
    }
}
