//! Grids, their labels, and filled curves.

use egui::{Align2, Color32, FontId, Mesh, Painter, Pos2, Rangef, Rect, Stroke, pos2, remap, vec2};
use overhall_reverb::settings::{Combine, Settings};

use crate::model::plots::picture::FREQUENCIES;
use crate::view::theme::{self, FAINT, GRID, RAISED, TEXT};
use crate::view::widgets::paint::join_strip;
use crate::view::widgets::readout;
use crate::view::widgets::text::Text;

/// A mark on an axis: how far along it lies, from 0 at the left or the bottom to 1, and its label.
pub type Mark = (f32, String);

/// The name and the colour of each curve.
pub type Legend = Vec<(&'static str, Color32)>;

/// What the legend calls A and B together.
pub fn name_of_both(settings: &Settings) -> &'static str {
    match settings.combine() {
        Combine::Blend => "Sum",
        Combine::Morph => "Morph",
        Combine::Series => "Series",
    }
}

pub fn time_marks(seconds: Rangef, width: f32) -> Vec<Mark> {
    let least = f64::from(seconds.span() * 72.0 / width);
    let decade = 10f64.powf(least.log10().floor());
    let step = decade * [1.0, 2.0, 5.0].into_iter().find(|it| it * decade >= least).unwrap_or(10.0);
    let (scale, unit) = if seconds.span() < 1.0 { (1000.0, "ms") } else { (1.0, "s") };
    let steps =
        (f64::from(seconds.min) / step).ceil() as u64..=(f64::from(seconds.max) / step) as u64;
    let mark = |time: f64| {
        (
            remap(time as f32, seconds, 0.0..=1.0),
            format!("{} {unit}", readout::number(time * scale, 3)),
        )
    };
    steps.map(|index| mark(index as f64 * step)).collect()
}

/// From 0 at the lowest frequency to 1 at the highest.
pub fn frequency_position(hz: f32) -> f32 {
    (f64::from(hz) / FREQUENCIES.low_hz).log(FREQUENCIES.high_hz / FREQUENCIES.low_hz) as f32
}

pub fn frequency_at(position: f32) -> f32 {
    (FREQUENCIES.low_hz * (FREQUENCIES.high_hz / FREQUENCIES.low_hz).powf(position.into())) as f32
}

pub fn frequency_marks() -> Vec<Mark> {
    let mark = |hz: f64| {
        let label = readout::short_hertz(hz);
        (
            frequency_position(hz as f32),
            if hz == FREQUENCIES.low_hz { format!("{label} Hz") } else { label },
        )
    };
    [20.0, 50.0, 100.0, 200.0, 500.0, 1e3, 2e3, 5e3, 1e4, 2e4].map(mark).into()
}

/// A mark at each multiple of `step_db`, with the unit on the highest.
pub fn level_marks(range_db: Rangef, step_db: f32) -> Vec<Mark> {
    let (low, high) = ((range_db.min / step_db).ceil(), (range_db.max / step_db).floor());
    let mark = |step: i32| {
        let (db, unit) = (step as f32 * step_db, if step == high as i32 { " dB" } else { "" });
        (remap(db, range_db, 0.0..=1.0), format!("{db}{unit}"))
    };
    (low as i32..=high as i32).map(mark).collect()
}

pub fn grid(painter: &Painter, area: Rect, across: &[Mark], up: &[Mark]) {
    ruled(painter, area, across, up, GRID);
}

pub fn ruled(painter: &Painter, area: Rect, across: &[Mark], up: &[Mark], lines: Color32) {
    let font = FontId::proportional(10.0);
    for (along, label) in across {
        let x = egui::lerp(area.x_range(), *along);
        painter.vline(x, area.y_range(), (1.0, lines));
        let at = pos2(x.min(area.right() - 6.0), area.bottom() + 12.0);
        painter.text(at, Align2::CENTER_CENTER, label, font.clone(), FAINT);
    }
    for (along, label) in up {
        let y = egui::lerp(area.bottom()..=area.top(), *along);
        painter.hline(area.x_range(), y, (1.0, lines));
        let at = pos2(area.left() - 7.0, y.min(area.bottom() - 4.0));
        painter.text(at, Align2::RIGHT_CENTER, label, font.clone(), FAINT);
    }
}

/// A label around `centre`, or as near to it as fits into `area`.
pub fn caption(painter: &Painter, area: Rect, centre: Pos2, text: &str) {
    let text = Text::new(text, theme::small(), TEXT).centred();
    let size = text.layout(painter, area.width() - 16.0).size() + vec2(14.0, 6.0);
    let rect = Rect::from_center_size(area.shrink2(size / 2.0).clamp(centre), size);
    painter.rect_filled(rect, 4.0, RAISED);
    text.paint(painter, rect);
}

pub fn level_y(area: Rect, range_db: Rangef, db: f32) -> f32 {
    remap(range_db.clamp(db), range_db, area.bottom()..=area.top())
}

/// Levels spread evenly over `xs`. Where several share a pixel, the highest stands for them.
pub fn points(area: Rect, xs: Rangef, range_db: Rangef, levels_db: &[f32]) -> Vec<Pos2> {
    let crowd = (levels_db.len() as f32 * 1.5 / xs.span().max(1.0)).round().max(1.0) as usize;
    let mut levels_db: Vec<_> = levels_db.chunks(crowd).map(highest).collect();
    if let [only] = levels_db[..] {
        levels_db.push(only);
    }
    let last = levels_db.len() as f32 - 1.0;
    let point =
        |(index, db)| pos2(egui::lerp(xs, index as f32 / last), level_y(area, range_db, db));
    levels_db.into_iter().enumerate().map(point).collect()
}

pub fn highest(levels_db: &[f32]) -> f32 {
    levels_db.iter().copied().fold(f32::MIN, f32::max)
}

/// A line with a glow under it, which has `opacity` at the top of `area` and fades downwards.
pub fn filled(painter: &Painter, area: Rect, points: Vec<Pos2>, stroke: Stroke, opacity: f32) {
    let mut mesh = Mesh::default();
    for point in &points {
        for y in [point.y, area.bottom()] {
            let strength = remap(y, area.y_range(), opacity..=opacity * 0.15);
            mesh.colored_vertex(pos2(point.x, y), stroke.color.gamma_multiply(strength));
        }
        join_strip(&mut mesh);
    }
    painter.add(mesh);
    // The line is left out where it would only run along the floor.
    for run in points.chunk_by(|a, b| a.y.min(b.y) < area.bottom()).filter(|run| run.len() > 1) {
        painter.line(run.to_vec(), stroke);
    }
}
