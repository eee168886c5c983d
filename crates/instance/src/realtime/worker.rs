//! One activation's background work: it makes voices, and frees the old ones.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::{Arc, Mutex};

use rtrb::{Consumer, Producer, RingBuffer};

use super::exchange::{Exchange, RETURNS, Returned};
use super::history::InputHistory;
use super::pool::{Job, JobQueue, Weight};
use super::preparation::{Playable, PrepareError, Preparer, Stream, reserve};
use super::store::SoundStore;
use super::voice::{Order, Voice};
use overhall_reverb::Cancelled;
use overhall_reverb::chain::{self, MAX_PREDELAY_S};
use overhall_reverb::settings::Setting;
use overhall_reverb::{Controls, Sound};
use overhall_reverb::{lock, try_lock};

/// The frames replayed between two looks at whether the voice is still wanted.
const REPLAY_FRAMES: usize = 1 << 14;
/// The input that is kept for a longer response that may follow. Short files keep less, so that
/// a cabinet stays small.
const HISTORY_S: f64 = 4.0;
const SHORT_HISTORY_S: f64 = 0.5;
/// While Align is on, its delay can grow to this with no gap in the dry signal.
const ALIGN_S: f64 = 2.0;

pub struct Worker {
    pub store: Arc<SoundStore>,
    pub exchange: Exchange,
    pub stream: Stream,
    preparer: Arc<Preparer>,
    /// `None` if no thread could be started.
    queue: Option<Arc<JobQueue>>,
    closed: AtomicBool,
    /// Locked for the whole of a job.
    state: Mutex<WorkerState>,
}

struct WorkerState {
    returns: Consumer<Returned>,
    /// The history of the voice that is playing, as far as is known.
    leader: Arc<InputHistory>,
    /// That of the latest voice; `None` if that is only silence.
    delivered: Option<Order>,
}

/// What a host needs to know of an activation.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Timing {
    /// The frames of output that follow the input's last.
    pub tail_frames: usize,
    /// How late Align makes the dry signal.
    pub latency_frames: usize,
    /// Nothing has been heard since the last reset, or the input has been silent for as long as
    /// the tail. A host may then skip silent blocks without changing what is heard later.
    pub quiet: bool,
    /// Freeze is on, so the tail has no end. Once it is let go, `tail_frames` holds again.
    pub endless: bool,
}

/// What the audio thread starts with.
pub struct Equipment {
    pub voice: Box<Voice>,
    pub returns: Producer<Returned>,
}

impl Worker {
    /// Prepares the first voice on this thread. If that fails, it is a silent one.
    pub fn start(
        store: &Arc<SoundStore>,
        preparer: &Arc<Preparer>,
        stream: Stream,
        queue: Option<Arc<JobQueue>>,
    ) -> (Arc<Self>, Equipment) {
        let requests = store.requests();
        let (sound, order) = next_order(store, false);
        let make = || make_voice(store, preparer, &sound, order, stream, &|| false);
        let made = preparer.attempt(&sound, make).flatten();
        let delivered = made.is_some().then_some(order);
        let silent = || Box::new(Voice::new(Arc::new(Playable::silent(stream)), order, 0));
        let mut voice = made.unwrap_or_else(silent);
        voice.reset();

        let (returns, returned) = RingBuffer::new(RETURNS);
        let leader = Arc::clone(&voice.history);
        let worker = Arc::new(Self {
            store: Arc::clone(store),
            exchange: Exchange {
                answered_requests: requests.into(),
                answered_load: order.load.into(),
                response_frames: voice.response_frames().into(),
                latency: voice.dry.delay.into(),
                ..Exchange::default()
            },
            stream,
            preparer: Arc::clone(preparer),
            queue,
            closed: AtomicBool::new(false),
            state: Mutex::new(WorkerState { returns: returned, leader, delivered }),
        });
        if let Some(queue) = &worker.queue {
            queue.add(Arc::downgrade(&worker) as _);
        }
        (worker, Equipment { voice, returns })
    }

    /// It counts a response from its delivery, so it is right before the next block.
    pub fn timing(&self, controls: &Controls) -> Timing {
        let ringing = self.exchange.ringing_frames.load(Relaxed);
        let frames = self.exchange.response_frames.load(Relaxed).max(ringing);
        Timing {
            tail_frames: frames.saturating_sub(1)
                + chain::tail_frames(controls, self.stream.format.rate),
            latency_frames: self.exchange.latency.load(Relaxed),
            quiet: ringing == 0,
            endless: controls.is_frozen(),
        }
    }

    /// Whether the store has changed since the latest delivery or failure.
    pub fn is_behind(&self) -> bool {
        self.store.requests() != self.exchange.answered_requests.load(Acquire) && !self.is_closed()
    }

    pub fn is_closed(&self) -> bool {
        self.closed.load(Relaxed)
    }

    /// Whether the latest load has been neither delivered nor refused.
    pub fn is_loading(&self) -> bool {
        self.store.load() != self.exchange.answered_load.load(Acquire)
    }

    /// Has a thread look at once, and says whether there is one. It is not for real time.
    pub fn wake(&self) -> bool {
        self.queue.as_deref().map(JobQueue::wake).is_some()
    }

    /// Does the outstanding work on this thread, or waits for the thread that is doing it.
    pub fn finish(&self) {
        self.work(&mut lock(&self.state));
    }

    /// Cancels the work, and returns when it has stopped.
    pub fn close(&self) {
        self.closed.store(true, Relaxed);
        lock(&self.state).collect();
        self.exchange.voice.take();
    }

