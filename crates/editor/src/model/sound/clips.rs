//! What the audition button plays: three synthesised sounds, or the start of a file.

use std::f32::consts::TAU;
use std::path::{Path, PathBuf};

use overhall_audio_file::Reader;
use overhall_instance::Clip;
use overhall_reverb::dsp::rate;
use overhall_reverb::memory::{self, OutOfMemory};
use overhall_reverb::random::random;
use overhall_reverb::response::{MAX_RATE, MIN_RATE};

use crate::panic::Panic;

/// Of a file.
const LONGEST_S: f64 = 60.0;
const READ_FRAMES: usize = 1 << 14;

const STEP_S: f32 = 0.16;
const NOTE_S: f32 = 0.6;
/// The step on which each note is struck, and its pitch in Hz.
const NOTES: [(f32, f32); 5] =
    [(0.0, 293.66), (1.0, 440.0), (2.0, 587.33), (4.0, 698.46), (5.0, 659.26)];
/// A bar's modes: frequency over the fundamental's, level, and time constant in seconds.
const MODES: [(f32, f32, f32); 3] = [(1.0, 0.2, 0.08), (4.0, 0.09, 0.04), (9.9, 0.05, 0.012)];
/// The steps on which each drum is hit.
const KICKS: [f32; 3] = [0.0, 7.0, 8.0];
const SNARES: [f32; 2] = [4.0, 12.0];
const HATS: [f32; 4] = [2.0, 6.0, 10.0, 11.0];

#[derive(Clone, Debug, Default, PartialEq)]
pub enum Audition {
    /// Noise that falls to a third every 8 ms.
    #[default]
    Clap,
    /// Five notes on a struck bar.
    Phrase,
    /// One bar, which ends on the snare.
    Drums,
    File(PathBuf),
}

#[derive(Debug, thiserror::Error)]
pub enum ClipError {
    #[error("{}: not a file", .0.display())]
    NotAFile(PathBuf),
    #[error("{}: its rate is not from {MIN_RATE} to {MAX_RATE} Hz", .0.display())]
    Rate(PathBuf),
    #[error("{}: {}", .0.display(), .1)]
    Memory(PathBuf, OutOfMemory),
    #[error(transparent)]
    File(#[from] overhall_audio_file::Error),
    #[error(transparent)]
    Panic(#[from] Panic),
}

impl Audition {
    pub fn clip(&self, rate: f64) -> Result<Clip, ClipError> {
        let (seconds, sound): (_, fn(usize, f32) -> f32) = match self {
            Self::Clap => (0.1, |frame, rate| hiss(frame) * fall(frame as f32 / rate, 0.008)),
            Self::Phrase => (5.0 * STEP_S + NOTE_S, phrase),
            Self::Drums => (12.0 * STEP_S + NOTE_S, drums),
            Self::File(path) => return read(path, rate),
        };
        let frames = 0..(seconds * rate as f32) as usize;
        let samples: Vec<_> = frames.map(|frame| sound(frame, rate as f32)).collect();
        Ok([samples.clone(), samples])
    }
}

/// Its first two channels.
fn read(path: &Path, running_rate: f64) -> Result<Clip, ClipError> {
    if path.metadata().is_ok_and(|it| !it.is_file()) {
        return Err(ClipError::NotAFile(path.into()));
    }
    let mut reader = Reader::open(path)?;
    let own_rate = reader.rate().unwrap_or(running_rate);
    if !(MIN_RATE..=MAX_RATE).contains(&own_rate) {
        return Err(ClipError::Rate(path.into()));
    }
    let bytes = 16.0 * LONGEST_S * (own_rate + running_rate);
    let _memory = memory::reserve(bytes as u64).map_err(|it| ClipError::Memory(path.into(), it))?;
    let mut channels = vec![Vec::<f32>::new(); reader.channels()];
    let mut left = (LONGEST_S * own_rate) as usize;
    while left > 0 && reader.read(&mut channels, left.min(READ_FRAMES))? == READ_FRAMES {
        left -= READ_FRAMES;
        channels.iter_mut().skip(2).for_each(Vec::clear);
    }
    Ok([0, 1].map(|side| rate::convert(&channels[side % channels.len()], own_rate, running_rate)))
}

/// From -0.5 to 0.5.
fn hiss(frame: usize) -> f32 {
    (random(frame as u64) >> 40) as f32 / (1 << 24) as f32 - 0.5
}

fn fall(seconds: f32, time_constant_s: f32) -> f32 {
    (-seconds / time_constant_s).exp()
}

/// What `sound` gives, by the seconds since it was struck on `step`.
fn struck(step: f32, frame: usize, rate: f32, sound: impl Fn(f32) -> f32) -> f32 {
    let seconds = frame as f32 / rate - step * STEP_S;
    if (0.0..NOTE_S).contains(&seconds) { sound(seconds) * (1.0 - seconds / NOTE_S) } else { 0.0 }
}

fn phrase(frame: usize, rate: f32) -> f32 {
    let note = |hz: f32, seconds: f32| {
        let modes = MODES.iter().filter(|(ratio, ..)| ratio * hz < rate / 2.0);
        let ring = |&(ratio, level, time_s): &(f32, f32, f32)| {
            level * fall(seconds, time_s) * (TAU * ratio * hz * seconds).sin()
        };
        modes.map(ring).sum()
    };
    NOTES.iter().map(|&(step, hz)| struck(step, frame, rate, |seconds| note(hz, seconds))).sum()
}

fn drums(frame: usize, rate: f32) -> f32 {
    // The kick's pitch falls from 150 to 50 Hz.
    let turns = |seconds: f32| 50.0 * seconds + 3.0 * (1.0 - fall(seconds, 0.03));
    let kick = |seconds| 0.45 * fall(seconds, 0.09) * (TAU * turns(seconds)).sin();
    let snare = |seconds: f32| {
        0.55 * fall(seconds, 0.05) * hiss(frame)
            + 0.22 * fall(seconds, 0.04) * (TAU * 190.0 * seconds).sin()
    };
    let hat = |seconds| 0.12 * fall(seconds, 0.02) * (hiss(frame + 1) - hiss(frame));
    let hits = |steps: &[f32], drum: &dyn Fn(f32) -> f32| {
        steps.iter().map(|&step| struck(step, frame, rate, drum)).sum::<f32>()
    };
    hits(&KICKS, &kick) + hits(&SNARES, &snare) + hits(&HATS, &hat)
}
