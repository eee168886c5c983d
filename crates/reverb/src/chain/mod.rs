//! Everything around the convolution: the settings that act on the signal, and bypass.
//!
//! ```text
//! input ─► sanitise ─┬─► Align ─► Muffle, and tone if Tone On is `all` ─────────────────► Mix ─►
//!                    └─► send ─► convolve ─► Pre-delay ─► Freeze ─► Motion ─► tone ─┐      ▲
//!                                                                                   └► Width ─► Duck
//! ```
//!
//! After the convolution a block is cut wherever a ramp or a crossfade ends, so each stage is either
//! moving or at rest for a whole piece. Which arithmetic a frame meets thus depends on that frame
//! alone, and never on how the host cut its blocks. A stage at rest on its default is skipped.

mod applying;
mod buses;
mod delay;
mod duck;
mod fade;
mod freeze;
mod mix;
mod motion;
mod release;
mod sample;
mod send;
#[cfg(test)]
mod tests;
mod tone;
mod tone_design;
mod width;

use std::ops::Range;

use overhall_convolution::vectorized;

pub use release::Release;
pub use sample::{LOUDEST, prefetch_piece};
pub use send::ReverbSend;
pub use tone_design::tone_gain_db;

use crate::Controls;
use crate::settings::Setting;
use crate::shape::Format;
use buses::SpatialMix;
use delay::Delay;
use duck::Duck;
use fade::Pacing;
use freeze::Freeze;
use mix::Mix;
use motion::Motion;
use tone::Tone;
use width::Width;

/// The longest pre-delay, which Sync reaches with a half note at 40 beats a minute.
pub const MAX_PREDELAY_S: f64 = 3.0;
/// The most frames that go through the stages together in real time. The engine is cheaper in larger
/// blocks, and these still fit the L1 cache.
pub const PIECE_FRAMES: usize = 1024;

/// What a response asks of the dry signal.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct DryPath {
    /// The response's own delay, which Align gives to it.
    pub delay: usize,
    /// The LFE has no reverb, so Mix leaves it alone.
    pub passes_lfe: bool,
    pub passing: Passing,
}

/// Which signals reach the output.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Passing {
    /// As Mix and bypass say.
    #[default]
    Both,
    /// A crossover: it plays at Mix 100, and cannot be bypassed.
    Wet,
    /// While the first response is on its way.
    Dry,
    /// While a crossover is on its way, or has failed.
    Nothing,
}

/// The longest delays that a chain has memory for, in frames.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct DelayCapacity {
    pub align: usize,
    pub predelay: usize,
}

/// What [`Self::process_directly`] reads comes first, and stays together.
#[repr(C)]
pub struct Chain {
    /// The inputs while it [is direct](Self::is_direct), and otherwise 0.
    direct_inputs: usize,
    /// Whether all but Pre-delay and Mix are off, and have been told that sound went by. With many
    /// instances, even asking them costs a cache miss each.
    is_plain: bool,
    format: Format,
    mix: Mix,
    wet: Vec<Vec<f32>>,
    predelay: Delay,
    max_frames: usize,
    /// What the stages are heading for; `None` until the first frame after a reset.
    applied: Option<Applied>,
    /// Whether any stage may still be moving.
    moving: bool,
    /// The frames until the stages get the second half of a change.
    deferred: usize,
    sent: Vec<Vec<f32>>,
    send: ReverbSend,
    align: Delay,
    freeze: Option<Box<Freeze>>,
    motion: Motion,
    tone: Tone,
    dry_tone: Tone,
    width: Width,
    duck: Duck,
    /// Only on a surround or ambisonic bus.
    spatial: Option<Box<SpatialMix>>,
}

#[derive(Clone, Copy)]
struct Applied {
    controls: Controls,
    dry: DryPath,
}

