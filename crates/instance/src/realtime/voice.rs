//! One whole sound at work: its engine, the chain around it, and a history of what they have heard.

use std::ops::Range;
use std::sync::Arc;

use overhall_convolution::Engine;
use overhall_reverb::Controls;
use overhall_reverb::chain::{Chain, DelayCapacity, DryPath, MAX_PREDELAY_S, PIECE_FRAMES};
use overhall_reverb::prepared::Outline;
use overhall_reverb::response::MAX_CHANNELS;
use overhall_reverb::settings::{Setting, Settings};

use super::history::InputHistory;
use super::preparation::Playable;

/// Input that begins in mid-sound is faded in, or the engine would ring from the cut.
const LEAD_IN_FRAMES: usize = 4096;
const SMALL_PREDELAY_S: f64 = 0.15;

/// What a voice is made for, besides its response.
#[derive(Clone, Copy)]
pub struct Order {
    /// Its own, which lag behind the store's while another sound is coming.
    pub controls: Controls,
    /// The store's numbers for the load, and for the replacement, that it plays.
    pub load: u32,
    pub replacement: u32,
    /// It has no memory for Freeze, and little for Pre-delay. Turning either on asks for another voice.
    pub is_small: bool,
}

/// What every block reads comes first, and stays together.
#[repr(C)]
pub struct Voice {
    engine: Engine,
    pub history: Arc<InputHistory>,
    chain: Chain,
    /// What the chain gets.
    pub controls: Controls,
    /// Its delay is 0 without Align.
    pub dry: DryPath,
    pub order: Order,
    /// What its response was shaped with.
    shape: Settings,
    pub playable: Arc<Playable>,
    /// The epoch of the input that the engine has heard.
    epoch: Option<u64>,
    /// The engine starts on a block boundary, and hears silence from there up to this frame.
    first_heard: u64,
    lead_in_end: u64,
    /// Where it works while it is not the one that plays in the host's buffers.
    pub aside: Vec<Vec<f32>>,
}

impl Voice {
    /// It keeps as much input as its sound is long, and at least `least_history` frames.
    pub fn new(playable: Arc<Playable>, order: Order, least_history: usize) -> Self {
        let Outline { format, frames, dry } = playable.outline;
        let frames_in = |seconds: f64| (seconds * format.rate).round() as usize;
        let predelay_s = order.controls.settings.predelay_s(order.controls.tempo_bpm);
        let sound_frames = frames + frames_in(predelay_s.min(MAX_PREDELAY_S)) + LEAD_IN_FRAMES;
        let capacity =
            |seconds| DelayCapacity { align: playable.latency, predelay: frames_in(seconds) };
        let chain = match order.is_small {
            true => Chain::new(format, PIECE_FRAMES, capacity(SMALL_PREDELAY_S)),
            false => {
                let release = playable.release.clone();
                Chain::freezable(format, PIECE_FRAMES, capacity(MAX_PREDELAY_S), release)
            }
        };
        let mut voice = Self {
            engine: Engine::new(&playable.spectra),
            chain,
            controls: order.controls,
            dry: DryPath { delay: playable.latency, ..dry },
            history: Arc::new(InputHistory::new(format.inputs(), sound_frames.max(least_history))),
            order,
            shape: order.controls.settings,
            epoch: None,
            first_heard: 0,
            lead_in_end: 0,
            aside: vec![vec![0.0; PIECE_FRAMES]; format.inputs().max(format.outputs())],
            playable,
        };
        voice.set(order.controls);
        voice
    }

    pub fn response_frames(&self) -> usize {
        self.playable.outline.frames
    }

    pub fn set(&mut self, controls: Controls) {
        self.chain.expect_controls();
        // It knows how late the dry signal must be, and that is 0 without Align.
        self.controls =
            Controls { settings: controls.settings.with(Setting::Align, 1.0), ..controls };
    }

    /// Whether these settings ask for another sound, rather than move this one's shape a little.
    pub fn is_far_from(&self, settings: &Settings) -> bool {
        const FAR: f32 = 0.05;
        Setting::ALL.into_iter().filter(|it| it.spec().shapes).any(|it| {
            let (own, other) = (self.shape.get(it), settings.get(it));
            own != other && (it.position(own) - it.position(other)).abs() > FAR
        })
    }

    /// The next controls apply at once, unsmoothed.
    pub fn skip_smoothing(&mut self) {
        self.chain.skip_smoothing();
    }

    #[inline]
    pub fn holds_sound(&self) -> bool {
        self.chain.holds_sound()
    }

    #[inline]
    pub fn is_direct(&self) -> bool {
        self.chain.is_direct()
    }

    /// For when it has caught up with `old`.
    pub fn take_over(&mut self, old: &Self) {
        // Only then may Wet and Output be making up for a response of another level.
        let source = |it: &Self| (it.order.load, it.order.replacement, it.shape.normalize());
        let is_another_sound = source(self) != source(old);
        self.chain.take_over(&old.chain, is_another_sound.then_some(&self.controls));
    }

    /// Forgets all input and takes up the epoch after `leader`'s, in constant time.
    pub fn restart_after(&mut self, leader: &InputHistory) {
        self.restart(leader.span().epoch + 1, 0);
    }

    /// Forgets all input, in constant time.
    pub fn reset(&mut self) {
        self.restart(self.next_epoch(), 0);
    }

