//! A field for one line of text.

use egui::text::{CCursor, CCursorRange};
use egui::{Align2, Frame, Id, Rect, Response, TextEdit, Ui, UiBuilder};

use super::paint::outlined;
use crate::view::theme::{self, ACCENT, EDGE, RADIUS, WELL};

fn id(name: &str) -> Id {
    Id::unique(("field", name))
}

pub fn has_keyboard(ui: &Ui, name: &str) -> bool {
    ui.memory(|memory| memory.has_focus(id(name)))
}

/// Fills `rect` with the field, and keeps its text within `inner`. An empty field shows its name.
pub fn field(ui: &mut Ui, rect: Rect, inner: Rect, name: &str, text: &mut String) -> Response {
    let edge = if has_keyboard(ui, name) { theme::tint(WELL, ACCENT, 0.6) } else { EDGE };
    outlined(ui.painter(), rect, RADIUS, WELL, edge);
    let edit = TextEdit::singleline(text)
        .id(id(name))
        .frame(Frame::NONE)
        .hint_text(name.to_owned())
        .desired_width(inner.width())
        .min_size(inner.size())
        .align(Align2::LEFT_CENTER);
    ui.new_child(UiBuilder::new().max_rect(inner)).add(edit).accessible_name(name)
}

/// Gives the keyboard to the field called `name`, so that typing replaces all of `text`.
pub fn select_all(ui: &Ui, name: &str, text: &str) {
    let mut state = TextEdit::load_state(ui.ctx(), id(name)).unwrap_or_default();
    let all = CCursorRange::two(CCursor::new(0), CCursor::new(text.chars().count()));
    state.cursor.set_char_range(Some(all));
    state.store(ui.ctx(), id(name));
    ui.memory_mut(|memory| memory.request_focus(id(name)));
}
