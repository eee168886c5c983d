//! The browser's Library tab: the recorded spaces by category, and their downloads.

use egui::{Align2, Id, Rect, Role, ScrollArea, Sense, Ui, UiBuilder, WidgetInfo, vec2};
use overhall_impulses::recorded::Recording;
use overhall_library::size_text;

use super::{browser, star};
use crate::model::browse::installer::Stock;
use crate::model::state::Model;
use crate::view::theme::*;
use crate::view::widgets::button::{button, explained, icon_button};
use crate::view::widgets::cut::Cut;
use crate::view::widgets::icon::Icon;
use crate::view::widgets::text::Text;

const HEADING: f32 = 24.0;
const TITLE: f32 = 24.0;
const LINE: f32 = 14.0;
const ENTRY: f32 = TITLE + 2.0 * LINE + 5.0;

pub fn show(ui: &mut Ui, mut rect: Rect, model: &mut Model) {
    summary(ui, rect.cut_top(ROW), model);
    ui.painter().hline(rect.x_range(), rect.top() + 5.0, (1.0, EDGE));
    rect.cut_top(6.0);

    let catalogue = model.installer.catalogue();
    model.browser.in_sight = 0..catalogue.len();
    let wants_scroll = std::mem::take(&mut model.browser.wants_scroll);
    let area = ScrollArea::vertical().id_salt("library").auto_shrink(false).animated(false);
    area.show(&mut ui.new_child(UiBuilder::new().max_rect(rect)), |ui| {
        let next = |ui: &mut Ui, height| ui.allocate_space(vec2(rect.width() - GAP, height)).1;
        for group in catalogue.chunk_by(|one, next| one.category == next.category) {
            let heading = next(ui, HEADING).shrink2(vec2(GAP, 0.0)).translate(vec2(0.0, 3.0));
            Text::heading(group[0].category.name(), FAINT).paint(ui.painter(), heading);
            for recording in group {
                let (rect, origin) = (next(ui, ENTRY), model.installer.origin(recording));
                let is_current = origin.is_some() && origin == model.browser.current;
                if is_current && wants_scroll {
                    ui.scroll_to_rect(rect, None);
                }
                if ui.is_rect_visible(rect) {
                    entry(ui, rect, recording, is_current, model);
                }
            }
        }
    });
}

/// How many are installed, or how far the downloads have come.
fn summary(ui: &Ui, mut rect: Rect, model: &mut Model) {
    rect.cut_left(GAP);
    if let Some((arrived, all)) = model.installer.progress() {
        if button(ui, rect.cut_right(62.0), "Cancel", "Stops every download").clicked() {
            model.installer.cancel_all();
        }
        rect.cut_right(GAP);
        bar(ui, rect.cut_bottom(8.0).with_max_y(rect.bottom() + 4.0), arrived as f32 / all as f32);
        let text = format!("Fetched {} of {}", size_text(arrived), size_text(all));
        Text::new(&text, small(), TEXT).show(ui, rect);
        return;
    }
    let (absent, all) = (model.installer.absent(), model.installer.catalogue().len());
    if !absent.is_empty() {
        let size = size_text(absent.iter().map(|it| it.bytes).sum());
        let help = format!("Downloads the other {} into your data folder: {size}", absent.len());
        if button(ui, rect.cut_right(80.0), "Install all", &help).clicked() {
            model.install_all();
        }
    }
    Text::new(&format!("{} of {all} installed", all - absent.len()), small(), MUTED).show(ui, rect);
}

fn bar(ui: &Ui, rect: Rect, done: f32) {
    ui.painter().rect_filled(rect, 2.0, HOVERED);
    ui.painter().rect_filled(rect.with_max_x(rect.left() + rect.width() * done), 2.0, ACCENT);
}

fn entry(
    ui: &Ui,
    mut rect: Rect,
    recording: &'static Recording,
    is_current: bool,
    model: &mut Model,
) {
    let Recording { title, description, .. } = *recording;
    let response = ui.interact(rect, Id::unique(("recording", title)), Sense::CLICK);
    response.widget_info(|| WidgetInfo::selected(Role::ListItem, true, is_current, title));
    let (painter, hovered) = (ui.painter(), response.contains_pointer());
    if is_current || hovered {
        let fill = if is_current { tint(PANEL, ACCENT, 0.15) } else { RAISED };
        painter.rect_filled(rect.shrink2(vec2(0.0, 1.0)), RADIUS, fill);
    }

    let (stock, size) = (model.installer.stock(recording), size_text(recording.bytes));
    let (icon, icon_colour, ink) = match stock {
        Stock::Installed if is_current => (Icon::Wave, ACCENT, ACCENT),
        Stock::Installed => (Icon::Wave, FAINT, TEXT),
        Stock::Absent if !hovered => (Icon::Download, FAINT, MUTED),
        _ => (Icon::Download, ACCENT, TEXT),
    };
    rect.cut_top(1.0);
    icon.paint(painter, rect.cut_left(ROW).cut_top(TITLE).center(), icon_colour);
    let mut top = rect.cut_top(TITLE);
    match stock {
        Stock::Absent => {
            let size = Text::new(&size, small(), FAINT).align(Align2::RIGHT_CENTER);
            size.paint(painter, top.cut_right(48.0).translate(vec2(-6.0, 0.0)));
        }
        Stock::Waiting | Stock::Arriving(_) => {
            let place = top.cut_right(ROW).shrink(2.0);
            if icon_button(ui, place, Icon::Close, &format!("Cancel {title}")).clicked() {
                model.installer.cancel(recording);
            }
        }
        Stock::Installed => {
            if let Some(origin) = model.installer.origin(recording) {
                star::show(ui, &mut top, &origin, hovered || is_current, model);
            }
            let name = format!("Remove {title}");
            if hovered && icon_button(ui, top.cut_right(24.0), Icon::Bin, &name).clicked() {
                model.installer.remove(recording);
            }
        }
    }
    Text::new(title, body(), ink).paint(painter, top);

    rect = rect.translate(vec2(0.0, -2.0)).with_max_x(rect.right() - 6.0);
    let second = rect.cut_top(LINE);
    match stock {
        Stock::Arriving(done) => bar(ui, second.shrink2(vec2(0.0, 5.0)), done),
        Stock::Waiting => bar(ui, second.shrink2(vec2(0.0, 5.0)), 0.0),
        _ => match model.installer.origin(recording).and_then(|it| model.browser.figures(&it)) {
            Some(figures) if stock == Stock::Installed => browser::figures(ui, second, figures),
            _ => drop(Text::new(description, small(), MUTED).paint(painter, second)),
        },
    }
    Text::new(&recording.attribution(), small(), FAINT).paint(painter, rect.cut_top(LINE));

    let action = match stock {
        Stock::Absent => format!("\nA click downloads {size}, and loads it."),
        _ => String::new(),
    };
    let help = format!("{title}. {description}.\n{}{action}", recording.attribution());
    if explained(response, &help).clicked() {
        model.choose_recording(recording);
    }
}
