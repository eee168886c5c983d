//! The control of one setting: its name, then a knob, a menu or a switch, then its value.

use egui::{CursorIcon, Id, Key, Rect, Response, Role, Sense, Ui, WidgetInfo, pos2, vec2};
use overhall_reverb::settings::{Kind, Setting};

use super::button::{clickable, explained};
use super::cut::Cut;
use super::field::{field, select_all};
use super::icon::Icon;
use super::paint::outlined;
use super::text::Text;
use super::{drag, knob, menu, readout, units};
use crate::model::sound::edits::Edits;
use crate::view::theme::{self, ACCENT, FAINT, HOVERED, MUTED, RADIUS, RAISED, TEXT, WELL};

/// The drag that takes a knob from one end to the other, in points.
const TRAVEL: f32 = 200.0;
const WHEEL_NOTCH: f32 = 0.02;

#[derive(Clone, Copy)]
pub struct Look {
    pub large: bool,
    /// The setting has no effect at the moment. It can be changed all the same.
    pub idle: bool,
    /// Why, if the user cannot tell that from the other controls.
    pub reason: Option<&'static str>,
    /// For a choice of unit: the time that the setting gives now.
    pub heard_s: Option<f32>,
}

impl Look {
    fn help(self, setting: Setting) -> String {
        let help = setting.spec().help;
        self.reason.map_or(help.to_owned(), |reason| format!("{help} ({reason})"))
    }
}

pub fn control(ui: &mut Ui, mut rect: Rect, setting: Setting, look: Look, edits: &mut Edits) {
    let spec = setting.spec();
    let (name_font, value_font, line) = match look.large {
        true => (theme::strong(13.0), theme::strong(14.0), 24.0),
        false => (theme::small(), theme::small(), 17.0),
    };
    let name_colour = match (look.idle, look.large) {
        (true, _) => FAINT,
        (false, true) => TEXT,
        (false, false) => MUTED,
    };
    let name_rect = rect.cut_top(line).expand2(vec2(4.0, 0.0));
    let name = setting.units().first().unwrap_or(&setting).spec().name;
    let covered = Text::new(name, name_font, name_colour).centred().paint(ui.painter(), name_rect);
    if !setting.units().is_empty() {
        units::choose(ui, covered, setting, look.heard_s, edits);
    }
    let value_rect = rect.cut_bottom(line);
    let rect = rect.shrink2(vec2(0.0, 2.0));

    match spec.kind {
        Kind::Number { .. } => knob(ui, rect, setting, look, edits),
        Kind::Choice(names) => choice(ui, rect, setting, names.len(), edits),
        Kind::Switch => switch(ui, rect, setting, look, edits),
    }

    let note = || edits.note_s(setting).map_or("No tempo".into(), readout::seconds);
    let shown = match setting {
        Setting::Sync | Setting::LengthSync => note(),
        _ => readout::setting(setting, edits.get(setting)),
    };
    let text = Text::new(&shown, value_font, if look.idle { FAINT } else { TEXT }).centred();
    match spec.kind {
        Kind::Number { .. } => typed_value(ui, value_rect, setting, &text, edits),
        Kind::Switch => drop(text.paint(ui.painter(), value_rect)),
        Kind::Choice(_) if setting == Setting::LengthSync => {
            typed_value(ui, value_rect, setting, &text, edits);
        }
        Kind::Choice(_) if setting == Setting::Sync && edits.settings().is_on(setting) => {
            text.show(ui, value_rect);
        }
        Kind::Choice(_) => {}
    }
}

fn knob(ui: &Ui, rect: Rect, setting: Setting, look: Look, edits: &mut Edits) {
    let spec = setting.spec();
    let rect = Rect::from_center_size(rect.center(), egui::Vec2::splat(rect.size().min_elem()));
    let response = ui.interact(rect, Id::unique(("knob", setting)), Sense::CLICK | Sense::DRAG);
    let fine = ui.input(|input| input.modifiers.shift);

    let position = setting.position(edits.get(setting));
    if let Some(position) =
        drag::follow(edits, &response, setting, position, vec2(0.0, -1.0 / TRAVEL))
    {
        edits.move_held(setting, readout::rounded(setting, setting.at_position(position), fine));
    }
    if response.double_clicked() {
        edits.set(setting, spec.default);
    }
    turn_by_wheel(&response, setting, edits);

    let current = edits.get(setting);
    response.widget_info(|| WidgetInfo::slider(true, current.into(), spec.name));
    // The ring lights up from where the setting does nothing, or from zero for an amount.
    let origin = match setting {
        Setting::Mix
        | Setting::Length
        | Setting::Crossfeed
        | Setting::SeriesMix
        | Setting::Decay
        | Setting::Size
        | Setting::InputWidth => 0.0,
        _ => setting.position(spec.default),
    };
    let hot = response.hovered() || response.dragged();
    let lit = if look.idle { FAINT } else { ACCENT };
    knob::paint(ui.painter(), rect, origin, setting.position(current), lit, hot);
    explained(response.on_hover_and_drag_cursor(CursorIcon::ResizeVertical), &look.help(setting));
}

