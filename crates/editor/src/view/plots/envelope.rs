//! Level against time: the shaped response in its three parts, over a ghost of the original.

use egui::{Color32, Painter, Rangef, Rect, Stroke, Ui};
use overhall_reverb::settings::{Setting, Settings};

use super::axes::{self, Legend};
use super::timeline::Timeline;
use crate::model::plots::picture::{Picture, Trace};
use crate::view::theme::{self, ACCENT, BLUE, FAINT, TEXT, WELL};

const RANGE_DB: f32 = 100.0;
const ROOM_FOR_FLAGS_DB: f32 = 8.0;

pub fn show(ui: &Ui, timeline: &Timeline, picture: &Picture) -> Legend {
    let (area, Picture { original, shaped, .. }) = (timeline.area, picture);
    let top_db = ((original.peak_db.max(shaped.peak_db) + ROOM_FOR_FLAGS_DB) / 10.0).ceil() * 10.0;
    let range_db = Rangef::new(top_db - RANGE_DB, top_db);
    let step_db = if area.height() > 360.0 { 10.0 } else { 20.0 };
    let times = axes::time_marks(timeline.sight, area.width());
    axes::grid(ui.painter(), area, &times, &axes::level_marks(range_db, step_db));

    let points = |trace: &Trace, from_s: f32| {
        let (count, sight) = (trace.envelope_db.len() as f32, timeline.sight);
        let index = |seconds: f32| ((seconds - from_s) / trace.seconds * count).clamp(0.0, count);
        let (first, end) = (index(sight.min).floor(), index(sight.max).ceil());
        let x = |index: f32| timeline.axis_x(from_s + trace.seconds * index / count);
        let levels_db = &trace.envelope_db[first as usize..end as usize];
        axes::points(area, Rangef::new(x(first), x(end)), range_db, levels_db)
    };
    let within = |xs: Rangef| -> Painter {
        let xs = xs.as_positive().intersection(area.x_range());
        ui.painter()
            .with_clip_rect(Rect::from_x_y_ranges(xs, area.y_range()).expand2(egui::vec2(0.0, 2.0)))
    };
    let ghost = Stroke::new(1.0, theme::tint(WELL, FAINT, 0.7));
    axes::filled(&within(area.x_range()), area, points(original, 0.0), ghost, 0.4);

    let (heard, mut from, mut legend) =
        (points(shaped, timeline.shaped_from_s(picture)), 0.0, Vec::new());
    for (name, colour, until_s) in parts(picture, timeline.whole_s) {
        let xs = Rangef::new(timeline.x(from), timeline.x(until_s));
        axes::filled(&within(xs), area, heard.clone(), Stroke::new(1.3, colour), 0.5);
        legend.push((name, colour));
        from = until_s;
    }
    legend.push(("Original", FAINT));
    legend
}

/// Where Early ends, if the response is a room.
pub fn split_s(picture: &Picture, settings: &Settings) -> Option<f32> {
    let after_s = settings.get(Setting::Split) / 1000.0;
    picture.findings.is_room.then_some(picture.findings.first_arrival_s as f32 + after_s)
}

/// The name, the colour and the end of each part that the response has.
fn parts(picture: &Picture, whole_s: f32) -> Vec<(&'static str, Color32, f32)> {
    let Some(split_s) = split_s(picture, picture.settings()) else {
        return vec![("Shaped", ACCENT, whole_s)];
    };
    let direct = picture.findings.direct_end_s.map(|end_s| ("Direct", TEXT, end_s as f32));
    direct.into_iter().chain([("Early", BLUE, split_s), ("Late", ACCENT, whole_s)]).collect()
}
