//! The centrepiece: the two slots, the plot, and the facts beside it.

use egui::{Rect, Ui, Vec2, vec2};
use overhall_instance::Slot;

use super::{details, make, overlays, remarks};
use crate::model::browse::origin::response_name;
use crate::model::selection::Plot;
use crate::model::state::Model;
use crate::view::plots::area::PlotArea;
use crate::view::theme::*;
use crate::view::widgets::button::{clickable, icon_button, tabs};
use crate::view::widgets::cut::Cut;
use crate::view::widgets::icon::Icon;
use crate::view::widgets::paint::{outlined, panel};
use crate::view::widgets::text::Text;

const PLOTS: [(Option<Plot>, &str, &str); 5] = [
    (
        Some(Plot::Envelope),
        "Envelope",
        "The level against time; the wheel zooms in to single frames",
    ),
    (Some(Plot::Spectrogram), "Spectrogram", "The level against time and frequency"),
    (
        Some(Plot::Frequency),
        "Frequency",
        "The gain against frequency, with a handle for each filter",
    ),
    (Some(Plot::Routing), "Routing", "Which input reaches which output, and how strongly"),
    (None, "Make", "Makes a response from a recording: of a room, a tone or a sweep"),
];

/// Gives the targets of the Make tab, if that shows.
pub fn show(
    ui: &mut Ui,
    rect: Rect,
    model: &mut Model,
    plot: &mut PlotArea,
) -> Option<make::Targets> {
    panel(ui.painter(), rect);
    let mut rest = rect.shrink(GAP);
    toolbar(ui, rest.cut_top(ROW + 2.0), model);
    rest.cut_top(GAP);
    if let Some(advice) = model.advice().filter(|_| !model.selection.shows_make) {
        remarks::advice(ui, rest.cut_bottom(remarks::HEIGHT), advice, model);
        rest.cut_bottom(GAP);
    }
    let mut facts = rest.cut_right((rect.width() * 0.18).clamp(168.0, 230.0));
    facts.cut_left(GAP);
    details::show(ui, facts, model);
    if model.selection.shows_make {
        let targets = make::show(ui, rest, model);
        overlays::notice(ui, rest, model);
        return Some(targets);
    }
    if let Some(note) = model.note().cloned() {
        remarks::note(ui, rest.cut_bottom(remarks::HEIGHT), note, model);
        rest.cut_bottom(GAP);
    }
    if let Some((role, edits)) = model.followed() {
        remarks::followed(ui, rest.cut_bottom(remarks::HEIGHT), role, &edits, model);
        rest.cut_bottom(GAP);
    }
    let area = plot.show(ui, rest, model);
    overlays::progress(ui, rest, area, model);
    overlays::notice(ui, area, model);
    None
}

fn toolbar(ui: &Ui, mut rect: Rect, model: &mut Model) {
    let shown = Some(model.selection.plot).filter(|_| !model.selection.shows_make);
    if let Some(plot) = tabs(ui, rect.cut_right(356.0), &PLOTS, shown) {
        model.selection.shows_make = plot.is_none();
        model.selection.plot = plot.unwrap_or(model.selection.plot);
    }
    rect.cut_right(PADDING);
    for (icon, name) in [(Icon::Left, "Previous response"), (Icon::Right, "Next response")] {
        let button = rect.cut_left(rect.height());
        ui.painter().rect_filled(button, RADIUS, RAISED);
        if icon_button(ui, button, icon, name).clicked() {
            model.step(icon == Icon::Right);
        }
        rect.cut_left(2.0);
    }
    let width = (rect.width() / 2.0).min(330.0);
    for each in [Slot::A, Slot::B] {
        let mut cell = rect.cut_left(width);
        cell.cut_left(6.0);
        slot(ui, cell, each, model);
    }
}

fn slot(ui: &Ui, mut rect: Rect, slot: Slot, model: &mut Model) {
    let (letter, content, tip) = match slot {
        Slot::A => ("A", Some(&model.slots.a), "The response that is heard with Blend at 0 %"),
        Slot::B => ("B", model.slots.b.as_ref(), "A second response, for Blend to move towards"),
    };
    let name = content.map(|response| response_name(response));
    let help = format!("{tip}. The browser loads into the slot that is lit");
    let response = clickable(ui, rect, &format!("Slot {letter}"), &help);
    if response.clicked() {
        model.choose_slot(slot);
    }

    let (painter, chosen) = (ui.painter(), model.selection.slot == slot);
    let edge = match (chosen, response.hovered()) {
        (true, _) => tint(WELL, ACCENT, 0.5),
        (false, true) => FAINT,
        (false, false) => EDGE,
    };
    outlined(painter, rect, RADIUS + 1.0, WELL, edge);
    let badge = Rect::from_center_size(rect.cut_left(rect.height()).center(), Vec2::splat(18.0));
    let (fill, ink) = if chosen { (ACCENT, WELL) } else { (RAISED, MUTED) };
    painter.rect_filled(badge, 4.0, fill);
    Text::new(letter, strong(11.0), ink).centred().paint(painter, badge);

    if slot == Slot::B && name.is_some() {
        let clear = rect.cut_right(rect.height()).shrink(4.0);
        if icon_button(ui, clear, Icon::Close, "Empty slot B").clicked() {
            model.clear_slot_b();
        }
    }
    let text = match &name {
        Some(name) => Text::new(name, body(), if chosen { TEXT } else { MUTED }),
        None => Text::new("Empty", body(), FAINT),
    };
    let rect = rect.shrink2(vec2(2.0, 0.0)).with_max_x(rect.right() - 6.0);
    text.keeping_ends(painter, rect.width()).paint(painter, rect);
}
