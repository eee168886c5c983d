//! The facts about the response in the chosen slot.

use std::sync::Arc;

use egui::{Align2, FontId, Id, Rect, Sense, Ui, vec2};
use overhall_reverb::response::{Reading, Response};
use overhall_reverb::settings::Layout;

use crate::model::browse::listing::Entry;
use crate::model::browse::origin::{Origin, recording_of, response_name};
use crate::model::names::{capitalised, file_name};
use crate::model::plots::acoustics::{OCTAVES_HZ, Times};
use crate::model::save::saver::FileKind;
use crate::model::sound::choosing::Description;
use crate::model::state::Model;
use crate::view::plots::routing;
use crate::view::theme::*;
use crate::view::widgets::button::{button, clickable};
use crate::view::widgets::cut::Cut;
use crate::view::widgets::icon::Icon;
use crate::view::widgets::text::Text;
use crate::view::widgets::{menu, readout};

const LINE: f32 = 22.0;
/// The least and the most height that the chart of octaves takes.
const CHART: (f32, f32) = (60.0, 170.0);
/// The same for the grid of inputs and outputs.
const GRID_HEIGHT: (f32, f32) = (32.0, 150.0);

pub fn show(ui: &Ui, mut rect: Rect, model: &mut Model) {
    let tip = "Write the whole sound as one response, for another convolver or a pedal";
    if button(ui, rect.cut_bottom(ROW), "Export WAV…", tip).clicked() {
        model.ask_for_name(FileKind::Response);
    }
    let mut rest = rect.shrink2(vec2(6.0, 6.0));
    let rows = if rest.height() < 260.0 { 2 } else { 3 };
    let mut paragraph = |text: Text, rows: usize, after: f32| {
        rest.min.y =
            text.filling_rows(rows).align(Align2::LEFT_TOP).show(ui, rest).bottom() + after;
    };
    let Some(response) = model.response().cloned() else {
        paragraph(Text::new("Slot B is empty", strong(14.0), TEXT), 1, 6.0);
        let advice = "Choose a second response, then move between the two with Blend.";
        return paragraph(Text::new(advice, body(), MUTED), 6, 0.0);
    };
    paragraph(Text::new(&response_name(&response), strong(14.0), TEXT), rows, 4.0);
    paragraph(Text::new(&origin(&response, model), small(), MUTED), rows, 8.0);

    let (reading, channels) = response.read(model.edits.settings().layout());
    taken_for(ui, rest.cut_top(24.0).expand2(vec2(6.0, 0.0)), &reading, model);
    rest.cut_top(4.0);

    let (format, picture) = (model.format(), model.pictures.latest());
    let frames = channels.iter().map(|channel| channel.len()).max().unwrap_or(0);
    let broadband = model.selection.times.broadband();
    let reverberation = broadband.map(|it| it.map_or("None".to_owned(), readout::seconds));
    let facts = [
        ("Rate", response.rate.map_or("Any".to_owned(), readout::hertz)),
        ("Length", readout::seconds(frames as f64 / response.rate.unwrap_or(model.rate()))),
        ("Reverb time", reverberation.unwrap_or_default()),
    ];

    // Up to two channels each way, the grid fits into the line.
    let is_small = format.inputs().max(format.outputs()) <= 2;
    let mut line = rest.cut_top(LINE);
    let grid = if is_small {
        line.cut_right(22.0).with_min_x(rest.right() - 16.0).shrink2(vec2(0.0, 3.0))
    } else {
        let spare = rest.height() - facts.len() as f32 * LINE;
        let wanted = (24.0 + 18.0 * format.inputs() as f32).min(GRID_HEIGHT.1);
        rest.cut_top(wanted.min(spare.max(GRID_HEIGHT.0))).shrink2(vec2(0.0, 3.0))
    };
    fact(ui, line, "Bus", &readout::buses(format));
    if let Some(picture) = picture {
        routing::show(ui, grid, &picture.routing, "Paths");
    }
    for (name, value) in facts.into_iter().take((rest.height() / LINE + 0.01) as usize) {
        ui.painter().hline(rest.x_range(), rest.top(), (1.0, EDGE));
        fact(ui, rest.cut_top(LINE), name, &value);
    }
    model.acoustics.shows_octaves = rest.height() >= CHART.0;
    if model.acoustics.shows_octaves {
        octaves(ui, rest, &model.selection.times);
    }
}

