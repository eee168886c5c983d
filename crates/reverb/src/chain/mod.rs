//! Everything around the convolution: the settings that act on the signal, and bypass.
//!
//!   input ─► sanitise ─┬─► Align ─────────────────────────────────────────────────► Mix ─► output
//!                      └─► send ─► convolve ─► Pre-delay ─► Motion ─► tone ─► Width ─► Duck ─┘
//!
//! A block is cut into pieces wherever a ramp or a crossfade ends, so each stage is either moving
//! or at rest for a whole piece. Which arithmetic a frame meets thus depends on that frame alone,
//! and never on how the host cut its blocks. A stage at rest on its default is skipped.

mod delay;
mod duck;
mod fade;
mod mix;
mod motion;
mod sample;
#[cfg(test)]
mod tests;
mod tone;

use std::ops::Range;

pub use mix::Send;
pub use tone::tone_gain_db;

use crate::Controls;
use crate::settings::Setting;
use crate::shape::Format;
use delay::Delay;
use duck::Duck;
use fade::Pacing;
use mix::{Mix, Width};
use motion::Motion;
use tone::Tone;

/// The longest pre-delay, which Sync reaches with a half note at 40 beats a minute.
const MAX_PREDELAY_S: f64 = 3.0;

pub struct Chain {
    format: Format,
    max_frames: usize,
    max_align_frames: usize,
    /// What the stages are heading for; `None` until the first frame after a reset.
    applied: Option<Applied>,
    /// Whether any stage may still be moving.
    moving: bool,
    sent: Vec<Vec<f32>>,
    wet: Vec<Vec<f32>>,
    send: Send,
    align: Delay,
    predelay: Delay,
    motion: Motion,
    tone: Tone,
    width: Width,
    duck: Duck,
    mix: Mix,
}

struct Applied {
    controls: Controls,
    response_delay: usize,
    tail_frames: usize,
}

impl Chain {
    /// A chain whose controls may change at any frame.
    pub fn new(format: Format, max_frames: usize, max_align_frames: usize) -> Self {
        let max_predelay_frames = (MAX_PREDELAY_S * format.rate).round() as usize;
        Self::with_room(format, max_frames, max_align_frames, max_predelay_frames)
    }

    /// A chain that will only meet these controls. It gives the same bits as any other, but its
    /// delay lines are no longer than they need be.
    pub fn fixed(
        format: Format,
        max_frames: usize,
        controls: &Controls,
        response_delay: usize,
    ) -> Self {
        let align_frames = if controls.settings.is_on(Setting::Align) { response_delay } else { 0 };
        Self::with_room(format, max_frames, align_frames, predelay_frames(controls, format.rate))
    }

    fn with_room(
        format: Format,
        max_frames: usize,
        max_align_frames: usize,
        max_predelay_frames: usize,
    ) -> Self {
        let Format { rate, inputs, outputs } = format;
        let max_frames = max_frames.max(1);
        Self {
            format,
            max_frames,
            max_align_frames,
            applied: None,
            moving: false,
            sent: vec![sample::buffer(max_frames); inputs],
            wet: vec![sample::buffer(max_frames); outputs],
            send: Send::new(rate),
            align: Delay::on_demand(rate, inputs, max_align_frames, max_frames),
            predelay: Delay::always_ready(rate, outputs, max_predelay_frames, max_frames),
            motion: Motion::new(rate, outputs),
            tone: Tone::new(rate, outputs),
            width: Width::new(rate),
            duck: Duck::new(rate),
            mix: Mix::new(rate),
        }
    }

    /// Works in place on max(inputs, outputs) channels, with the inputs in the first ones.
    ///
    /// `convolve(send, wet, frames)` is called for every piece of at most `max_frames`, and must
    /// overwrite the first `frames` of each `wet`. Only moving controls make a piece shorter.
    pub fn process(
        &mut self,
        channels: &mut [&mut [f32]],
        controls: &Controls,
        response_delay: usize,
        mut convolve: impl FnMut(&[Vec<f32>], &mut [Vec<f32>], usize),
    ) {
        let Some(channels) = channels.get_mut(..self.format.inputs.max(self.format.outputs)) else {
            return;
        };
        let frames = channels.iter().map(|channel| channel.len()).min().unwrap_or(0);
        if frames == 0 {
            return;
        }
        if self.applied_as(controls).is_none_or(|old| old.response_delay != response_delay) {
            self.apply(controls, response_delay);
        }
        let mut start = 0;
        while start < frames {
            let length = (frames - start).min(self.max_frames).min(self.frames_to_next_event());
            let piece = start..start + length;
            self.send.process(channels, piece.clone(), &mut self.sent);
            convolve(&self.sent, &mut self.wet, length);
            self.finish(channels, piece);
            start += length;
        }
    }

