//! The audio thread's side of a change of sound.
//!
//! ```text
//! Settled ─► CatchingUp ─► Fading ─► Settled
//! ```
//!
//! One swap is under way at a time, and the next takes the latest delivery. So any flood of changes
//! ends on its last value. The fade is between two whole outputs, with gains that sum to one, so no
//! frame of it is louder than both.

use std::mem::{forget, replace};
use std::sync::Arc;

use rtrb::Producer;

use super::exchange::Returned;
use super::voice::{Voice, fade_gain};

const FADE_S: f64 = 0.05;

enum Phase {
    Settled,
    CatchingUp(Box<Voice>),
    /// The voice that is going, and the frames of the fade that are done.
    Fading(Box<Voice>, usize),
}

pub struct VoiceSwap {
    /// The one that is playing, or fading in.
    pub current: Box<Voice>,
    phase: Phase,
    fade_frames: usize,
    returns: Producer<Returned>,
}

impl VoiceSwap {
    pub fn new(current: Box<Voice>, returns: Producer<Returned>, rate: f64) -> Self {
        let fade_frames = ((FADE_S * rate) as usize).max(1);
        Self { current, phase: Phase::Settled, fade_frames, returns }
    }

    #[inline]
    pub fn is_settled(&self) -> bool {
        matches!(self.phase, Phase::Settled)
    }

    /// Whether there is room to send back the voice that a swap leaves over.
    pub fn can_return(&self) -> bool {
        self.returns.slots() > 0
    }

    /// The current one, and the one that is coming or going.
    pub fn voices(&mut self) -> impl Iterator<Item = &mut Voice> {
        let other = match &mut self.phase {
            Phase::Settled => None,
            Phase::CatchingUp(voice) | Phase::Fading(voice, _) => Some(&mut **voice),
        };
        std::iter::once(&mut *self.current).chain(other)
    }

    /// The longest response that can still be heard.
    pub fn response_frames(&self) -> usize {
        match &self.phase {
            Phase::Fading(old, _) => old.response_frames().max(self.current.response_frames()),
            _ => self.current.response_frames(),
        }
    }

    pub fn frames_left_of_fade(&self) -> Option<usize> {
        let Phase::Fading(_, done) = self.phase else { return None };
        Some(self.fade_frames.saturating_sub(done))
    }

    /// Only while settled, and after [`Self::can_return`].
    pub fn begin(&mut self, next: Box<Voice>) {
        self.phase = Phase::CatchingUp(next);
    }

    /// Moves the swap on. If nothing is `ringing` it ends at once, and `offline` catches up at once.
    pub fn advance(&mut self, ringing: bool, offline: bool) {
        let budget = if offline { usize::MAX } else { 0 };
        self.phase = match replace(&mut self.phase, Phase::Settled) {
            Phase::CatchingUp(mut next) if !ringing => {
                next.restart_after(&self.current.history);
                next.take_over(&self.current);
                let old = replace(&mut self.current, next);
                self.end(old)
            }
            Phase::CatchingUp(mut next) => match next.follow(&self.current.history, budget) {
                true => {
                    next.take_over(&self.current);
                    Phase::Fading(replace(&mut self.current, next), 0)
                }
                false => Phase::CatchingUp(next),
            },
            Phase::Fading(old, done) if done >= self.fade_frames || !ringing => self.end(old),
            unchanged => unchanged,
        };
    }

    /// Works in place, on at most a piece.
    #[inline]
    pub fn process(&mut self, channels: &mut [&mut [f32]], key: &[&[f32]], frames: usize) {
        if let Phase::Fading(old, _) = &mut self.phase {
            old.process_aside(channels, key, frames);
        }
        self.current.process(channels, key, frames);
        if !self.is_settled() {
            self.go_on(channels, frames);
        }
    }

    #[cold]
    fn go_on(&mut self, channels: &mut [&mut [f32]], frames: usize) {
        match &mut self.phase {
            Phase::Fading(old, done) => {
                let (first, length) = (*done, self.fade_frames);
                let fading = frames.min(length.saturating_sub(first));
                for (new, old) in channels.iter_mut().zip(&old.aside) {
                    for (frame, (new, old)) in new[..fading].iter_mut().zip(old).enumerate() {
                        let between = old + (*new - old) * fade_gain(first + frame, length);
                        // Even adding zero would change the bits of a negative zero.
                        *new = if *new == *old { *old } else { between };
                    }
                }
                *done += frames;
            }
            // Whole blocks of the host's, which is what its engine is planned for.
            Phase::CatchingUp(next) => _ = next.follow(&self.current.history, 2 * frames),
            Phase::Settled => {}
        }
    }

    pub fn reset(&mut self) {
        self.current.reset();
        if let Phase::Fading(_, done) = &mut self.phase {
            *done = self.fade_frames;
        }
    }

    fn end(&mut self, old: Box<Voice>) -> Phase {
        let returned = Returned { _voice: old, leader: Arc::clone(&self.current.history) };
        // There is room. If there were none, a leak would still be better than a free.
        self.returns.push(returned).unwrap_or_else(forget);
        Phase::Settled
    }
}
