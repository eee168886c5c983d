//! One open editor: the model, the layout of its panels, and the guard around both.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::sync::Arc;

use egui::{
    Context, CursorIcon, EventFilter, Id, Key, Popup, Rect, Role, Sense, Ui, Vec2, WidgetInfo, vec2,
};

use super::fonts::Fonts;
use super::link::Link;
use super::model::{Model, Recall, Severity, panic_message};
use super::panels::{browser, deck, header, overlays, stage};
use super::plots::Plots;
use super::theme::{self, GAP, PADDING};
use super::widgets::Cut;
use super::widgets::text::Text;

/// Window sizes in logical pixels.
pub const SMALLEST: Vec2 = vec2(1080.0, 620.0);
pub const USUAL: Vec2 = vec2(1200.0, 740.0);
pub const LARGEST: Vec2 = vec2(1920.0, 1200.0);
/// After this many panics the editor stops starting afresh.
const MOST_RESTARTS: usize = 3;

/// The keys that the editor has a use for. The rest belong to the host.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Keys {
    #[default]
    Arrows,
    /// A menu is open.
    ArrowsAndEscape,
    /// Text is being typed.
    All,
}

/// A file on its way in from another program.
pub enum Drag {
    Over,
    Left,
    Dropped(PathBuf),
}

pub struct App {
    link: Arc<dyn Link>,
    user_folder: PathBuf,
    /// `None` if it kept panicking.
    model: Option<Model>,
    panics: Vec<String>,
    surface: Surface,
}

/// What belongs to the drawing rather than to the model.
#[derive(Default)]
struct Surface {
    fonts: Option<Fonts>,
    plots: Plots,
    file_hovers: bool,
    keys: Keys,
    wanted_size: Option<Vec2>,
}

impl App {
    pub fn new(link: Arc<dyn Link>, user_folder: PathBuf, recall: Recall) -> Self {
        let model = Some(Model::new(Arc::clone(&link), user_folder.clone(), recall));
        Self { link, user_folder, model, panics: Vec::new(), surface: Surface::default() }
    }

    /// Must come before the first frame.
    pub fn attach(&mut self, context: &Context) {
        theme::install(context);
        self.surface.fonts = Some(Fonts::install(context));
    }

    pub fn model(&self) -> Option<&Model> {
        self.model.as_ref()
    }

    pub fn keys(&self) -> Keys {
        self.surface.keys
    }

    /// The size that the user has dragged the corner to.
    pub fn take_wanted_size(&mut self) -> Option<Vec2> {
        self.surface.wanted_size.take()
    }

    /// Does what needs no drawing. True if the window needs repainting.
    pub fn poll(&mut self) -> bool {
        let panics = self.panics.len();
        let changed = self.guarded(|model, surface| {
            model.poll() | surface.fonts.as_mut().is_some_and(Fonts::poll)
        });
        changed.unwrap_or(self.panics.len() > panics)
    }

    pub fn drag(&mut self, drag: Drag) {
        self.surface.file_hovers = matches!(drag, Drag::Over);
        if let Drag::Dropped(path) = drag {
            self.guarded(|model, _| model.open(path));
        }
    }

    pub fn show(&mut self, ui: &mut Ui) {
        let window = ui.ctx().content_rect();
        ui.painter().rect_filled(window, 0.0, theme::BACKDROP);
        self.guarded(|model, surface| surface.show(ui, window, model));
        if let (None, Some(panic)) = (&self.model, self.panics.last()) {
            let message = format!("The editor has stopped after an {panic}. The sound plays on.");
            Text::new(&message, theme::body(), theme::TEXT)
                .rows(8)
                .centred()
                .show(ui, window.shrink(80.0));
            self.surface.keys = Keys::Arrows;
        }
    }

    /// Runs `work`. If that panics, the editor starts afresh and says so; the sound is untouched.
    fn guarded<T>(&mut self, work: impl FnOnce(&mut Model, &mut Surface) -> T) -> Option<T> {
        let model = self.model.as_mut()?;
        let panic = match catch_unwind(AssertUnwindSafe(|| work(model, &mut self.surface))) {
            Ok(result) => return Some(result),
            Err(panic) => panic_message(panic),
        };
        let restart = AssertUnwindSafe(|| {
            self.model = None;
            if self.panics.len() < MOST_RESTARTS {
                let (link, folder) = (Arc::clone(&self.link), self.user_folder.clone());
                let model = self.model.insert(Model::new(link, folder, Recall::default()));
                model
                    .notices
                    .post(Severity::Error, format!("The editor restarted after an {panic}"));
            }
        });
        let _ = catch_unwind(restart);
        self.panics.push(panic);
        None
    }
}

