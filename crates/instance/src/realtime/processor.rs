//! What the audio thread runs: the voice that plays, and the way to the next one.

use std::mem::replace;
use std::sync::Arc;
use std::sync::atomic::Ordering::{Relaxed, Release};
use std::thread::sleep;
use std::time::Duration;

use overhall_reverb::chain::{PIECE_FRAMES, Passing};
use overhall_reverb::settings::Setting;
use overhall_reverb::shape::Format;

use super::audition::Playback;
use super::pool::Pool;
use super::store::SoundStore;
use super::swap::VoiceSwap;
use super::voice::parts;
use super::worker::{Equipment, Timing, Worker};

const OFFLINE_POLL: Duration = Duration::from_micros(100);
/// Length Sync follows the tempo at most this often, so that a ramp leaves the workers idle.
const TEMPO_PAUSE_S: f64 = 1.0;
/// The channels of a sidechain that are heard.
const KEY_CHANNELS: usize = overhall_reverb::bus::MAX_BUS_CHANNELS;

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
    /// Whether any reverb has been heard in this activation.
    has_played: bool,
    /// The frames until Length Sync may follow the tempo again.
    tempo_pause: usize,
    timing: Timing,
    audition: Option<Playback>,
    swap: VoiceSwap,
    worker: Arc<Worker>,
    _pool: Option<Arc<Pool>>,
}

impl Processor {
    pub(super) fn new(worker: Arc<Worker>, equipment: Equipment, pool: Option<Arc<Pool>>) -> Self {
        let Equipment { voice, returns } = equipment;
        let format = worker.stream.format;
        Self {
            store: Arc::clone(&worker.store),
            seen: None,
            format,
            offline: false,
            silent_frames: None,
            has_played: false,
            tempo_pause: 0,
            timing: worker.timing(&worker.store.controls()),
            audition: None,
            swap: VoiceSwap::new(voice, returns, format.rate),
            worker,
            _pool: pool,
        }
    }

    /// Works in place on max(inputs, outputs) channels, with the inputs in the first ones.
    ///
    /// The reverb's controls hold from the first frame. A load, or a change to a setting that shapes
    /// the response, fades in once the worker has prepared it.
    #[inline]
    pub fn process(&mut self, channels: &mut [&mut [f32]]) {
        self.process_keyed(channels, &[]);
    }

    /// Like [`Self::process`], with a sidechain of as many frames.
    pub fn process_keyed(&mut self, channels: &mut [&mut [f32]], key: &[&[f32]]) {
        let (inputs, outputs) = (self.format.inputs(), self.format.outputs());
        let Some(channels) = channels.get_mut(..inputs.max(outputs)) else { return };
        let frames = channels.iter().map(|channel| channel.len()).min().unwrap_or(0);
        if self.store.tap.is_in_use() && self.is_taken_by_tap(channels, frames) {
            return;
        }
        let offline = self.offline;
        self.audition.take_if(|it| {
            // On a wide bus it comes from the front pair, or from W.
            let is_field = self.format.input.ambisonic_order().is_some();
            let played = if is_field { 1 } else { inputs.min(2) };
            offline || !it.add_to(&mut channels[..played], frames)
        });
        self.store.meters.measure_input(&channels[..inputs]);
        let mut done = 0;
        while done < frames {
            let mut end = frames.min(done + PIECE_FRAMES);
            if self.seen != Some(self.store.news()) || !self.swap.is_settled() {
                self.catch_up_on_news(first_sound(&channels[..inputs], done, end).is_some());
                // Offline, the next change begins on the frame on which this one ends.
                let fade = self.swap.frames_left_of_fade().filter(|_| offline);
                end = fade.map_or(end, |left| end.min(done + left));
            }
            let end = self.track_silence(&channels[..inputs], done, end);
            if end - done == frames {
                self.swap.process(channels, key, frames);
            } else {
                self.process_part(channels, key, done, end);
            }
            if self.swap.current.holds_sound() {
                self.set_silent_frames(Some(0));
            } else if self.silent_frames.is_some_and(|it| it >= self.timing.tail_frames.max(1)) {
                self.fall_quiet();
            }
            done = end;
        }
        self.tempo_pause = self.tempo_pause.saturating_sub(frames);
        self.store.meters.measure_output(&channels[..outputs]);
    }

