//! Asks for the name of the file to save.

use egui::{Align2, Id, Key, Rect, Ui, vec2};
use overhall_files::export::left_out;

use super::export_choices;
use crate::model::file_request::FilePurpose;
use crate::model::save::saver::FileKind;
use crate::model::state::Model;
use crate::view::theme::*;
use crate::view::widgets::button::{button, primary_button};
use crate::view::widgets::cut::Cut;
use crate::view::widgets::dialog;
use crate::view::widgets::field::{field, select_all};
use crate::view::widgets::text::Text;

pub fn show(ui: &Ui, model: &mut Model) {
    let id = Id::unique("save dialog");
    let was_open = ui.data(|data| data.get_temp(id).unwrap_or(false));
    ui.data_mut(|data| data.insert_temp(id, model.save_dialog.is_some()));
    let Some(kind) = model.save_dialog.as_ref().map(|it| it.kind) else { return };
    let size = match kind {
        FileKind::Response => vec2(450.0, 152.0 + export_choices::HEIGHT),
        _ => vec2(400.0, 152.0),
    };
    if dialog::show(ui, kind.action(), size, |ui, rest| contents(ui, rest, model, was_open)) {
        model.save_dialog = None;
    }
}

fn contents(ui: &mut Ui, mut rest: Rect, model: &mut Model, was_open: bool) {
    let track = model.format();
    let Some(dialog) = &mut model.save_dialog else { return };
    let rect = rest.cut_top(ROW + 4.0);
    field(ui, rect, rect.shrink2(vec2(10.0, 0.0)), "Name", &mut dialog.name);
    rest.cut_top(GAP);
    let (mut fault, mut caveat) = (None, None);
    if dialog.kind == FileKind::Response {
        export_choices::show(ui, rest.cut_top(export_choices::HEIGHT), &mut model.export_choices);
        fault = model.export_choices.options(track).err();
        caveat = left_out(&model.instance.heard().settings);
    }
    let entered = was_open && ui.input(|input| input.key_pressed(Key::Enter));
    // A field keeps the keyboard, so that Enter and Escape reach the dialog and not the host.
    let has_field = ui.memory(|it| it.focused()).is_some_and(|it| it != Id::unique("keyboard"));
    if !was_open || !has_field {
        select_all(ui, "Name", &dialog.name);
    }

    let mut buttons = rest.cut_bottom(ROW + 2.0);
    let (remark, colour) = match (dialog.path(), fault, caveat) {
        (Err(error), ..) => (error.to_string(), AMBER),
        (_, Some(fault), _) => (fault.to_string(), AMBER),
        _ if dialog.would_replace() => (format!("{} exists already.", dialog.file_name()), AMBER),
        (.., Some(caveat)) => {
            (format!("Note that {caveat}. In {}", dialog.folder.display()), AMBER)
        }
        _ => (format!("In {}", dialog.folder.display()), MUTED),
    };
    Text::new(&remark, small(), colour).rows(2).align(Align2::LEFT_TOP).show(ui, rest);

    let (kind, verb) = (dialog.kind, if dialog.would_replace() { "Replace" } else { "Save file" });
    if primary_button(ui, buttons.cut_right(88.0), verb, "Writes the file").clicked() || entered {
        model.save();
    }
    buttons.cut_right(GAP);
    if button(ui, buttons.cut_left(104.0), "Elsewhere…", "Choose the place in the system's dialog")
        .clicked()
    {
        model.ask_for_file(FilePurpose::Save(kind));
    }
    if button(ui, buttons.cut_right(80.0), "Cancel", "Writes nothing").clicked() {
        ui.close();
    }
}