    /// Keeps the input so far from any later response or Pre-delay. This one goes on undisturbed.
    pub fn forget_past(&mut self) {
        let epoch = self.next_epoch();
        self.chain.forget_past();
        self.history.restart(epoch, self.engine.position());
        self.epoch = Some(epoch);
    }

    /// Works in place, on at most a piece.
    #[inline]
    pub fn process(&mut self, channels: &mut [&mut [f32]], key: &[&[f32]], frames: usize) {
        let is_done = match channels {
            [mono] => self.process_directly([&mut mono[..frames]]),
            [left, right] => self.process_directly([&mut left[..frames], &mut right[..frames]]),
            _ => false,
        };
        if !is_done {
            self.process_fully(channels, key, frames);
        }
    }

    #[inline(always)]
    fn process_directly<const N: usize>(&mut self, channels: [&mut [f32]; N]) -> bool {
        let Self { chain, history, engine, .. } = self;
        chain.process_directly(
            channels,
            #[inline(always)]
            |input, wet, frames| {
                history.write(input, frames, false);
                engine.process(input, wet, frames);
            },
        )
    }

    #[inline(never)]
    fn process_fully(&mut self, channels: &mut [&mut [f32]], key: &[&[f32]], frames: usize) {
        self.history.write(channels, frames, self.controls.bypass || self.controls.is_frozen());
        self.chain.process(channels, key, &self.controls, self.dry, |send, wet, frames| {
            self.engine.process(send, wet, frames);
        });
    }

    /// Like `process`, into `self.aside`.
    pub fn process_aside(&mut self, inputs: &[impl AsRef<[f32]>], key: &[&[f32]], frames: usize) {
        for (aside, input) in self.aside.iter_mut().zip(inputs) {
            aside[..frames].copy_from_slice(&input.as_ref()[..frames]);
        }
        self.history.write(inputs, frames, self.controls.bypass || self.controls.is_frozen());
        self.run_aside(key, frames, self.controls);
    }

    /// Hears at most `budget` frames of what `leader` holds, and says whether that was all of it.
    pub fn follow(&mut self, leader: &InputHistory, mut budget: usize) -> bool {
        loop {
            let span = leader.span();
            let held = span.frames.start..=span.frames.end;
            let next = self.engine.position().max(self.first_heard);
            if self.epoch != Some(span.epoch) || !held.contains(&next) {
                let capacity = leader.capacity().min(self.history.capacity()) as u64;
                let first = span.frames.end.saturating_sub(capacity).max(span.frames.start);
                self.restart(span.epoch, first);
                if first > span.beginning {
                    self.lead_in_end = first + LEAD_IN_FRAMES as u64;
                }
            }
            let position = self.engine.position();
            let is_early = position < self.first_heard;
            let (is_unsent, switch) = leader.sending_at(position);
            let end = span.frames.end.min(if is_early { self.first_heard } else { switch });
            // Calls that end on the grid of pieces are the cheapest for the engine.
            let most = budget.min(PIECE_FRAMES - (position % PIECE_FRAMES as u64) as usize);
            let frames = end.saturating_sub(position).min(most as u64) as usize;
            if frames == 0 {
                return position >= span.frames.end;
            }
            if is_early {
                self.aside.iter_mut().for_each(|channel| channel.fill(0.0));
            } else {
                leader.read(position, &mut self.aside, frames);
                self.fade_lead_in(position, frames);
                self.history.write(&self.aside, frames, is_unsent);
            }
            let settings = self.controls.settings.with(Setting::Freeze, 0.0);
            self.run_aside(&[], frames, Controls { settings, bypass: is_unsent, ..self.controls });
            budget -= frames;
        }
    }

    fn run_aside(&mut self, key: &[&[f32]], frames: usize, controls: Controls) {
        let mut channels = parts(&mut self.aside, 0..frames);
        self.chain.process(&mut channels, key, &controls, self.dry, |send, wet, frames| {
            self.engine.process(send, wet, frames);
        });
        self.chain.expect_controls();
    }

    fn next_epoch(&self) -> u64 {
        self.epoch.map_or(0, |epoch| epoch + 1)
    }

    fn restart(&mut self, epoch: u64, first_heard: u64) {
        let block = self.playable.spectra.plan().largest_block().max(1) as u64;
        self.engine.restart_from(first_heard - first_heard % block);
        self.chain.reset();
        self.history.restart(epoch, first_heard);
        (self.epoch, self.first_heard, self.lead_in_end) = (Some(epoch), first_heard, 0);
    }

    fn fade_lead_in(&mut self, position: u64, frames: usize) {
        let left = self.lead_in_end.saturating_sub(position) as usize;
        for channel in &mut self.aside {
            for (frame, sample) in channel[..frames.min(left)].iter_mut().enumerate() {
                *sample *= fade_gain(LEAD_IN_FRAMES - left + frame, LEAD_IN_FRAMES);
            }
        }
    }
}

/// These frames of each channel, and then empty ones.
pub fn parts(
    channels: &mut [impl AsMut<[f32]>],
    frames: Range<usize>,
) -> [&mut [f32]; MAX_CHANNELS] {
    let mut parts = channels.iter_mut().map(|channel| &mut channel.as_mut()[frames.clone()]);
    std::array::from_fn(|_| parts.next().unwrap_or_default())
}

/// Rises from 0 to 1 with no corner at either end, which keeps a fade's sidebands narrow.
#[inline]
pub fn fade_gain(frame: usize, frames: usize) -> f32 {
    let x = (frame as i32 as f32 * (1.0 / frames as f32)).min(1.0);
    x * x * (3.0 - 2.0 * x)
}
