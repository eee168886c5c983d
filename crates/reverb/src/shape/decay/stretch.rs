//! The factor by which each band's decay is stretched.

use std::ops::Range;

use super::band::Band;
use super::envelope::analyse;
use crate::settings::{Setting, Settings};

/// Low and High Decay act fully beyond the first frequency, and not at all from the second.
const LOW_EDGE_HZ: (f64, f64) = (250.0, 500.0);
const HIGH_EDGE_HZ: (f64, f64) = (4000.0, 2000.0);
/// Outside these, files hold rumble and the noise of deconvolution, but little of the room.
const LOWEST_HZ: f64 = 70.0;
const HIGHEST_HZ: f64 = 16_000.0;

const CALIBRATION_ROUNDS: usize = 4;
const CLOSE_ENOUGH: f64 = 0.01;
/// Calibrating changes a factor by no more than this ratio.
const MOST_CORRECTION: f64 = 1.5;

#[derive(Clone, Copy)]
pub(in crate::shape) struct Stretch {
    pub(super) all: f64,
    low: f64,
    high: f64,
}

impl Stretch {
    pub fn new(settings: &Settings) -> Self {
        let [all, low, high] = [Setting::Decay, Setting::DecayLow, Setting::DecayHigh]
            .map(|setting| f64::from(settings.get(setting)) / 100.0);
        Self { all, low, high }
    }

    /// How many times as long the response can become.
    pub fn growth(self) -> f64 {
        (self.all * self.low.max(self.high).max(1.0)).max(1.0)
    }

    pub(super) fn is_even(self) -> bool {
        self.low == 1.0 && self.high == 1.0
    }

    pub(super) fn at(self, hz: f64) -> f64 {
        let share = |(full, none): (f64, f64)| {
            let x = ((hz / none).ln() / (full / none).ln()).clamp(0.0, 1.0);
            x * x * (3.0 - 2.0 * x)
        };
        self.all * self.low.powf(share(LOW_EDGE_HZ)) * self.high.powf(share(HIGH_EDGE_HZ))
    }

    /// The factors that scale the measured T20 by these. They differ because the direct sound is
    /// not stretched, so that T20 comes to be read from another part of the decay.
    pub(super) fn calibrated(self, bands: &[Band], slices_per_s: f64) -> Self {
        let within = |hz: Range<f64>, target: f64| {
            let bands: Vec<_> = bands.iter().filter(|band| hz.contains(&band.centre_hz)).collect();
            calibrate(&bands, target, slices_per_s)
        };
        let further = |hz: Range<f64>, factor: f64| match factor {
            1.0 => 1.0,
            _ => within(hz.clone(), self.all * factor) / within(hz, self.all),
        };
        Self {
            all: within(LOWEST_HZ..HIGHEST_HZ, self.all),
            low: further(LOWEST_HZ..LOW_EDGE_HZ.0, self.low),
            high: further(HIGH_EDGE_HZ.0..HIGHEST_HZ, self.high),
        }
    }
}

/// The stretch that multiplies the T20 of these bands together by `target`, or comes nearest to it.
fn calibrate(bands: &[&Band], target: f64, slices_per_s: f64) -> f64 {
    let Some(first) = bands.first().filter(|_| target != 1.0) else { return target };
    let t20_s = |stretch: f64| {
        let mut sums = vec![0.0; (first.energies.len() as f64 * stretch).ceil() as usize];
        for band in bands {
            let plan = band.plan(stretch, sums.len());
            for (sum, step) in sums.iter_mut().zip(plan) {
                let energy = band.energies.get(step.source).unwrap_or(&0.0);
                *sum += energy * f64::from(step.gain).powi(2);
            }
        }
        analyse(&sums, slices_per_s).figures().t20_s
    };
    let Some(original_s) = t20_s(1.0) else { return target };

    // The correction shrinks with the change, so that a longer Decay never shortens.
    let leeway = target.max(1.0 / target).sqrt().min(MOST_CORRECTION);
    let (mut stretch, mut best) = (target, (f64::INFINITY, target));
    for _ in 0..CALIBRATION_ROUNDS {
        let Some(ratio) = t20_s(stretch).map(|got_s| original_s * target / got_s) else { break };
        if ratio.ln().abs() < best.0 {
            best = (ratio.ln().abs(), stretch);
        }
        if best.0 < CLOSE_ENOUGH {
            break;
        }
        stretch = (stretch * ratio).clamp(target / leeway, target * leeway);
    }
    best.1
}
