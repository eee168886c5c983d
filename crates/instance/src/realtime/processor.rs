//! What the audio thread runs: the chain, around a convolution whose response may change.

use std::mem::replace;
use std::sync::Arc;
use std::sync::atomic::Ordering::{Relaxed, Release};
use std::thread::sleep;
use std::time::Duration;

use super::audition::Playback;
use super::exchange::Returned;
use super::pool::Pool;
use super::store::SoundStore;
use super::swap::ResponseSwap;
use super::worker::{Equipment, Timing, Worker};
use overhall_reverb::Controls;
use overhall_reverb::chain::{Chain, PIECE_FRAMES};
use overhall_reverb::response::MAX_CHANNELS;
use overhall_reverb::settings::Setting;
use overhall_reverb::shape::Format;

const OFFLINE_POLL: Duration = Duration::from_micros(100);

/// The audio thread's half of a [`Reverb`](crate::Reverb). Its methods never allocate, free or
/// lock, and wait only offline. Drop it off the audio thread.
pub struct Processor {
    store: Arc<SoundStore>,
    /// The store's news as of the last look; `None` asks for another.
    seen: Option<u32>,
    format: Format,
    offline: bool,
    /// The frames since the input last had sound; `None` once that sound has died away.
    silent_frames: Option<usize>,
    timing: Timing,
    controls: Controls,
    audition: Option<Playback>,
    swap: ResponseSwap,
    chain: Chain,
    /// The store's count as of the last look.
    replacements: u32,
    /// While the old response is muted: its controls, and its load.
    before_muting: Option<(Controls, u32)>,
    worker: Arc<Worker>,
    _pool: Option<Arc<Pool>>,
}

impl Processor {
    pub(super) fn new(worker: Arc<Worker>, equipment: Equipment, pool: Option<Arc<Pool>>) -> Self {
        let Equipment { convolver, capacity, returns } = equipment;
        let format = worker.stream.format;
        Self {
            store: Arc::clone(&worker.store),
            seen: None,
            format,
            offline: false,
            silent_frames: None,
            timing: worker.timing(&worker.store.controls()),
            controls: worker.store.controls(),
            audition: None,
            swap: ResponseSwap::new(convolver, returns, format.rate),
            chain: Chain::new(format, PIECE_FRAMES, capacity),
            replacements: worker.store.replacements(),
            before_muting: None,
            worker,
            _pool: pool,
        }
    }

    /// Works in place on max(inputs, outputs) channels, with the inputs in the first ones.
    ///
    /// The reverb's controls hold from the first frame. A load, or a change to a setting that shapes
    /// the response, fades in once the worker has prepared it.
    pub fn process(&mut self, channels: &mut [&mut [f32]]) {
        let (inputs, outputs) = (self.format.inputs(), self.format.outputs());
        let Some(channels) = channels.get_mut(..inputs.max(outputs)) else { return };
        let frames = channels.iter().map(|channel| channel.len()).min().unwrap_or(0);
        let (rate, offline) = (self.format.rate, self.offline);
        self.audition.take_if(|it| {
            // On a wide bus it comes from the front pair, or from W.
            let is_field = self.format.input.ambisonic_order().is_some();
            let played = if is_field { 1 } else { inputs.min(2) };
            offline || !it.add_to(&mut channels[..played], frames, rate)
        });
        self.store.meters.measure_input(&channels[..inputs]);
        let mut done = 0;
        while done < frames {
            if self.seen != Some(self.store.news()) || !self.swap.is_settled() {
                self.catch_up_on_news();
            }
            let end = frames.min(done.saturating_add(self.swap.frames_to_next_event()));
            let end = self.track_silence(&channels[..inputs], done, end);
            if end - done == frames {
                self.run(channels);
            } else {
                // A fade or a tail ends inside this block, and what follows begins on that frame.
                let mut parts: [&mut [f32]; MAX_CHANNELS] =
                    std::array::from_fn(|_| Default::default());
                for (part, channel) in parts.iter_mut().zip(channels.iter_mut()) {
                    *part = &mut channel[done..end];
                }
                self.run(&mut parts);
            }
            if self.silent_frames.is_some_and(|silent| silent >= self.timing.tail_frames.max(1)) {
                self.fall_quiet();
            }
            done = end;
        }
        self.store.meters.measure_output(&channels[..outputs]);
    }

    /// Offline, `process` waits for the worker. A change then begins on the frame of its event, or
    /// at the end of a fade that is under way, so the same calls give the same bits.
    #[inline]
    pub fn set_offline(&mut self, offline: bool) {
        if offline != self.offline {
            (self.offline, self.seen) = (offline, None);
            self.worker.exchange.offline.store(offline, Relaxed);
        }
    }

    /// Forgets all sound, in constant time. What follows applies at once, with no fade.
    pub fn reset(&mut self) {
        self.audition = None;
        self.chain.reset();
        self.swap.reset();
        self.set_silent_frames(None);
    }

    /// As of the end of the latest block.
    #[inline]
    pub fn timing(&self) -> Timing {
        self.timing
    }

    /// Whether it is quiet, and no change is on its way.
    pub fn is_idle(&self) -> bool {
        self.is_quiet()
            && self.audition.is_none()
            && !self.worker.is_behind()
            && self.seen == Some(self.store.news())
    }

    fn is_quiet(&self) -> bool {
        self.silent_frames.is_none()
    }

