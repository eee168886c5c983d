//! The factor by which each band's decay is stretched.

use crate::settings::{Setting, Settings};

/// Low and High Decay act fully beyond the first frequency, and not at all from the second.
const LOW_EDGE_HZ: (f64, f64) = (250.0, 500.0);
const HIGH_EDGE_HZ: (f64, f64) = (4000.0, 2000.0);

#[derive(Clone, Copy, PartialEq)]
pub(in crate::shape) struct Stretch {
    pub(super) all: f64,
    pub(super) low: f64,
    pub(super) high: f64,
}

impl Stretch {
    pub(super) const NONE: Self = Self { all: 1.0, low: 1.0, high: 1.0 };

    pub fn new(settings: &Settings) -> Self {
        let [all, low, high] = [Setting::Decay, Setting::DecayLow, Setting::DecayHigh]
            .map(|setting| f64::from(settings.get(setting)) / 100.0);
        // Decay Time takes the place of Decay, and finds its own factor.
        Self { all: if settings.is_on(Setting::DecayTime) { 1.0 } else { all }, low, high }
    }

    pub fn is_none(self) -> bool {
        self == Self::NONE
    }

    /// How many times as long the response can become.
    pub fn growth(self) -> f64 {
        (self.all * self.low.max(self.high).max(1.0)).max(1.0)
    }

    pub(super) fn at(self, hz: f64) -> f64 {
        let share = |(full, none): (f64, f64)| {
            let x = ((hz / none).ln() / (full / none).ln()).clamp(0.0, 1.0);
            x * x * (3.0 - 2.0 * x)
        };
        self.all * self.low.powf(share(LOW_EDGE_HZ)) * self.high.powf(share(HIGH_EDGE_HZ))
    }
}
