//! Duck: the input or the sidechain pushes the wet signal down.
//!
//!   loudest input ─► ÷ full level, at most 1 ─► peak hold and release ─► attack ─► gain
//!
//! The hold bridges the gaps between the peaks of a low note, so that the gain does not ripple.

use std::ops::Range;

use super::fade::{Pacing, RAMP_S, Ramp};
use super::sample::gain_of_db;
use crate::settings::{Setting, Settings};

/// Input that peaks at -30 dBFS or more ducks by the whole amount.
const FULL_LEVEL: f64 = 0.031_622_776;
const ATTACK_S: f64 = 0.004;
const HOLD_S: f64 = 0.03;
const RELEASE_S: f64 = 0.15;

/// Pressure below this no longer changes the gain as an f32.
const RELEASED: f64 = 1e-9;

/// Frames worked on at a time.
const RUN: usize = 64;

pub struct Duck {
    /// The share of the wet signal that full pressure removes.
    depth: Ramp<1>,
    attack: f64,
    release: f64,
    hold_frames: u32,
    follower: Follower,
}

#[derive(Clone, Copy, Default)]
struct Follower {
    peak: f64,
    hold_left: u32,
    pressure: f64,
}

impl Duck {
    pub fn new(rate: f64) -> Self {
        Self {
            depth: Ramp::new([0.0], RAMP_S * rate),
            attack: (-1.0 / (ATTACK_S * rate)).exp(),
            release: (-1.0 / (RELEASE_S * rate)).exp(),
            hold_frames: (HOLD_S * rate) as u32,
            follower: Follower::default(),
        }
    }

    pub fn reset(&mut self) {
        self.follower = Follower::default();
    }

    pub fn set(&mut self, settings: &Settings, pacing: Pacing) {
        if self.is_off() {
            self.reset();
        }
        self.depth.set([1.0 - gain_of_db(-settings.get(Setting::Duck))], pacing);
    }

    pub fn next_event(&self) -> Option<usize> {
        self.depth.next_event()
    }

    /// `old` may have been off, and this one has not heard the sidechain again.
    pub fn take_over(&mut self, old: &Self) {
        if old.follower.pressure >= self.follower.pressure {
            self.follower = old.follower;
        }
    }

    #[inline]
    pub fn is_off(&self) -> bool {
        self.depth.at_rest() == Some([0.0])
    }

    /// Follows that `piece` of `key`. A channel that is too short for it counts as silent.
    pub fn process(
        &mut self,
        key: &[impl AsRef<[f32]>],
        piece: Range<usize>,
        wet: &mut [Vec<f32>],
    ) {
        let frames = if self.is_off() { 0 } else { piece.len() };
        for start in (0..frames).step_by(RUN) {
            let run = start..frames.min(start + RUN);
            let values = &mut [0f32; RUN][..run.len()];
            for channel in key.iter().filter_map(|channel| channel.as_ref().get(piece.clone())) {
                for (level, sample) in values.iter_mut().zip(&channel[run.clone()]) {
                    *level = level.max(sample.abs());
                }
            }
            self.levels_to_gains(values);
            for channel in wet.iter_mut() {
                channel[run.clone()].iter_mut().zip(&*values).for_each(|(wet, gain)| *wet *= gain);
            }
            self.depth.advance(run.len());
        }
    }

    fn levels_to_gains(&mut self, values: &mut [f32]) {
        let Follower { mut peak, mut hold_left, mut pressure } = self.follower;
        for (frame, value) in values.iter_mut().enumerate() {
            let level = (f64::from(*value) * (1.0 / FULL_LEVEL)).min(1.0);
            if level >= peak.max(RELEASED) {
                (peak, hold_left) = (level, self.hold_frames);
            } else if hold_left > 0 {
                hold_left -= 1;
            } else if pressure > RELEASED {
                peak *= self.release;
            } else {
                (peak, pressure) = (0.0, 0.0);
            }
            pressure = pressure * self.attack + peak * (1.0 - self.attack);
            *value = (1.0 - self.depth.at(frame)[0] * pressure) as f32;
        }
        self.follower = Follower { peak, hold_left, pressure };
    }
}