/// Moves a number by a few steps for each notch over `widget`, or a choice by one.
pub fn turn_by_wheel(widget: &Response, setting: Setting, edits: &mut Edits) {
    let (notches, current) = (drag::notches(widget), edits.get(setting));
    let fine = widget.ctx.input(|input| input.modifiers.shift);
    match setting.spec().kind {
        Kind::Number { .. } if notches != 0.0 => {
            let travel = notches * WHEEL_NOTCH * if fine { drag::FINE } else { 1.0 };
            let position = (setting.position(current) + travel).clamp(0.0, 1.0);
            let change = setting.at_position(position) - current;
            let change = change.abs().max(readout::step(setting, current, fine)).copysign(notches);
            edits.set_by_wheel(setting, readout::rounded(setting, current + change, fine));
        }
        // Up is steeper, whereas other choices go down their menu.
        Kind::Choice(_)
            if notches.abs() >= 0.5
                && matches!(setting, Setting::LowSlope | Setting::HighSlope) =>
        {
            edits.set(setting, current + notches.signum());
        }
        Kind::Choice(_) if notches.abs() >= 0.5 => edits.set(setting, current - notches.signum()),
        _ => {}
    }
}

/// The value, which turns into a text field when it is clicked.
fn typed_value(ui: &mut Ui, rect: Rect, setting: Setting, shown: &Text, edits: &mut Edits) {
    let name = format!("{} value", setting.spec().name);
    let memory = Id::unique(("typed", setting));
    let current = match setting.spec().kind {
        Kind::Choice(_) => setting.text(edits.get(setting)),
        _ => readout::number(edits.get(setting).into(), 3),
    };
    let Some(mut typed) = ui.data(|data| data.get_temp::<String>(memory)) else {
        let response = clickable(
            ui,
            rect,
            &name,
            "Click to type a value. On the knob, Shift is fine and a double click resets",
        )
        .on_hover_cursor(CursorIcon::Text);
        if response.hovered() {
            ui.painter().rect_filled(rect.shrink2(vec2(2.0, 0.0)), 4.0, RAISED);
        }
        shown.paint(ui.painter(), rect);
        if response.clicked() {
            ui.data_mut(|data| data.insert_temp(memory, current));
            ui.data_mut(|data| data.insert_temp(memory.with("new"), true));
            ui.ctx().request_repaint();
        }
        return;
    };

    if ui.data_mut(|data| data.remove_temp::<bool>(memory.with("new"))).is_some() {
        select_all(ui, setting.spec().name, &typed);
    }
    let rect = Rect::from_center_size(rect.center(), vec2(rect.width().min(64.0), 20.0));
    let response = field(ui, rect, rect.shrink2(vec2(6.0, 0.0)), setting.spec().name, &mut typed);
    if ui.memory(|memory| memory.has_focus(response.id)) {
        ui.data_mut(|data| data.insert_temp(memory, typed));
        return;
    }
    ui.data_mut(|data| data.remove::<String>(memory));
    let cancelled = ui.input(|input| input.key_pressed(Key::Escape)) || typed == current;
    if let Some((setting, value)) = units::read(setting, &typed).filter(|_| !cancelled) {
        edits.set_in_force(setting, value);
    }
    ui.ctx().request_repaint();
}

fn choice(ui: &Ui, rect: Rect, setting: Setting, choices: usize, edits: &mut Edits) {
    let width = (rect.width() - 6.0).min(104.0);
    let rect = Rect::from_center_size(rect.center(), vec2(width, 24.0));
    let response = clickable(ui, rect, setting.spec().name, setting.spec().help);
    let current = edits.get(setting);
    turn_by_wheel(&response, setting, edits);

    ui.painter().rect_filled(rect, RADIUS, if response.hovered() { HOVERED } else { RAISED });
    let mut inner = rect.shrink2(vec2(4.0, 0.0));
    let text = Text::new(&readout::setting(setting, current), theme::small(), TEXT).centred();
    if text.layout(ui.painter(), f32::MAX).size().x + 17.0 < inner.width() {
        Icon::Down.paint(ui.painter(), inner.cut_right(12.0).center() - vec2(1.0, 0.0), MUTED);
    }
    text.paint(ui.painter(), inner);

    menu::show(&response, 112.0, |ui| {
        for value in (0..choices).map(|index| index as f32) {
            if menu::item(ui, &readout::setting(setting, value), value == current).clicked() {
                edits.set(setting, value);
            }
        }
    });
}

fn switch(ui: &Ui, rect: Rect, setting: Setting, look: Look, edits: &mut Edits) {
    let response = ui.interact(rect, Id::unique(("switch", setting)), Sense::CLICK);
    if response.clicked() {
        edits.set(setting, 1.0 - edits.get(setting));
    }
    let on = edits.get(setting) != 0.0;
    response.widget_info(|| WidgetInfo::selected(Role::CheckBox, true, on, setting.spec().name));

    let track = Rect::from_center_size(rect.center(), vec2(34.0, 18.0));
    let along = ui.ctx().animate_bool(response.id, on);
    let edge = if response.hovered() { FAINT } else { HOVERED };
    let (fill, edge) = (theme::tint(WELL, ACCENT, along), theme::tint(edge, ACCENT, along));
    outlined(ui.painter(), track, 9.0, fill, edge);
    let x = egui::lerp(track.left() + 9.0..=track.right() - 9.0, along);
    ui.painter().circle_filled(pos2(x, track.center().y), 5.5, theme::tint(MUTED, WELL, along));
    explained(response, &look.help(setting));
}