impl Chain {
    /// A chain whose controls may change at any frame. It ignores Freeze, and delays beyond `capacity`.
    pub fn new(format: Format, max_frames: usize, capacity: DelayCapacity) -> Self {
        let (rate, inputs, outputs) = (format.rate, format.inputs(), format.outputs());
        let max_frames = max_frames.max(1);
        Self {
            format,
            max_frames,
            applied: None,
            moving: false,
            is_plain: false,
            direct_inputs: 0,
            deferred: 0,
            sent: vec![sample::buffer(max_frames); format.sends()],
            wet: vec![sample::buffer(max_frames); outputs],
            send: ReverbSend::new(format),
            align: Delay::on_demand(rate, inputs, capacity.align, max_frames),
            predelay: Delay::always_ready(rate, outputs, capacity.predelay, max_frames),
            freeze: None,
            motion: Motion::new(rate, format.output),
            tone: Tone::new(rate, outputs),
            dry_tone: Tone::new(rate, inputs),
            width: Width::of_sides(rate, format.output),
            duck: Duck::new(rate),
            mix: Mix::new(rate),
            spatial: format.is_spatial().then(|| Box::new(SpatialMix::new(format, max_frames))),
        }
    }

    /// A chain that will only meet these controls. It gives the same bits as any other, but its
    /// delay lines are no longer than they need be.
    pub fn fixed(format: Format, max_frames: usize, controls: &Controls, dry: DryPath) -> Self {
        let align = align_frames(controls, dry);
        let predelay = predelay_frames(controls, format.rate);
        Self::new(format, max_frames, DelayCapacity { align, predelay })
    }

    /// A chain that can freeze too, and lets go by `release`.
    pub fn freezable(
        format: Format,
        max_frames: usize,
        capacity: DelayCapacity,
        release: Release,
    ) -> Self {
        let predelay = capacity.predelay + freeze::slice_frames(format.rate);
        Self {
            freeze: Some(Box::new(Freeze::new(format.rate, format.outputs(), release))),
            ..Self::new(format, max_frames, DelayCapacity { predelay, ..capacity })
        }
    }

    /// Goes on from `old` in all that hearing the recent input again does not bring back. The next
    /// controls apply at once, unsmoothed. If they are `of_another_sound`, what is frozen gets no
    /// louder by their levels.
    pub fn take_over(&mut self, old: &Self, of_another_sound: Option<&Controls>) {
        self.motion.take_over(&old.motion);
        self.duck.take_over(&old.duck);
        if let (Some(freeze), Some(held), Some(before)) =
            (&mut self.freeze, &old.freeze, &old.applied)
        {
            let rise_to = |controls| applying::level_steps_db(&before.controls, controls)[0];
            let rise = of_another_sound.map_or(0.0, rise_to);
            freeze.take_over(held, sample::gain_of_db(-rise.max(0.0)) as f32);
        }
        self.skip_smoothing();
    }

    /// Whether Freeze holds some sound, or is letting go of it.
    #[inline]
    pub fn holds_sound(&self) -> bool {
        !self.is_plain && self.freeze.as_ref().is_some_and(|freeze| freeze.has_sound())
    }

    /// Works in place on max(inputs, outputs) channels, with the inputs in the first ones. `key` is
    /// the sidechain, of any number of channels.
    ///
    /// `convolve(send, wet, frames)` is called for every piece of at most `max_frames`, and must
    /// overwrite the first `frames` of each `wet`.
    #[inline]
    pub fn process(
        &mut self,
        channels: &mut [&mut [f32]],
        key: &[&[f32]],
        controls: &Controls,
        dry: DryPath,
        mut convolve: impl FnMut(&[Vec<f32>], &mut [Vec<f32>], usize),
    ) {
        let Some(channels) = channels.get_mut(..self.format.inputs().max(self.format.outputs()))
        else {
            return;
        };
        let frames = channels.iter().map(|channel| channel.len()).min().unwrap_or(0);
        if frames == 0 {
            return;
        }
        if self.applied_as(controls).is_none_or(|old| old.dry != dry) {
            self.apply(controls, dry);
        }
        let mut start = 0;
        while start < frames {
            let end = frames.min(start + self.max_frames);
            vectorized(
                #[inline(always)]
                |_| self.send.process(channels, start..end, &mut self.sent),
            );
            convolve(&self.sent, &mut self.wet, end - start);
            match self.moving {
                true => self.finish_in_pieces(channels, key, start..end),
                false => self.finish(channels, key, start..end),
            }
            start = end;
        }
        let (inputs, outputs) = (self.format.inputs(), self.format.outputs());
        let is_direct = self.is_plain
            && !self.moving
            && self.send.is_plain()
            && !self.predelay.is_off()
            && (inputs..=2).contains(&outputs);
        self.direct_inputs = if is_direct { inputs } else { 0 };
    }

