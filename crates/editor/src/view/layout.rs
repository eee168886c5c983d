//! Where the panels go, and the corner that resizes the window.

use egui::{CursorIcon, Event, Id, Key, Pos2, Rect, Role, Sense, Ui, Vec2, WidgetInfo, vec2};
use overhall_instance::Travel;

use super::keys::{Keys, hold_keyboard};
pub use super::panels::header::ZoomState;
use super::panels::{
    browser, controls, describe_dialog, header, live_bar, loud_dialog, make, overlays, plot_panel,
    save_dialog,
};
use super::plots::area::PlotArea;
use super::theme::{self, GAP, PADDING};
use super::widgets::cut::Cut;
use crate::model::make::maker::Place;
use crate::model::state::Model;
use crate::model::zoom::Zoom;

/// Sizes in points, which are logical pixels at a zoom of 100 %.
pub const SMALLEST: Vec2 = vec2(1080.0, 620.0);
pub const USUAL: Vec2 = vec2(1200.0, 740.0);
pub const LARGEST: Vec2 = vec2(1920.0, 1200.0);

/// What the user has asked of the window.
#[derive(Default)]
pub struct Wishes {
    /// The size that the corner has been dragged to, in physical pixels.
    pub pixels: Option<Vec2>,
    pub zoom: Option<Zoom>,
}

/// What belongs to the drawing rather than to the model.
#[derive(Default)]
pub struct Panels {
    pub file_hovers: bool,
    /// Where a file that is being dragged was last seen.
    pub drag_point: Option<Pos2>,
    live_bar: Option<Rect>,
    make_tab: Option<make::Targets>,
    pub keys: Keys,
    pub wishes: Wishes,
    plot: PlotArea,
}

impl Panels {
    pub fn show(&mut self, ui: &mut Ui, window: Rect, model: &mut Model, zoom: ZoomState) {
        let size = window.size().max(SMALLEST);
        let mut rest = Rect::from_min_size(window.min, size).shrink2(vec2(PADDING, 0.0));
        let growth = (size / SMALLEST).min_elem();

        if matches!(self.keys, Keys::Arrows | Keys::ArrowsAndUndo) {
            step_by_arrows(ui, model);
        }
        if self.keys == Keys::ArrowsAndUndo {
            undo_by_keys(ui, model);
        }
        if let Some(zoom) = header::show(ui, rest.cut_top(54.0), model, zoom) {
            model.preferences.change(move |preferences| preferences.zoom = zoom);
            self.wishes.zoom = Some(zoom);
        }
        rest.cut_bottom(PADDING);
        self.live_bar = model.live.is_some().then(|| rest.cut_bottom(live_bar::HEIGHT));
        if let Some(bar) = self.live_bar {
            live_bar::show(ui, bar, model);
            if self.file_hovers {
                live_bar::drop_target(ui, bar, self.drags_to_source());
            }
            rest.cut_bottom(GAP);
        }
        controls::show(ui, rest.cut_bottom((196.0 + 90.0 * (growth - 1.0)).round()), model);
        rest.cut_bottom(GAP);
        browser::show(ui, rest.cut_left((size.x * 0.21).clamp(248.0, 340.0).round()), model);
        rest.cut_left(GAP);
        self.make_tab = plot_panel::show(ui, rest, model, &mut self.plot);
        if let Some((tab, place)) =
            self.make_tab.zip(self.drags_to_make()).filter(|_| self.file_hovers)
        {
            tab.mark(ui, place);
        } else if self.file_hovers && !self.drags_to_source() {
            overlays::drop_target(ui, rest, model.selection.slot);
        }
        save_dialog::show(ui, model);
        describe_dialog::show(ui, model);
        loud_dialog::show(ui, model);
        self.grip(ui, window);

        if !ui.input(|input| input.pointer.primary_down()) {
            model.edits.release();
        }
        self.keys = hold_keyboard(ui, model.live.is_none());
    }

    pub fn drags_to_make(&self) -> Option<Place> {
        self.make_tab?.at(self.drag_point?)
    }

    pub fn drags_to_source(&self) -> bool {
        self.live_bar.zip(self.drag_point).is_some_and(|(bar, at)| bar.expand(GAP).contains(at))
    }

    /// The corner that resizes the window, for hosts whose frame cannot. It counts in pixels,
    /// because the size of a point can change with the window's.
    fn grip(&mut self, ui: &Ui, window: Rect) {
        let rect = Rect::from_min_max(window.max - Vec2::splat(16.0), window.max);
        let response = ui.interact(rect, Id::unique("grip"), Sense::DRAG);
        response.widget_info(|| WidgetInfo::labeled(Role::Splitter, true, "Resize"));
        let colour = if response.hovered() { theme::TEXT } else { theme::FAINT };
        for reach in [7.0, 11.0] {
            let ends = [vec2(reach, 3.0), vec2(3.0, reach)].map(|offset| window.max - offset);
            ui.painter().line_segment(ends, (1.0, colour));
        }
        let pixels = ui.pixels_per_point();
        let (origin, has_moved) =
            ui.input(|it| (it.pointer.press_origin(), it.pointer.delta() != Vec2::ZERO));
        if let Some(origin) = origin.filter(|_| response.drag_started()) {
            ui.data_mut(|data| data.insert_temp(response.id, (window.max - origin) * pixels));
        }
        let to_corner = ui.data(|data| data.get_temp::<Vec2>(response.id));
        if let (Some(to_corner), Some(pointer)) = (to_corner, response.interact_pointer_pos())
            && has_moved
            && origin != Some(pointer)
        {
            self.wishes.pixels = Some(pointer.to_vec2() * pixels + to_corner);
        }
        response.on_hover_and_drag_cursor(CursorIcon::ResizeNwSe);
    }
}

fn undo_by_keys(ui: &Ui, model: &mut Model) {
    let travel = |event: &Event| match *event {
        Event::Key { key, pressed: true, modifiers, .. } if modifiers.command => match key {
            Key::Z if !modifiers.shift => Some(Travel::Undo),
            Key::Z | Key::Y => Some(Travel::Redo),
            _ => None,
        },
        _ => None,
    };
    let travels: Vec<_> = ui.input(|input| input.events.iter().filter_map(travel).collect());
    travels.into_iter().for_each(|travel| model.travel(travel));
}

/// An arrow with a modifier is the host's. One frame can have both kinds.
fn step_by_arrows(ui: &Ui, model: &mut Model) {
    let is_forwards = |event: &Event| match *event {
        Event::Key { key, pressed: true, modifiers, .. } if modifiers.is_none() => match key {
            Key::ArrowUp | Key::ArrowLeft => Some(false),
            Key::ArrowDown | Key::ArrowRight => Some(true),
            _ => None,
        },
        _ => None,
    };
    let steps: Vec<_> = ui.input(|input| input.events.iter().filter_map(is_forwards).collect());
    steps.into_iter().for_each(|forwards| model.step(forwards));
}
