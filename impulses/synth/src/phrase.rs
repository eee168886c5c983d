//! A short dry tune on a struck bar, with rests in which a reverb can be heard.

use std::f64::consts::TAU;

use crate::master::scale;
use crate::{Channels, RATE, frames_in};

const STEP_S: f64 = 0.16;
const SECONDS: f64 = 6.5;
const PEAK: f64 = 0.35;

/// The step on which each note is struck, and its MIDI number.
#[rustfmt::skip]
const NOTES: [(u8, u8); 25] = [
    (0, 50), (0, 69), (1, 74), (2, 77), (3, 81), (5, 79), (6, 76),
    (12, 46), (12, 65), (13, 70), (14, 74), (15, 77), (17, 76), (18, 72),
    (24, 45), (24, 67), (25, 73), (26, 76), (27, 79),
    (32, 50), (32, 57), (32, 65), (32, 69), (32, 74), (32, 86),
];

/// A tuned bar's modes: frequency over the fundamental's, level, and time constant in seconds.
const MODES: [(f64, f64, f64); 5] = [
    (1.0, 1.0, 0.11),
    (2.0, 0.2, 0.07),
    (4.0, 0.45, 0.04),
    (9.9, 0.25, 0.012),
    (16.7, 0.12, 0.005),
];

pub fn play() -> Channels {
    let mut phrase = vec![0.0; frames_in(SECONDS)];
    for (step, note) in NOTES {
        let hz = 440.0 * ((f64::from(note) - 69.0) / 12.0).exp2();
        let start = frames_in(0.05 + f64::from(step) * STEP_S);
        for (ratio, level, time_s) in MODES.into_iter().filter(|mode| mode.0 * hz < 18_000.0) {
            for (frame, sample) in phrase[start..].iter_mut().take(frames_in(1.3)).enumerate() {
                let seconds = frame as f64 / RATE;
                let envelope = (-seconds / time_s).exp() * (1.0 - (-seconds / 0.0004).exp());
                *sample += level * envelope * (TAU * ratio * hz * seconds).sin();
            }
        }
    }
    let peak = phrase.iter().fold(0.0, |peak: f64, sample| peak.max(sample.abs()));
    scale(&mut phrase, PEAK / peak);
    vec![phrase]
}
