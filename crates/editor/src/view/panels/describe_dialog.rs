//! Asks for what a file does not say of itself.

use egui::{Align2, Id, Key, Rect, Ui, vec2};
use overhall_audio_file::SampleFormat::{self, *};

use crate::model::names::capitalised;
use crate::model::sound::describe_dialog::DescribeDialog;
use crate::model::state::Model;
use crate::view::theme::*;
use crate::view::widgets::button::{button, primary_button, tabs};
use crate::view::widgets::cut::Cut;
use crate::view::widgets::dialog;
use crate::view::widgets::field::{field, select_all};
use crate::view::widgets::readout;
use crate::view::widgets::text::Text;

const FORMATS: [(Option<SampleFormat>, &str, &str); 7] = [
    (None, "Detect", "Works the format out from the content"),
    (Some(F32), "Float 32", "32-bit float, as DRC and BruteFIR write it"),
    (Some(F64), "Float 64", "64-bit float, as Acourate writes it"),
    (Some(I16), "Int 16", "16-bit integers"),
    (Some(I24), "Int 24", "24-bit integers, in three bytes each"),
    (Some(I32), "Int 32", "32-bit integers"),
    (Some(I24In32), "24 in 32", "24-bit integers in four bytes each, as CamillaDSP's S24LE"),
];
const RATES: [(&str, &str, &str); 5] = [
    ("44100", "44.1k", "44100 Hz"),
    ("48000", "48k", "48000 Hz"),
    ("88200", "88.2k", "88200 Hz"),
    ("96000", "96k", "96000 Hz"),
    ("192000", "192k", "192000 Hz"),
];
const LINE: f32 = ROW + GAP;

pub fn show(ui: &Ui, model: &mut Model) {
    let id = Id::unique("describe dialog");
    let was_open = ui.data(|data| data.get_temp(id).unwrap_or(false));
    ui.data_mut(|data| data.insert_temp(id, model.describe_dialog.is_some()));
    let Some(dialog) = &mut model.describe_dialog else { return };
    let (title, lines) = match (&dialog.format, &dialog.inputs) {
        _ if dialog.doubt.is_some() => ("What are its channels?", 1.0),
        (Some(_), _) => ("Raw filter", 3.0),
        (_, Some(_)) => ("Packed matrix", 1.0),
        _ => ("Text list", 1.0),
    };
    let mut is_answered = false;
    let is_closed = dialog::show(ui, title, vec2(530.0, 132.0 + lines * LINE), |ui, rest| {
        is_answered = contents(ui, rest, dialog, was_open);
    });
    if is_answered {
        model.answer();
    } else if is_closed {
        model.describe_dialog = None;
    }
}

/// True if the user is done.
fn contents(ui: &mut Ui, mut rest: Rect, dialog: &mut DescribeDialog, was_open: bool) -> bool {
    Text::new(&dialog.name, body(), TEXT).align(Align2::LEFT_TOP).show(ui, rest.cut_top(26.0));
    let mut line = |ui: &Ui, name: &str| {
        let mut line = rest.cut_top(LINE).cut_top(ROW);
        Text::new(name, small(), MUTED).paint(ui.painter(), line.cut_left(70.0));
        line
    };
    if let Some(format) = &mut dialog.format {
        let offered = &FORMATS[usize::from(!dialog.likely_formats.is_empty())..];
        *format = tabs(ui, line(ui, "Format"), offered, *format).unwrap_or(*format);
    }
    if let Some((doubt, chosen)) = &mut dialog.doubt {
        let words = |&it| (readout::short_choice(it), format!("Takes it for {it}"));
        let words: Vec<_> = doubt.choices.iter().map(words).collect();
        let each = doubt.choices.iter().zip(&words);
        let offered: Vec<_> =
            each.map(|(&choice, (name, help))| (choice, &**name, &**help)).collect();
        *chosen = tabs(ui, line(ui, "Take it"), &offered, *chosen).unwrap_or(*chosen);
    }
    let mut last = None;
    for (name, text) in [
        ("Channels", &mut dialog.channels),
        ("Inputs", &mut dialog.inputs),
        ("Rate in Hz", &mut dialog.rate),
    ] {
        let Some(text) = text else { continue };
        let mut line = line(ui, name);
        let place = line.cut_left(84.0);
        field(ui, place, place.shrink2(vec2(10.0, 0.0)), name, text);
        line.cut_left(GAP);
        if name == "Rate in Hz"
            && let Some(rate) = tabs(ui, line, &RATES, text.as_str())
        {
            *text = rate.to_owned();
        }
        last = Some((name, text.clone()));
    }
    // A field keeps the keyboard, so that Enter and Escape reach the dialog and not the host.
    let has_field = ui.memory(|it| it.focused()).is_some_and(|it| it != Id::unique("keyboard"));
    if let Some((name, text)) = last.filter(|_| !was_open || !has_field) {
        select_all(ui, name, &text);
    }

    let mut buttons = rest.cut_bottom(ROW + 2.0);
    let (remark, colour) = match dialog.options() {
        Err(error) => (error.to_string(), AMBER),
        Ok(_) => (remark(dialog), MUTED),
    };
    Text::new(&remark, small(), colour).rows(2).align(Align2::LEFT_TOP).show(ui, rest);
    let loads = primary_button(ui, buttons.cut_right(88.0), "Load", "Reads the file so").clicked();
    buttons.cut_right(GAP);
    if button(ui, buttons.cut_right(80.0), "Do not load", "Changes nothing").clicked() {
        ui.close();
    }
    loads || was_open && ui.input(|input| input.key_pressed(Key::Enter))
}

fn remark(dialog: &DescribeDialog) -> String {
    let likely: Vec<_> = dialog.likely_formats.iter().map(ToString::to_string).collect();
    match dialog.format {
        _ if let Some((doubt, _)) = &dialog.doubt => {
            format!("{}.", capitalised(&doubt.to_string()))
        }
        Some(_) if !likely.is_empty() => {
            format!("The file has no header. Its content fits {}.", likely.join(" or "))
        }
        Some(_) => "The file has no header. Samples are little-endian and interleaved.".into(),
        None if dialog.inputs.is_some() => {
            "Each channel is one output. In it, the inputs' responses follow each other.".into()
        }
        None => "The rate that the coefficients were made for.".into(),
    }
}
