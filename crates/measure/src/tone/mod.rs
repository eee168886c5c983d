//! Makes a short response of least delay that gives a source the tone of a reference.
//!
//! ```text
//! reference ─┐                    ┌─ the same performance: as it is ────────┐
//!            ├─► ratio of spectra ┤                                         ├─► limits ─► filter
//! source ────┘                    └─ another: smoothed, and like with like ─┘
//! ```

mod frames;
mod likeness;

use crate::{Cause, Error, Progress, Recording, curve, db, from_db};
use frames::{Frames, PER_OCTAVE, centre_hz};

const LEAST_RATE: f64 = 8000.0;
const LENGTH_S: f64 = 0.085;
const MOST_BOOST_DB: f64 = 24.0;
const MOST_CUT_DB: f64 = -60.0;
/// The smoothing in octaves, for the same performance and for another.
const WIDTHS: (f64, f64) = (0.03, 0.2);
/// Paired frames differ less by their notes, and need less.
const PAIRED_WIDTH: f64 = 0.1;
/// Rhythms are this alike: in another performance at most, and in the same one at least.
const SAME_RHYTHM: (f64, f64) = (0.7, 0.85);
/// The mean spectra keep this much of their say against the paired frames.
const PLAIN_SHARE: f64 = 0.3;
/// A band holds only noise if playing lifts it by the first of these, and none if by the second.
const LIFT_DB: (f64, f64) = (4.0, 9.0);
/// A source whose quietest moments are not this far down never pauses, and does not show its noise.
/// Its bands count as sound if they come this near the strongest.
const PAUSE_DB: f64 = 12.0;
const STRONG_DB: (f64, f64) = (-45.0, -35.0);
/// A band holds nothing if it lies this far under the source's strongest band.
const UNDER_DB: (f64, f64) = (-75.0, -65.0);

pub struct ToneMatch {
    /// The source's.
    pub rate: f64,
    /// The source keeps its power through these.
    pub taps: Vec<f32>,
    /// The gain in dB at the centre of each third octave, in Hz.
    pub curve: Vec<(f64, f64)>,
    /// The two seem to be one performance, so fine detail was matched too.
    pub is_same_performance: bool,
}

impl std::fmt::Display for ToneMatch {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        let heard = self.curve.iter().filter(|point| (90.0..9000.0).contains(&point.0));
        let (low, high) =
            heard.fold((0.0, 0.0), |(low, high), point| (point.1.min(low), point.1.max(high)));
        let from = if self.is_same_performance { "the same" } else { "another" };
        write!(f, "a tone of {low:+.0} to {high:+.0} dB, from {from} performance")
    }
}

