//! The facts about the response in the chosen slot.

use egui::{Align2, Rect, Ui, vec2};
use overhall_reverb::settings::Layout;
use overhall_reverb::shape::layout_name;

use super::response_name;
use crate::editor::model::{Document, Model, Source};
use crate::editor::theme::*;
use crate::editor::widgets::text::Text;
use crate::editor::widgets::{Cut, button, readout};

const LINE: f32 = 27.0;

pub fn show(ui: &Ui, mut rect: Rect, model: &mut Model) {
    let export = rect.cut_bottom(ROW);
    let mut rest = rect.shrink2(vec2(6.0, 6.0));
    let mut paragraph = |text: Text, rows: usize, after: f32| {
        rest.min.y = text.rows(rows).align(Align2::LEFT_TOP).show(ui, rest).bottom() + after;
    };
    let Some(response) = model.response().cloned() else {
        paragraph(Text::new("Slot B is empty", strong(14.0), TEXT), 1, 6.0);
        let advice = "Choose a second response, then move between the two with Blend.";
        return paragraph(Text::new(advice, body(), MUTED), 6, 0.0);
    };

    let layout = model.edits.settings().layout();
    let partner = response.partner.as_ref().filter(|_| layout == Layout::Auto);
    paragraph(Text::new(&response_name(&response), strong(14.0), TEXT), 3, 4.0);
    let origin = match (partner, Source::of(&response)) {
        (Some(partner), _) => format!("Joined with {}", partner.name),
        (None, Some(Source::BuiltIn(_))) => "Built in, synthesised".to_owned(),
        (None, _) => "Stored in the project".to_owned(),
    };
    paragraph(Text::new(&origin, small(), MUTED), 3, 10.0);

    let frames = partner.map_or(0, |partner| partner.channels[0].len()).max(response.frames());
    let reverberation = model.pictures.latest().and_then(|it| it.reverberation_s(&response));
    let reverberation = reverberation.map(|it| it.map_or("None".to_owned(), readout::seconds));
    for (name, value) in [
        ("Layout", readout::capitalised(&layout_name(&response, layout))),
        ("Rate", response.rate.map_or("Any".to_owned(), readout::hertz)),
        ("Length", readout::seconds(frames as f64 / response.rate.unwrap_or(model.rate()))),
        ("Reverb time", reverberation.unwrap_or_default()),
    ] {
        let mut line = rest.cut_top(LINE);
        ui.painter().hline(line.x_range(), line.top(), (1.0, EDGE));
        line.min.x = Text::new(name, small(), MUTED).paint(ui.painter(), line).right() + 6.0;
        Text::new(&value, body(), TEXT).align(Align2::RIGHT_CENTER).show(ui, line);
    }

    let tip = "Write the response, as it was loaded, to a WAV file";
    if button(ui, export, "Export WAV…").on_hover_text(tip).clicked() {
        model.ask_for_name(Document::Response);
    }
}
