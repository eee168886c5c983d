//! One activation's background work: it makes convolvers and delay lines, and frees the old ones.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::{Arc, Mutex};

use rtrb::{Consumer, Producer, RingBuffer};

use super::convolver::Convolver;
use super::exchange::{Exchange, RETURNS, Returned};
use super::history::InputHistory;
use super::pool::{Job, JobQueue, Weight};
use super::preparation::{Playable, PrepareError, Preparer, Stream, reserve};
use super::store::SoundStore;
use overhall_reverb::Cancelled;
use overhall_reverb::chain::{self, DelayCapacity, DelayLines, MAX_PREDELAY_S, PIECE_FRAMES};
use overhall_reverb::settings::{Setting, Settings};
use overhall_reverb::{Controls, Sound};
use overhall_reverb::{lock, try_lock};

/// The frames replayed between two looks at whether the convolver is still wanted.
const REPLAY_FRAMES: usize = 1 << 14;
/// The input that is kept for a longer response that may follow. Short files keep less, and a
/// shorter Pre-delay line until Pre-delay is used, so that a cabinet stays small.
const HISTORY_S: f64 = 4.0;
const SHORT_HISTORY_S: f64 = 0.5;
const SHORT_PREDELAY_S: f64 = 0.5;
/// While Align is on, its delay can grow to this without waiting to record more of the past.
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
    /// The history of the convolver that is playing, as far as is known.
    leader: Arc<InputHistory>,
    /// The load and the settings of the latest convolver; `None` if that is only silence.
    delivered: Option<(u32, Settings)>,
    capacity: DelayCapacity,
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
}

/// What the audio thread starts with.
pub struct Equipment {
    pub convolver: Box<Convolver>,
    pub capacity: DelayCapacity,
    pub returns: Producer<Returned>,
}

