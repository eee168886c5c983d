//! The bar at the foot of `overhall live`.
//!
//! ```text
//! the source: input or file │ the devices, or what is wrong │ tempo │ round trip, load, dropouts │ settings
//! ```

use egui::{Align2, Color32, Id, Key, Rect, Role, Sense, Ui, WidgetInfo, vec2};

use super::audio_settings;
use crate::live_audio::{AudioSetting, AudioState};
use crate::model::file_request::FilePurpose;
use crate::model::live::Live;
use crate::model::names::file_name;
use crate::model::save::saver::FileKind;
use crate::model::state::Model;
use crate::view::theme::*;
use crate::view::widgets::button::{button, clickable, explained, icon_button};
use crate::view::widgets::cut::Cut;
use crate::view::widgets::field::{field, select_all};
use crate::view::widgets::icon::Icon;
use crate::view::widgets::paint::{outlined, panel};
use crate::view::widgets::readout::number;
use crate::view::widgets::text::Text;

pub const HEIGHT: f32 = 40.0;
/// A load above this leaves little room for a slow moment.
const HIGH_LOAD_PERCENT: u32 = 70;

pub fn show(ui: &mut Ui, rect: Rect, model: &mut Model) {
    let Some(live) = &mut model.live else { return };
    panel(ui.painter(), rect);
    let mut row = rect.shrink2(vec2(6.0, (HEIGHT - ROW) / 2.0));
    row.cut_left(6.0);
    Text::heading("Source", MUTED).paint(ui.painter(), row.cut_left(60.0));
    let mut source = row.cut_left(352.0);

    let help = "The sound system, the devices and their channels, the rate and the buffer size";
    if button(ui, row.cut_right(112.0), "Audio settings", help).clicked() {
        live.open_settings();
    }
    row.cut_right(GAP);
    readouts(ui, &mut row, live);
    row.cut_right(GAP);
    tempo(ui, row.cut_right(80.0), live);
    let (text, colour) = remark(&live.state);
    Text::new(text, small(), colour).rows(2).show(ui, row.shrink2(vec2(PADDING, 0.0)));
    audio_settings::show(ui, live);

    let action = source.cut_right(100.0);
    source.cut_right(GAP);
    if live.state.source.is_some() {
        file(ui, source, live);
        if button(ui, action, "Export…", "Renders the file with this sound").clicked() {
            model.ask_for_name(FileKind::Audio);
        }
    } else {
        input(ui, source, live);
        let help = "Loops dry audio in place of the input. You can also drop a file on this bar";
        if button(ui, action, "Play a file…", help).clicked() {
            model.ask_for_file(FilePurpose::OpenSource);
        }
    }
}

/// Covers the bar while a file is being dragged over the window.
pub fn drop_target(ui: &Ui, rect: Rect, is_aimed_at: bool) {
    let (strength, edge) = if is_aimed_at { (0.3, ACCENT) } else { (0.06, FAINT) };
    outlined(ui.painter(), rect, PANEL_RADIUS, tint(WELL, ACCENT, strength), edge);
    let text = "Drop dry audio here to loop it through the reverb";
    Text::new(text, strong(13.0), TEXT).centred().show(ui, rect);
}

fn input(ui: &Ui, mut rect: Rect, live: &Live) {
    let switch = rect.cut_right(110.0);
    rect.cut_right(GAP);
    if let Some(menu) = live.menu(AudioSetting::InputChannels) {
        audio_settings::chooser(ui, rect, "Source", menu, live);
    }
    let response = if live.state.is_muted {
        let help = "Lets the input be heard. With a microphone, put on headphones first";
        let response = clickable(ui, switch, "Unmute input", help);
        let fill = tint(AMBER, TEXT, if response.hovered() { 0.3 } else { 0.0 });
        ui.painter().rect_filled(switch, RADIUS, fill);
        Text::new("Unmute input", strong(12.5), WELL).centred().paint(ui.painter(), switch);
        response
    } else {
        button(ui, switch, "Mute input", "Silences the input; the tail rings out")
    };
    if response.clicked() {
        live.audio.set_muted(!live.state.is_muted);
    }
}

