//! Routing among channels that are only numbered: mono, stereo, and any count side by side.

use super::{Channels, Way};
use crate::bus::Bus;
use crate::response::Reading;
use crate::shape::{Format, ShapeError};

/// B-format is heard through two cardioids that point this far to either side of the front.
const CARDIOID_DEGREES: f32 = 60.0;

impl Channels<'_> {
    /// The outputs that the response has of its own.
    pub(super) fn width(&self) -> usize {
        match self.reading {
            Reading::TrueStereo | Reading::Fuma | Reading::Ambix | Reading::N3d => 2,
            _ => self.channels.len(),
        }
    }

    /// The outputs that leave nothing of the response or of the input out.
    pub(super) fn lanes_for(&self, inputs: usize) -> Result<usize, ShapeError> {
        let width = self.width();
        if inputs > 0 && (width == 1 || inputs == 1 || inputs == width) {
            return Ok(inputs.max(width));
        }
        let accepted = if width == 1 { "1 or more".into() } else { format!("1 or {width}") };
        let (name, layout) = (self.name.to_owned(), self.reading.to_string());
        Err(ShapeError::Inputs { name, layout, inputs, accepted })
    }

    pub(super) fn lanes(&self, format: Format, crossfeed: f32) -> Result<Vec<Way>, ShapeError> {
        let (inputs, outputs) = (format.inputs(), format.outputs());
        // In mono and stereo every response has an answer: a wider one gives its first two channels.
        let width = if outputs <= 2 { self.width().min(2) } else { self.width() };
        let folded = outputs == 1 && width == 2;
        let is_down = (inputs, outputs) == (2, 1);
        let fits = (inputs == 1 || inputs == outputs || is_down)
            && (width == 1 || width == outputs || folded);
        if !fits {
            self.lanes_for(inputs)?;
            return Err(self.misfit(format));
        }

        // A mono input feeds every input of the response; a mono output is the mean of both sides.
        let share = if folded || is_down { 0.5 } else { 1.0 };
        let ways = self.ways(outputs.max(width).max(inputs), crossfeed).into_iter().map(
            |(from, to, mix)| {
                let mix = mix.into_iter().map(|(channel, weight)| (channel, weight * share));
                (from.min(inputs - 1), to.min(outputs - 1), mix.collect())
            },
        );
        Some(ways.collect::<Vec<_>>())
            .filter(|ways| !ways.is_empty())
            .ok_or_else(|| self.misfit(format))
    }

    /// Every way among `lanes` inputs and outputs.
    fn ways(&self, lanes: usize, crossfeed: f32) -> Vec<Way> {
        let cardioids = |w_gain: f32, gain: f32, x: usize, y: usize| {
            let (side, front) = CARDIOID_DEGREES.to_radians().sin_cos();
            let cardioid =
                |side| vec![(0, 0.5 * w_gain), (x, 0.5 * gain * front), (y, 0.5 * gain * side)];
            vec![(0, 0, cardioid(side)), (1, 1, cardioid(-side))]
        };
        match &self.reading {
            Reading::TrueStereo => (0..4)
                .zip([1.0, crossfeed, crossfeed, 1.0])
                .filter(|&(_, weight)| weight > 0.0)
                .map(|(channel, weight)| (channel / 2, channel % 2, vec![(channel, weight)]))
                .collect(),
            Reading::Fuma => cardioids(std::f32::consts::SQRT_2, 1.0, 1, 2),
            Reading::Ambix => cardioids(1.0, 1.0, 3, 1),
            Reading::N3d => cardioids(1.0, super::spatial::from_n3d(1), 3, 1),
            Reading::Speakers(speakers) if lanes <= 2 => {
                super::spatial::placed(speakers, Bus::Stereo)
                    .map(|(side, channel, gain)| (side, side, vec![(channel, gain)]))
                    .collect()
            }
            _ => (0..lanes)
                .map(|lane| (lane, lane, vec![(lane % self.channels.len(), 1.0)]))
                .collect(),
        }
    }
}
