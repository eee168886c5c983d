//! Measures how much faster the recorder's clock runs than the player's.
//!
//! It can be measured wherever a frequency is played twice, because the room then cancels out. In a
//! bare sweep it looks just like a delay that changes with frequency, and is left alone.

mod recurrence;

pub use recurrence::by_recurrence;

use super::excitation::Schedule;
use super::repeats::Repeats;

/// 200 ppm, and some room for the error of measuring.
const MAX_STRETCH: f64 = 230e-6;
/// Times that differ by less than this share of a frame are the same.
const SAME_FRAME: f64 = 0.05;
/// Two ways of measuring agree to within this stretch.
const AGREEMENT: f64 = 10e-6;

/// Repeats that are very nearly a whole number of periods apart were played at just that distance.
/// This is the more exact measure, but it must not contradict what has been `measured` already.
pub fn by_spacing(schedule: Schedule, all: &[Repeats], measured: Option<f64>) -> Option<f64> {
    let repeats = all.iter().max_by_key(|repeats| repeats.arrivals.len())?;
    let frames = repeats.arrivals.last()?.1 - repeats.arrivals[0].1;
    let played = (frames / schedule.period_frames).round() * schedule.period_frames;
    let stretch = if (frames - played).abs() < SAME_FRAME { 0.0 } else { frames / played - 1.0 };
    // A player that loops may leave a gap, but one of whole frames.
    let may_be_gap = !schedule.is_fixed && (frames - frames.round()).abs() < SAME_FRAME;
    let agrees = measured.is_none_or(|measured| (measured - stretch).abs() < AGREEMENT);
    (played > 0.0 && stretch.abs() <= MAX_STRETCH && !may_be_gap && agrees).then_some(stretch)
}
