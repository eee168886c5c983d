//! Test sounds for trying a reverb without a track. Each frame is a function of its number, so the
//! audio thread needs no samples, and nothing to free.

use std::f32::consts::TAU;

use overhall_reverb::random::random;

/// A sound that the reverb adds to its own input.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Audition {
    /// Noise that falls to a third every 8 ms.
    #[default]
    Clap,
    /// Five notes on a struck bar.
    Phrase,
}

const CLAP_S: f32 = 0.1;
const STEP_S: f32 = 0.16;
const NOTE_S: f32 = 0.6;
/// The step on which each note is struck, and its pitch in Hz.
const NOTES: [(f32, f32); 5] =
    [(0.0, 293.66), (1.0, 440.0), (2.0, 587.33), (4.0, 698.46), (5.0, 659.26)];
/// A bar's modes: frequency over the fundamental's, level, and time constant in seconds.
const MODES: [(f32, f32, f32); 3] = [(1.0, 0.2, 0.08), (4.0, 0.09, 0.04), (9.9, 0.05, 0.012)];

impl Audition {
    /// `None` after the end.
    fn sample(self, frame: usize, rate: f32) -> Option<f32> {
        let seconds = frame as f32 / rate;
        match self {
            Self::Clap => (seconds < CLAP_S).then(|| hiss(frame) * (-seconds / 0.008).exp()),
            Self::Phrase => (seconds < NOTES[NOTES.len() - 1].0 * STEP_S + NOTE_S).then(|| {
                NOTES.iter().map(|&(step, hz)| note(hz, seconds - step * STEP_S, rate)).sum()
            }),
        }
    }
}

/// From -0.5 to 0.5.
fn hiss(frame: usize) -> f32 {
    (random(frame as u64) >> 40) as f32 / (1 << 24) as f32 - 0.5
}

fn note(hz: f32, seconds: f32, rate: f32) -> f32 {
    if !(0.0..NOTE_S).contains(&seconds) {
        return 0.0;
    }
    let modes = MODES.iter().filter(|(ratio, ..)| ratio * hz < rate / 2.0);
    let ring = |&(ratio, level, time_s): &(f32, f32, f32)| {
        level * (-seconds / time_s).exp() * (TAU * ratio * hz * seconds).sin()
    };
    modes.map(ring).sum::<f32>() * (1.0 - seconds / NOTE_S)
}

/// An audition, and how far it has come.
pub struct Playback {
    audition: Audition,
    frame: usize,
}

impl Playback {
    pub fn new(audition: Audition) -> Self {
        Self { audition, frame: 0 }
    }

    /// Adds the next `frames` to every channel. False once it is over.
    #[cold]
    pub fn add_to(&mut self, channels: &mut [&mut [f32]], frames: usize, rate: f64) -> bool {
        for at in 0..frames {
            let Some(sample) = self.audition.sample(self.frame, rate as f32) else { return false };
            channels.iter_mut().for_each(|channel| channel[at] += sample);
            self.frame += 1;
        }
        true
    }
}
