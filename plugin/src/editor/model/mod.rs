//! Everything that the editor knows and can do, without any drawing.
//!
//! Nothing here reads a file or walks through samples on the calling thread. Such work goes to a
//! [`Lane`], and [`Model::poll`] collects what it gave.

pub mod acoustics;
mod dialog;
mod edits;
pub mod factory;
mod lane;
mod levels;
mod library;
mod listing;
mod loading;
mod notices;
pub mod picture;
mod preferences;
mod saving;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use overhall_reverb::response::{Response, Slots};
use overhall_reverb::settings::Settings;

use acoustics::Acoustics;
use dialog::{Dialog, Purpose};
pub use edits::Edits;
pub use lane::{Lane, panic_message};
pub use levels::{Level, Levels};
pub use library::{Library, Shelf};
pub use listing::{Entry, Source, Target};
use loading::Loading;
pub use notices::{Notices, Severity};
use picture::Pictures;
pub use preferences::{Preferences, user_folder};
pub use saving::{Document, Saving};

use super::link::Link;
use crate::shared::same_slots;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Slot {
    #[default]
    A,
    B,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum View {
    #[default]
    Envelope,
    Spectrogram,
    Frequency,
}

/// What a window leaves for the next one that the same instance opens.
#[derive(Clone, Default)]
pub struct Recall {
    pub view: View,
    /// The slot that the browser loads into.
    pub slot: Slot,
    preset: Option<ChosenPreset>,
}

/// The preset that was loaded or saved last, without its samples.
#[derive(Clone)]
struct ChosenPreset {
    name: String,
    settings: Settings,
    responses: (String, Option<String>),
}

impl ChosenPreset {
    fn new(name: &str, settings: Settings, slots: &Slots) -> Self {
        Self { name: name.to_owned(), settings, responses: names(slots) }
    }
}

fn names(slots: &Slots) -> (String, Option<String>) {
    (slots.a.name.clone(), slots.b.as_ref().map(|b| b.name.clone()))
}

pub struct Model {
    link: Arc<dyn Link>,
    pub edits: Edits,
    pub slots: Slots,
    pub recall: Recall,
    pub library: Library,
    pub pictures: Pictures,
    pub acoustics: Acoustics,
    pub levels: Levels,
    pub notices: Notices,
    pub saving: Saving,
    loading: Loading,
    dialog: Dialog,
    preparing: bool,
}

impl Model {
    /// `user_folder` holds the preferences and the user's presets.
    pub fn new(link: Arc<dyn Link>, user_folder: PathBuf, recall: Recall) -> Self {
        let mut model = Self {
            edits: Edits::new(Arc::clone(&link)),
            slots: link.rack().slots(),
            recall,
            saving: Saving::new(user_folder.join("presets")),
            library: Library::new(Preferences::file(&user_folder)),
            pictures: Pictures::default(),
            acoustics: Acoustics::default(),
            levels: Levels::new(Arc::clone(&link)),
            notices: Notices::default(),
            loading: Loading::default(),
            dialog: Dialog::default(),
            preparing: false,
            link,
        };
        model.reveal_response();
        model
    }

    /// Follows the host and the lanes. True if the window needs repainting.
    pub fn poll(&mut self) -> bool {
        let was_busy = self.is_busy();
        let mut changed = self.poll_dialog() | self.poll_loading() | self.poll_saving();

        let (slots, status) = (self.link.rack().slots(), self.link.rack().status());
        if !same_slots(&slots, &self.slots) {
            self.slots = slots;
            self.reveal_response();
            changed = true;
        }
        self.preparing = status.busy;
        changed |= self.edits.poll() | self.levels.poll() | self.library.poll(&mut self.notices);
        changed |= self.acoustics.poll(self.response().cloned(), self.rate());
        let (settings, format) = (self.edits.settings(), self.link.format());
        changed |= self.pictures.poll(&self.slots, settings, format, self.recall.view);
        let problem =
            status.error.or_else(|| self.pictures.error()).or_else(|| self.link.problem());
        changed | self.notices.poll(problem) | (was_busy != self.is_busy())
    }

    /// Whether some result is still to come.
    pub fn is_busy(&self) -> bool {
        let lanes = [self.library.is_busy(), self.saving.is_busy(), self.acoustics.is_busy()];
        self.activity().is_some() || lanes.contains(&true)
    }

    /// The step that a change of response has reached, and how much of the whole lies before it.
    pub fn activity(&self) -> Option<(String, f32)> {
        match self.loading.name() {
            Some(name) => Some((format!("Loading {name}"), 0.0)),
            None if self.preparing => Some(("Preparing".into(), 0.4)),
            None => self.pictures.is_busy().then(|| ("Analysing".into(), 0.7)),
        }
    }

    /// The response in the chosen slot.
    pub fn response(&self) -> Option<&Arc<Response>> {
        match self.recall.slot {
            Slot::A => Some(&self.slots.a),
            Slot::B => self.slots.b.as_ref(),
        }
    }

    pub fn rate(&self) -> f64 {
        self.link.format().unwrap_or(picture::USUAL_FORMAT).rate
    }

    pub fn choose_slot(&mut self, slot: Slot) {
        self.recall.slot = slot;
        self.reveal_response();
    }

    pub fn clear_slot_b(&mut self) {
        self.set_slots(Slots { a: Arc::clone(&self.slots.a), b: None });
        self.choose_slot(Slot::A);
    }

    /// The preset's name, and whether the sound has been changed since.
    pub fn preset(&self) -> Option<(&str, bool)> {
        let (settings, responses) = (self.edits.settings(), names(&self.slots));
        let chosen = self.recall.preset.as_ref().map(|preset| {
            (preset.name.as_str(), (&preset.settings, &preset.responses) != (settings, &responses))
        });
        let factory = factory::PRESETS.iter().find(|preset| preset.is(settings, &self.slots));
        chosen.filter(|&(_, changed)| !changed).or(factory.map(|it| (it.name, false))).or(chosen)
    }

    pub fn ask_for_response(&mut self) {
        self.dialog.open(Purpose::Open, self.library.folder(), "");
    }

    pub fn ask_for_preset(&mut self) {
        self.dialog.open(Purpose::OpenPreset, self.saving.preset_folder(), "");
    }

    /// Hands the open sheet's question to the system's dialog.
    pub fn ask_where_to_save(&mut self) {
        if let Some(sheet) = &self.saving.sheet {
            self.dialog.open(Purpose::Save(sheet.document), &sheet.folder, &sheet.file_name());
        }
    }

    fn poll_dialog(&mut self) -> bool {
        match self.dialog.poll() {
            None => return false,
            Some(Ok((Purpose::Save(document), path))) => self.save_to(document, path, true),
            Some(Ok((_, path))) => self.open(path),
            Some(Err(message)) => self.notices.post(Severity::Warning, message),
        }
        true
    }

    fn set_slots(&mut self, slots: Slots) {
        self.link.rack().set_slots(slots.clone());
        self.link.mark_changed();
        self.slots = slots;
    }

    /// Turns the browser to the chosen slot's response.
    fn reveal_response(&mut self) {
        match self.response().and_then(|response| Source::of(response)) {
            Some(source) => self.library.reveal(source),
            None => self.library.current = None,
        }
    }
}

fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or(path.as_os_str()).to_string_lossy().into_owned()
}

/// A file's name without its extension.
pub fn title(path: &Path) -> String {
    path.file_stem().unwrap_or_default().to_string_lossy().into_owned()
}
