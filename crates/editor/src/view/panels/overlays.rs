//! What comes and goes on top: progress, notices and the drop target.

use egui::{Align2, Id, Rect, Ui, pos2, vec2};
use overhall_instance::Slot;

use crate::model::notices::Severity;
use crate::model::state::{Activity, Model};
use crate::view::theme::*;
use crate::view::widgets::button::icon_button;
use crate::view::widgets::cut::Cut;
use crate::view::widgets::icon::Icon;
use crate::view::widgets::paint::outlined;
use crate::view::widgets::text::Text;

/// Work that ends sooner than this shows nothing, as it would only flicker.
const QUIET_S: f64 = 0.2;

/// A bar along the top of the plot, which creeps on within each step of the work, and the step's name.
pub fn progress(ui: &Ui, plot: Rect, area: Rect, model: &Model) {
    let (memory, now) = (Id::unique("busy since"), ui.input(|input| input.time));
    let Some(activity) = model.activity().filter(|_| !model.edits.is_holding()) else {
        return ui.data_mut(|data| data.remove::<f64>(memory));
    };
    ui.ctx().request_repaint_after_secs(0.05);
    let busy_s = now - ui.data_mut(|data| *data.get_temp_mut_or(memory, now));
    if busy_s < QUIET_S {
        return;
    }
    let (step, done) = match activity {
        Activity::Loading(name) => (format!("Loading {name}"), 0.0),
        Activity::Preparing => ("Preparing".to_owned(), 0.4),
        Activity::Analysing => ("Analysing".to_owned(), 0.7),
    };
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
