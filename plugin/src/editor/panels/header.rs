//! The top strip: the product's name, the presets, the meters and Bypass.

use egui::{Rect, ScrollArea, Ui, Vec2, pos2, remap, vec2};

use crate::editor::model::{Document, Level, Model, factory, title};
use crate::editor::theme::{self, *};
use crate::editor::widgets::text::Text;
use crate::editor::widgets::{Cut, Icon, button, clickable, icon_button, menu, outlined};

const PRESETS_WIDTH: f32 = 380.0;
/// Where a meter's bar turns amber.
const HOT_DB: f32 = -6.0;

pub fn show(ui: &mut Ui, rect: Rect, model: &mut Model) {
    let mut row = Rect::from_center_size(rect.center(), vec2(rect.width(), ROW + 2.0));
    let middle = Rect::from_center_size(row.center(), vec2(PRESETS_WIDTH, row.height()));
    logo(ui, row);
    presets(ui, middle, model);
    bypass(ui, row.cut_right(88.0), model);
    row.cut_right(16.0);
    let mut meters = row.cut_right(190.0);
    meter(ui, meters.cut_top(meters.height() / 2.0), "In", &mut model.levels.input);
    meter(ui, meters, "Out", &mut model.levels.output);
}

fn logo(ui: &Ui, mut rect: Rect) {
    rect.cut_left(4.0);
    let mark = rect.cut_left(34.0);
    // An impulse, and its decay.
    for bar in 0..5 {
        let height = 22.0 * 0.66f32.powi(bar);
        let centre = pos2(mark.left() + 2.0 + 5.0 * bar as f32, mark.center().y);
        let colour = ACCENT.gamma_multiply(1.0 - 0.13 * bar as f32);
        ui.painter().rect_filled(Rect::from_center_size(centre, vec2(3.0, height)), 1.5, colour);
    }
    Text::new("OVERHALL", strong(15.0), TEXT).spaced(3.0).paint(ui.painter(), rect);
}

fn presets(ui: &Ui, mut rect: Rect, model: &mut Model) {
    if button(ui, rect.cut_right(58.0), "Save")
        .on_hover_text("Save this sound as a preset")
        .clicked()
    {
        model.ask_for_name(Document::Preset);
    }
    rect.cut_right(GAP);
    outlined(ui.painter(), rect, RADIUS + 1.0, PANEL, EDGE);
    rect = rect.shrink(2.0);
    if icon_button(ui, rect.cut_left(ROW), Icon::Left, "Previous preset").clicked() {
        model.step_preset(false);
    }
    if icon_button(ui, rect.cut_right(ROW), Icon::Right, "Next preset").clicked() {
        model.step_preset(true);
    }

    let response = clickable(ui, rect, "Presets");
    if response.hovered() {
        ui.painter().rect_filled(rect, RADIUS, RAISED);
    }
    let current = model.preset().map(|(name, changed)| (name.to_owned(), changed));
    let text = match &current {
        Some((name, false)) => Text::new(name, body(), TEXT),
        Some((name, true)) => Text::new(&format!("{name} *"), body(), TEXT),
        None => Text::new("Presets", body(), MUTED),
    };
    let covered = text.centred().show(ui, rect.shrink2(vec2(22.0, 0.0)));
    Icon::Down.paint(ui.painter(), covered.right_center() + vec2(12.0, 0.5), MUTED);

    if response.clicked() {
        model.saving.find_presets();
    }
    let is_current = |name: &str| current.as_ref().is_some_and(|(current, _)| current == name);
    menu::show(&response, rect.width() - 10.0, |ui| {
        ScrollArea::vertical().max_height(19.0 * menu::ITEM_HEIGHT).show(ui, |ui| {
            menu::heading(ui, "Factory");
            for preset in factory::PRESETS {
                if menu::item(ui, preset.name, is_current(preset.name)).clicked() {
                    model.load_factory_preset(preset);
                }
            }
            if !model.saving.presets.is_empty() {
                menu::heading(ui, "Yours");
            }
            for path in model.saving.presets.clone() {
                if menu::item(ui, &title(&path), is_current(&title(&path))).clicked() {
                    model.open(path);
                }
            }
        });
        menu::rule(ui);
        if menu::item(ui, "Open a preset file…", false).clicked() {
            model.ask_for_preset();
        }
    });
}

fn bypass(ui: &Ui, mut rect: Rect, model: &mut Model) {
    let response = clickable(ui, rect, "Bypass")
        .on_hover_text("Passes the input through untouched, once the tail has rung out");
    if response.clicked() {
        model.edits.toggle_bypass();
    }
    let ground = if response.hovered() { HOVERED } else { RAISED };
    let (fill, icon, ink) = match model.edits.bypass() {
        true => (AMBER, WELL, WELL),
        false => (ground, ACCENT, TEXT),
    };
    ui.painter().rect_filled(rect, RADIUS, fill);
    Icon::Power.paint(ui.painter(), rect.cut_left(32.0).center() + vec2(2.0, 0.0), icon);
    Text::new("Bypass", body(), ink).paint(ui.painter(), rect);
}

fn meter(ui: &Ui, mut rect: Rect, name: &str, level: &mut Level) {
    let painter = ui.painter();
    Text::heading(name).paint(painter, rect.cut_left(32.0));
    let light = rect.cut_right(16.0);
    let state = if level.clipped { "clipped" } else { "clip light" };
    let response = clickable(ui, light, &format!("{name} {state}"))
        .on_hover_text("Lights when a sample goes over full scale. Click to clear it.");
    level.clipped &= !response.clicked();
    let light = Rect::from_center_size(light.center() + vec2(2.0, 0.0), Vec2::splat(8.0));
    painter.rect_filled(light, 2.0, if level.clipped { RED } else { RAISED });

    let x = |db: f32| remap(db, Level::FLOOR_DB..=0.0, rect.x_range());
    for (peak_db, top) in level.peaks_db.into_iter().zip([light.top(), light.bottom() - 3.0]) {
        for (from, to, colour) in [
            (Level::FLOOR_DB, 0.0, RAISED),
            (Level::FLOOR_DB, peak_db, theme::ACCENT),
            (HOT_DB, peak_db, AMBER),
        ] {
            if to > from {
                let bar = Rect::from_x_y_ranges(x(from)..=x(to), top..=top + 3.0);
                painter.rect_filled(bar, 1.0, colour);
            }
        }
    }
}
