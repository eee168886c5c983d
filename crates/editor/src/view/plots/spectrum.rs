//! Gain against frequency: the response, the wet filters, and what is heard through both.

use egui::{Rangef, Rect, Shape, Stroke, Ui, pos2};
use overhall_reverb::settings::Setting;
use overhall_reverb::tone_gain_db;

use super::axes::{self, Legend};
use super::filter_handles;
use crate::model::plots::picture::{FREQUENCIES, Spectrum};
use crate::model::sound::edits::Edits;
use crate::view::theme::{self, ACCENT, AMBER, BLUE, FAINT, MUTED, PINK, WELL};

const RANGE_DB: f32 = 72.0;
const STEP_DB: f32 = 12.0;

#[derive(Default)]
pub struct SpectrumPlot {
    /// The top of the axis, which stays still during a drag.
    top_db: Option<f32>,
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
        let (settings, Spectrum { mean_db, peak_db, pair_db }) = (edits.settings(), spectrum);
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
        let highest_db = axes::highest(&heard(peak_db));
        let needed_db = [highest_db, axes::highest(mean_db), axes::highest(&filters_db), STEP_DB];
        let fitting_db = (axes::highest(&needed_db) / STEP_DB).ceil() * STEP_DB;
        let top_db =
            *self.top_db.insert(self.top_db.filter(|_| edits.is_holding()).unwrap_or(fitting_db));
        let range_db = Rangef::new(top_db - RANGE_DB, top_db);

        let painter = ui.painter();
        axes::grid(painter, area, &axes::frequency_marks(), &axes::level_marks(range_db, STEP_DB));
        let draw = |levels_db: &[f32], width, colour, opacity| {
            let points = axes::points(area, area.x_range(), range_db, levels_db);
            axes::filled(painter, area, points, Stroke::new(width, colour), opacity);
        };
        let mut legend = match pair_db {
            Some([a_db, b_db]) => {
                draw(&heard(mean_db), 1.5, ACCENT, 0.35);
                draw(&heard(a_db), 1.0, BLUE, 0.0);
                draw(&heard(b_db), 1.0, PINK, 0.0);
                vec![("A", BLUE), ("B", PINK), (axes::name_of_both(settings), ACCENT)]
            }
            None => {
                draw(mean_db, 1.0, theme::tint(WELL, FAINT, 0.7), 0.3);
                draw(&heard(mean_db), 1.5, ACCENT, 0.45);
                vec![("Wet", ACCENT), ("Response", FAINT)]
            }
        };
        draw(&filters_db, 1.3, AMBER, 0.0);
        let y = axes::level_y(area, range_db, highest_db);
        let peak = [pos2(area.left(), y), pos2(area.right(), y)];
        painter.extend(Shape::dashed_line(&peak, Stroke::new(1.0, MUTED), 3.0, 4.0));
        filter_handles::show(ui, area, range_db, edits);
        legend.extend([("Filters", AMBER), ("Peak", MUTED)]);
        (legend, -highest_db)
    }
}