    /// During a measurement the reverb rests, and afterwards it has forgotten what rang.
    #[cold]
    fn is_taken_by_tap(&mut self, channels: &mut [&mut [f32]], frames: usize) -> bool {
        self.store.meters.measure_input(&channels[..self.format.inputs()]);
        let is_taken = self.store.tap.run(self.format, channels, frames);
        if is_taken {
            self.store.meters.measure_output(&channels[..self.format.outputs()]);
            self.reset();
        }
        is_taken
    }

    #[inline(never)]
    fn process_part(
        &mut self,
        channels: &mut [&mut [f32]],
        key: &[&[f32]],
        start: usize,
        end: usize,
    ) {
        let key: [&[f32]; KEY_CHANNELS] = std::array::from_fn(|channel| {
            key.get(channel).and_then(|it| it.get(start..end)).unwrap_or_default()
        });
        let count = channels.len();
        self.swap.process(&mut parts(channels, start..end)[..count], &key, end - start);
    }

    /// Offline, `process` waits for the worker. A change then begins on the frame of its event, or
    /// at the end of a fade that is under way, so the same calls give the same bits.
    #[inline]
    pub fn set_offline(&mut self, offline: bool) {
        if offline != self.offline {
            (self.offline, self.seen) = (offline, None);
            self.worker.exchange.offline.store(offline, Relaxed);
            if offline && self.swap.current.order.is_small {
                self.store.request();
            }
        }
    }

    /// Forgets all sound, in constant time. What follows applies at once, with no fade.
    pub fn reset(&mut self) {
        (self.audition, self.tempo_pause) = (None, 0);
        self.swap.reset();
        self.set_silent_frames(None);
    }

    /// As of the end of the latest block.
    #[inline]
    pub fn timing(&self) -> Timing {
        self.timing
    }

    /// Whether it is quiet, no change is on its way, and nothing is being recorded.
    pub fn is_idle(&self) -> bool {
        self.is_quiet()
            && self.audition.is_none()
            && !self.store.tap.is_in_use()
            && !self.worker.is_behind()
            && self.seen == Some(self.store.news())
    }

    /// Whether silent blocks would change nothing at all: not even Motion's drift, or what Duck hears.
    pub(crate) fn can_skip_silence(&self) -> bool {
        self.is_idle() && self.swap.current.is_direct()
    }

    fn is_quiet(&self) -> bool {
        self.silent_frames.is_none()
    }

    /// Takes in new controls and deliveries.
    #[cold]
    fn catch_up_on_news(&mut self, sound_comes: bool) {
        let ringing = !self.is_quiet();
        self.swap.advance(ringing, self.offline);
        if self.tempo_pause == 0 && !self.store.is_cut_for_the_tempo() {
            self.store.cut_for_the_tempo();
            self.tempo_pause = (TEMPO_PAUSE_S * self.format.rate) as usize;
        }
        // Nobody would hear the shapes that automation passes through in silence.
        let can_skip = !ringing && !sound_comes && !self.worker.is_loading();
        if self.offline && self.swap.is_settled() && !can_skip {
            self.wait_for_worker();
        }
        self.seen = Some(self.store.news());
        if let Some(audition) = self.worker.exchange.audition.take() {
            self.audition = Some(Playback::new(audition));
        }
        // In this order, a request that counts as answered has been delivered.
        let (is_behind, can_return) = (self.worker.is_behind(), self.swap.can_return());
        if self.swap.is_settled()
            && can_return
            && let Some(next) = self.worker.exchange.voice.take()
        {
            self.swap.begin(next);
        }
        if !can_return || self.offline && is_behind || !self.store.is_cut_for_the_tempo() {
            self.seen = None;
        }
        self.hand_out_controls(is_behind || !can_return || !self.swap.is_settled());
        self.swap.advance(ringing, self.offline);
        self.publish();
    }

