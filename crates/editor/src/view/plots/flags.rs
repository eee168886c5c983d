//! The handles along the time axis. Each has a row of its own, so they never cover one another.

use egui::{
    Color32, CursorIcon, Id, Pos2, Rect, Response, Sense, Shape, Stroke, Ui, WidgetInfo, pos2, vec2,
};
use overhall_reverb::settings::Setting;

use super::envelope::split_s;
use super::timeline::Timeline;
use crate::model::plots::picture::Picture;
use crate::model::sound::edits::Edits;
use crate::view::theme::{self, AMBER, BLUE, PINK, WELL};
use crate::view::widgets::paint::outlined;
use crate::view::widgets::text::Text;
use crate::view::widgets::{drag, readout};

const HEIGHT: f32 = 19.0;
const ROW: f32 = HEIGHT + 6.0;
const MILLISECOND: f32 = 0.001;

struct Flag {
    setting: Setting,
    /// Where it stands in the response.
    seconds: f32,
    seconds_per_unit: f32,
    top: f32,
    colour: Color32,
}

/// Where A and B are drawn apart, there is a handle for B's delay too.
pub fn show(ui: &Ui, timeline: &Timeline, picture: &Picture, edits: &mut Edits) {
    let (area, whole_s) = (timeline.area, timeline.whole_s);
    let start_s = (edits.get(Setting::Start) * MILLISECOND).min(whole_s);
    let rest_s = (whole_s - start_s).max(whole_s / 100.0);
    let attack_s = start_s + edits.get(Setting::Attack) * MILLISECOND;
    let shaping = edits.shaping();
    let kept_s = match shaping.in_force(Setting::Length) {
        Setting::Length => rest_s * edits.get(Setting::Length) / 100.0,
        _ => shaping.get(Setting::LengthTime) * MILLISECOND,
    };
    let length = edits.settings().in_force(Setting::Length);
    let length_step_s = match length {
        Setting::Length => rest_s / 100.0,
        Setting::LengthTime => MILLISECOND,
        // About from one note to the next.
        _ => (kept_s / 5.0).min(whole_s / 16.0),
    };
    let timed = |setting, seconds, top, colour| Flag {
        setting,
        seconds,
        seconds_per_unit: MILLISECOND,
        top,
        colour,
    };
    let mut flags = vec![
        timed(Setting::Start, start_s, area.bottom() - HEIGHT, AMBER),
        timed(Setting::Attack, attack_s, area.top(), AMBER),
        Flag {
            seconds_per_unit: length_step_s,
            ..timed(length, start_s + kept_s, area.top() + ROW, AMBER)
        },
    ];
    if let Some(split_s) = split_s(picture, edits.settings()) {
        flags.push(timed(Setting::Split, split_s, area.bottom() - HEIGHT - ROW, BLUE));
    }
    if let Some([_, b]) = picture.pair().filter(|_| !edits.settings().is_on(Setting::Reverse)) {
        // It rides on B's peak, and goes ahead while the picture is still being made.
        let delays =
            [edits.settings(), picture.settings()].map(|it| it.get(Setting::DelayB).max(0.0));
        let seconds =
            timeline.shaped_from_s(picture) + b.loudest_s + (delays[0] - delays[1]) * MILLISECOND;
        flags.push(timed(Setting::DelayB, seconds, area.top() + 2.0 * ROW, PINK));
    }

    let painter = ui.painter().with_clip_rect(area.expand(1.0));
    let line = |colour: Color32| Stroke::new(1.0, colour.gamma_multiply(0.55));
    let ramp =
        [pos2(timeline.x(start_s), area.bottom()), pos2(timeline.x(attack_s), area.top() + HEIGHT)];
    // From close by it would be all dashes, and nearly all of them out of sight.
    if attack_s > start_s && ramp[0].distance(ramp[1]) < 8.0 * area.width() {
        painter.extend(Shape::dashed_line(&ramp, line(AMBER), 4.0, 4.0));
    }
    for flag in flags.iter().filter(|flag| flag.setting != Setting::Attack) {
        painter.vline(timeline.x(flag.seconds), area.y_range(), line(flag.colour));
    }
    flags.iter().for_each(|flag| handle(ui, timeline, flag, edits));
}

fn handle(ui: &Ui, timeline: &Timeline, flag: &Flag, edits: &mut Edits) {
    let (area, setting, x) = (timeline.area, flag.setting, timeline.x(flag.seconds));
    let id = Id::unique(("handle", setting));
    if !area.x_range().expand(1.0).contains(x) && !ui.ctx().is_being_dragged(id) {
        return;
    }
    let response = tag(ui, id, area, flag, pos2(area.x_range().clamp(x), flag.top), edits);
    let (least, most) = setting.spec().kind.range();
    let span = (most - least).min(timeline.whole_s / flag.seconds_per_unit - least.min(0.0));
    let gain = vec2(timeline.seconds_per_point() / flag.seconds_per_unit / span, 0.0);
    let position = ((edits.get(setting) - least) / span).min(1.0);
    if let Some(position) = drag::follow(edits, &response, setting, position, gain) {
        // From close by, a whole step would be a leap.
        let is_close =
            (gain.x * span).abs() * 4.0 < readout::step(setting, edits.get(setting), false);
        let fine = is_close || ui.input(|input| input.modifiers.shift);
        edits.move_held(setting, readout::rounded(setting, least + position * span, fine));
    }
    if response.double_clicked() {
        edits.set(setting, setting.spec().default);
    }
}

/// What a handle is held by. It hangs from `corner`, on whichever side there is room.
fn tag(ui: &Ui, id: Id, area: Rect, flag: &Flag, corner: Pos2, edits: &Edits) -> Response {
    let (spec, value) = (flag.setting.spec(), edits.get(flag.setting));
    let name = flag.setting.units().first().unwrap_or(&flag.setting).spec().name;
    let label = match edits.settings().is_default(flag.setting) {
        true => name.to_owned(),
        false => format!("{name}  {}", readout::setting(flag.setting, value)),
    };
    let text = |colour| Text::new(&label, theme::small(), colour).centred();
    let width = text(flag.colour).layout(ui.painter(), f32::MAX).size().x + 16.0;
    let left = if corner.x + width > area.right() { corner.x - width } else { corner.x };
    let rect = Rect::from_min_size(pos2(left, corner.y), vec2(width, HEIGHT));

    let response = ui.interact(rect.expand(2.0), id, Sense::CLICK | Sense::DRAG);
    response
        .widget_info(|| WidgetInfo::slider(true, value.into(), format!("{} handle", spec.name)));
    let hot = response.hovered() || response.dragged();
    let (fill, ink) =
        if hot { (flag.colour, WELL) } else { (theme::tint(WELL, flag.colour, 0.14), flag.colour) };
    outlined(ui.painter(), rect, 4.0, fill, theme::tint(fill, flag.colour, 0.45));
    text(ink).paint(ui.painter(), rect);
    response.on_hover_and_drag_cursor(CursorIcon::ResizeHorizontal).on_hover_text(spec.help)
}