fn origin(response: &Arc<Response>, model: &Model) -> String {
    let others: Vec<_> = response.other_files().map(file_name).collect();
    let is_joined = response.partner.is_none() || model.edits.settings().layout() == Layout::Auto;
    match (recording_of(response), Origin::of(response)) {
        (Some(recording), _) => recording.attribution(),
        _ if is_joined && !others.is_empty() => {
            let verb = if model.is_a_description() { "Made of" } else { "Joined with" };
            format!("{verb} {}", others.join(", "))
        }
        (_, Some(Origin::BuiltIn(_))) => "Built in, synthesised".to_owned(),
        (_, Some(file)) => format!("From {}", Entry::new(file).detail),
        (_, None) => "Kept in the sound, with no file".to_owned(),
    }
}

fn fact(ui: &Ui, mut line: Rect, name: &str, value: &str) {
    line.min.x = Text::new(name, small(), MUTED).paint(ui.painter(), line).right() + 6.0;
    Text::new(value, body(), TEXT).align(Align2::RIGHT_CENTER).show(ui, line);
}

/// What the file is taken for, with a menu of what else it can be.
fn taken_for(ui: &Ui, mut rect: Rect, reading: &Reading, model: &mut Model) {
    let (choices, text) = (model.choices(), capitalised(&reading.to_string()));
    let help = match choices.is_empty() {
        true => "What the file says that it is",
        false => "What the file's channels are taken for. The choice stays with this slot",
    };
    let response = clickable(ui, rect, &format!("Taken for {reading}"), help);
    let is_hot = response.hovered() && !choices.is_empty();
    ui.painter().rect_filled(rect, RADIUS, if is_hot { HOVERED } else { RAISED });
    rect.cut_left(6.0);
    if !choices.is_empty() {
        Icon::Down.paint(ui.painter(), rect.cut_right(18.0).center() - vec2(1.0, 0.0), MUTED);
    }
    let is_unsure = model.note().is_some_and(|note| !note.is_sure);
    Text::new(&text, body(), if is_unsure { AMBER } else { TEXT }).paint(ui.painter(), rect);
    if choices.is_empty() {
        return;
    }
    menu::show(&response, 176.0, |ui| {
        for choice in choices {
            let name = capitalised(&choice.to_string());
            if menu::item(ui, &name, model.choice() == Some(choice)).clicked() {
                model.take_for(choice);
            }
        }
        for (index, description) in model.descriptions().into_iter().enumerate() {
            if index == 0 {
                menu::rule(ui);
            }
            let name = match description {
                Description::Matrix => "Packed matrix…",
                Description::Raw => "Format and rate…",
                Description::Rate => "Rate…",
            };
            if menu::item(ui, name, false).clicked() {
                model.ask_for(description);
            }
        }
    });
}

/// A bar for each octave's reverberation time.
fn octaves(ui: &Ui, mut rect: Rect, times: &Times) {
    let longest = times.octaves().into_iter().flatten().reduce(f64::max);
    let Some(longest) = longest else { return };
    let painter = ui.painter();
    rect = rect.cut_top(rect.height().min(CHART.1));
    painter.hline(rect.x_range(), rect.top(), (1.0, EDGE));
    Text::new("By octave", small(), MUTED).paint(painter, rect.cut_top(LINE));

    let width = rect.width() / OCTAVES_HZ.len() as f32;
    for (hz, time) in OCTAVES_HZ.into_iter().zip(times.octaves()) {
        let mut column = rect.cut_left(width);
        let label = Text::new(&readout::short_hertz(hz), FontId::proportional(9.5), FAINT);
        label.centred().paint(painter, column.cut_bottom(17.0));
        let Some(time) = time else { continue };
        let response = ui.interact(column, Id::unique(("octave", hz as u32)), Sense::hover());
        let bar = column.cut_bottom((column.height() * (time / longest) as f32).max(2.0));
        let bar = bar.shrink2(vec2(2.5, 0.0));
        painter.rect_filled(
            bar,
            2.0,
            tint(PANEL, ACCENT, if response.hovered() { 0.5 } else { 0.2 }),
        );
        painter.rect_filled(bar.with_max_y(bar.top() + 2.0), 1.0, ACCENT);
        response.on_hover_text(format!("{} at {}", readout::seconds(time), readout::hertz(hz)));
    }
}
