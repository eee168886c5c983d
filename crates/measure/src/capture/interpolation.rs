//! Reads a signal between its samples.

use std::sync::LazyLock;

use overhall_reverb::dsp::sinc::Table;

/// Flat up to 96 % of the Nyquist frequency.
static SINC: LazyLock<Table> = LazyLock::new(|| Table::new(128, 256, 1.0, 9.0));

/// The signal at `start`, `start + step` and so on. It is silent outside its samples.
pub fn read(samples: &[f32], start: f64, step: f64, frames: usize) -> Vec<f32> {
    if step != 1.0 || start.fract() != 0.0 {
        return SINC.read(samples, start, step, frames);
    }
    let sample = |frame: isize| samples.get(frame as usize).copied().unwrap_or(0.0);
    (start as isize..).take(frames).map(sample).collect()
}

/// Where the signal's magnitude peaks, within a frame of `frame`.
pub fn crest(samples: &[f32], frame: usize) -> f64 {
    const STEP: f64 = 1.0 / 16.0;
    let start = frame as f64 - 1.0;
    let near: Vec<f32> = read(samples, start, STEP, 33).into_iter().map(f32::abs).collect();
    let top = 1 + highest(&near[1..32]);
    let [before, at, after] = [top - 1, top, top + 1].map(|index| f64::from(near[index]));
    let bend = 2.0 * at - before - after;
    let vertex = if bend > 0.0 { (0.5 * (after - before) / bend).clamp(-1.0, 1.0) } else { 0.0 };
    start + STEP * (top as f64 + vertex)
}

/// The index of the largest magnitude.
pub fn highest(samples: &[f32]) -> usize {
    (0..samples.len()).max_by(|&a, &b| samples[a].abs().total_cmp(&samples[b].abs())).unwrap_or(0)
}
