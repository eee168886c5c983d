//! The envelope from close by: single frames, with A and B apart so that they can be lined up.
//! Each curve fills the height, since a dull cabinet can have a tenth of a bright one's peak.

use egui::{Pos2, Rangef, Stroke, Ui, pos2, remap};

use super::axes::{self, Legend};
use super::timeline::Timeline;
use crate::model::plots::picture::Picture;
use crate::view::theme::{ACCENT, BLUE, PINK};

/// With more than this in sight, levels say more than frames do.
pub const LONGEST_S: f32 = 0.1;
/// From this distance between frames, each gets a dot.
const DOTTED_POINTS: f32 = 7.0;
/// Anything under this stays a flat line.
const QUIETEST: f32 = 1e-6;

pub fn show(ui: &Ui, timeline: &Timeline, picture: &Picture) -> Legend {
    let (area, rate, from_s) = (timeline.area, picture.rate(), timeline.shaped_from_s(picture));
    let curves = match picture.pair() {
        Some([a, b]) => vec![
            ("A", BLUE, &a.taps[..]),
            ("B", PINK, &b.taps),
            (axes::name_of_both(picture.settings()), ACCENT, picture.taps()),
        ],
        None => vec![("Shaped", ACCENT, picture.taps())],
    };
    let frame = |seconds: f32| ((seconds - from_s) * rate).max(0.0) as usize;
    let (first, end) = (frame(timeline.sight.min), frame(timeline.sight.max) + 2);
    let in_sight = |taps: &[f32]| first.min(taps.len())..end.min(taps.len());
    let range = Rangef::new(-1.1, 1.1);
    let marks = [(-1.0, "−"), (0.0, "0"), (1.0, "+")]
        .map(|(at, sign)| (remap(at, range, 0.0..=1.0), sign.into()));
    axes::grid(ui.painter(), area, &axes::time_marks(timeline.sight, area.width()), &marks);
    let painter = ui.painter().with_clip_rect(area);
    let has_dots = area.width() / (timeline.sight.span() * rate) >= DOTTED_POINTS;
    for (index, &(_, colour, taps)) in curves.iter().enumerate().rev() {
        let peak = taps[in_sight(taps)].iter().fold(QUIETEST, |peak, tap| tap.abs().max(peak));
        let point = |frame: usize| {
            let y = remap(taps[frame] / peak, range, area.bottom()..=area.top());
            pos2(timeline.axis_x(from_s + frame as f32 / rate), y)
        };
        let points: Vec<Pos2> = in_sight(taps).map(point).collect();
        // The third stays behind the two that make it.
        let colour = colour.gamma_multiply(if index == 2 { 0.45 } else { 1.0 });
        // One line with corners this sharp would grow spikes.
        for ends in points.windows(2) {
            painter.line_segment([ends[0], ends[1]], Stroke::new(1.2, colour));
        }
        for &dot in points.iter().filter(|_| has_dots) {
            painter.circle_filled(dot, 2.0, colour);
        }
    }
    curves.into_iter().map(|(name, colour, _)| (name, colour)).collect()
}
