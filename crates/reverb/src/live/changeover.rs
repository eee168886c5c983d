//! The audio thread's side of a change of response.
//!
//!   Settled ─► Waiting ─► CatchingUp ─► Fading ─► Retiring ─► Settled
//!
//! One change is under way at a time, and the next starts from the latest settings. So any flood of
//! changes ends on its last value, and at most two responses are in memory.

use super::voice::{Voice, fade_gain};
use super::worker::{Request, Worker};
use crate::settings::Settings;
use std::sync::Arc;

const FADE_S: f64 = 0.05;

enum Phase {
    Settled,
    Waiting,
    CatchingUp(Box<Voice>),
    /// The voice that is going, and the frames of the fade that are done.
    Fading(Box<Voice>, usize),
    Retiring(Box<Voice>),
}

pub(super) struct Changeover {
    voice: Box<Voice>,
    phase: Phase,
    worker: Worker,
    /// The settings and the rack's generation of the latest request.
    requested: (Settings, u64),
    fade_frames: usize,
    /// Whether any sound was sent since the last reset. If not, there is nothing to fade.
    heard: bool,
}

impl Changeover {
    pub fn new(
        mut voice: Box<Voice>,
        worker: Worker,
        requested: (Settings, u64),
        rate: f64,
    ) -> Self {
        voice.reset();
        let fade_frames = ((FADE_S * rate) as usize).max(1);
        Self { voice, phase: Phase::Settled, worker, requested, fade_frames, heard: false }
    }

    /// The voice that is playing, or fading in.
    pub fn voice(&self) -> &Voice {
        &self.voice
    }

    /// The longest response that can still be heard.
    pub fn response_frames(&self) -> usize {
        match &self.phase {
            Phase::Fading(old, _) => old.response_frames.max(self.voice.response_frames),
            _ => self.voice.response_frames,
        }
    }

    /// Moves the change on as far as it can go now; offline, that means waiting for the worker.
    /// Returns the frames that may be convolved before the next call.
    #[inline]
    pub fn update(&mut self, settings: &Settings, offline: bool) -> usize {
        if matches!(self.phase, Phase::Settled) && !self.is_outdated(settings) {
            return usize::MAX;
        }
        while self.step(settings, offline) {}
        match self.phase {
            Phase::Fading(_, done) => self.fade_frames - done,
            _ => usize::MAX,
        }
    }

    #[inline]
    pub fn convolve(&mut self, send: &[Vec<f32>], wet: &mut [Vec<f32>], frames: usize) {
        if !self.heard {
            let bits =
                |channel: &Vec<f32>| channel[..frames].iter().fold(0, |b, s| b | s.to_bits());
            self.heard = send.iter().any(|channel| bits(channel) != 0);
        }
        self.voice.process(send, wet, frames);
        match &mut self.phase {
            Phase::CatchingUp(next) => {
                next.follow(&self.voice.tape, frames + frames.div_ceil(2));
            }
            Phase::Fading(old, done) => {
                old.process_aside(send, frames);
                // The two outputs are correlated, so their gains sum to one.
                for (new, old) in wet.iter_mut().zip(&old.output) {
                    for (frame, (new, old)) in new[..frames].iter_mut().zip(old).enumerate() {
                        *new = old + (*new - old) * fade_gain(*done + frame, self.fade_frames);
                    }
                }
                *done += frames;
            }
            _ => {}
        }
    }

    /// Returns when no request is unanswered.
    pub fn wait_for_worker(&self) {
        if matches!(self.phase, Phase::Waiting) {
            self.worker.wait();
        }
    }

    pub fn reset(&mut self) {
        self.voice.reset();
        self.heard = false;
        if let Phase::Fading(_, done) = &mut self.phase {
            *done = self.fade_frames;
        }
    }

    #[inline]
    fn is_outdated(&self, settings: &Settings) -> bool {
        self.requested.1 != self.worker.generation() || !self.requested.0.same_shape(settings)
    }

    /// Says whether the phase changed.
    fn step(&mut self, settings: &Settings, offline: bool) -> bool {
        if offline {
            self.wait_for_worker();
        }
        let before = std::mem::discriminant(&self.phase);
        self.phase = match std::mem::replace(&mut self.phase, Phase::Settled) {
            Phase::Settled if self.is_outdated(settings) && self.worker.is_ready() => {
                self.requested = (*settings, self.worker.generation());
                let leader = Arc::clone(&self.voice.tape);
                self.worker.request(Request { settings: *settings, leader });
                Phase::Waiting
            }
            Phase::Waiting => match self.worker.reply() {
                Some(Some(next)) => Phase::CatchingUp(next),
                Some(None) => Phase::Settled,
                None => Phase::Waiting,
            },
            Phase::CatchingUp(mut next) => {
                if next.follow(&self.voice.tape, if offline { usize::MAX } else { 0 }) {
                    let old = std::mem::replace(&mut self.voice, next);
                    Phase::Fading(old, if self.heard { 0 } else { self.fade_frames })
                } else {
                    Phase::CatchingUp(next)
                }
            }
            Phase::Fading(old, done) if done >= self.fade_frames => Phase::Retiring(old),
            Phase::Retiring(old) => self.worker.retire(old).map_or(Phase::Settled, Phase::Retiring),
            unchanged => unchanged,
        };
        std::mem::discriminant(&self.phase) != before
    }
}
