//! What comes and goes on top: progress, notices, the drop target and the sheet for saving.

use egui::{Align2, Color32, Frame, Id, Key, Modal, Rect, Sense, Ui, pos2, vec2};

use crate::editor::model::{Model, Severity, Slot};
use crate::editor::theme::*;
use crate::editor::widgets::text::Text;
use crate::editor::widgets::{
    Cut, Icon, button, field, icon_button, outlined, primary_button, select_all,
};

/// Work that ends sooner than this shows nothing, as it would only flicker.
const QUIET_S: f64 = 0.2;

/// A bar along the top of the plot, which creeps on within each step of the work, and the step's name.
pub fn progress(ui: &Ui, plot: Rect, area: Rect, model: &Model) {
    let (memory, now) = (Id::unique("busy since"), ui.input(|input| input.time));
    let Some((step, done)) = model.activity().filter(|_| !model.edits.is_dragging()) else {
        return ui.data_mut(|data| data.remove::<f64>(memory));
    };
    ui.ctx().request_repaint_after_secs(0.05);
    let busy_s = now - ui.data_mut(|data| *data.get_temp_mut_or(memory, now));
    if busy_s < QUIET_S {
        return;
    }
    let done = done + 0.3 * (busy_s / (busy_s + 1.0)) as f32;
    let bar =
        Rect::from_min_size(plot.min + vec2(4.0, 0.0), vec2((plot.width() - 8.0) * done, 2.0));
    ui.painter().rect_filled(bar, 1.0, ACCENT);

    let text = Text::new(&format!("{step}…"), body(), TEXT).centred();
    let size = text.layout(ui.painter(), area.width() * 0.6).size() + vec2(28.0, 14.0);
    let pill = Rect::from_center_size(area.center(), size);
    outlined(ui.painter(), pill, size.y / 2.0, RAISED, HOVERED);
    text.show(ui, pill.shrink2(vec2(13.0, 0.0)));
}

/// The latest message, low in the plot but clear of its handles.
pub fn notice(ui: &Ui, area: Rect, model: &mut Model) {
    let Some((severity, message)) = model.notices.shown() else { return };
    let (icon, colour) = match severity {
        Severity::News => (Icon::Info, ACCENT),
        Severity::Warning => (Icon::Alert, AMBER),
        Severity::Error => (Icon::Alert, RED),
    };
    let margins = vec2(76.0, 22.0);
    let text = Text::new(message, body(), TEXT).rows(6);
    let text_width = area.width().min(720.0) - 2.0 * PADDING - margins.x;
    let size = text.layout(ui.painter(), text_width).size() + margins;
    let foot = pos2(area.center().x, area.bottom() - 28.0);
    let mut rect = Align2::CENTER_BOTTOM.anchor_size(foot, size);

    ui.painter().add(shadow().as_shape(rect, PANEL_RADIUS));
    outlined(
        ui.painter(),
        rect,
        PANEL_RADIUS,
        tint(PANEL, colour, 0.12),
        tint(PANEL, colour, 0.55),
    );
    icon.paint(ui.painter(), rect.cut_left(38.0).center() + vec2(1.0, 0.0), colour);
    let close = Rect::from_center_size(rect.cut_right(38.0).center(), vec2(24.0, 24.0));
    text.show(ui, rect.with_max_x(rect.left() + text_width));
    if icon_button(ui, close, Icon::Close, "Dismiss").clicked() {
        model.notices.dismiss();
    }
}

pub fn drop_target(ui: &Ui, rect: Rect, slot: Slot) {
    let fill = tint(WELL, ACCENT, 0.1).gamma_multiply(0.93);
    outlined(ui.painter(), rect, PANEL_RADIUS, fill, ACCENT);
    Text::new(&format!("Drop to load into slot {slot:?}"), strong(17.0), TEXT)
        .centred()
        .show(ui, rect);
}

/// Asks for the name of the file to save.
pub fn sheet(ui: &Ui, model: &mut Model) {
    let id = Id::unique("sheet");
    let was_open = ui.data(|data| data.get_temp(id).unwrap_or(false));
    ui.data_mut(|data| data.insert_temp(id, model.saving.sheet.is_some()));
    if model.saving.sheet.is_none() {
        return;
    }
    let frame = Frame::new().fill(PANEL).stroke((1.0, HOVERED)).corner_radius(10).shadow(shadow());
    let modal =
        Modal::new(id).frame(frame.inner_margin(20)).backdrop_color(Color32::from_black_alpha(150));
    if modal.show(ui.ctx(), |ui| sheet_contents(ui, model, was_open)).should_close() {
        model.saving.sheet = None;
    }
}

fn sheet_contents(ui: &mut Ui, model: &mut Model, was_open: bool) {
    let Some(sheet) = &mut model.saving.sheet else { return };
    let (mut rest, _) = ui.allocate_exact_size(vec2(400.0, 152.0), Sense::hover());
    Text::new(sheet.document.action(), strong(15.0), TEXT).paint(ui.painter(), rest.cut_top(20.0));
    rest.cut_top(14.0);

    let rect = rest.cut_top(ROW + 4.0);
    let name = field(ui, rect, rect.shrink2(vec2(10.0, 0.0)), "Name", &mut sheet.name);
    let entered = name.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter));
    if !was_open || !name.has_focus() {
        select_all(ui, "Name", &sheet.name);
    }
    rest.cut_top(GAP);

    let mut buttons = rest.cut_bottom(ROW + 2.0);
    let (remark, colour) = match sheet.objection() {
        Some(objection) => (objection.to_owned(), AMBER),
        None if sheet.would_replace() => (format!("{} exists already.", sheet.file_name()), AMBER),
        None => (format!("In {}", sheet.folder.display()), MUTED),
    };
    Text::new(&remark, small(), colour).rows(2).align(Align2::LEFT_TOP).show(ui, rest);

    let verb = if sheet.would_replace() { "Replace" } else { "Save file" };
    if primary_button(ui, buttons.cut_right(88.0), verb).clicked() || entered {
        model.save();
    }
    buttons.cut_right(GAP);
    if button(ui, buttons.cut_left(104.0), "Elsewhere…").clicked() {
        model.ask_where_to_save();
    }
    if button(ui, buttons.cut_right(80.0), "Cancel").clicked() {
        ui.close();
    }
}
