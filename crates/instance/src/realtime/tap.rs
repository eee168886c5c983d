//! Records an instance's input and, for a measurement, takes the place of its output.
//!
//! A [`Take`] has all its memory before it starts. It lies in a mailbox, from which the audio thread
//! borrows it within one block, so that thread never owns it and frees nothing.

use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicBool, AtomicUsize};

use overhall_reverb::shape::Format;

use super::exchange::Mailbox;

/// A converter that is driven this far has clipped.
const CLIPPING: f32 = 0.99;

/// Only one thread besides the audio thread may start and finish takes.
#[derive(Default)]
pub struct Tap {
    take: Mailbox<Take>,
    has_take: AtomicBool,
    holds_output: AtomicBool,
    frames: AtomicUsize,
    has_ended: AtomicBool,
}

pub struct Take {
    format: Format,
    /// For the first outputs, while they are held. With none, the take starts at the first sound.
    played: Vec<Vec<f32>>,
    frames: usize,
    /// The first one or two inputs.
    pub recorded: Vec<Vec<f32>>,
    pub end: Option<End>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum End {
    Whole,
    Clipped,
    /// The rate or the channels have changed.
    Interrupted,
}

impl Take {
    pub fn listening(format: Format, frames: usize) -> Self {
        let recorded = (0..format.inputs().min(2)).map(|_| Vec::with_capacity(frames)).collect();
        Self { format, played: Vec::new(), frames, recorded, end: None }
    }

    /// It stops when the input clips.
    pub fn playing(format: Format, played: Vec<Vec<f32>>) -> Self {
        let frames = played.iter().map(Vec::len).min().unwrap_or(0);
        Self { played, ..Self::listening(format, frames) }
    }

    fn done(&self) -> usize {
        self.recorded.first().map_or(0, Vec::len)
    }

    fn record(&mut self, format: Format, channels: &[&mut [f32]], frames: usize) {
        let frames = frames.min(self.frames - self.done());
        let samples = || channels.iter().take(self.recorded.len()).flat_map(|it| &it[..frames]);
        if format != self.format {
            self.end = Some(End::Interrupted);
        } else if !self.played.is_empty() && samples().any(|sample| sample.abs() >= CLIPPING) {
            self.end = Some(End::Clipped);
        } else if !self.played.is_empty() || self.done() > 0 || samples().any(|&it| it != 0.0) {
            for (recorded, channel) in self.recorded.iter_mut().zip(channels) {
                recorded.extend(
                    channel[..frames].iter().map(|&it| if it.is_finite() { it } else { 0.0 }),
                );
            }
            self.end = (self.done() == self.frames).then_some(End::Whole);
        }
    }
}

impl Tap {
    /// While it is held, the output has nothing but what a take plays.
    pub fn hold_output(&self, holds: bool) {
        self.holds_output.store(holds, Release);
    }

    pub fn start(&self, take: Take) {
        self.finish();
        self.frames.store(0, Relaxed);
        self.has_ended.store(false, Relaxed);
        self.take.store(Some(Box::new(take)));
        self.has_take.store(true, Release);
    }

    /// How many frames the take has, or `None` once it has ended.
    pub fn frames(&self) -> Option<usize> {
        (!self.has_ended.load(Acquire)).then(|| self.frames.load(Relaxed))
    }

    /// Gives the take back, as far as it has come.
    pub fn finish(&self) -> Option<Take> {
        self.has_take.swap(false, Relaxed).then(|| {
            loop {
                match self.take.take() {
                    Some(take) => break *take,
                    None => std::thread::yield_now(),
                }
            }
        })
    }

    #[inline]
    pub(super) fn is_in_use(&self) -> bool {
        self.has_take.load(Acquire) || self.holds_output.load(Acquire)
    }

    /// For the audio thread. True if the channels now hold the output.
    #[cold]
    pub(super) fn run(&self, format: Format, channels: &mut [&mut [f32]], frames: usize) -> bool {
        let (holds, mut borrowed) = (self.holds_output.load(Acquire), self.take.take());
        let (mut played, mut span) = (&[][..], 0..0);
        if let Some(take) = borrowed.as_mut().filter(|take| take.end.is_none()) {
            let start = take.done();
            take.record(format, channels, frames);
            self.frames.store(take.done(), Relaxed);
            self.has_ended.store(take.end.is_some(), Release);
            (played, span) = (&take.played[..], start..take.done());
        }
        if holds {
            channels.iter_mut().for_each(|channel| channel.fill(0.0));
            for (channel, played) in channels.iter_mut().zip(played) {
                channel[..span.len()].copy_from_slice(&played[span.clone()]);
            }
        }
        if borrowed.is_some() {
            self.take.store(borrowed);
        }
        holds
    }
}
