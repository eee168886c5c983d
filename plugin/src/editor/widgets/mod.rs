//! The editor's own widgets. Each draws itself into a rectangle that its panel gives it, and
//! carries a name, by which tests find it.
//!
//! Only text fields take the keyboard's focus, so that other keys can go to the host.

mod button;
mod control;
mod field;
mod icon;
mod knob;
pub mod menu;
pub mod readout;
pub mod text;

pub use button::{button, icon_button, primary_button, tabs};
pub use control::{Look, control};
pub use field::{field, select_all};
pub use icon::Icon;

use egui::{Color32, Id, Mesh, Painter, Rect, Response, Role, Sense, Ui, WidgetInfo};
use egui::{Stroke, StrokeKind};

use super::theme;

/// A part of the window that can be clicked. Its name must be unique.
pub fn clickable(ui: &Ui, rect: Rect, name: &str) -> Response {
    let response = ui.interact(rect, Id::unique(("button", name)), Sense::CLICK);
    response.widget_info(|| WidgetInfo::labeled(Role::Button, true, name));
    response
}

pub fn panel(painter: &Painter, rect: Rect) {
    outlined(painter, rect, theme::PANEL_RADIUS, theme::PANEL, theme::EDGE);
}

pub fn outlined(painter: &Painter, rect: Rect, radius: f32, fill: Color32, edge: Color32) {
    painter.rect(rect, radius, fill, Stroke::new(1.0, edge), StrokeKind::Inside);
}

/// Adds two triangles between the latest two pairs of vertices.
pub fn join_strip(mesh: &mut Mesh) {
    if let Some(first) = (mesh.vertices.len() as u32).checked_sub(4) {
        mesh.add_triangle(first, first + 1, first + 2);
        mesh.add_triangle(first + 1, first + 2, first + 3);
    }
}

/// Layout by cutting strips off a rectangle, which keeps the rest.
pub trait Cut {
    fn cut_top(&mut self, height: f32) -> Rect;
    fn cut_bottom(&mut self, height: f32) -> Rect;
    fn cut_left(&mut self, width: f32) -> Rect;
    fn cut_right(&mut self, width: f32) -> Rect;
}

impl Cut for Rect {
    fn cut_top(&mut self, height: f32) -> Rect {
        let strip;
        (strip, *self) = self.split_top_bottom_at_y(self.top() + height);
        strip
    }

    fn cut_bottom(&mut self, height: f32) -> Rect {
        let strip;
        (*self, strip) = self.split_top_bottom_at_y(self.bottom() - height);
        strip
    }

    fn cut_left(&mut self, width: f32) -> Rect {
        let strip;
        (strip, *self) = self.split_left_right_at_x(self.left() + width);
        strip
    }

    fn cut_right(&mut self, width: f32) -> Rect {
        let strip;
        (*self, strip) = self.split_left_right_at_x(self.right() - width);
        strip
    }
}