    /// The usual block, with no copy: `convolve(input, wet, frames)` reads the channels, of which
    /// there is one for each output, and writes into Pre-delay's line. It has the controls of the last
    /// [`Self::process`], and gives that sound. If the block or the controls need more, it does nothing
    /// and returns false.
    #[inline(always)]
    pub fn process_directly<const N: usize>(
        &mut self,
        channels: [&mut [f32]; N],
        convolve: impl FnOnce(&[&[f32]; N], &mut [&mut [f32]; N], usize),
    ) -> bool {
        vectorized(
            #[inline(always)]
            move |_| {
                let frames = channels[0].len();
                let mut channels = channels.map(|channel| &mut channel[..frames]);
                let inputs = self.direct_inputs;
                if inputs == 0 || !self.predelay.has_room_for(frames) {
                    return false;
                }
                let input = std::array::from_fn(|at| &*channels[at.min(inputs - 1)]);
                if !input.iter().fold(true, |all, channel| all & sample::is_sane(channel)) {
                    return false;
                }
                let wet = self.predelay.pass(
                    frames,
                    &mut self.wet,
                    #[inline(always)]
                    |wet| convolve(&input, wet, frames),
                );
                mix::route_dry(&mut channels, 0..frames, inputs, N);
                self.mix.process(&mut channels, 0..frames, &wet);
                true
            },
        )
    }

    /// Whether the controls are applied and at rest, and only Pre-delay and Mix act.
    #[inline]
    pub fn is_direct(&self) -> bool {
        self.direct_inputs > 0
    }

    /// The next block must go through [`Self::process`].
    pub fn expect_controls(&mut self) {
        self.direct_inputs = 0;
    }

    /// Forgets all sound, in constant time. The next controls apply at once, unsmoothed.
    pub fn reset(&mut self) {
        self.skip_smoothing();
        self.align.reset();
        self.predelay.reset();
        self.motion.reset();
        self.tone.reset();
        self.dry_tone.reset();
        self.freeze.iter_mut().for_each(|freeze| freeze.reset());
        self.duck.reset();
    }

    /// For when all sound has died away: a delay that is turned up later must not bring it back.
    pub fn forget_past(&mut self) {
        self.align.forget_past();
        self.predelay.forget_past();
        (self.is_plain, self.direct_inputs) = (false, 0);
    }

    /// The next controls apply at once, unsmoothed.
    pub fn skip_smoothing(&mut self) {
        (self.applied, self.direct_inputs) = (None, 0);
    }

    #[inline(never)]
    fn finish_in_pieces(
        &mut self,
        channels: &mut [&mut [f32]],
        key: &[&[f32]],
        mut rest: Range<usize>,
    ) {
        while !rest.is_empty() {
            let length = rest.len().min(self.frames_to_next_event());
            self.finish(channels, key, rest.start..rest.start + length);
            for channel in self.wet.iter_mut().chain(&mut self.sent) {
                channel.copy_within(length..rest.len(), 0);
            }
            rest.start += length;
            if let (true, Some(Applied { controls, dry })) = (self.deferred == length, self.applied)
            {
                self.set_stages(&controls, dry, Pacing::Smooth);
            }
            self.deferred = self.deferred.saturating_sub(length);
        }
    }

