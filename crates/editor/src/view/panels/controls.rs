//! The controls, in groups from left to right as the signal meets them. The widest panel has pages.

use egui::{Rect, Ui, vec2};
use overhall_reverb::response::Reading;
use overhall_reverb::settings::Setting::{self, *};
use overhall_reverb::settings::{self, Group};
use overhall_reverb::shape::Findings;

use super::pages::{Column, PAGES, PANELS};
use crate::model::state::Model;
use crate::view::theme::{ACCENT, AMBER, FAINT, GAP, MUTED, PADDING, TEXT};
use crate::view::widgets::button::clickable;
use crate::view::widgets::control::{Look, control};
use crate::view::widgets::cut::Cut;
use crate::view::widgets::icon::Icon;
use crate::view::widgets::paint::panel;
use crate::view::widgets::text::Text;

/// The height of a large control's name and value.
const LARGE_TEXT: f32 = 52.0;
/// The space between a panel's side and its controls.
const INSET: f32 = 6.0;

pub fn show(ui: &mut Ui, mut rect: Rect, model: &mut Model) {
    let spare = rect.width() + GAP - PANELS.len() as f32 * (GAP + 2.0 * INSET);
    let unit = spare / PANELS.iter().map(|(_, columns)| shares(columns)).sum::<f32>();

    for (group, mut columns) in PANELS {
        let mut inner = rect.cut_left(shares(columns) * unit + 2.0 * INSET);
        rect.cut_left(GAP);
        panel(ui.painter(), inner);
        let title = inner.cut_top(30.0).shrink2(vec2(PADDING, 0.0)).translate(vec2(0.0, 2.0));
        if group == Group::Shape {
            columns = page_tabs(ui, title, model);
        } else {
            Text::heading(group.name(), FAINT).paint(ui.painter(), title);
        }
        if group == Group::Output {
            let centre = title.right_center() - vec2(6.0, 0.0);
            lock(ui, Rect::from_center_size(centre, vec2(24.0, 22.0)), model);
        }
        inner.cut_bottom(GAP);
        fill(ui, inner.shrink2(vec2(INSET, 0.0)), columns, unit, model);
    }
}

fn shares(columns: &[Column]) -> f32 {
    columns.iter().map(|(_, share)| share).sum()
}

/// The columns are spread over `rect`, but a large knob is as wide as its share of `unit`.
fn fill(ui: &mut Ui, mut rect: Rect, columns: &[Column], unit: f32, model: &mut Model) {
    let width = rect.width() / shares(columns);
    for &(settings, share) in columns {
        let mut column = rect.cut_left(share * width);
        let large = settings.len() == 1;
        let height = match large {
            true => ((share * unit * 0.86).min(column.height() * 0.52) + LARGE_TEXT)
                .min(column.height()),
            false => (column.height() - GAP) / 2.0,
        };
        for &setting in settings {
            let cell = match large {
                true => Rect::from_center_size(
                    column.center() - vec2(0.0, 4.0),
                    vec2(column.width(), height),
                ),
                false => column.cut_top(height),
            };
            column.cut_top(GAP);
            let setting = model.edits.settings().in_force(setting);
            let reason = match setting {
                DecayTime | Hold
                    if model.pictures.latest().is_some_and(|it| !it.findings.is_room) =>
                {
                    Some("only for a room")
                }
                _ if !setting.acts_on(model.format()) => Some("not on this bus"),
                _ if setting.spoils_a_crossover() && model.instance.is_crossover() => {
                    Some("not with a crossover")
                }
                _ => None,
            };
            let look = Look {
                large,
                idle: reason.is_some() || is_idle(setting, model),
                reason,
                heard_s: heard_s(setting, model),
            };
            control(ui, cell, setting, look, &mut model.edits);
        }
    }
}

/// Returns the columns of the open page. A dot marks a closed one with a setting off its default.
fn page_tabs(ui: &Ui, mut rect: Rect, model: &mut Model) -> &'static [Column] {
    rect = rect.shrink2(vec2(0.0, 4.0));
    rect.min.x -= 6.0;
    for tab in &PAGES {
        let width = Text::heading(tab.name, FAINT).layout(ui.painter(), f32::MAX).size().x;
        let place = rect.cut_left(width + 26.0);
        let is_open = tab.page == model.selection.page;
        let is_marked = !is_open && tab.settings().any(|it| !model.edits.settings().is_default(it));
        let name = format!("{} page{}", tab.name, if is_marked { ", changed" } else { "" });
        let response = clickable(ui, place, &name, tab.help);
        if response.clicked() {
            model.selection.page = tab.page;
            model.selection.plot = tab.plot.unwrap_or(model.selection.plot);
            ui.ctx().request_repaint();
        }
        let colour = match (is_open, response.hovered()) {
            (_, true) => TEXT,
            (true, _) => MUTED,
            _ => FAINT,
        };
        let covered = Text::heading(tab.name, colour)
            .paint(ui.painter(), place.with_min_x(place.left() + 6.0));
        if is_open {
            ui.painter().hline(covered.x_range(), covered.bottom() + 3.0, (1.5, ACCENT));
        } else if is_marked {
            ui.painter().circle_filled(covered.right_center() + vec2(6.0, 0.0), 2.5, AMBER);
        }
    }
    PAGES.iter().find(|tab| tab.page == model.selection.page).unwrap_or(&PAGES[0]).columns
}

fn lock(ui: &Ui, rect: Rect, model: &mut Model) {
    let help = "Keeps Mix, Wet and Output while presets and responses change, as on a send";
    let response = clickable(ui, rect, "Lock", help);
    if response.clicked() {
        model.toggle_lock();
    }
    let (icon, colour) = match model.instance.is_locked() {
        true => (Icon::Locked, AMBER),
        false => (Icon::Unlocked, if response.hovered() { TEXT } else { FAINT }),
    };
    icon.paint(ui.painter(), rect.center(), colour);
}

fn heard_s(setting: Setting, model: &Model) -> Option<f32> {
    let picture = model.pictures.latest()?;
    match setting.units().first()? {
        Decay => picture.shaped_reverberation_s.map(|seconds| seconds as f32),
        _ => Some(picture.shaped.seconds),
    }
}

fn is_idle(setting: Setting, model: &Model) -> bool {
    let settings = model.edits.settings();
    let (has_b, is_series) =
        (model.slots.b.is_some(), settings.combine() == settings::Combine::Series);
    let lacks =
        |has: fn(&Findings) -> bool| model.pictures.latest().is_some_and(|it| !has(&it.findings));
    match setting {
        Centre | Rear | Height => {
            model.pictures.latest().is_some_and(|it| !it.routing.reaches_speakers_of(setting))
        }
        Blend => !has_b || is_series,
        SeriesMix => !has_b || !is_series,
        Combine | DelayB | InvertB | PanB => !has_b,
        Phase => settings.phase() == settings::Phase::Aligned && (!has_b || is_series),
        Crossfeed => {
            let layout = settings.layout();
            !model.slots.responses().any(|it| it.read(layout).0 == Reading::TrueStereo)
        }
        Direct => lacks(|findings| findings.direct_end_s.is_some()),
        DuckSource => settings.is_default(Duck),
        Predelay => model.edits.note_s(Sync).is_some(),
        LowSlope => settings.is_default(LowCut),
        HighSlope => settings.is_default(HighCut),
        BassFreq => settings.is_default(Bass),
        TrebleFreq => settings.is_default(Treble),
        Eq1Freq | Eq1Q => settings.is_default(Eq1Gain),
        Eq2Freq | Eq2Q => settings.is_default(Eq2Gain),
        _ => false,
    }
}
