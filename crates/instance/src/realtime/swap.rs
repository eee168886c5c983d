//! The audio thread's side of a change of response.
//!
//! ```text
//! Settled ─► CatchingUp ─► Fading ─► Settled
//! ```
//!
//! One swap is under way at a time, and the next takes the latest delivery. So any flood of changes
//! ends on its last value.

use std::mem::{forget, replace};
use std::sync::Arc;

use rtrb::Producer;

use super::convolver::{Convolver, fade_gain};
use super::exchange::Returned;

const FADE_S: f64 = 0.05;

enum Phase {
    Settled,
    CatchingUp(Box<Convolver>),
    /// The convolver that is going, and the frames of the fade that are done.
    Fading(Box<Convolver>, usize),
}

pub struct ResponseSwap {
    /// The one that is playing, or fading in.
    pub current: Box<Convolver>,
    phase: Phase,
    /// Silence stands in for the old response, which was replaced before it was ever heard.
    pub old_is_muted: bool,
    fade_frames: usize,
    returns: Producer<Returned>,
}

impl ResponseSwap {
    pub fn new(current: Box<Convolver>, returns: Producer<Returned>, rate: f64) -> Self {
        let fade_frames = ((FADE_S * rate) as usize).max(1);
        Self { current, phase: Phase::Settled, old_is_muted: false, fade_frames, returns }
    }

    #[inline]
    pub fn is_settled(&self) -> bool {
        matches!(self.phase, Phase::Settled)
    }

    /// Whether there is room to send back what a swap and a change of delay lines leave over.
    pub fn can_return(&self) -> bool {
        self.returns.slots() >= 2
    }

    /// The longest response that can still be heard.
    pub fn response_frames(&self) -> usize {
        match &self.phase {
            Phase::Fading(old, _) => old.response_frames.max(self.current.response_frames),
            _ => self.current.response_frames,
        }
    }

    /// The frames that may be convolved before [`Self::advance`] must be called again.
    #[inline]
    pub fn frames_to_next_event(&self) -> usize {
        match self.phase {
            Phase::Fading(_, done) => self.fade_frames - done,
            _ => usize::MAX,
        }
    }

    /// Only while settled.
    pub fn begin(&mut self, next: Box<Convolver>) {
        self.phase = Phase::CatchingUp(next);
    }

    /// Moves the swap on. If nothing is `ringing` it ends at once, and `offline` catches up at once.
    pub fn advance(&mut self, ringing: bool, offline: bool) {
        let budget = if offline { usize::MAX } else { 0 };
        self.phase = match replace(&mut self.phase, Phase::Settled) {
            Phase::CatchingUp(mut next) if !ringing => {
                next.restart_after(&self.current.history);
                let old = replace(&mut self.current, next);
                self.end(old)
            }
            Phase::CatchingUp(mut next) => match next.follow(&self.current.history, budget) {
                true => Phase::Fading(replace(&mut self.current, next), 0),
                false => Phase::CatchingUp(next),
            },
            Phase::Fading(old, done) if done >= self.fade_frames => self.end(old),
            unchanged => unchanged,
        };
    }

    #[inline]
    pub fn convolve(&mut self, send: &[Vec<f32>], wet: &mut [Vec<f32>], frames: usize) {
        let mute = |wet: &mut [Vec<f32>]| wet.iter_mut().for_each(|channel| channel.fill(0.0));
        self.current.process(send, wet, frames);
        match &mut self.phase {
            Phase::Fading(old, done) => {
                old.process_aside(send, frames);
                if self.old_is_muted {
                    mute(&mut old.output);
                }
                // The two outputs are correlated, so their gains sum to one.
                for (new, old) in wet.iter_mut().zip(&old.output) {
                    for (frame, (new, old)) in new[..frames].iter_mut().zip(old).enumerate() {
                        *new = old + (*new - old) * fade_gain(*done + frame, self.fade_frames);
                    }
                }
                *done += frames;
                return;
            }
            Phase::CatchingUp(next) => {
                next.follow(&self.current.history, frames + frames.div_ceil(2));
            }
            Phase::Settled => {}
        }
        if self.old_is_muted {
            mute(wet);
        }
    }

    pub fn reset(&mut self) {
        self.current.reset();
        if let Phase::Fading(_, done) = &mut self.phase {
            *done = self.fade_frames;
        }
    }

    /// Only after [`Self::can_return`].
    pub fn send_back(&mut self, returned: Returned) {
        // There is room. If there were none, a leak would still be better than a free.
        self.returns.push(returned).unwrap_or_else(forget);
    }

    fn end(&mut self, old: Box<Convolver>) -> Phase {
        self.old_is_muted = false;
        self.send_back(Returned::Convolver(old, Arc::clone(&self.current.history)));
        Phase::Settled
    }
}