    #[cfg(test)]
    pub fn hold(&self) -> impl Drop {
        lock(&self.state)
    }

    /// A load starts at once. Automation waits until the swap before it is over, which bounds the
    /// memory; and offline until the audio thread stands still, which makes a bounce repeatable.
    fn may_start(&self) -> bool {
        let Exchange { swapping, offline, waiting, .. } = &self.exchange;
        let is_free = !swapping.load(Relaxed) && !offline.load(Relaxed);
        self.is_behind() && (is_free || waiting.load(Acquire) || self.is_loading())
    }

    fn work(&self, state: &mut WorkerState) {
        state.collect();
        if !self.is_behind() {
            return;
        }
        let requests = self.store.requests();
        let (sound, order) = next_order(&self.store, self.exchange.offline.load(Relaxed));
        let cancelled = || self.is_closed() || self.store.load() != order.load;
        self.preparer.attempt(&sound, || self.deliver(state, &sound, order, &cancelled));
        if !cancelled() {
            self.exchange.answered_load.store(order.load, Release);
            self.exchange.answered_requests.store(requests, Release);
        }
        self.store.announce();
    }

    fn deliver(
        &self,
        state: &mut WorkerState,
        sound: &Sound,
        order: Order,
        cancelled: Cancelled,
    ) -> Result<(), PrepareError> {
        let Self { store, preparer, stream, exchange, .. } = self;
        let serves = |old: Order| {
            (old.load, old.replacement) == (order.load, order.replacement)
                && old.controls.settings.same_shape(&sound.settings)
                && (order.is_small || !old.is_small)
        };
        if state.delivered.is_some_and(serves) {
            return Ok(());
        }
        let made = make_voice(store, preparer, sound, order, *stream, cancelled)?;
        let Some(mut voice) = made else { return Ok(()) };
        // A host that runs as fast as this thread is never caught; the audio thread does the rest.
        // Offline it does all, with controls that do not depend on when this thread ran.
        let tries = (2 * state.leader.capacity()).div_ceil(REPLAY_FRAMES) + 8;
        for _ in (0..tries).take_while(|_| !exchange.offline.load(Relaxed)) {
            state.collect();
            if cancelled() {
                return Ok(());
            }
            if voice.follow(&state.leader, REPLAY_FRAMES) {
                break;
            }
        }
        exchange.response_frames.store(voice.response_frames(), Relaxed);
        exchange.latency.store(voice.dry.delay, Relaxed);
        exchange.voice.store(Some(voice));
        state.delivered = Some(order);
        Ok(())
    }
}

impl Job for Worker {
    fn due(&self) -> Option<Weight> {
        let has_returns = !try_lock(&self.state)?.returns.is_empty();
        match self.may_start() {
            true if !self.store.is_short() => Some(Weight::Heavy),
            may_start => (may_start || has_returns).then_some(Weight::Light),
        }
    }

    fn run(&self, most: Weight) {
        let Some(mut state) = try_lock(&self.state) else { return };
        state.collect();
        if self.may_start() && (most == Weight::Heavy || self.store.is_short()) {
            self.work(&mut state);
        }
    }
}

impl WorkerState {
    fn collect(&mut self) {
        while let Ok(returned) = self.returns.pop() {
            self.leader = returned.leader;
        }
    }
}

/// A bounce is never small, so that it does not depend on what was played before it.
fn next_order(store: &SoundStore, offline: bool) -> (Sound, Order) {
    // Read first, it is never newer than the sound.
    let replacement = store.replacements();
    let (mut sound, load) = store.sound();
    sound.settings = sound.settings.at_tempo(store.cut_tempo_bpm());
    let needs_memory = [Setting::Predelay, Setting::Sync, Setting::Freeze];
    let is_small =
        store.is_short() && !offline && !needs_memory.iter().any(|&it| sound.settings.is_on(it));
    let controls = Controls { settings: sound.settings, ..store.controls() };
    (sound, Order { controls, load, replacement, is_small })
}

fn make_voice(
    store: &SoundStore,
    preparer: &Preparer,
    sound: &Sound,
    order: Order,
    stream: Stream,
    cancelled: Cancelled,
) -> Result<Option<Box<Voice>>, PrepareError> {
    let watched = || store.meters.is_open();
    let Some(playable) = preparer.prepare(sound, stream, &watched, cancelled)? else {
        return Ok(None);
    };
    // Enough for twice the Size or the Decay, for the fade-in of a replay, and for the Pre-delay that
    // this voice can be turned up to.
    let predelay_s = if order.is_small { 0.0 } else { MAX_PREDELAY_S };
    let short_s = (2.0 * store.longest_file_s() + 0.1 + predelay_s).max(SHORT_HISTORY_S);
    let history_s = if store.is_short() { short_s } else { HISTORY_S };
    let history_s = history_s.max(if sound.settings.is_on(Setting::Align) { ALIGN_S } else { 0.0 });
    let (format, frames_in) = (stream.format, |seconds| (seconds * stream.format.rate) as usize);
    // For each input the engine keeps a complex bin a frame, the history a sample, and Align one.
    let frames = playable.outline.frames.max(frames_in(history_s));
    let _inputs = reserve(sound, 16 * format.sends(), frames)?;
    let _lines =
        reserve(sound, 4 * (format.inputs() + format.outputs()), frames_in(MAX_PREDELAY_S))?;
    Ok(Some(Box::new(Voice::new(playable, order, frames_in(history_s)))))
}
