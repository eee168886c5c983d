//! The chosen plot, with its legend and its figures.

use egui::{Align2, Rangef, Rect, Ui, vec2};

use super::spectrum::SpectrumPlot;
use super::timeline::Timeline;
use super::{envelope, flags, routing, spectrogram, waveform};
use crate::model::plots::picture::Detail;
use crate::model::selection::Plot;
use crate::model::state::Model;
use crate::view::theme::{self, MUTED, TEXT, WELL};
use crate::view::widgets::cut::Cut;
use crate::view::widgets::readout;
use crate::view::widgets::text::Text;

#[derive(Default)]
pub struct PlotArea {
    /// The seconds that the envelope is zoomed in on.
    sight: Option<Rangef>,
    spectrogram: spectrogram::Texture,
    spectrum: SpectrumPlot,
}

impl PlotArea {
    /// Returns the area inside the axes.
    pub fn show(&mut self, ui: &mut Ui, rect: Rect, model: &mut Model) -> Rect {
        ui.painter().rect_filled(rect, theme::RADIUS + 1.0, WELL);
        let mut area = Rect::from_min_max(rect.min + vec2(44.0, 0.0), rect.max - vec2(16.0, 24.0));
        let mut legend = area.cut_top(34.0);
        let Some(picture) = model.pictures.latest() else {
            // The reason stays in sight after its notice has been dismissed.
            if let Some(error) = model.pictures.error().filter(|_| model.notices.shown().is_none())
            {
                let text = Text::new(&error.to_string(), theme::body(), MUTED).rows(4).centred();
                text.show(ui, rect.shrink2(vec2(rect.width() / 6.0, 0.0)));
            }
            return area;
        };
        let reverberation = picture.shaped_reverberation_s.map(readout::seconds);
        let mut figures = vec![("Length", readout::seconds(picture.shaped.seconds.into()), TEXT)];
        figures.extend(reverberation.map(|time| ("Reverb time", time, TEXT)));

        let entries = match (model.selection.plot, &picture.detail) {
            (Plot::Envelope, _) => {
                let timeline = Timeline::navigate(ui, area, &mut legend, &picture, &mut self.sight);
                let shows_frames = self.sight.is_some_and(|it| it.span() <= waveform::LONGEST_S);
                model.selection.shows_frames = shows_frames;
                let draw = if shows_frames { waveform::show } else { envelope::show };
                let entries = draw(ui, &timeline, &picture);
                flags::show(ui, &timeline, &picture, &mut model.edits);
                entries
            }
            (Plot::Spectrogram, Detail::Spectrogram(columns)) => {
                self.spectrogram.show(ui, area, legend, columns, picture.shaped.seconds);
                Vec::new()
            }
            (Plot::Frequency, Detail::Spectrum(spectrum)) => {
                let rate = model.rate();
                let (entries, headroom_db) =
                    self.spectrum.show(ui, area, spectrum, rate, &mut model.edits);
                let colour = if headroom_db < -0.05 { theme::AMBER } else { TEXT };
                figures = vec![("Headroom", readout::decibels(headroom_db), colour)];
                entries
            }
            (Plot::Routing, _) => {
                let format = picture.routing.format;
                routing::show(
                    ui,
                    rect.shrink(12.0).with_min_y(legend.bottom()),
                    &picture.routing,
                    "All paths",
                );
                let paths = picture.routing.cells.len().to_string();
                figures = vec![("Paths", paths, TEXT), ("Bus", readout::buses(format), TEXT)];
                let key = Text::new("Inputs down, outputs across; in dB", theme::small(), MUTED);
                key.paint(ui.painter(), legend.with_min_x(rect.left() + 16.0));
                Vec::new()
            }
            _ => Vec::new(),
        };

        for (name, value, colour) in figures {
            let value = Text::new(&value, theme::strong(12.5), colour).align(Align2::RIGHT_CENTER);
            legend.max.x = value.show(ui, legend).left() - 6.0;
            let name = Text::new(name, theme::small(), MUTED).align(Align2::RIGHT_CENTER);
            legend.max.x = name.paint(ui.painter(), legend).left() - 18.0;
        }
        for (name, colour) in entries {
            let dash = legend.cut_left(16.0);
            let dash = Rect::from_center_size(dash.center() - vec2(3.0, 0.0), vec2(10.0, 3.0));
            ui.painter().rect_filled(dash, 1.5, colour);
            let name = Text::new(name, theme::small(), MUTED);
            legend.min.x = name.paint(ui.painter(), legend).right() + 14.0;
        }
        area
    }
}