fn file(ui: &Ui, mut rect: Rect, live: &Live) {
    let name = live.state.source.as_deref().map(file_name).unwrap_or_default();
    outlined(ui.painter(), rect, RADIUS, WELL, EDGE);
    Icon::Play.paint(ui.painter(), rect.cut_left(ROW).center(), ACCENT);
    if icon_button(ui, rect.cut_right(ROW).shrink(2.0), Icon::Close, "Back to the input").clicked()
    {
        live.audio.set_source(None);
    }
    let Some((at_s, length_s)) = live.state.place_s else {
        Text::new(&name, body(), TEXT).show(ui, rect);
        return;
    };
    let bar = ui.interact(rect, Id::unique("position"), Sense::CLICK | Sense::DRAG);
    bar.widget_info(|| WidgetInfo::labeled(Role::Slider, true, "Position"));
    let share = |x: f32| f64::from(((x - rect.left()) / rect.width()).clamp(0.0, 0.999));
    let aimed_s = bar.interact_pointer_pos().map(|pointer| share(pointer.x) * length_s);
    if bar.clicked() || bar.drag_stopped() {
        aimed_s.inspect(|&seconds| live.audio.seek(seconds));
    }
    explained(bar, &format!("{name}. Click to play from there"));
    let at_s = aimed_s.unwrap_or(at_s);
    let mut played = rect.shrink2(vec2(0.0, 2.0));
    played.set_width(rect.width() * (at_s / length_s) as f32);
    ui.painter().rect_filled(played, 2.0, tint(WELL, ACCENT, 0.25));
    let time = format!("{}:{:02}", at_s as u64 / 60, at_s as u64 % 60);
    Text::new(&time, small(), MUTED).centred().paint(ui.painter(), rect.cut_right(38.0));
    Text::new(&name, body(), TEXT).paint(ui.painter(), rect);
}

fn tempo(ui: &mut Ui, rect: Rect, live: &mut Live) {
    let shown = || live.state.tempo_bpm.map(|bpm| format!("{} BPM", number(bpm, 2)));
    let mut text = live.typed_tempo.clone().or_else(shown).unwrap_or_default();
    let response = field(ui, rect, rect.shrink2(vec2(7.0, 0.0)), "Tempo", &mut text);
    if response.gained_focus() {
        select_all(ui, "Tempo", &text);
    }
    if response.changed() {
        live.typed_tempo = Some(text);
    }
    if response.lost_focus() {
        live.typed_tempo.take_if(|_| ui.input(|input| input.key_pressed(Key::Escape)));
        live.enter_tempo();
    }
    explained(response, "The tempo that Sync and Length follow, in beats per minute");
}

fn remark(state: &AudioState) -> (&str, Color32) {
    match &state.trouble {
        Some(trouble) => (trouble, RED),
        None if state.is_muted && state.source.is_none() => {
            ("The input is muted, so that a microphone cannot howl.", AMBER)
        }
        None => (&state.summary, MUTED),
    }
}

fn readouts(ui: &Ui, row: &mut Rect, live: &Live) {
    let AudioState { round_trip_ms, load_percent, dropouts, .. } = live.state;
    let readout = |mut rect: Rect, name: &str, value: Option<String>, is_bad: bool, help: &str| {
        let value = value.unwrap_or_else(|| "–".into());
        let response = clickable(ui, rect, &format!("{name} {value}"), help);
        let top = rect.cut_top(rect.height() * 0.45);
        Text::new(name, small(), MUTED).align(Align2::CENTER_CENTER).paint(ui.painter(), top);
        let colour = if is_bad { AMBER } else { TEXT };
        Text::new(&value, body(), colour).centred().paint(ui.painter(), rect);
        response
    };
    let help = "How often the sound has been late. A larger buffer helps. Click to count afresh";
    if readout(row.cut_right(66.0), "Dropouts", Some(dropouts.to_string()), dropouts > 0, help)
        .clicked()
    {
        live.audio.clear_dropouts();
    }
    let load = load_percent.map(|percent| format!("{percent} %"));
    let is_high = load_percent > Some(HIGH_LOAD_PERCENT);
    let help = "The share of the time that the reverb takes";
    readout(row.cut_right(52.0), "Load", load, is_high, help);
    let round_trip = round_trip_ms.map(|ms| format!("{ms:.1} ms"));
    let help = "From the input to the output, by what the devices report, with Align's delay";
    readout(row.cut_right(74.0), "Round trip", round_trip, false, help);
}
