//! Corrects the stretch until the result's measured T20 is the one asked for.
//!
//! Stretching each band by the factor itself comes close. But the direct sound is not stretched,
//! and single echoes move from one part of the curve to another, so T20 is read from another part
//! of the decay than before.

use super::stretch::Stretch;
use super::tail::Tail;

/// The standard octaves that Low and High Decay act on in full, and are measured in.
const LOW_OCTAVE_HZ: f64 = 125.0;
const HIGH_OCTAVE_HZ: f64 = 8000.0;

const ROUNDS: usize = 8;
const CLOSE_ENOUGH: f64 = 0.02;
/// Calibrating changes a factor by no more than this ratio.
const MOST_CORRECTION: f64 = 2.0;
/// Decay Time may need much more, since only the result counts. It is the logarithm of 20.
pub(super) const WIDE_LEEWAY: f64 = 3.0;

/// Decay is found first. Low and High Decay then scale what it has made of their octaves.
pub(super) fn stretch_exactly(tail: &mut Tail, asked: Stretch) -> Option<Vec<Vec<f32>>> {
    let mut stretch = Stretch::NONE;
    let mut made: Option<Vec<Vec<f32>>> = None;
    type Factor = fn(&mut Stretch) -> &mut f64;
    let factors: [(Factor, f64, Option<f64>); 3] = [
        (|stretch| &mut stretch.all, asked.all, None),
        (|stretch| &mut stretch.low, asked.low, Some(LOW_OCTAVE_HZ)),
        (|stretch| &mut stretch.high, asked.high, Some(HIGH_OCTAVE_HZ)),
    ];
    for (factor, target, octave_hz) in factors.into_iter().filter(|each| each.1 != 1.0) {
        let before_s = match made.take() {
            Some(made) => tail.t20_s(&made, octave_hz),
            None => tail.t20_s(&tail.channels, octave_hz),
        };
        // The correction shrinks with the change, so that the controls pass smoothly through 100 %.
        let leeway = (0.75 * target.ln().abs()).min(MOST_CORRECTION.ln());
        made = Some(search(target, leeway, |value| {
            *factor(&mut stretch) = value;
            let channels = tail.stretched(stretch)?;
            let ratio =
                before_s.and_then(|before| Some(tail.t20_s(&channels, octave_hz)? / before));
            Some((channels, ratio))
        })?);
    }
    made
}

/// What `attempt` makes at the value that brings its ratio nearest to `target`. That attempt is
/// always the last. Without a ratio to go by, the value is `target` itself.
pub(super) fn search<T>(
    target: f64,
    leeway: f64,
    mut attempt: impl FnMut(f64) -> Option<(T, Option<f64>)>,
) -> Option<T> {
    // Logarithms of the correction, and of how far its ratio was off.
    let mut tried: Vec<(f64, f64)> = Vec::new();
    let mut correction = 0.0_f64;
    while tried.len() < ROUNDS && tried.iter().all(|known| known.0 != correction) {
        let (made, ratio) = attempt(target * correction.exp())?;
        let error = match ratio {
            Some(ratio) => (ratio / target).ln(),
            None if tried.is_empty() => 0.0,
            None => break,
        };
        if error.abs() < CLOSE_ENOUGH {
            return Some(made);
        }
        tried.push((correction, error));
        correction = next_correction(&tried).clamp(-leeway, leeway);
    }
    let best = tried.iter().min_by(|a, b| a.1.abs().total_cmp(&b.1.abs()))?;
    Some(attempt(target * best.0.exp())?.0)
}

/// Between the latest tries on either side of the target, or else ever further towards it.
fn next_correction(tried: &[(f64, f64)]) -> f64 {
    let (last, error) = tried[tried.len() - 1];
    match tried.iter().rfind(|other| other.1 * error < 0.0) {
        Some(other) => last + (other.0 - last) * (error / (error - other.1)).clamp(0.2, 0.8),
        None => last - error * tried.len() as f64,
    }
}
