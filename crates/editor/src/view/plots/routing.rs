//! A grid with a row for each input and a column for each output. A stronger path is brighter.

use egui::{Align2, FontId, Id, Rect, Role, Sense, Ui, Vec2, WidgetInfo, vec2};
use overhall_reverb::bus::Bus;

use crate::model::plots::routing::Routing;
use crate::view::theme::*;
use crate::view::widgets::readout;
use crate::view::widgets::text::Text;

/// A path this far under the strongest is as dim as any.
const RANGE_DB: f32 = 36.0;
const LARGEST_CELL: Vec2 = vec2(64.0, 44.0);
/// The room for the channels' names, to the left and above.
const MARGIN: Vec2 = vec2(24.0, 15.0);

/// Centred across `rect`. Names and levels are written where there is room.
pub fn show(ui: &Ui, rect: Rect, routing: &Routing, name: &str) {
    let (painter, format) = (ui.painter(), routing.format);
    let counts = vec2(format.outputs() as f32, format.inputs() as f32);
    let fitted = |margin: Vec2| ((rect.size() - margin) / counts).min(LARGEST_CELL);
    let roomy = fitted(MARGIN);
    let (names_rows, names_columns) = (roomy.y >= 10.0, roomy.x >= 15.0);
    let margin = MARGIN * vec2(f32::from(u8::from(names_rows)), f32::from(u8::from(names_columns)));
    let cell = fitted(margin);
    let cell = cell.min(vec2(2.0 * cell.y, 1.5 * cell.x));
    let whole = Align2::CENTER_CENTER.align_size_within_rect(cell * counts + margin, rect);
    let grid = Rect::from_min_max(whole.min + margin, whole.max);
    let place = |input: usize, output: usize| {
        Rect::from_min_size(grid.min + cell * vec2(output as f32, input as f32), cell)
    };
    let gap = (cell.min_elem() / 20.0).clamp(0.5, 1.5);

    let font = FontId::proportional(if cell.x >= 26.0 && cell.y >= 14.0 { 11.0 } else { 8.5 });
    let label = |bus: Bus, channel| Text::new(&bus.channel_name(channel), font.clone(), MUTED);
    for output in (0..format.outputs()).filter(|_| names_columns) {
        let above = place(0, output).with_max_y(grid.top()).with_min_y(whole.top());
        label(format.output, output).centred().paint(painter, above.expand2(vec2(3.0, 0.0)));
    }
    for input in 0..format.inputs() {
        if names_rows {
            let beside =
                place(input, 0).with_max_x(grid.left() - 4.0).with_min_x(whole.left() - 4.0);
            label(format.input, input).align(Align2::RIGHT_CENTER).paint(painter, beside);
        }
        for output in 0..format.outputs() {
            painter.rect_filled(place(input, output).shrink(gap), 2.0 * gap, RAISED);
        }
    }
    for (input, output, level_db) in routing.cells.iter().copied() {
        let strength = 0.18 + 0.82 * (1.0 + level_db / RANGE_DB).max(0.0).powi(2);
        let rect = place(input, output).shrink(gap);
        painter.rect_filled(rect, 2.0 * gap, tint(RAISED, ACCENT, strength));
        if cell.x >= 26.0 && cell.y >= 14.0 {
            let ink = if strength > 0.55 { WELL } else { TEXT };
            let level =
                Text::new(&readout::number(level_db.into(), 0), FontId::proportional(10.0), ink);
            level.centred().paint(painter, rect);
        }
    }

    let response = ui.interact(grid, Id::unique(("routing", name)), Sense::hover());
    response.widget_info(|| WidgetInfo::labeled(Role::Grid, true, name));
    if let Some(pointer) = response.hover_pos() {
        let at = ((pointer - grid.min) / cell).min(counts - Vec2::splat(1.0));
        let (input, output) = (at.y as usize, at.x as usize);
        let level = match routing.cells.iter().copied().find(|it| (it.0, it.1) == (input, output)) {
            Some((.., level_db)) => {
                format!("{} against the strongest path", readout::decibels(level_db))
            }
            None => "nothing".to_owned(),
        };
        let (from, to) = (format.input.channel_name(input), format.output.channel_name(output));
        response.on_hover_text_at_pointer(format!("From input {from} to output {to}: {level}"));
    }
}
