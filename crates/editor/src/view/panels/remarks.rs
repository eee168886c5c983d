//! The lines under the plot: advice, what a file was taken for, and what has followed it.

use egui::{Color32, Rect, Ui, vec2};
use overhall_files::load::Note;
use overhall_instance::Edit;
use overhall_reverb::response::Role;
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
const MOST_BUTTONS: usize = 2;

pub fn advice(ui: &Ui, rect: Rect, advice: Advice, model: &mut Model) {
    let mut line = Line::new(ui, rect, Icon::Info, AMBER);
    if line.is_closed("No more of this advice") {
        model.dismiss_advice(advice);
    }
    let action = match advice {
        Advice::DoubledDirect { .. } => "Remove it and trim",
        Advice::Hole { aligning_mends_it: true, .. } => "Align them",
        Advice::Hole { .. } => "Morph them",
        Advice::NotAllWet => "Set Mix to 100 %",
        Advice::TooLoud { .. } => "Normalize it",
        Advice::LateArrival { .. } => "Trim it",
        Advice::LeftOut { .. } | Advice::DecayTime { .. } | Advice::BesideACrossover => "",
    };
    let remedy = advice.remedy();
    if !remedy.is_empty() && line.button(action, &format!("Sets {}", changes(remedy, "to"))) {
        model.follow_advice(advice);
    }
    line.say(&capitalised(&advice.to_string()));
}

/// With a button for each other thing that the file may be.
pub fn note(ui: &Ui, rect: Rect, note: Note, model: &mut Model) {
    let (icon, colour) = if note.is_sure { (Icon::Info, MUTED) } else { (Icon::Alert, AMBER) };
    let mut line = Line::new(ui, rect, icon, colour);
    if line.is_closed("Keep it so") {
        model.dismiss_note();
    }
    for &choice in note.alternatives.iter().take(MOST_BUTTONS).rev() {
        let action = format!("Take {}", readout::short_choice(choice));
        if line.button(&action, &format!("Takes it for {choice}")) {
            model.take_for(choice);
        }
    }
    // A file's name keeps its own case.
    let is_name = model.response().is_some_and(|response| {
        let mut others = response.other_files();
        note.text.starts_with(&response.name)
            || others.any(|it| note.text.starts_with(&*it.to_string_lossy()))
    });
    line.say(&if is_name { note.text } else { capitalised(&note.text) });
}

pub fn followed(ui: &Ui, rect: Rect, role: Role, edits: &[Edit], model: &mut Model) {
    let mut line = Line::new(ui, rect, Icon::Info, MUTED);
    if line.is_closed("Hide this") {
        model.selection.followed = None;
    }
    let kind = match role {
        _ if model.slots.b.is_some() => "these two responses",
        Role::Room => "a room",
        Role::DescribedRoom => "a room with its own gains",
        Role::Cabinet => "a cabinet",
        Role::Headphones => "headphones",
        Role::Filter => "a filter",
    };
    line.say(&format!("{}, for {kind}", changes(edits, "is now")));
}

fn changes(edits: &[Edit], link: &str) -> String {
    let each = edits.iter().map(|&(setting, value)| {
        format!("{} {link} {}", setting.spec().name, readout::setting(setting, value))
    });
    each.collect::<Vec<_>>().join(" and ")
}

/// It is filled from the right, and its text takes what is left.
struct Line<'a> {
    ui: &'a Ui,
    rest: Rect,
    colour: Color32,
}

impl<'a> Line<'a> {
    fn new(ui: &'a Ui, mut rest: Rect, icon: Icon, colour: Color32) -> Self {
        let (fill, edge) = (tint(PANEL, colour, 0.07), tint(PANEL, colour, 0.3));
        outlined(ui.painter(), rest, RADIUS + 1.0, fill, edge);
        icon.paint(ui.painter(), rest.cut_left(32.0).center() + vec2(1.0, 0.0), colour);
        Self { ui, rest, colour }
    }

    fn is_closed(&mut self, name: &str) -> bool {
        icon_button(self.ui, self.rest.cut_right(HEIGHT).shrink(4.0), Icon::Close, name).clicked()
    }

    /// True if it was clicked.
    fn button(&mut self, action: &str, help: &str) -> bool {
        let Self { ui, colour, .. } = *self;
        let width = Text::new(action, body(), TEXT).layout(ui.painter(), f32::MAX).size().x + 22.0;
        let place = self.rest.cut_right(width).shrink2(vec2(0.0, 4.0));
        self.rest.cut_right(GAP);
        let response = clickable(ui, place, action, help);
        let (fill, ink) =
            if response.hovered() { (colour, WELL) } else { (tint(PANEL, colour, 0.22), colour) };
        ui.painter().rect_filled(place, RADIUS, fill);
        Text::new(action, body(), ink).centred().paint(ui.painter(), place);
        response.clicked()
    }

    fn say(self, sentence: &str) {
        let text = format!("{sentence}.");
        let line = Text::new(&text, body(), TEXT);
        let is_long = line.layout(self.ui.painter(), self.rest.width()).elided;
        let text = if is_long { Text::new(&text, small(), TEXT).rows(2) } else { line };
        text.show(self.ui, self.rest);
    }
}
