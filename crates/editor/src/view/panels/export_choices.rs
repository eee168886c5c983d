//! The rows that the save dialog has for an export of the sound.

use egui::{Rect, Ui, vec2};
use overhall_audio_file::Bits;

use crate::model::save::export::{Channels, ExportChoices};
use crate::view::theme::*;
use crate::view::widgets::button::tabs;
use crate::view::widgets::cut::Cut;
use crate::view::widgets::field::field;
use crate::view::widgets::text::Text;

pub const HEIGHT: f32 = 5.0 * (ROW + GAP);

/// A value, its name and its help.
type Tab<T> = (T, &'static str, &'static str);

const CHANNELS: [Tab<Channels>; 3] = [
    (
        Channels::Track,
        "As on this track",
        "Mono, stereo, true stereo or a matrix, as the sound needs",
    ),
    (Channels::Mono, "Mono", "One channel, as most pedals take"),
    (
        Channels::All,
        "All of the file's",
        "Surround, B-format or headphones, whatever the track has",
    ),
];
const BITS: [Tab<Option<Bits>>; 3] = [
    (Some(Bits::Int16), "16 bits", "Dithered integers"),
    (Some(Bits::Int24), "24 bits", "Dithered integers, as most pedals take"),
    (None, "32-bit float", "Holds any level exactly"),
];
const RATES: [Tab<&str>; 4] = [
    ("", "Track's rate", "The rate that is running"),
    ("44100", "44.1k", "44100 Hz"),
    ("48000", "48k", "48000 Hz"),
    ("96000", "96k", "96000 Hz"),
];
const LENGTHS: [Tab<&str>; 4] = [
    ("", "Whole length", "Until the sound has died away"),
    ("1024", "1024", "Cut with a fade, or padded with silence"),
    ("2048", "2048", "Cut with a fade, or padded with silence"),
    ("4096", "4096", "Cut with a fade, or padded with silence"),
];
const PEAKS: [Tab<&str>; 3] = [
    ("", "Level as heard", "The file has the sound's own gain"),
    ("-1", "-1 dB", "The largest sample is just under full scale"),
    ("-6", "-6 dB", "The largest sample is at half of full scale"),
];

pub fn show(ui: &mut Ui, mut rest: Rect, choices: &mut ExportChoices) {
    let mut line = |ui: &Ui, name: &str| {
        let mut line = rest.cut_top(ROW + GAP).cut_top(ROW);
        Text::new(name, small(), MUTED).paint(ui.painter(), line.cut_left(70.0));
        line
    };
    let ExportChoices { channels, bits, rate, frames, peak } = choices;
    *channels = tabs(ui, line(ui, "Channels"), &CHANNELS, *channels).unwrap_or(*channels);
    *bits = tabs(ui, line(ui, "Samples"), &BITS, *bits).unwrap_or(*bits);
    for (name, unit, text, usual) in [
        ("Rate", "Hz", rate, &RATES[..]),
        ("Length", "frames", frames, &LENGTHS),
        ("Peak", "dBFS", peak, &PEAKS),
    ] {
        let mut line = line(ui, name);
        let place = line.cut_right(76.0);
        field(ui, place, place.shrink2(vec2(10.0, 0.0)), unit, text);
        line.cut_right(GAP);
        if let Some(chosen) = tabs(ui, line, usual, text.as_str()) {
            *text = chosen.to_owned();
        }
    }
}
