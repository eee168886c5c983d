//! What the file was taken for, and a button for each other thing that it may be.

use egui::{Rect, Ui};
use overhall_files::load::Note;

use super::advice::{HEIGHT, action_button};
use crate::model::names::capitalised;
use crate::model::state::Model;
use crate::view::theme::*;
use crate::view::widgets::button::icon_button;
use crate::view::widgets::cut::Cut;
use crate::view::widgets::icon::Icon;
use crate::view::widgets::paint::outlined;
use crate::view::widgets::readout;
use crate::view::widgets::text::Text;

const MOST_BUTTONS: usize = 2;

pub fn show(ui: &Ui, mut rect: Rect, note: Note, model: &mut Model) {
    let (icon, colour) = if note.is_sure { (Icon::Info, MUTED) } else { (Icon::Alert, AMBER) };
    outlined(ui.painter(), rect, RADIUS + 1.0, tint(PANEL, colour, 0.07), tint(PANEL, colour, 0.3));
    icon.paint(ui.painter(), rect.cut_left(32.0).center() + egui::vec2(1.0, 0.0), colour);
    if icon_button(ui, rect.cut_right(HEIGHT).shrink(4.0), Icon::Close, "Keep it so").clicked() {
        model.dismiss_note();
    }
    for &choice in note.alternatives.iter().take(MOST_BUTTONS).rev() {
        let action = format!("Take {}", readout::short_choice(choice));
        if action_button(ui, &mut rect, &action, &format!("Takes it for {choice}"), colour) {
            model.take_for(choice);
        }
    }
    // A file's name keeps its own case.
    let is_name = model.response().is_some_and(|response| {
        let mut others = response.other_files();
        note.text.starts_with(&response.name)
            || others.any(|it| note.text.starts_with(&*it.to_string_lossy()))
    });
    let text = format!("{}.", if is_name { note.text } else { capitalised(&note.text) });
    let line = Text::new(&text, body(), TEXT);
    let is_long = line.layout(ui.painter(), rect.width()).elided;
    if is_long { Text::new(&text, small(), TEXT).rows(2) } else { line }.show(ui, rect);
}