    /// Takes in new controls and deliveries.
    #[cold]
    fn catch_up_on_news(&mut self) {
        let (ringing, before) = (!self.is_quiet(), self.swap.current.load);
        self.swap.advance(ringing, self.offline);
        if self.offline && self.swap.is_settled() {
            self.wait_for_worker();
        }
        self.seen = Some(self.store.news());
        if let Some(audition) = self.worker.exchange.audition.take() {
            self.audition = Some(Playback::new(audition));
        }
        // In this order, a load that counts as answered has been delivered, and lines never arrive
        // after the convolver that needs them.
        let loading = self.worker.is_loading();
        if self.swap.can_return() {
            let exchange = &self.worker.exchange;
            let next = self.swap.is_settled().then(|| exchange.convolver.take());
            if let Some(mut lines) = exchange.lines.take() {
                self.chain.lengthen(&mut lines);
                self.swap.send_back(Returned::Lines(lines));
            }
            if let Some(Some(next)) = next {
                self.swap.begin(next);
                self.swap.advance(ringing, self.offline);
            }
        } else {
            self.seen = None;
        }

        if self.swap.is_settled() {
            let is_outdated = loading && self.swap.current.load != self.store.load();
            self.swap.old_is_muted = is_outdated && (self.swap.old_is_muted || !ringing);
        }
        let current = self.swap.current.load;
        if self.swap.old_is_muted {
            self.before_muting.get_or_insert((self.controls, current));
        } else if let Some((controls, _)) = self.before_muting.take().filter(|it| it.1 == current) {
            // The load has failed, so the old response plays on, and with its own settings.
            self.controls = controls;
            if !ringing {
                self.chain.skip_smoothing();
            }
        }
        let heard_load = if self.swap.old_is_muted { self.store.load() } else { current };
        let is_replaced =
            replace(&mut self.replacements, self.store.replacements()) != self.replacements;
        if !ringing && (is_replaced || heard_load != before) {
            self.chain.skip_smoothing();
        }
        self.store.update(&mut self.controls, heard_load);
        // The convolver knows how late the dry signal must be, and that is 0 without Align.
        self.controls.settings.set(Setting::Align, 1.0);
        self.publish();
    }

    fn wait_for_worker(&self) {
        let Self { worker, swap, .. } = self;
        worker.exchange.waiting.store(true, Release);
        while (worker.is_behind() || !swap.can_return()) && worker.wake() {
            sleep(OFFLINE_POLL);
        }
        worker.exchange.waiting.store(false, Relaxed);
    }

    /// Counts the silence in `start..end` of the input. Returns where to stop: at `end`, or earlier
    /// where the tail runs out.
    #[inline]
    fn track_silence(&mut self, inputs: &[&mut [f32]], start: usize, end: usize) -> usize {
        let sounds = |sample: &f32| *sample != 0.0;
        let parts = || inputs.iter().map(|channel| &channel[start..end]);
        // Most blocks have sound at once or none at all, and this finds none without a branch.
        let has_sound = |part: &&[f32]| {
            part.first().is_some_and(sounds)
                || part.iter().fold(0, |bits, sample| bits | sample.to_bits()) << 1 != 0
        };
        let first = parts().filter(has_sound).filter_map(|it| it.iter().position(sounds)).min();
        if let Some(silent) = self.silent_frames {
            let left = self.timing.tail_frames.saturating_sub(silent).max(1);
            let leading = first.unwrap_or(end - start).min(left);
            if leading == left || first.is_none() {
                self.silent_frames = Some(silent + leading);
                return start + leading;
            }
        }
        if let Some(last) =
            first.and_then(|_| parts().filter_map(|it| it.iter().rposition(sounds)).max())
        {
            self.set_silent_frames(Some(end - start - last - 1));
        }
        end
    }

    /// A host may stop calling now. Whether it does must not matter, so a longer response or
    /// Pre-delay that comes later does not bring the old sound back.
    #[cold]
    fn fall_quiet(&mut self) {
        self.chain.forget_past();
        self.swap.current.forget_past();
        self.set_silent_frames(None);
    }

    #[inline]
    fn set_silent_frames(&mut self, frames: Option<usize>) {
        if replace(&mut self.silent_frames, frames).is_some() != frames.is_some() {
            self.publish();
            if frames.is_none() {
                self.seen = None;
            }
        }
    }

    fn publish(&mut self) {
        let exchange = &self.worker.exchange;
        let ringing = if self.is_quiet() { 0 } else { self.swap.response_frames().max(1) };
        exchange.ringing_frames.store(ringing, Relaxed);
        exchange.swapping.store(!self.swap.is_settled(), Relaxed);
        self.timing = self.worker.timing(&self.controls);
    }

    #[inline]
    fn run(&mut self, channels: &mut [&mut [f32]]) {
        let dry = self.swap.current.dry;
        self.chain.process(channels, &self.controls, dry, |send, wet, frames| {
            self.swap.convolve(send, wet, frames);
        });
    }

    #[cfg(test)]
    pub(super) fn worker(&self) -> Arc<Worker> {
        Arc::clone(&self.worker)
    }

    #[cfg(test)]
    pub(super) fn history(&self) -> &Arc<super::history::InputHistory> {
        &self.swap.current.history
    }
}

impl Drop for Processor {
    fn drop(&mut self) {
        self.worker.close();
    }
}
