//! The top strip: the product's name, the zoom, undo, compare, the presets, audition, the meters and Bypass.

use egui::{Rect, ScrollArea, Ui, pos2, vec2};
use overhall_instance::{Side, Travel};
use overhall_preset::PresetId;

use super::{meters, star};
use crate::model::browse::origin::Origin;
use crate::model::file_request::FilePurpose;
use crate::model::names::file_name;
use crate::model::save::saver::FileKind;
use crate::model::sound::clips::Audition;
use crate::model::state::Model;
use crate::model::zoom::Zoom;
use crate::view::theme::*;
use crate::view::widgets::button::{button, clickable, icon_button};
use crate::view::widgets::cut::Cut;
use crate::view::widgets::icon::Icon;
use crate::view::widgets::menu;
use crate::view::widgets::paint::outlined;
use crate::view::widgets::text::Text;

const PRESETS_WIDTH: f32 = 324.0;

#[derive(Clone, Copy)]
pub struct ZoomState {
    pub chosen: Zoom,
    /// The factor in effect, which is lower while the window is too small for the chosen one.
    pub drawn: f32,
}

/// Returns the zoom that the user has picked.
pub fn show(ui: &mut Ui, rect: Rect, model: &mut Model, zoom: ZoomState) -> Option<Zoom> {
    let mut row = Rect::from_center_size(rect.center(), vec2(rect.width(), ROW + 2.0));
    let middle = Rect::from_center_size(row.center(), vec2(PRESETS_WIDTH, row.height()));
    logo(ui, row.cut_left(146.0));
    let picked = zoom_menu(ui, row.cut_left(84.0).shrink2(vec2(0.0, 2.0)), zoom);
    presets(ui, middle, model);
    let mut left = row.with_max_x(middle.left() - GAP);
    compare(ui, left.cut_right(58.0), model);
    left.cut_right(GAP);
    for travel in [Travel::Redo, Travel::Undo] {
        undo(ui, left.cut_right(ROW), travel, model);
    }
    audition(
        ui,
        Rect::from_min_size(middle.right_top() + vec2(GAP, 0.0), vec2(50.0, middle.height())),
        model,
    );
    bypass(ui, row.cut_right(88.0), model);
    row.cut_right(16.0);
    meters::show(ui, row.cut_right(158.0), model);
    picked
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

fn zoom_menu(ui: &Ui, mut rect: Rect, zoom: ZoomState) -> Option<Zoom> {
    let percent = |factor: f32| format!("{:.0} %", factor * 100.0);
    let help = match zoom.drawn < zoom.chosen.factor() {
        true => format!(
            "The size of the whole editor; there is no room for {}",
            percent(zoom.chosen.factor())
        ),
        false => "The size of the whole editor".to_owned(),
    };
    let response = clickable(ui, rect, "Zoom", &help);
    if response.hovered() {
        ui.painter().rect_filled(rect, RADIUS, RAISED);
    }
    let colour = if response.hovered() { TEXT } else { MUTED };
    Icon::Down.paint(ui.painter(), rect.cut_right(22.0).center() + vec2(-2.0, 0.5), MUTED);
    Icon::Search.paint(ui.painter(), rect.cut_left(26.0).center() + vec2(1.0, 0.0), MUTED);
    Text::new(&percent(zoom.drawn), body(), colour).centred().paint(ui.painter(), rect);

    let mut picked = None;
    menu::show(&response, 84.0, |ui| {
        for step in Zoom::steps() {
            if menu::item(ui, &percent(step.factor()), step == zoom.chosen).clicked() {
                picked = Some(step);
            }
        }
    });
    picked
}

fn undo(ui: &Ui, rect: Rect, travel: Travel, model: &mut Model) {
    let (name, icon, keys) = match travel {
        Travel::Undo => ("Undo", Icon::Undo, "Z"),
        Travel::Redo => ("Redo", Icon::Redo, "Shift+Z"),
    };
    let command = if cfg!(target_os = "macos") { "Cmd" } else { "Ctrl" };
    let help = format!("{name} a knob, a response or a preset: {command}+{keys}");
    let response = clickable(ui, rect, name, &help);
    if response.clicked() {
        model.travel(travel);
    }
    let colour = match (model.instance.slots_after(travel).is_some(), response.hovered()) {
        (false, _) => tint(BACKDROP, FAINT, 0.5),
        (true, false) => MUTED,
        (true, true) => {
            ui.painter().rect_filled(rect, RADIUS, RAISED);
            TEXT
        }
    };
    icon.paint(ui.painter(), rect.center(), colour);
}

fn compare(ui: &Ui, rect: Rect, model: &mut Model) {
    let help =
        "Compare: changes between two whole sounds. The second starts as a copy of the first";
    let response = clickable(ui, rect, "Compare", help);
    if response.clicked() {
        model.compare();
    }
    outlined(
        ui.painter(),
        rect,
        RADIUS + 1.0,
        PANEL,
        if response.hovered() { FAINT } else { EDGE },
    );
    let (first, second) = rect.shrink(3.0).split_left_right_at_fraction(0.5);
    for (side, name, half) in [(Side::First, "1", first), (Side::Second, "2", second)] {
        let is_heard = side == model.instance.side();
        if is_heard {
            ui.painter().rect_filled(half, RADIUS - 1.0, HOVERED);
        }
        Text::new(name, body(), if is_heard { TEXT } else { FAINT })
            .centred()
            .paint(ui.painter(), half);
    }
}

fn presets(ui: &Ui, mut rect: Rect, model: &mut Model) {
    if button(ui, rect.cut_right(58.0), "Save", "Save this sound as a preset").clicked() {
        model.ask_for_name(FileKind::Preset);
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

    let response = clickable(
        ui,
        rect,
        "Presets",
        "Whole sounds: the factory's, and those that you have saved",
    );
    if response.hovered() {
        ui.painter().rect_filled(rect, RADIUS, RAISED);
    }
    let current = model.instance.preset();
    let text = match &current {
        Some((id, false)) => Text::new(&id.name(), body(), TEXT),
        Some((id, true)) => Text::new(&format!("{} *", id.name()), body(), TEXT),
        None => Text::new("Presets", body(), MUTED),
    };
    let covered = text.centred().show(ui, rect.shrink2(vec2(22.0, 0.0)));
    Icon::Down.paint(ui.painter(), covered.right_center() + vec2(12.0, 0.5), MUTED);

    if response.clicked() {
        model.saver.find_presets();
    }
    menu::show(&response, rect.width() - 10.0, |ui| {
        let sections =
            [("Yours", model.saver.presets.clone()), ("Factory", PresetId::factory().collect())];
        ScrollArea::vertical().max_height(20.5 * menu::ITEM_HEIGHT).show(ui, |ui| {
            for (heading, presets) in sections.into_iter().filter(|(_, it)| !it.is_empty()) {
                menu::heading(ui, heading);
                for id in presets {
                    let is_current = current.as_ref().is_some_and(|(current, _)| *current == id);
                    let item = menu::item(ui, &id.name(), is_current);
                    let (mut line, origin) =
                        (item.rect.with_max_x(item.rect.right() - 6.0), Origin::Preset(id.clone()));
                    star::show(ui, &mut line, &origin, item.contains_pointer(), model);
                    if item.clicked() {
                        model.load_preset(id);
                    }
                }
            }
        });
        menu::rule(ui);
        if menu::item(ui, "Open a preset file…", false).clicked() {
            model.ask_for_file(FilePurpose::OpenPreset);
        }
    });
}

fn audition(ui: &Ui, mut rect: Rect, model: &mut Model) {
    let name = |audition: &Audition| match audition {
        Audition::Clap => "Clap".to_owned(),
        Audition::Phrase => "Phrase".to_owned(),
        Audition::Drums => "Drums".to_owned(),
        Audition::File(path) => file_name(path),
    };
    let (chosen, stops) = (model.selection.audition.clone(), model.can_stop_audition());
    ui.painter().rect_filled(rect, RADIUS, RAISED);
    let play = rect.cut_left(30.0);
    let help =
        format!("Audition: plays a sound through the reverb, without a track ({})", name(&chosen));
    let response = clickable(ui, play, "Audition", &help);
    if response.hovered() {
        ui.painter().rect_filled(play, RADIUS, HOVERED);
    }
    if stops { Icon::Stop } else { Icon::Play }.paint(ui.painter(), play.center(), TEXT);
    match response.clicked() {
        true if stops => model.auditioner.stop(),
        true => model.audition(chosen.clone()),
        false => {}
    }
    menu::show(&icon_button(ui, rect, Icon::Down, "Choose what to audition"), 176.0, |ui| {
        let file =
            model.preferences.get().audition_file.clone().map(|it| Audition::File(it.into()));
        for audition in [Audition::Clap, Audition::Phrase, Audition::Drums].into_iter().chain(file)
        {
            if menu::item(ui, &name(&audition), audition == chosen).clicked() {
                model.audition(audition);
            }
        }
        if menu::item(ui, "A file of yours…", false).clicked() {
            model.ask_for_file(FilePurpose::OpenAudition);
        }
        menu::rule(ui);
        let each = &mut model.selection.auditions_each;
        *each ^= menu::item(ui, "Play after each choice", *each).clicked();
    });
}

fn bypass(ui: &Ui, mut rect: Rect, model: &mut Model) {
    let response = clickable(
        ui,
        rect,
        "Bypass",
        "Passes the input through untouched, once the tail has rung out",
    );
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
