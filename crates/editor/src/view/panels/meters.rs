//! The level of every channel, in and out.

use egui::{Color32, Id, Rect, Role, Sense, Ui, Vec2, WidgetInfo, remap, vec2};
use overhall_reverb::bus::Bus;

use crate::model::plots::levels::Level;
use crate::model::state::Model;
use crate::view::theme::*;
use crate::view::widgets::button::clickable;
use crate::view::widgets::cut::Cut;
use crate::view::widgets::readout;
use crate::view::widgets::text::Text;

/// Where a bar turns amber.
const HOT_DB: f32 = -6.0;

/// One or two channels lie; more stand side by side, which takes a little more height.
pub fn show(ui: &Ui, rect: Rect, model: &mut Model) {
    let (format, levels) = (model.format(), &mut model.levels);
    if format.inputs().max(format.outputs()) <= 2 {
        let (upper, lower) = rect.split_top_bottom_at_fraction(0.5);
        lying(ui, upper, "In", &mut levels.input);
        lying(ui, lower, "Out", &mut levels.output);
    } else {
        let (left, right) = rect.expand2(vec2(8.0, 6.0)).split_left_right_at_fraction(0.5);
        standing(ui, left.shrink2(vec2(3.0, 0.0)), "In", format.input, &mut levels.input);
        standing(ui, right.shrink2(vec2(3.0, 0.0)), "Out", format.output, &mut levels.output);
    }
}

fn lying(ui: &Ui, mut rect: Rect, name: &str, level: &mut Level) {
    Text::heading(name, FAINT).paint(ui.painter(), rect.cut_left(32.0));
    let light = clip_light(ui, rect.cut_right(16.0), name, level);
    let x = |db: f32| remap(db, Level::FLOOR_DB..=0.0, rect.x_range());
    for (peak_db, top) in level.peaks_db.into_iter().zip([light.top(), light.bottom() - 3.0]) {
        for (from, to, colour) in stretches(peak_db) {
            let bar = Rect::from_x_y_ranges(x(from)..=x(to), top..=top + 3.0);
            ui.painter().rect_filled(bar, 1.0, colour);
        }
    }
}

fn standing(ui: &Ui, mut rect: Rect, name: &str, bus: Bus, level: &mut Level) {
    let mut title = rect.cut_top(14.0);
    clip_light(ui, title.cut_right(12.0), name, level);
    Text::heading(name, FAINT).paint(ui.painter(), title);
    rect.cut_top(2.0);

    let channels = bus.channels().min(level.peaks_db.len());
    let (width, bottom, top) = (rect.width() / channels as f32, rect.bottom(), rect.top());
    let y = |db: f32| remap(db, Level::FLOOR_DB..=0.0, bottom..=top);
    for (channel, &peak_db) in level.peaks_db[..channels].iter().enumerate() {
        let column = rect.cut_left(width);
        for (from, to, colour) in stretches(peak_db) {
            let bar = Rect::from_x_y_ranges(column.x_range().shrink(0.7), y(to)..=y(from));
            ui.painter().rect_filled(bar, 1.0, colour);
        }
        let label = format!("{name} {}", bus.channel_name(channel));
        let response = ui.interact(column, Id::unique(("meter", name, channel)), Sense::hover());
        response.widget_info(|| WidgetInfo::labeled(Role::Meter, true, &label));
        let peak =
            if peak_db > Level::FLOOR_DB { readout::decibels(peak_db) } else { "silent".into() };
        response.on_hover_text(format!("{label}: {peak}"));
    }
}

/// The parts of a bar, from the back to the front: from and to which level, and their colours.
fn stretches(peak_db: f32) -> impl Iterator<Item = (f32, f32, Color32)> {
    [(Level::FLOOR_DB, 0.0, RAISED), (Level::FLOOR_DB, peak_db, ACCENT), (HOT_DB, peak_db, AMBER)]
        .into_iter()
        .filter(|(from, to, _)| to > from)
}

/// Returns where it is drawn.
fn clip_light(ui: &Ui, rect: Rect, name: &str, level: &mut Level) -> Rect {
    let name = format!("{name} {}", if level.clipped { "clipped" } else { "clip light" });
    let help = "Lights when a sample goes over full scale. Click to clear it";
    level.clipped &= !clickable(ui, rect, &name, help).clicked();
    let light = Rect::from_center_size(rect.center() + vec2(2.0, 0.0), Vec2::splat(8.0));
    ui.painter().rect_filled(light, 2.0, if level.clipped { RED } else { RAISED });
    light
}
