//! Saving presets and exporting responses. No file is replaced without the user's word.

use std::fs;
use std::path::{Path, PathBuf};

use overhall_audio_file::Bits;
use overhall_reverb::response::Response;

use super::listing::{PRESET_EXTENSIONS, has_extension, natural_order};
use super::{ChosenPreset, Lane, Model, Severity, file_name, title};
use crate::preset::Preset;

#[derive(Clone, Copy, PartialEq)]
pub enum Document {
    Preset,
    Response,
}

impl Document {
    pub fn action(self) -> &'static str {
        match self {
            Self::Preset => "Save preset",
            Self::Response => "Export response",
        }
    }

    /// `path`, with the document's extension added unless it has one that fits.
    fn completed(self, path: PathBuf) -> PathBuf {
        let extensions = if self == Self::Preset { PRESET_EXTENSIONS } else { &["wav"] };
        if has_extension(&path, extensions) {
            path
        } else {
            path.with_added_extension(extensions[0])
        }
    }
}

/// The question of what to call a file.
pub struct Sheet {
    pub document: Document,
    pub name: String,
    pub folder: PathBuf,
    /// The name that turned out to be taken. Saving under it again replaces the file.
    taken: Option<String>,
}

impl Sheet {
    pub fn file_name(&self) -> String {
        file_name(&self.document.completed(self.name.trim().into()))
    }

    pub fn would_replace(&self) -> bool {
        self.taken == Some(self.file_name())
    }

    /// Why the name cannot be used.
    pub fn objection(&self) -> Option<&'static str> {
        let name = self.name.trim();
        if name.is_empty() {
            Some("Type a name.")
        } else if name.starts_with('.') || name.contains(['/', '\\', ':']) {
            Some("A name cannot start with a dot, or have a slash or a colon in it.")
        } else {
            None
        }
    }
}

enum Outcome {
    Presets(Vec<PathBuf>),
    Saved(PathBuf, Option<ChosenPreset>),
    Taken(PathBuf),
}

pub struct Saving {
    pub sheet: Option<Sheet>,
    /// The user's own presets.
    pub presets: Vec<PathBuf>,
    preset_folder: PathBuf,
    lane: Lane<Result<Outcome, String>>,
}

impl Saving {
    pub fn new(preset_folder: PathBuf) -> Self {
        let lane = Lane::new("saver");
        let mut saving = Self { sheet: None, presets: Vec::new(), preset_folder, lane };
        saving.find_presets();
        saving
    }

    pub fn is_busy(&self) -> bool {
        self.lane.is_busy()
    }

    pub fn preset_folder(&self) -> &Path {
        &self.preset_folder
    }

    pub fn find_presets(&mut self) {
        let folder = self.preset_folder.clone();
        self.lane.submit(move |_| {
            let files = fs::read_dir(folder).into_iter().flatten().flatten().map(|it| it.path());
            let mut presets: Vec<_> =
                files.filter(|it| has_extension(it, PRESET_EXTENSIONS)).collect();
            presets.sort_by_cached_key(|path| natural_order(&title(path)));
            Some(Ok(Outcome::Presets(presets)))
        });
    }
}

impl Model {
    pub fn ask_for_name(&mut self, document: Document) {
        let response = self.response().unwrap_or(&self.slots.a);
        let name = title(response.name.as_ref());
        let (name, folder) = match document {
            Document::Preset => (
                self.preset().map_or(name, |(name, _)| name.to_owned()),
                self.saving.preset_folder(),
            ),
            Document::Response => (format!("{name} export"), self.library.folder()),
        };
        self.saving.sheet = Some(Sheet { document, name, folder: folder.to_owned(), taken: None });
    }

    /// Saves under the name in the sheet.
    pub fn save(&mut self) {
        if let Some(sheet) = self.saving.sheet.as_ref().filter(|it| it.objection().is_none()) {
            let path = sheet.folder.join(sheet.file_name());
            self.save_to(sheet.document, path, sheet.would_replace());
        }
    }

    pub(super) fn save_to(&mut self, document: Document, asked: PathBuf, may_replace: bool) {
        let path = document.completed(asked.clone());
        let may_replace = may_replace && path == asked;
        let preset = Preset { settings: *self.edits.settings(), slots: self.slots.clone() };
        let (response, rate) = (self.response().unwrap_or(&self.slots.a).clone(), self.rate());
        let write = move || {
            if !may_replace && path.symlink_metadata().is_ok() {
                return Ok(Outcome::Taken(path));
            }
            if document == Document::Response {
                return export(&response, rate, &path).map(|()| Outcome::Saved(path, None));
            }
            let folder = path.parent().unwrap_or(&path);
            fs::create_dir_all(folder).map_err(|error| format!("{}: {error}", folder.display()))?;
            preset.write(&path).map_err(|error| error.to_string())?;
            let chosen = ChosenPreset::new(&title(&path), preset.settings, &preset.slots);
            Ok(Outcome::Saved(path, Some(chosen)))
        };
        self.saving.lane.submit(|_| Some(write()));
        self.saving.find_presets();
    }

    pub(super) fn poll_saving(&mut self) -> bool {
        let outcomes = self.saving.lane.finished();
        let changed = !outcomes.is_empty();
        for outcome in outcomes.into_iter().map(Result::flatten) {
            match outcome {
                Ok(Outcome::Presets(presets)) => self.saving.presets = presets,
                Ok(Outcome::Saved(path, preset)) => {
                    self.recall.preset = preset.or(self.recall.preset.take());
                    self.saving.sheet = None;
                    self.notices.post(Severity::News, format!("Saved {}", path.display()));
                }
                Ok(Outcome::Taken(path)) => {
                    if let (Some(sheet), Some(folder)) = (&mut self.saving.sheet, path.parent()) {
                        (sheet.name, sheet.folder) = (file_name(&path), folder.to_owned());
                        sheet.taken = Some(sheet.file_name());
                    } else {
                        let message =
                            format!("{}: exists already; nothing was saved", path.display());
                        self.notices.post(Severity::Error, message);
                    }
                }
                Err(message) => {
                    self.saving.sheet = None;
                    self.notices.post(Severity::Error, message);
                }
            }
        }
        changed
    }
}

/// Writes the samples as they were loaded, unshaped. A pair becomes one file, the left half first.
fn export(response: &Response, running_rate: f64, path: &Path) -> Result<(), String> {
    let mut channels = response.channels.clone();
    if let Some(partner) = &response.partner {
        let at = if partner.is_left { 0 } else { channels.len() };
        channels.splice(at..at, partner.channels.iter().cloned());
    }
    let frames = channels.iter().map(Vec::len).max().unwrap_or(0);
    channels.iter_mut().for_each(|channel| channel.resize(frames, 0.0));
    let rate = response.rate.unwrap_or(running_rate).round() as u32;
    let written = overhall_audio_file::write(path, rate, &channels, Bits::Float32);
    written.map(drop).map_err(|error| error.to_string())
}