    /// Forgets all sound, in constant time. The next controls apply at once, unsmoothed.
    pub fn reset(&mut self) {
        self.applied = None;
        self.align.reset();
        self.predelay.reset();
        self.motion.reset();
        self.tone.reset();
        self.duck.reset();
    }

    /// What the chain adds to the response's tail.
    pub fn tail_frames(&self, controls: &Controls) -> usize {
        self.applied_as(controls).map_or_else(|| self.tail_of(controls), |old| old.tail_frames)
    }

    /// How late the dry signal is. Bypass keeps it, because the host goes on compensating.
    pub fn latency_frames(&self, controls: &Controls, response_delay: usize) -> usize {
        let aligned = controls.settings.is_on(Setting::Align);
        if aligned { response_delay.min(self.max_align_frames) } else { 0 }
    }

    fn tail_of(&self, controls: &Controls) -> usize {
        let rate = self.format.rate;
        predelay_frames(controls, rate)
            + self.motion.tail_frames(&controls.settings)
            + tone::tail_frames(&controls.settings, rate)
    }

    /// Compares bits, without a branch for each setting, because this runs for every block.
    #[inline]
    fn applied_as(&self, new: &Controls) -> Option<&Applied> {
        self.applied.as_ref().filter(|Applied { controls: old, .. }| {
            let differing = Setting::ALL.iter().fold(0, |bits, &each| {
                bits | (old.settings.get(each).to_bits() ^ new.settings.get(each).to_bits())
            });
            differing == 0
                && old.bypass == new.bypass
                && old.tempo_bpm.map(f64::to_bits) == new.tempo_bpm.map(f64::to_bits)
        })
    }

    fn apply(&mut self, controls: &Controls, response_delay: usize) {
        let pacing = if self.applied.is_some() { Pacing::Smooth } else { Pacing::AtOnce };
        let settings = &controls.settings;
        self.send.set(controls.bypass, pacing);
        self.align.set(self.latency_frames(controls, response_delay), pacing);
        self.predelay.set(predelay_frames(controls, self.format.rate), pacing);
        self.motion.set(settings, pacing);
        self.tone.set(settings, pacing);
        self.width.set(settings, pacing);
        self.duck.set(settings, pacing);
        self.mix.set(controls, pacing);
        let tail_frames = self.tail_of(controls);
        self.applied = Some(Applied { controls: *controls, response_delay, tail_frames });
        self.moving = true;
    }

    /// Starts the crossfades that are due, and says how long every stage will go on as it is.
    #[inline]
    fn frames_to_next_event(&mut self) -> usize {
        if !self.moving {
            return usize::MAX;
        }
        let events = [
            self.send.next_event(),
            self.align.next_event(),
            self.predelay.next_event(),
            self.motion.next_event(),
            self.tone.next_event(),
            self.width.next_event(),
            self.duck.next_event(),
            self.mix.next_event(),
        ];
        let next = events.into_iter().flatten().min();
        self.moving = next.is_some();
        next.unwrap_or(usize::MAX)
    }

    fn finish(&mut self, channels: &mut [&mut [f32]], piece: Range<usize>) {
        let Format { inputs, outputs, .. } = self.format;
        let frames = piece.len();
        self.predelay.process(&mut self.wet, 0..frames);
        self.motion.process(&mut self.wet, frames);
        self.tone.process(&mut self.wet, frames);
        self.width.process(&mut self.wet, frames);
        self.duck.process(&self.sent, &mut self.wet, frames);
        self.align.process(&mut channels[..inputs], piece.clone());
        mix::route_dry(channels, piece.clone(), inputs, outputs);
        self.mix.process(channels, piece, &self.wet);
    }
}

fn predelay_frames(controls: &Controls, rate: f64) -> usize {
    (controls.settings.predelay_s(controls.tempo_bpm).min(MAX_PREDELAY_S) * rate).round() as usize
}
