//! Saving presets and exporting responses. No file is replaced without the user's word.

use std::path::PathBuf;

use overhall_preset::PresetId;

use super::saver::{Content, FileKind, SaveDialog, SaveError, Saved};
use crate::model::names::{file_name, title};
use crate::model::notices::Severity;
use crate::model::state::Model;

impl Model {
    pub fn ask_for_name(&mut self, kind: FileKind) {
        let name = title(self.slots.a.name.as_ref());
        let export = self.live.as_ref().and_then(|live| live.export_place(&name));
        let (name, folder) = match kind {
            FileKind::Preset => (
                self.instance.preset().map_or(name, |(id, _)| id.name()),
                self.saver.preset_folder(),
            ),
            FileKind::Response => (format!("{name} export"), self.browser.folder()),
            FileKind::Audio => match &export {
                Some((name, folder)) => (name.clone(), folder.as_path()),
                None => return,
            },
        };
        self.save_dialog = Some(SaveDialog { kind, name, folder: folder.into(), taken: None });
    }

    /// Saves under the name in the dialog.
    pub fn save(&mut self) {
        if let Some(dialog) = &self.save_dialog
            && let Ok(path) = dialog.path()
        {
            self.save_to(dialog.kind, path, dialog.would_replace());
        }
    }

    pub(in crate::model) fn save_to(&mut self, kind: FileKind, asked: PathBuf, may_replace: bool) {
        let content = match kind {
            FileKind::Preset => Content::Preset(self.instance.sound().into()),
            FileKind::Response => match self.export_choices.options(self.format()) {
                Ok(options) => {
                    Content::Response(self.instance.slots(), self.instance.heard().into(), options)
                }
                Err(_) => return,
            },
            FileKind::Audio => match self.live.as_ref().and_then(|live| live.export()) {
                Some(export) => Content::Audio(export),
                None => return,
            },
        };
        let path = kind.completed(asked.clone());
        let may_replace = may_replace && path == asked;
        self.saver.save(content, path, may_replace);
    }

    /// True if a save has ended.
    pub(in crate::model) fn poll_saving(&mut self) -> bool {
        let (was_busy, outcomes) = (self.saver.is_busy(), self.saver.finished());
        let changed = !outcomes.is_empty();
        if was_busy && !self.saver.is_busy() {
            self.browser.set_presets(&self.saver.presets);
        }
        for outcome in outcomes {
            match (outcome, self.save_dialog.take()) {
                (Ok(Saved { path, preset, warnings }), _) => {
                    preset
                        .inspect(|it| self.instance.name_preset(PresetId::File(path.clone()), it));
                    match &warnings[..] {
                        [] => {
                            self.notices.post(Severity::News, format!("Saved {}", path.display()))
                        }
                        all => self
                            .notices
                            .post(Severity::Warning, format!("Saved {}", all.join(". "))),
                    }
                }
                (Err(SaveError::Exists(path)), Some(dialog)) => {
                    let folder = path.parent().map_or(dialog.folder, PathBuf::from);
                    let (kind, name) = (dialog.kind, file_name(&path));
                    self.save_dialog = Some(SaveDialog { kind, name, folder, taken: Some(path) });
                }
                (Err(error), _) => self.notices.post(Severity::Error, error),
            }
        }
        changed
    }
}