    /// Starts the crossfades that are due, and says how long every stage will go on as it is.
    fn frames_to_next_event(&mut self) -> usize {
        self.is_plain = false;
        let events = [
            (self.deferred > 0).then_some(self.deferred),
            self.align.next_event(),
            self.predelay.next_event(),
            self.motion.next_event(),
            self.tone.next_event(),
            self.dry_tone.next_event(),
            self.width.next_event(),
            self.duck.next_event(),
            self.mix.next_event(),
            self.spatial.as_ref().and_then(|it| it.next_event()),
        ];
        let next = events.into_iter().flatten().min();
        self.moving = next.is_some();
        next.unwrap_or(usize::MAX)
    }

    #[inline]
    fn finish(&mut self, channels: &mut [&mut [f32]], key: &[&[f32]], piece: Range<usize>) {
        let (inputs, outputs) = (self.format.inputs(), self.format.outputs());
        self.predelay.process(&mut self.wet, 0..piece.len());
        if !self.is_plain {
            self.run_optional_stages(channels, key, piece.clone());
        }
        if let Some(spatial) = &mut self.spatial {
            return spatial.process(channels, piece, &mut self.wet, &mut self.mix);
        }
        mix::route_dry(channels, piece.clone(), inputs, outputs);
        vectorized(
            #[inline(always)]
            |_| self.mix.process(channels, piece, &self.wet),
        );
    }

    #[inline(never)]
    fn run_optional_stages(
        &mut self,
        channels: &mut [&mut [f32]],
        key: &[&[f32]],
        piece: Range<usize>,
    ) {
        let (frames, inputs) = (piece.len(), self.format.inputs());
        self.is_plain = self.motion.is_off()
            && self.tone.is_off()
            && self.dry_tone.is_off()
            && self.width.is_off()
            && self.duck.is_off()
            && self.align.is_off()
            && self.freeze.as_ref().is_none_or(|freeze| freeze.is_off());
        if let Some(freeze) = &mut self.freeze {
            freeze.process(&mut self.wet, frames, &self.predelay);
        }
        self.motion.process(&mut self.wet, frames);
        self.tone.process(&mut self.wet, 0..frames);
        self.width.process(&mut self.wet, frames);
        match &self.applied {
            Some(it) if it.controls.settings.is_on(Setting::DuckSource) => {
                self.duck.process(key, piece.clone(), &mut self.wet);
            }
            // The send is silent, and the dry signal plays on.
            Some(it) if it.controls.is_frozen() => {
                self.duck.process(&channels[..inputs], piece.clone(), &mut self.wet);
            }
            _ => {
                // Of a wide bus it follows the fold-down, which has no LFE.
                let followed = if self.format.input.is_spatial() { inputs } else { 0 };
                self.duck.process(&self.sent[followed..], 0..frames, &mut self.wet);
            }
        }
        self.align.process(&mut channels[..inputs], piece.clone());
        self.dry_tone.process(&mut channels[..inputs], piece);
    }
}

/// What the chain adds to the response's tail.
pub fn tail_frames(controls: &Controls, rate: f64) -> usize {
    predelay_frames(controls, rate)
        + motion::tail_frames(&controls.settings, rate)
        + tone_design::tail_frames(&controls.settings, rate)
}

/// How late the dry signal is. Bypass keeps it, because the host goes on compensating.
fn align_frames(controls: &Controls, dry: DryPath) -> usize {
    if controls.settings.is_on(Setting::Align) { dry.delay } else { 0 }
}

fn predelay_frames(controls: &Controls, rate: f64) -> usize {
    (controls.settings.predelay_s(controls.tempo_bpm).min(MAX_PREDELAY_S) * rate).round() as usize
}
