//! The parts of one open editor, and the questions that the view asks of them together.

use std::path::Path;
use std::sync::Arc;

use overhall_impulses::recorded::Recording;
use overhall_instance::{Instance, Slot};
use overhall_library::Library;
use overhall_preset::preset_folder;
use overhall_reverb::response::{Response, Slots};
use overhall_reverb::shape::Format;

use super::browse::browser::Browser;
use super::browse::installer::Installer;
use super::browse::origin::Origin;
use super::file_request::{FilePurpose, FileRequest};
use super::live::Live;
use super::make::maker::Maker;
use super::notices::Notices;
use super::plots::acoustics::Acoustics;
use super::plots::levels::Levels;
use super::plots::pictures::{Pictures, USUAL_FORMAT};
use super::preferences::KeptPreferences;
use super::save::export::ExportChoices;
use super::save::saver::{SaveDialog, Saver};
use super::selection::Selection;
use super::sound::auditioner::Auditioner;
use super::sound::describe_dialog::DescribeDialog;
use super::sound::edits::Edits;
use super::sound::loader::Loader;
use super::sound::loudness::LoudnessGuard;
use crate::live_audio::LiveAudio;

/// The step that a change of response has reached.
pub enum Activity<'a> {
    Loading(&'a str),
    Preparing,
    Analysing,
}

/// A recording to load once it has arrived, and how things stood when it was chosen.
pub(super) struct Awaited {
    pub recording: &'static Recording,
    pub slot: Slot,
    pub slots: Slots,
}

pub struct Model {
    pub instance: Arc<Instance>,
    pub edits: Edits,
    pub slots: Slots,
    pub selection: Selection,
    pub browser: Browser,
    pub preferences: KeptPreferences,
    pub installer: Installer,
    pub guard: LoudnessGuard,
    pub describe_dialog: Option<DescribeDialog>,
    pub pictures: Pictures,
    pub acoustics: Acoustics,
    pub levels: Levels,
    pub auditioner: Auditioner,
    pub maker: Maker,
    pub notices: Notices,
    pub saver: Saver,
    pub save_dialog: Option<SaveDialog>,
    pub export_choices: ExportChoices,
    /// `None` in a plugin.
    pub live: Option<Live>,
    /// For the window to take.
    pub file_request: Option<FileRequest>,
    pub(super) loader: Loader,
    pub(super) awaited: Option<Awaited>,
    pub(super) is_preparing: bool,
}

impl Model {
    /// `user_folder` holds the preferences and the user's presets.
    pub fn new(
        instance: Arc<Instance>,
        audio: Option<Arc<dyn LiveAudio>>,
        user_folder: &Path,
        library: Library,
        selection: Selection,
    ) -> Self {
        let mut model = Self {
            edits: Edits::new(Arc::clone(&instance)),
            slots: instance.slots(),
            selection,
            browser: Browser::new(user_folder),
            preferences: KeptPreferences::new(user_folder),
            installer: Installer::new(library),
            guard: LoudnessGuard::default(),
            describe_dialog: None,
            pictures: Pictures::default(),
            acoustics: Acoustics::default(),
            levels: Levels::new(Arc::clone(&instance)),
            auditioner: Auditioner::new(Arc::clone(&instance)),
            maker: Maker::default(),
            notices: Notices::default(),
            saver: Saver::new(preset_folder(user_folder)),
            save_dialog: None,
            export_choices: ExportChoices::default(),
            live: audio.map(Live::new),
            file_request: None,
            instance,
            loader: Loader::default(),
            awaited: None,
            is_preparing: false,
        };
        model.reveal_response();
        model
    }

    /// Whether some result is still to come.
    pub fn is_busy(&self) -> bool {
        let queues = [
            self.browser.is_busy(),
            self.preferences.is_busy(),
            self.saver.is_busy(),
            self.auditioner.is_busy(),
            self.acoustics.is_busy(),
            self.installer.is_busy(),
        ];
        let is_undecided = self.edits.deferred.is_some()
            && self.guard.danger().is_none()
            && !self.guard.ends_crossover();
        self.activity().is_some() || is_undecided || queues.contains(&true)
    }

    pub fn activity(&self) -> Option<Activity<'_>> {
        match self.loader.order() {
            Some(order) => Some(Activity::Loading(&order.name)),
            None if self.is_preparing || self.guard.is_busy() => Some(Activity::Preparing),
            None => self.pictures.is_busy().then_some(Activity::Analysing),
        }
    }

    /// The response in the chosen slot.
    pub fn response(&self) -> Option<&Arc<Response>> {
        self.selection.slot.of(&self.slots)
    }

    pub fn format(&self) -> Format {
        self.instance.format().unwrap_or(USUAL_FORMAT)
    }

    pub fn rate(&self) -> f64 {
        self.format().rate
    }

    pub fn choose_slot(&mut self, slot: Slot) {
        self.selection.slot = slot;
        self.reveal_response();
    }

    /// `live` has no project that would keep it.
    pub fn toggle_lock(&mut self) {
        let is_locked = !self.instance.is_locked();
        self.instance.set_locked(is_locked);
        if self.live.is_some() {
            self.preferences.change(move |it| it.live_is_locked = is_locked);
        }
    }

    pub fn ask_for_file(&mut self, purpose: FilePurpose) {
        let (folder, name) = match (purpose, &self.save_dialog) {
            (FilePurpose::Save(_), Some(dialog)) => (dialog.folder.as_path(), dialog.file_name()),
            (FilePurpose::SaveSweep, _) => (self.browser.folder(), "sweep.wav".to_owned()),
            (FilePurpose::OpenPreset, _) => (self.saver.preset_folder(), String::new()),
            _ => (self.browser.folder(), String::new()),
        };
        self.file_request = Some(FileRequest { purpose, folder: folder.to_owned(), name });
    }

    /// True if the instance's slots have changed.
    pub(super) fn follow_slots(&mut self) -> bool {
        let changed = !self.instance.slots().is(&self.slots);
        if changed {
            self.stand_on_response();
        }
        changed
    }

    /// Turns the browser to the chosen slot's response.
    fn reveal_response(&mut self) {
        match self.response().and_then(|response| Origin::of(response)) {
            Some(origin) => self.browser.reveal(origin),
            None => self.browser.current = None,
        }
    }
}