impl Worker {
    /// Prepares the first convolver on this thread. If that fails, it is a silent one.
    pub fn start(
        store: &Arc<SoundStore>,
        preparer: &Arc<Preparer>,
        stream: Stream,
        queue: Option<Arc<JobQueue>>,
    ) -> (Arc<Self>, Equipment) {
        let requests = store.requests();
        let (sound, load) = store.sound();
        let make = || make_convolver(store, preparer, &sound, load, stream, &|| false);
        let made = preparer.attempt(&sound, make).flatten();
        let delivered = made.is_some().then_some((load, sound.settings));
        let silent = || Box::new(Convolver::new(Arc::new(Playable::silent(stream)), load, 0));
        let mut convolver = made.unwrap_or_else(silent);
        convolver.reset();

        let capacity = capacity_for(store, &sound.settings, convolver.dry.delay, stream);
        let (returns, returned) = RingBuffer::new(RETURNS);
        let leader = Arc::clone(&convolver.history);
        let worker = Arc::new(Self {
            store: Arc::clone(store),
            exchange: Exchange {
                answered_requests: requests.into(),
                answered_load: load.into(),
                response_frames: convolver.response_frames.into(),
                latency: convolver.dry.delay.into(),
                ..Exchange::default()
            },
            stream,
            preparer: Arc::clone(preparer),
            queue,
            closed: AtomicBool::new(false),
            state: Mutex::new(WorkerState { returns: returned, leader, delivered, capacity }),
        });
        if let Some(queue) = &worker.queue {
            queue.add(Arc::downgrade(&worker) as _);
        }
        (worker, Equipment { convolver, capacity, returns })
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
        }
    }

    /// Whether the store has changed since the latest delivery or failure.
    pub fn is_behind(&self) -> bool {
        self.store.requests() != self.exchange.answered_requests.load(Acquire)
            && !self.closed.load(Relaxed)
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
        self.exchange.convolver.take();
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
        let (sound, load) = self.store.sound();
        let cancelled = || self.closed.load(Relaxed) || self.store.load() != load;
        self.preparer.attempt(&sound, || self.deliver(state, &sound, load, &cancelled));
        if !cancelled() {
            self.exchange.answered_load.store(load, Release);
            self.exchange.answered_requests.store(requests, Release);
        }
        self.store.announce();
    }

    fn deliver(
        &self,
        state: &mut WorkerState,
        sound: &Sound,
        load: u32,
        cancelled: Cancelled,
    ) -> Result<(), PrepareError> {
        let Self { store, preparer, stream, exchange, .. } = self;
        self.deliver_lines(state, sound, exchange.latency.load(Relaxed))?;
        if state.delivered.is_some_and(|it| it.0 == load && it.1.same_shape(&sound.settings)) {
            return Ok(());
        }
        let made = make_convolver(store, preparer, sound, load, *stream, cancelled)?;
        let Some(mut convolver) = made else { return Ok(()) };
        self.deliver_lines(state, sound, convolver.dry.delay)?;
        // A host that runs as fast as this thread is never caught; the audio thread does the rest.
        for _ in 0..(2 * state.leader.capacity()).div_ceil(REPLAY_FRAMES) + 8 {
            state.collect();
            if cancelled() {
                return Ok(());
            }
            if convolver.follow(&state.leader, REPLAY_FRAMES) {
                break;
            }
        }
        exchange.response_frames.store(convolver.response_frames, Relaxed);
        exchange.latency.store(convolver.dry.delay, Relaxed);
        exchange.convolver.store(Some(convolver));
        state.delivered = Some((load, sound.settings));
        Ok(())
    }

    fn deliver_lines(
        &self,
        state: &mut WorkerState,
        sound: &Sound,
        latency: usize,
    ) -> Result<(), PrepareError> {
        let needed = capacity_for(&self.store, &sound.settings, latency, self.stream);
        let align = needed.align.max(state.capacity.align);
        let capacity =
            DelayCapacity { align, predelay: needed.predelay.max(state.capacity.predelay) };
        if capacity != state.capacity {
            let format = self.stream.format;
            let _memory = reserve(sound, 4 * format.outputs(), capacity.align + capacity.predelay)?;
            let lines = DelayLines::new(format, PIECE_FRAMES, capacity);
            self.exchange.lines.store(Some(Box::new(lines)));
            state.capacity = capacity;
            self.store.announce();
        }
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
            if let Returned::Convolver(_, leader) = returned {
                self.leader = leader;
            }
        }
    }
}

fn make_convolver(
    store: &SoundStore,
    preparer: &Preparer,
    sound: &Sound,
    load: u32,
    stream: Stream,
    cancelled: Cancelled,
) -> Result<Option<Box<Convolver>>, PrepareError> {
    let watched = || store.meters.is_open();
    let Some(playable) = preparer.prepare(sound, stream, &watched, cancelled)? else {
        return Ok(None);
    };
    // Enough for twice the Size or the Decay, and for the fade-in of a replay.
    let short_s = (2.0 * store.longest_file_s() + 0.1).max(SHORT_HISTORY_S);
    let history_s = if store.is_short() { short_s } else { HISTORY_S };
    let least_history = (history_s * stream.format.rate) as usize;
    // For each input the engine keeps a complex bin a frame, the history a sample, and Align one.
    let frames = playable.outline.frames.max(least_history);
    let _memory = reserve(sound, 16 * stream.format.sends(), frames)?;
    Ok(Some(Box::new(Convolver::new(playable, load, least_history))))
}

fn capacity_for(
    store: &SoundStore,
    settings: &Settings,
    latency: usize,
    stream: Stream,
) -> DelayCapacity {
    let frames = |seconds: f64| (seconds * stream.format.rate).round() as usize;
    let has_predelay = settings.is_on(Setting::Predelay) || settings.is_on(Setting::Sync);
    let is_small = store.is_short() && !has_predelay;
    DelayCapacity {
        align: if settings.is_on(Setting::Align) { latency.max(frames(ALIGN_S)) } else { 0 },
        predelay: frames(if is_small { SHORT_PREDELAY_S } else { MAX_PREDELAY_S }),
    }
}