    /// While another sound `is_coming`, a voice keeps its own settings: the new ones were made for
    /// another response, and may be far too loud for this one.
    fn hand_out_controls(&mut self, is_coming: bool) {
        let (store, is_quiet, has_played) = (&*self.store, self.is_quiet(), self.has_played);
        let wanted = store.controls();
        let shape = wanted.settings.at_tempo(store.cut_tempo_bpm());
        for voice in self.swap.voices() {
            let mut followed = voice.order.controls;
            store.update(&mut followed, voice.order.load);
            let is_outdated = voice.order.load != store.load();
            let is_replaced = voice.order.replacement != store.replacements();
            if is_replaced && !is_outdated && is_quiet {
                voice.order.replacement = store.replacements();
            }
            let is_another = is_outdated || voice.is_far_from(&shape);
            let is_left = is_another || is_replaced && !is_quiet;
            // A project that opens must not begin with the default space, or at the default level.
            let is_muted = is_coming && is_another && !has_played;
            let own = voice.playable.outline.dry.passing;
            let passing = match store.is_crossover() && own != Passing::Wet {
                true => Passing::Nothing,
                false if is_muted && own != Passing::Wet => Passing::Dry,
                false => own,
            };
            voice.dry.passing = passing;
            // Nobody would hear a glide now, and one that a sleep cut short would go on in the next sound.
            if is_quiet {
                voice.skip_smoothing();
            }
            if is_coming && is_left {
                let (own, freeze) = (voice.order.controls.settings, Setting::Freeze);
                let is_frozen = if is_replaced { own } else { wanted.settings }.get(freeze);
                followed.settings = own.with(freeze, is_frozen);
            }
            voice.order.controls = followed;
            voice.set(if passing == Passing::Dry { wanted } else { followed });
        }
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
        let goes_on = |input: &&mut [f32]| sounds(&input[start]) && sounds(&input[end - 1]);
        if self.silent_frames == Some(0) && inputs.first().is_some_and(goes_on) {
            return end;
        }
        let first = first_sound(inputs, start, end);
        if let Some(silent) = self.silent_frames {
            let left = self.timing.tail_frames.saturating_sub(silent).max(1);
            let leading = first.unwrap_or(end - start).min(left);
            if leading == left || first.is_none() {
                self.silent_frames = Some(silent + leading);
                return start + leading;
            }
        }
        let last_of = |channel: &&mut [f32]| channel[start..end].iter().rposition(sounds);
        if let Some(last) = first.and_then(|_| inputs.iter().filter_map(last_of).max()) {
            self.set_silent_frames(Some(end - start - last - 1));
        }
        end
    }

    /// A host may stop calling now. Whether it does must not matter, so a longer response or
    /// Pre-delay that comes later does not bring the old sound back.
    #[cold]
    fn fall_quiet(&mut self) {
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
        self.has_played |= !self.is_quiet()
            && self.swap.is_settled()
            && self.swap.current.dry.passing != Passing::Dry;
        let exchange = &self.worker.exchange;
        let ringing = if self.is_quiet() { 0 } else { self.swap.response_frames().max(1) };
        exchange.ringing_frames.store(ringing, Relaxed);
        exchange.swapping.store(!self.swap.is_settled(), Relaxed);
        self.timing = self.worker.timing(&self.swap.current.controls);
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

fn sounds(sample: &f32) -> bool {
    *sample != 0.0
}

/// How far after `start` the first sound comes, if it does before `end`.
#[inline]
fn first_sound(inputs: &[&mut [f32]], start: usize, end: usize) -> Option<usize> {
    // Most blocks have sound at once or none at all, and this finds none without a branch.
    let has_sound = |part: &&[f32]| {
        part.first().is_some_and(sounds)
            || part.iter().fold(0, |bits, sample| bits | sample.to_bits()) << 1 != 0
    };
    let parts = inputs.iter().map(|channel| &channel[start..end]);
    parts.filter(has_sound).filter_map(|it| it.iter().position(sounds)).min()
}

impl Drop for Processor {
    fn drop(&mut self) {
        self.worker.close();
    }
}