impl Surface {
    fn show(&mut self, ui: &mut Ui, window: Rect, model: &mut Model) {
        // A host may force a size below the smallest; then the edges are cut off.
        let size = window.size().max(SMALLEST);
        let mut rest = Rect::from_min_size(window.min, size).shrink2(vec2(PADDING, 0.0));
        let growth = (size / SMALLEST).min_elem();

        if self.keys == Keys::Arrows {
            step_by_arrows(ui, model);
        }
        header::show(ui, rest.cut_top(54.0), model);
        rest.cut_bottom(PADDING);
        deck::show(ui, rest.cut_bottom((196.0 + 90.0 * (growth - 1.0)).round()), model);
        rest.cut_bottom(GAP);
        browser::show(ui, rest.cut_left((size.x * 0.21).clamp(248.0, 340.0).round()), model);
        rest.cut_left(GAP);
        stage::show(ui, rest, model, &mut self.plots);
        if self.file_hovers {
            overlays::drop_target(ui, rest, model.recall.slot);
        }
        overlays::sheet(ui, model);
        self.grip(ui, window);

        if !ui.input(|input| input.pointer.primary_down()) {
            model.edits.release();
        }
        self.keys = hold_keyboard(ui);
    }

    /// The corner that resizes the window, for hosts whose frame cannot.
    fn grip(&mut self, ui: &Ui, window: Rect) {
        let rect = Rect::from_min_max(window.max - Vec2::splat(16.0), window.max);
        let response = ui.interact(rect, Id::unique("grip"), Sense::DRAG);
        response.widget_info(|| WidgetInfo::labeled(Role::Splitter, true, "Resize"));
        let colour = if response.hovered() { theme::TEXT } else { theme::FAINT };
        for reach in [7.0, 11.0] {
            let ends = [vec2(reach, 3.0), vec2(3.0, reach)].map(|offset| window.max - offset);
            ui.painter().line_segment(ends, (1.0, colour));
        }
        if response.drag_started() {
            ui.data_mut(|data| data.insert_temp(response.id, window.size()));
        }
        let start = ui.data(|data| data.get_temp::<Vec2>(response.id));
        if let (Some(start), Some(moved)) = (start, response.total_drag_delta()) {
            self.wanted_size = Some((start + moved).round().clamp(SMALLEST, LARGEST));
        }
        response.on_hover_and_drag_cursor(CursorIcon::ResizeNwSe);
    }
}

fn step_by_arrows(ui: &Ui, model: &mut Model) {
    use Key::{ArrowDown, ArrowLeft, ArrowRight, ArrowUp};
    for (key, forwards) in
        [(ArrowUp, false), (ArrowLeft, false), (ArrowDown, true), (ArrowRight, true)]
    {
        for _ in 0..ui.input(|input| if input.modifiers.any() { 0 } else { input.num_presses(key) })
        {
            model.step(forwards);
        }
    }
}

/// Keeps egui's focus on the window itself while no field has it: the adapter gives every key to
/// the host unless something is focused.
fn hold_keyboard(ui: &Ui) -> Keys {
    let window = Id::unique("keyboard");
    ui.interact(Rect::ZERO, window, Sense::focusable_noninteractive())
        .widget_info(|| WidgetInfo::labeled(Role::Pane, true, "Overhall"));
    let has_menu = Popup::is_any_open(ui.ctx());
    ui.memory_mut(|memory| match memory.focused() {
        Some(field) if field != window => Keys::All,
        focused => {
            if focused.is_none() {
                memory.request_focus(window);
            }
            let all = EventFilter {
                tab: true,
                horizontal_arrows: true,
                vertical_arrows: true,
                escape: true,
            };
            memory.set_focus_lock_filter(window, all);
            // The filter holds only from the second frame, and an arrow before that would move
            // the focus into the search field.
            memory.move_focus(egui::FocusDirection::None);
            if has_menu { Keys::ArrowsAndEscape } else { Keys::Arrows }
        }
    })
}
