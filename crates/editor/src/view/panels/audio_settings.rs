//! The dialog for the sound devices of `overhall live`. Each choice takes effect at once.

use egui::{Align2, Color32, Frame, Id, Modal, Rect, ScrollArea, Sense, Ui, vec2};

use crate::live_audio::{AudioMenu, AudioSetting};
use crate::model::live::Live;
use crate::view::theme::*;
use crate::view::widgets::button::{button, clickable, primary_button};
use crate::view::widgets::cut::Cut;
use crate::view::widgets::icon::Icon;
use crate::view::widgets::menu;
use crate::view::widgets::text::Text;

const MOST_ROWS_IN_A_MENU: f32 = 11.5;

pub fn show(ui: &Ui, live: &mut Live) {
    if !live.shows_settings {
        return;
    }
    let frame = Frame::new().fill(PANEL).stroke((1.0, HOVERED)).corner_radius(10).shadow(shadow());
    let modal = Modal::new(Id::unique("audio settings"))
        .frame(frame.inner_margin(20))
        .backdrop_color(Color32::from_black_alpha(90));
    if modal.show(ui.ctx(), |ui| contents(ui, live)).should_close() {
        live.shows_settings = false;
    }
}

fn contents(ui: &mut Ui, live: &Live) {
    let height = 120.0 + live.state.menus.len() as f32 * (ROW + GAP);
    let (mut rest, _) = ui.allocate_exact_size(vec2(520.0, height), Sense::hover());
    Text::new("Audio settings", strong(15.0), TEXT).paint(ui.painter(), rest.cut_top(20.0));
    rest.cut_top(14.0);
    for menu in live.state.menus.iter() {
        let (mut row, (name, _)) = (rest.cut_top(ROW), describe(menu.setting));
        Text::new(name, body(), MUTED).paint(ui.painter(), row.cut_left(120.0));
        chooser(ui, row, name, menu, live);
        rest.cut_top(GAP);
    }

    let mut buttons = rest.cut_bottom(ROW + 2.0);
    let (remark, colour) = match &live.state.trouble {
        Some(trouble) => (trouble, RED),
        None => (&live.state.summary, MUTED),
    };
    rest.cut_top(4.0);
    Text::new(remark, small(), colour).rows(3).align(Align2::LEFT_TOP).show(ui, rest);
    let help = "Finds devices that have just been plugged in";
    if button(ui, buttons.cut_left(104.0), "Look again", help).clicked() {
        live.audio.look_for_devices();
    }
    if primary_button(ui, buttons.cut_right(88.0), "Done", "These are remembered").clicked() {
        ui.close();
    }
}

/// A button that shows what is in effect, and opens the menu.
pub fn chooser(ui: &Ui, mut rect: Rect, name: &str, menu: &AudioMenu, live: &Live) {
    let response = clickable(ui, rect, name, describe(menu.setting).1);
    let (fill, colour) = match (menu.options.is_empty(), response.hovered()) {
        (true, _) => (WELL, MUTED),
        (false, true) => (HOVERED, TEXT),
        (false, false) => (RAISED, TEXT),
    };
    ui.painter().rect_filled(rect, RADIUS, fill);
    let width = rect.width().max(220.0) - 12.0;
    let arrow = rect.cut_right(24.0).center();
    rect.cut_left(10.0);
    Text::new(&menu.value, body(), colour).paint(ui.painter(), rect);
    if menu.options.is_empty() {
        return;
    }
    Icon::Down.paint(ui.painter(), arrow, MUTED);
    menu::show(&response, width, |ui| {
        // A menu's area starts small, and would not grow around what can scroll.
        let height = (menu.options.len() as f32).min(MOST_ROWS_IN_A_MENU) * menu::ITEM_HEIGHT;
        ScrollArea::vertical().min_scrolled_height(height).max_height(height).show(ui, |ui| {
            for option in &menu.options {
                if menu::item(ui, &option.label, option.is_chosen).clicked() {
                    live.audio.choose(menu.setting, &option.id);
                }
            }
        });
    });
}

/// Its name and its help.
fn describe(setting: AudioSetting) -> (&'static str, &'static str) {
    match setting {
        AudioSetting::System => ("Sound system", "JACK has the least delay, where it is running"),
        AudioSetting::InputDevice => ("Input device", "What the instrument is plugged into"),
        AudioSetting::InputChannels => {
            ("Input channels", "A single channel, such as a guitar's, comes out of both speakers")
        }
        AudioSetting::OutputDevice => ("Output device", "What the speakers are plugged into"),
        AudioSetting::OutputChannels => ("Output channels", "A single channel gets both sides"),
        AudioSetting::Rate => ("Sample rate", "Devices at different rates are converted"),
        AudioSetting::Buffer => ("Buffer size", "Smaller means less delay, and more dropouts"),
        AudioSetting::MidiInput => ("MIDI input", "Its program changes choose presets"),
    }
}