/// `amount` goes from 0, which changes nothing, to 1.
pub fn match_tone(
    reference: &mut Recording,
    source: &mut Recording,
    amount: f64,
    progress: Progress,
) -> Result<ToneMatch, Error> {
    if let Some(slow) = [&*reference, &*source].into_iter().find(|it| it.rate() < LEAST_RATE) {
        return Err(slow.refuse(Cause::NarrowTone { least_rate: LEAST_RATE }));
    }
    let (rate, bands) = (source.rate(), frames::bands_at(source.rate().min(reference.rate())));
    let theirs = Frames::read(reference, bands, Progress(&|share| progress.0(0.4 * share)))?;
    let ours = Frames::read(source, bands, Progress(&|share| progress.0(0.4 + 0.4 * share)))?;

    let ratios: Vec<f64> = theirs.mean.iter().zip(&ours.mean).map(|(a, b)| db(a / b)).collect();
    let same = ramp(ours.rhythm_likeness(&theirs), SAME_RHYTHM);
    let mut gains_db = smoothed(&ratios, WIDTHS.0);
    if same < 1.0 {
        let (plain, pairing) = (smoothed(&ratios, WIDTHS.1), |share| progress.0(0.8 + 0.2 * share));
        let paired =
            likeness::refine(&ours, &theirs, plain.clone(), PAIRED_WIDTH, Progress(&pairing))?;
        let shift = level_db(&ours, &plain) - level_db(&ours, &paired);
        for ((gain, plain), paired) in gains_db.iter_mut().zip(plain).zip(paired) {
            let broad = PLAIN_SHARE * plain + (1.0 - PLAIN_SHARE) * (paired + shift);
            *gain = same * *gain + (1.0 - same) * broad;
        }
    }
    let gains_db = limited(&ours, &gains_db, amount);

    let mut points: Vec<_> =
        gains_db.into_iter().enumerate().map(|(band, gain)| (centre_hz(band), gain)).collect();
    // Beyond the bands nothing is known, so nothing is raised.
    let ((low_hz, low_db), (high_hz, high_db)) = (points[0], points[bands - 1]);
    points.insert(0, (low_hz / 1.5, low_db.min(0.0)));
    points.push((high_hz * 1.1, high_db.min(0.0)));
    let taps = curve::minimum_phase(|hz| from_db(curve::at(&points, hz)).sqrt(), rate, LENGTH_S);
    let curve = points[1..=bands].iter().step_by(PER_OCTAVE / 3).copied().collect();
    Ok(ToneMatch { rate, taps, curve, is_same_performance: same > 0.5 })
}

/// Keeps the source's power, and boosts only where it has sound.
fn limited(source: &Frames, gains_db: &[f64], amount: f64) -> Vec<f64> {
    let (mean, quiet) = (smoothed(&source.mean, 0.1), smoothed(&source.quiet, 0.1));
    let strongest = mean.iter().copied().fold(0.0, f64::max);
    let pauses = db(mean.iter().sum::<f64>() / quiet.iter().sum::<f64>()) > PAUSE_DB;
    let most_db = |band: usize| {
        let under_db = db(mean[band] / strongest);
        let strong = if pauses { 0.0 } else { ramp(under_db, STRONG_DB) };
        let sounds = ramp(db(mean[band] / quiet[band]), LIFT_DB).max(strong);
        MOST_BOOST_DB * sounds.min(ramp(under_db, UNDER_DB))
    };
    let most_db: Vec<f64> = (0..mean.len()).map(most_db).collect();
    let lowered = |by_db: f64| -> Vec<f64> {
        let limit = |(gain, most): (&f64, &f64)| amount * (gain - by_db).clamp(MOST_CUT_DB, *most);
        gains_db.iter().zip(&most_db).map(limit).collect()
    };
    // The limits move the level, and the level moves what is limited.
    let by_db = (0..8)
        .fold(level_db(source, gains_db), |by_db, _| by_db + level_db(source, &lowered(by_db)));
    lowered(by_db)
}

/// By how much these gains change the source's power.
fn level_db(source: &Frames, gains_db: &[f64]) -> f64 {
    let after = source.mean.iter().zip(gains_db).map(|(power, gain)| power * from_db(*gain));
    db(after.sum::<f64>() / source.mean.iter().sum::<f64>())
}

/// Under a bell whose standard deviation is `octaves`.
fn smoothed(values: &[f64], octaves: f64) -> Vec<f64> {
    let width = octaves * PER_OCTAVE as f64;
    let around = |centre: usize| {
        let reach = (3.0 * width).ceil() as usize;
        let near = centre.saturating_sub(reach)..values.len().min(centre + reach + 1);
        let weight = |band: usize| (-0.5 * (band.abs_diff(centre) as f64 / width).powi(2)).exp();
        near.clone().map(|band| weight(band) * values[band]).sum::<f64>()
            / near.map(weight).sum::<f64>()
    };
    (0..values.len()).map(around).collect()
}

/// From 0 at the first end to 1 at the second.
fn ramp(value: f64, (from, to): (f64, f64)) -> f64 {
    ((value - from) / (to - from)).clamp(0.0, 1.0)
}
