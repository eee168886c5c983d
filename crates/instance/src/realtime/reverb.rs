//! One instance of the reverb, as every thread but the audio thread sees it.

use std::sync::{Arc, PoisonError, RwLock, Weak};

use super::audition::Clip;
use super::meters::Peaks;
use super::pool::Pool;
use super::preparation::{PrepareError, Preparer, Stream};
use super::processor::Processor;
use super::store::SoundStore;
use super::tap::Tap;
use super::worker::{Timing, Worker};
use overhall_preset::Parameter;
use overhall_reverb::response::Slots;
use overhall_reverb::settings::{Setting, Settings};
use overhall_reverb::shape::Format;
use overhall_reverb::{Controls, Sound};

/// The sound of one instance, which outlives its activations. The default is the built-in hall.
///
/// The audio thread may get and set controls, and ask for the timing. The rest may lock.
pub struct Reverb {
    store: Arc<SoundStore>,
    preparer: Arc<Preparer>,
    /// Of the latest activation.
    active: RwLock<Option<(Format, Weak<Worker>)>>,
}

/// How the latest change of response stands.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Status {
    pub busy: bool,
    /// Why it failed. The sound from before it plays on.
    pub error: Option<PrepareError>,
}

impl Default for Reverb {
    fn default() -> Self {
        Self::with_store(SoundStore::new(None, &Settings::default()))
    }
}

impl Reverb {
    pub fn new(Sound { slots, settings }: Sound) -> Self {
        Self::with_store(SoundStore::new(Some(slots), &settings))
    }

    fn with_store(store: SoundStore) -> Self {
        Self { store: Arc::new(store), preparer: Arc::default(), active: RwLock::default() }
    }

    pub fn get(&self, setting: Setting) -> f32 {
        self.store.get(setting)
    }

    pub fn set(&self, setting: Setting, value: f32) {
        self.store.set(setting, value);
    }

    pub fn bypass(&self) -> bool {
        self.store.bypass()
    }

    pub fn set_bypass(&self, bypass: bool) {
        self.store.set_bypass(bypass);
    }

    #[inline]
    pub fn set_tempo(&self, tempo_bpm: Option<f64>) {
        self.store.set_tempo(tempo_bpm);
    }

    pub fn modulate(&self, parameter: Parameter, offset: f32) {
        self.store.modulate(parameter, offset);
    }

    /// With modulation.
    pub fn controls(&self) -> Controls {
        self.store.controls()
    }

    /// Without it.
    pub fn settings(&self) -> Settings {
        self.store.settings()
    }

    pub fn slots(&self) -> Slots {
        self.store.sound().0.slots
    }

    pub fn is_crossover(&self) -> bool {
        self.store.is_crossover()
    }

    /// Unlike [`Self::slots`], this never decodes the default space.
    pub fn holds(&self, slots: &Slots) -> bool {
        self.store.holds(slots)
    }

    /// Replaces the whole sound, starts the work and returns. The old sound then gives way to the
    /// new in one fade.
    pub fn load(&self, sound: Sound) {
        self.store.replace(|_, _| sound);
        self.start_work();
    }

    /// Loads a change to the sound as it stands now, so that it undoes no other change.
    pub fn edit(&self, change: impl FnOnce(&mut Sound)) {
        self.store.replace(|settings, slots| {
            let mut sound = Sound { slots: slots(), settings };
            change(&mut sound);
            sound
        });
        self.start_work();
    }

    pub fn wait_until_prepared(&self) {
        self.worker().inspect(|worker| worker.finish());
    }

    /// Prepares the response on this thread, unless some instance holds it already.
    ///
    /// If that fails, [`Self::status`] says why, and the reverb is silent until a change succeeds.
    pub fn activate(&self, stream: Stream) -> Processor {
        let pool = Pool::shared();
        let queue = pool.as_ref().ok().map(|pool| Arc::clone(pool.queue()));
        let (worker, equipment) = Worker::start(&self.store, &self.preparer, stream, queue);
        if let Err(error) = &pool {
            self.preparer.report(Some(PrepareError::NoThread(error.kind())));
        }
        *self.active.write().unwrap_or_else(PoisonError::into_inner) =
            Some((stream.format, Arc::downgrade(&worker)));
        Processor::new(worker, equipment, pool.ok())
    }

    pub fn format(&self) -> Option<Format> {
        self.active.read().ok()?.as_ref().map(|(format, _)| *format)
    }

    pub fn status(&self) -> Status {
        let busy = self.worker().is_some_and(|worker| worker.is_behind());
        Status { busy, error: self.preparer.error() }
    }

    /// `None` unless a processor is active.
    pub fn timing(&self) -> Option<Timing> {
        self.worker().map(|worker| worker.timing(&self.controls()))
    }

    pub fn is_watched(&self) -> bool {
        self.store.meters.is_open()
    }

    pub fn set_watched(&self, watched: bool) {
        self.store.meters.set_open(watched);
        if !watched {
            self.preparer.drop_taps();
        }
    }

    pub fn is_auditioning(&self) -> bool {
        self.store.auditions.collect()
    }

    pub fn audition(&self, clip: Arc<Clip>) {
        let audition = self.store.auditions.begin(clip);
        self.worker().inspect(|worker| worker.exchange.audition.store(Some(audition)));
        self.store.announce();
    }

    pub fn withdraw_audition(&self) -> bool {
        self.worker().is_none_or(|worker| worker.exchange.audition.take().is_some())
    }

    pub fn tap(&self) -> &Tap {
        &self.store.tap
    }

    pub fn take_peaks(&self) -> Peaks {
        self.store.meters.take()
    }

    fn worker(&self) -> Option<Arc<Worker>> {
        // It is written only at the end of an activation, when no audio runs.
        let worker = self.active.try_read().ok()?.as_ref()?.1.upgrade();
        // A thread of the pool may still hold one whose activation has ended.
        worker.filter(|worker| !worker.is_closed())
    }

    fn start_work(&self) {
        self.preparer.report(None);
        self.wake();
    }

    /// Has the worker look now, rather than at its next round. It is not for real time.
    pub fn wake(&self) {
        self.worker().inspect(|worker| _ = worker.wake());
    }
}
