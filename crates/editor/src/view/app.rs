//! One open editor: the model, its layout, and the guard around both.

use std::path::PathBuf;
use std::sync::Arc;

use egui::{Context, Pos2, Ui};
use overhall_instance::Instance;
use overhall_library::Library;

use super::fonts::Fonts;
use super::keys::Keys;
use super::layout::{Panels, Wishes, ZoomState};
use super::theme;
use super::widgets::text::Text;
use crate::live_audio::LiveAudio;
use crate::model::file_request::FilePurpose;
use crate::model::notices::Severity;
use crate::model::selection::Selection;
use crate::model::state::Model;
use crate::panic::{Panic, catch};

/// After this many panics the editor stops starting afresh.
const MOST_RESTARTS: usize = 3;

/// A file on its way in from another program.
pub enum FileDrag {
    Over,
    Left,
    Dropped(PathBuf),
}

pub struct App {
    instance: Arc<Instance>,
    audio: Option<Arc<dyn LiveAudio>>,
    user_folder: PathBuf,
    library: Library,
    /// `None` if it kept panicking.
    model: Option<Model>,
    panics: Vec<Panic>,
    panels: Panels,
    fonts: Option<Fonts>,
}

impl App {
    pub fn new(
        instance: Arc<Instance>,
        audio: Option<Arc<dyn LiveAudio>>,
        user_folder: PathBuf,
        library: Library,
    ) -> Self {
        let (model, panics, panels, fonts) = Default::default();
        let mut app = Self { instance, audio, user_folder, library, model, panics, panels, fonts };
        app.model = Some(app.new_model(app.instance.editor_memory().unwrap_or_default()));
        app
    }

    fn new_model(&self, selection: Selection) -> Model {
        let Self { instance, audio, user_folder, library, .. } = self;
        Model::new(Arc::clone(instance), audio.clone(), user_folder, library.clone(), selection)
    }

    /// Must come before the first frame.
    pub fn install(&mut self, context: &Context) {
        theme::install(context);
        self.fonts = Some(Fonts::install(context));
    }

    #[cfg(test)]
    pub fn model(&self) -> Option<&Model> {
        self.model.as_ref()
    }

    pub fn keys(&self) -> Keys {
        if self.model.is_some() { self.panels.keys } else { Keys::None }
    }

    pub fn take_wishes(&mut self) -> Wishes {
        std::mem::take(&mut self.panels.wishes)
    }

    /// Does what needs no drawing. True if the window needs repainting.
    pub fn poll(&mut self) -> bool {
        let panics = self.panics.len();
        let changed = self.with_model(Model::poll).unwrap_or(self.panics.len() > panics);
        changed | self.fonts.as_mut().is_some_and(Fonts::poll)
    }

    /// Says where the next [`Self::drag`] happens.
    pub fn aim_drag(&mut self, point: Pos2) {
        self.panels.drag_point = Some(point);
    }

    pub fn drag(&mut self, drag: FileDrag) {
        self.panels.file_hovers = matches!(drag, FileDrag::Over);
        if let FileDrag::Dropped(path) = drag {
            let purpose = match self.panels.drags_to_make() {
                Some(place) => FilePurpose::OpenToMake(place),
                None if self.panels.drags_to_source() => FilePurpose::OpenSource,
                None => FilePurpose::OpenResponse,
            };
            self.with_model(|model| model.take_chosen_file(purpose, path));
        }
    }

    pub fn show(&mut self, ui: &mut Ui, zoom: ZoomState) {
        let window = ui.ctx().content_rect();
        ui.painter().rect_filled(window, 0.0, theme::BACKDROP);
        self.guarded(|model, panels| panels.show(ui, window, model, zoom));
        if let (None, Some(panic)) = (&self.model, self.panics.last()) {
            let message = format!("The editor has stopped after an {panic}. The sound plays on.");
            let text = Text::new(&message, theme::body(), theme::TEXT).rows(8).centred();
            text.show(ui, window.shrink(80.0));
        }
    }

    pub fn with_model<T>(&mut self, work: impl FnOnce(&mut Model) -> T) -> Option<T> {
        self.guarded(|model, _| work(model))
    }

    /// Runs `work`. If that panics, the editor starts afresh and says so; the sound is untouched.
    fn guarded<T>(&mut self, work: impl FnOnce(&mut Model, &mut Panels) -> T) -> Option<T> {
        let model = self.model.as_mut()?;
        let panic = match catch(|| work(model, &mut self.panels)) {
            Ok(result) => return Some(result),
            Err(panic) => panic,
        };
        let _ = catch(|| {
            drop(self.model.take());
            if self.panics.len() < MOST_RESTARTS {
                let mut model = self.new_model(Selection::default());
                model
                    .notices
                    .post(Severity::Error, format!("The editor restarted after an {panic}"));
                self.model = Some(model);
            }
        });
        self.panics.push(panic);
        None
    }
}

impl Drop for App {
    fn drop(&mut self) {
        if let Some(model) = &self.model {
            self.instance.keep_editor_memory(model.selection.clone());
        }
    }
}
