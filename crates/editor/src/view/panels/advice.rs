//! One line of advice, and the button that follows it.

use egui::{Color32, Rect, Ui, vec2};
use overhall_reverb::shape::Advice;

use crate::model::names::capitalised;
use crate::model::state::Model;
use crate::view::theme::*;
use crate::view::widgets::button::{clickable, icon_button};
use crate::view::widgets::cut::Cut;
use crate::view::widgets::icon::Icon;
use crate::view::widgets::paint::outlined;
use crate::view::widgets::readout;
use crate::view::widgets::text::Text;

pub const HEIGHT: f32 = 32.0;

pub fn show(ui: &Ui, mut rect: Rect, advice: Advice, model: &mut Model) {
    outlined(ui.painter(), rect, RADIUS + 1.0, tint(PANEL, AMBER, 0.07), tint(PANEL, AMBER, 0.3));
    Icon::Info.paint(ui.painter(), rect.cut_left(32.0).center() + vec2(1.0, 0.0), AMBER);
    if icon_button(ui, rect.cut_right(HEIGHT).shrink(4.0), Icon::Close, "No more of this advice")
        .clicked()
    {
        model.dismiss_advice(advice);
    }

    let action = match advice {
        Advice::DoubledDirect { .. } => "Remove it and trim",
        Advice::Hole { aligning_mends_it: true, .. } => "Align them",
        Advice::Hole { .. } => "Morph them",
        Advice::NotAllWet => "Set Mix to 100 %",
        Advice::TooLoud { .. } => "Normalize it",
        Advice::LateArrival { .. } => "Trim it",
        Advice::LeftOut { .. } | Advice::DecayTime { .. } => "",
    };
    if !advice.remedy().is_empty() {
        remedy(ui, &mut rect, action, advice, model);
    }
    Text::new(&format!("{}.", capitalised(&advice.to_string())), body(), TEXT).show(ui, rect);
}

fn remedy(ui: &Ui, rect: &mut Rect, action: &str, advice: Advice, model: &mut Model) {
    let changes = advice.remedy().iter().map(|&(setting, value)| {
        format!("{} to {}", setting.spec().name, readout::setting(setting, value))
    });
    let help = format!("Sets {}", changes.collect::<Vec<_>>().join(" and "));
    if action_button(ui, rect, action, &help, AMBER) {
        model.follow_advice(advice);
    }
}

/// Takes the right end of `line`. True if it was clicked.
pub fn action_button(ui: &Ui, line: &mut Rect, action: &str, help: &str, colour: Color32) -> bool {
    let width = Text::new(action, body(), TEXT).layout(ui.painter(), f32::MAX).size().x + 22.0;
    let place = line.cut_right(width).shrink2(vec2(0.0, 4.0));
    line.cut_right(GAP);
    let response = clickable(ui, place, action, help);
    let (fill, ink) =
        if response.hovered() { (colour, WELL) } else { (tint(PANEL, colour, 0.22), colour) };
    ui.painter().rect_filled(place, RADIUS, fill);
    Text::new(action, body(), ink).centred().paint(ui.painter(), place);
    response.clicked()
}
