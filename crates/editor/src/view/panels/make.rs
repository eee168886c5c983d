//! The Make tab, in the plot's place.
//!
//! ```text
//! method                      │ its option
//! what it does
//! the recording               │ what it is compared with
//! progress, or what was found │ Cancel
//! ```

use egui::{Align2, Pos2, Rect, Ui, vec2};
use overhall_measure::guided::Speakers;

use crate::model::file_request::FilePurpose;
use crate::model::make::maker::{Input, Method, Place, Stage};
use crate::model::names::file_name;
use crate::model::notices::Severity;
use crate::model::state::Model;
use crate::view::theme::*;
use crate::view::widgets::button::{button, icon_button, primary_button, tabs};
use crate::view::widgets::cut::Cut;
use crate::view::widgets::icon::Icon;
use crate::view::widgets::paint::outlined;
use crate::view::widgets::text::Text;

const METHODS: [(Method, &str, &str); 4] = [
    (
        Method::Room,
        "Match a room",
        "Puts a studio voice in the room of a recording. It needs some seconds of speech with pauses, or one clap",
    ),
    (
        Method::Tone,
        "Match a tone",
        "Gives your sound the tone of a recording. It works best if both play similar parts",
    ),
    (
        Method::Sweep,
        "From a sweep",
        "Play a sweep through a speaker, and record the room or the cabinet until the file has ended",
    ),
    (
        Method::Measure,
        "Measure here",
        "Point a microphone at the speaker. This finds a safe level, plays a sweep, and leaves the input muted",
    ),
];
const AMOUNTS: [(u8, &str, &str); 4] = [
    (25, "25 %", "A quarter of the difference"),
    (50, "50 %", "Half of the difference"),
    (75, "75 %", "Three quarters of the difference"),
    (100, "100 %", "All of the difference"),
];
const SPEAKERS: [(Speakers, &str, &str); 3] = [
    (Speakers::Left, "Left only", "For a cabinet, or one speaker"),
    (Speakers::Right, "Right only", "For a cabinet, or one speaker"),
    (Speakers::Both, "Both in turn", "With two microphones, this gives true stereo"),
];
const STATUS_HEIGHT: f32 = 48.0;
const MOST_WELL_HEIGHT: f32 = 190.0;

/// Where files can be dropped.
#[derive(Clone, Copy)]
pub struct Targets {
    method: Method,
    tab: Rect,
    wells: Rect,
}

pub fn show(ui: &Ui, rect: Rect, model: &mut Model) -> Targets {
    let (mut rest, method) = (rect, model.maker.method);
    let mut row = rest.cut_top(ROW + 2.0);
    let methods = &METHODS[..if model.live.is_some() { 4 } else { 3 }];
    if let Some(method) = tabs(ui, row.cut_left(98.0 * methods.len() as f32), methods, method) {
        model.maker.choose(method);
    }
    option(ui, row.cut_right(216.0_f32.min(row.width() - GAP)), model);
    let hint = format!("{}.", METHODS[method as usize].2);
    Text::new(&hint, body(), MUTED).rows(2).show(ui, rest.cut_top(42.0).shrink2(vec2(4.0, 0.0)));

    let wells = rest.cut_top((rest.height() - STATUS_HEIGHT - GAP).min(MOST_WELL_HEIGHT));
    if method == Method::Measure {
        measure(ui, wells, model);
    } else {
        for (place, rect) in places(wells) {
            well(ui, rect, place, model);
        }
    }
    rest.cut_top(GAP);
    status(ui, rest.cut_top(STATUS_HEIGHT), model);
    Targets { method, tab: rect, wells }
}

impl Targets {
    pub fn at(self, point: Pos2) -> Option<Place> {
        let (place, _) = places(self.wells)[usize::from(point.x > self.wells.center().x)];
        (self.tab.contains(point) && self.method != Method::Measure).then_some(place)
    }

    pub fn mark(self, ui: &Ui, place: Place) {
        let (_, rect) = places(self.wells)[place as usize];
        outlined(ui.painter(), rect, PANEL_RADIUS, tint(WELL, ACCENT, 0.15), ACCENT);
        let text = format!("Drop the {}", words(self.method, place).0.to_lowercase());
        Text::new(&text, strong(15.0), TEXT).centred().show(ui, rect);
    }
}

fn places(mut wells: Rect) -> [(Place, Rect); 2] {
    let first = wells.cut_left((wells.width() - GAP) / 2.0);
    wells.cut_left(GAP);
    [(Place::Recording, first), (Place::Original, wells)]
}

/// A place's title, and what it says while it is empty.
fn words(method: Method, place: Place) -> (&'static str, &'static str) {
    match (method, place) {
        (Method::Tone, Place::Recording) => {
            ("Reference", "Drop a recording with the tone you want")
        }
        (Method::Tone, Place::Original) => ("Source", "Drop your own sound, or let it listen"),
        (Method::Sweep, Place::Recording) => ("Recording", "Drop the recording of the sweep"),
        (Method::Sweep, Place::Original) => ("Sweep", "The default one, unless you drop another"),
        (_, Place::Recording) => ("Recording", "Drop speech or a clap from the room"),
        (_, Place::Original) => ("Dry take", "Optional: the same words, without the room"),
    }
}

