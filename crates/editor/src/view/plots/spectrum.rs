//! Gain against frequency: the response, the wet filters, and what is heard through both.

use egui::{Color32, Rangef, Rect, Shape, Stroke, Ui, pos2, remap};
use overhall_reverb::settings::Setting;
use overhall_reverb::tone_gain_db;

use super::axes::{self, Legend};
use super::filter_handles;
use crate::model::plots::picture::{FREQUENCIES, Spectrum};
use crate::model::sound::edits::Edits;
use crate::view::theme::{self, ACCENT, AMBER, BLUE, FAINT, MUTED, PINK, WELL};
use crate::view::widgets::readout;

/// The axis has six steps, of the least of these that shows the curves.
const STEPS_DB: [f32; 6] = [1.0, 2.0, 3.0, 6.0, 10.0, 12.0];
const STEPS: f32 = 6.0;
/// The share of a curve that may lie under the axis, as its deepest notches and its ends do.
const LOW_SHARE: f32 = 0.05;

#[derive(Default)]
pub struct SpectrumPlot {
    /// It stays still during a drag.
    range_db: Option<Rangef>,
}

impl SpectrumPlot {
    /// Also returns the headroom: how far the highest gain of the wet signal, at any frequency, is
    /// under 0 dB.
    pub fn show(
        &mut self,
        ui: &Ui,
        area: Rect,
        spectrum: &Spectrum,
        rate: f64,
        edits: &mut Edits,
    ) -> (Legend, f32) {
        let (settings, Spectrum { mean_db, peak_db, has_width, pair_db, sides_db }) =
            (edits.settings(), spectrum);
        let tone_db = |index| tone_gain_db(settings, rate, FREQUENCIES.hz(index).min(rate * 0.499));
        let filters_db: Vec<_> =
            (0..FREQUENCIES.points).map(|index| tone_db(index) as f32).collect();
        let gain_db = settings.get(Setting::Wet) + settings.get(Setting::Output);
        let heard = |levels_db: &[f32]| -> Vec<f32> {
            levels_db
                .iter()
                .zip(&filters_db)
                .map(|(level, filter)| level + filter + gain_db)
                .collect()
        };
        // Over 100 %, Width raises a tone that is opposite on the two sides.
        let width = if *has_width { (settings.get(Setting::Width) / 100.0).max(1.0) } else { 1.0 };
        let highest_db = axes::highest(&heard(peak_db)) + 20.0 * width.log10();
        // The name and the colour of each, and the opacity of its glow.
        let curves = match (pair_db, sides_db) {
            (Some([a_db, b_db]), _) => vec![
                (axes::name_of_both(settings), heard(mean_db), ACCENT, 0.35),
                ("A", heard(a_db), BLUE, 0.0),
                ("B", heard(b_db), PINK, 0.0),
            ],
            (_, Some([left_db, right_db])) => {
                vec![("Left", heard(left_db), ACCENT, 0.3), ("Right", heard(right_db), PINK, 0.0)]
            }
            _ => vec![("Wet", heard(mean_db), ACCENT, 0.45)],
        };
        // The cuts fall for ever, so the axis goes by the curves without the filters.
        let low_db = curves.iter().map(|(_, levels_db, ..)| {
            let mut unfiltered =
                Vec::from_iter(levels_db.iter().zip(&filters_db).map(|(all, it)| all - it));
            let low = (unfiltered.len() as f32 * LOW_SHARE) as usize;
            *unfiltered.select_nth_unstable_by(low, f32::total_cmp).1
        });
        let lowest_db = low_db.fold(filter_handles::lowest_db(edits), f32::min);
        let fitting = fit(
            lowest_db,
            axes::highest(&[highest_db, axes::highest(mean_db), axes::highest(&filters_db)]),
        );
        let range_db =
            *self.range_db.insert(self.range_db.filter(|_| edits.is_holding()).unwrap_or(fitting));

        let painter = ui.painter();
        let levels = axes::level_marks(range_db, range_db.span() / STEPS);
        axes::grid(painter, area, &axes::frequency_marks(), &levels);
        let draw = |levels_db: &[f32], width, colour, opacity| {
            let points = axes::points(area, area.x_range(), range_db, levels_db);
            axes::filled(painter, area, points, Stroke::new(width, colour), opacity);
        };
        let is_changed = pair_db.is_none() && heard(mean_db) != *mean_db;
        if is_changed {
            draw(mean_db, 1.0, theme::tint(WELL, FAINT, 0.7), 0.3);
        }
        for (_, levels_db, colour, opacity) in &curves {
            draw(levels_db, if *opacity > 0.0 { 1.5 } else { 1.0 }, *colour, *opacity);
        }
        draw(&filters_db, 1.3, AMBER, 0.0);
        let mut legend: Legend =
            curves.iter().map(|&(name, _, colour, _)| (name, colour)).collect();
        legend.extend(is_changed.then_some(("Response", FAINT)));
        let y = axes::level_y(area, range_db, highest_db);
        let peak = [pos2(area.left(), y), pos2(area.right(), y)];
        painter.extend(Shape::dashed_line(&peak, Stroke::new(1.0, MUTED), 3.0, 4.0));
        if !filter_handles::show(ui, area, range_db, edits) {
            read_out(ui, area, range_db, &curves);
        }
        legend.extend([("Filters", AMBER), ("Peak", MUTED)]);
        (legend, -highest_db)
    }
}

fn fit(lowest_db: f32, highest_db: f32) -> Rangef {
    let range = |step_db: f32| {
        let top_db = (highest_db / step_db + 0.25).ceil() * step_db;
        Rangef::new(top_db - STEPS * step_db, top_db)
    };
    let ranges = STEPS_DB.map(range);
    ranges.into_iter().find(|it| it.min < lowest_db).unwrap_or(ranges[STEPS_DB.len() - 1])
}

/// The frequency under the pointer, and each curve's level there.
fn read_out(ui: &Ui, area: Rect, range_db: Rangef, curves: &[(&str, Vec<f32>, Color32, f32)]) {
    let Some(pointer) = ui.pointer_hover_pos().filter(|_| ui.rect_contains_pointer(area)) else {
        return;
    };
    let last = (FREQUENCIES.points - 1) as f32;
    let index = remap(pointer.x, area.x_range(), 0.0..=last).round().clamp(0.0, last);
    let (x, index) = (remap(index, 0.0..=last, area.x_range()), index as usize);
    let painter = ui.painter();
    painter.vline(x, area.y_range(), (1.0, FAINT));
    let mut text = readout::hertz(FREQUENCIES.hz(index));
    for (name, levels_db, colour, _) in curves {
        painter.circle_filled(
            pos2(x, axes::level_y(area, range_db, levels_db[index])),
            3.0,
            *colour,
        );
        text += &format!("   {name} {}", readout::decibels(levels_db[index]));
    }
    axes::caption(painter, area, pos2(x, area.bottom() - 14.0), &text);
}
