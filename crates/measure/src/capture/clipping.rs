//! Finds clipping, also in a recording that was turned down afterwards.

use overhall_reverb::analysis;

/// The largest positive 16-bit sample.
const FULL_SCALE: f32 = 32_767.0 / 32_768.0;
/// A recording that was normalised touches full scale a few times without harm.
const HARMLESS_TOUCHES: usize = 8;
/// How level a flat top is, as a share of the peak.
const FLATNESS: f32 = 1e-4;
/// A wave runs into a flat top with at least this step. It creeps up to the crest of a low note.
const CORNER: f32 = 20.0 * FLATNESS;
/// Keeps the single steps of a quiet 16-bit recording from counting as corners.
const LEAST_CORNER: f32 = 8.0 * (1.0 - FULL_SCALE);

pub fn clipped_samples(samples: &[f32]) -> usize {
    let peak = analysis::peak(&[samples]);
    let touches = samples.iter().filter(|sample| sample.abs() >= FULL_SCALE).count();
    // Floating-point samples may pass full scale unharmed.
    if peak <= 1.0 && touches > HARMLESS_TOUCHES {
        return touches;
    }
    let at_top = |sample: f32| sample.abs() >= (1.0 - FLATNESS) * peak;
    let corner = (CORNER * peak).max(LEAST_CORNER);
    let is_flat_top = |run: &[f32]| {
        let is_level = |sample: &f32| at_top(*sample) && sample.signum() == run[1].signum();
        run[1..].iter().all(is_level) && (run[1] - run[0]).abs() > corner
    };
    if samples.windows(4).any(is_flat_top) {
        samples.iter().filter(|&&sample| at_top(sample)).count()
    } else {
        0
    }
}