fn option(ui: &Ui, mut rect: Rect, model: &mut Model) {
    match model.maker.method {
        Method::Room | Method::Measure => {}
        Method::Tone => {
            if let Some(percent) = tabs(ui, rect, &AMOUNTS, model.maker.amount_percent) {
                model.maker.amount_percent = percent;
                model.make();
            }
        }
        Method::Sweep => {
            let help = "Writes the default sweep, to play in the room";
            if button(ui, rect.cut_right(130.0), "Save the sweep…", help).clicked() {
                model.ask_for_file(FilePurpose::SaveSweep);
            }
        }
    }
}

fn well(ui: &Ui, rect: Rect, place: Place, model: &mut Model) {
    let (method, (title, prompt)) = (model.maker.method, words(model.maker.method, place));
    outlined(ui.painter(), rect, PANEL_RADIUS, WELL, EDGE);
    let (mut rest, what) = (rect.shrink2(vec2(PADDING, GAP)), title.to_lowercase());
    let (mut top, mut buttons) = (rest.cut_top(20.0), rest.cut_bottom(ROW));
    Text::heading(title, MUTED).paint(ui.painter(), top);
    match model.maker.input(place).map(Input::name) {
        None => Text::new(prompt, body(), FAINT).centred().show(ui, rest),
        Some(name) => {
            if icon_button(ui, top.cut_right(20.0), Icon::Close, &format!("Remove the {what}"))
                .clicked()
            {
                model.set_make_input(place, None);
            }
            Text::new(&name, strong(13.0), TEXT).centred().show(ui, rest)
        }
    };
    if method != Method::Sweep {
        let help = "Takes up to 20 s of the track's input, from its first sound on";
        let listen = buttons.cut_right((buttons.width() - GAP) / 2.0);
        if button(ui, listen, &format!("Listen for {what}"), help).clicked() {
            model.listen(place);
        }
        buttons.cut_right(GAP);
    }
    if button(ui, buttons, &format!("Open {what}…"), "Any audio file").clicked() {
        model.ask_for_file(FilePurpose::OpenToMake(place));
    }
}

fn measure(ui: &Ui, rect: Rect, model: &mut Model) {
    outlined(ui.painter(), rect, PANEL_RADIUS, WELL, EDGE);
    let mut row = Rect::from_center_size(rect.center(), vec2(430.0, ROW + 6.0));
    if let Some(speakers) = tabs(ui, row.cut_left(280.0), &SPEAKERS, model.maker.speakers) {
        model.maker.speakers = speakers;
    }
    row.cut_left(PADDING);
    if model.maker.progress.is_some() {
        if primary_button(ui, row, "Stop", "Silences the speakers at once").clicked() {
            model.maker.cancel();
        }
    } else if primary_button(ui, row, "Measure", "It starts quietly, and stops if the input clips")
        .clicked()
    {
        model.measure();
    }
}

fn status(ui: &Ui, rect: Rect, model: &mut Model) {
    let mut rest = rect.shrink2(vec2(4.0, 0.0));
    let mut next_button = |width: f32| {
        let place = rest.cut_right(width).shrink2(vec2(0.0, (STATUS_HEIGHT - ROW) / 2.0));
        rest.cut_right(GAP);
        place
    };
    let (text, colour) = if let Some((stage, _)) = model.maker.progress {
        if button(ui, next_button(80.0), "Cancel", "Leaves the sound as it is").clicked() {
            model.maker.cancel();
        }
        if stage == Stage::Listening
            && primary_button(ui, next_button(80.0), "Enough", "Uses what it has heard so far")
                .clicked()
        {
            model.maker.stop_listening();
        }
        (doing(stage).to_owned(), TEXT)
    } else if let Some(name) = model.maker.offer.as_deref().map(file_name) {
        if primary_button(ui, next_button(120.0), "Match its room", "Makes a response from it")
            .clicked()
        {
            model.answer_offer(true);
        }
        if button(ui, next_button(110.0), "Load it anyway", "Convolves with it as it is").clicked()
        {
            model.answer_offer(false);
        }
        (format!("{name} sounds like speech, not like an impulse response."), AMBER)
    } else if let Some((severity, text)) = model.maker.result.clone() {
        let colour = match severity {
            Severity::News => TEXT,
            Severity::Warning => AMBER,
            Severity::Error => RED,
        };
        (text, colour)
    } else {
        (format!("The response will go into slot {:?}.", model.selection.slot), FAINT)
    };
    if let Some((_, share)) = model.maker.progress {
        let mut bar = rest.cut_bottom(12.0).cut_top(4.0);
        ui.painter().rect_filled(bar, 2.0, WELL);
        ui.painter().rect_filled(bar.cut_left(share * bar.width()), 2.0, ACCENT);
    }
    Text::new(&text, body(), colour).rows(3).align(Align2::LEFT_CENTER).show(ui, rest);
}

fn doing(stage: Stage) -> &'static str {
    match stage {
        Stage::WaitingForSound => "Waiting for sound on the input. Play the track.",
        Stage::Listening => "Listening…",
        Stage::CheckingLevel => "Checking the level…",
        Stage::Sweeping => "Playing the sweep. Keep still…",
        Stage::Working => "Working…",
    }
}
