//! What one instance keeps from one activation to the next.

use super::changeover::Changeover;
use super::lock;
use super::processor::Processor;
use super::voice::{Playable, Voice};
use super::worker::Worker;
use crate::response::Slots;
use crate::settings::Settings;
use crate::shape::{self, Format, Shaped};
use overhall_convolution::Kernel;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex};

type Listener = Box<dyn Fn() + Send + Sync>;

/// The slots, and the response last prepared from them. Never use it on the audio thread.
pub struct Rack {
    shared: Arc<Shared>,
}

/// How the latest change of response stands.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Status {
    pub busy: bool,
    /// Why it failed. The response from before it plays on.
    pub error: Option<String>,
}

pub(super) struct Shared {
    kernel: Kernel,
    /// Counts changes of the slots, and only moves while they are locked.
    generation: AtomicU64,
    slots: Mutex<Slots>,
    latest: Mutex<Option<Latest>>,
    status: Mutex<Status>,
    listener: Mutex<Option<Listener>>,
}

struct Latest {
    generation: u64,
    settings: Settings,
    prepared: Playable,
}

impl Rack {
    pub fn new(slots: Slots) -> Self {
        Self::with_kernel(slots, Kernel::best())
    }

    /// A rack that runs on one of [`Kernel::available`].
    pub fn with_kernel(slots: Slots, kernel: Kernel) -> Self {
        let shared = Shared {
            kernel,
            generation: AtomicU64::new(0),
            slots: Mutex::new(slots),
            latest: Mutex::default(),
            status: Mutex::default(),
            listener: Mutex::default(),
        };
        Self { shared: Arc::new(shared) }
    }

    pub fn slots(&self) -> Slots {
        lock(&self.shared.slots).clone()
    }

    /// Returns at once. A running processor notices, and changes over when it is ready.
    pub fn set_slots(&self, slots: Slots) {
        let mut current = lock(&self.shared.slots);
        *current = slots;
        self.shared.generation.fetch_add(1, Ordering::Release);
        lock(&self.shared.status).error = None;
    }

    /// Prepares the response, unless nothing has changed since the last time.
    ///
    /// If that fails, [`Self::status`] says why, and the reverb is silent until a change succeeds.
    pub fn activate(&self, format: Format, settings: &Settings) -> Processor {
        let shared = &self.shared;
        let generation = shared.generation();
        let prepared = shared.attempt(|| shared.prepare(format, settings, &|| false)).flatten();
        let prepared = prepared.unwrap_or_else(|| {
            let silent = Shaped { format, frames: 0, paths: Vec::new(), delay: 0 };
            Playable::new(&silent, Kernel::Portable)
        });
        let (voice, worker) = (Box::new(Voice::new(&prepared)), Worker::spawn(shared, format));
        let changeover = Changeover::new(voice, worker, (*settings, generation), format.rate);
        Processor::new(format, changeover, settings)
    }

    pub fn status(&self) -> Status {
        lock(&self.shared.status).clone()
    }

    /// Sets what is called, never on the audio thread, when work on a change begins or ends.
    pub fn on_status(&self, listener: Option<Listener>) {
        *lock(&self.shared.listener) = listener;
    }
}

impl Shared {
    #[inline]
    pub fn generation(&self) -> u64 {
        self.generation.load(Ordering::Acquire)
    }

    pub fn prepare(
        &self,
        format: Format,
        settings: &Settings,
        cancelled: &dyn Fn() -> bool,
    ) -> Result<Option<Playable>, String> {
        let (slots, generation) = {
            let slots = lock(&self.slots);
            (slots.clone(), self.generation())
        };
        let mut latest = lock(&self.latest).take().filter(|latest| {
            latest.generation == generation
                && latest.prepared.outline.format == format
                && latest.settings.same_shape(settings)
        });
        if latest.is_none() {
            let shaped = shape::shape_unless(&slots, settings, format, cancelled);
            latest = shaped.map_err(|error| error.to_string())?.map(|shaped| {
                let prepared = Playable::new(&shaped, self.kernel);
                Latest { generation, settings: *settings, prepared }
            });
        }
        let prepared = latest.as_ref().map(|latest| latest.prepared.clone());
        *lock(&self.latest) = latest;
        Ok(prepared)
    }

    /// Runs `work` with the status busy, and turns its failure, or its panic, into the status.
    pub fn attempt<T>(&self, work: impl FnOnce() -> Result<T, String>) -> Option<T> {
        self.report(true, None);
        let result = catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|_| {
            let name = lock(&self.slots).a.name.clone();
            Err(format!("{name}: an internal error stopped its preparation"))
        });
        self.report(false, result.as_ref().err().cloned());
        result.ok()
    }

    pub fn report(&self, busy: bool, error: Option<String>) {
        *lock(&self.status) = Status { busy, error };
        if let Some(listener) = &*lock(&self.listener) {
            let _ = catch_unwind(AssertUnwindSafe(listener));
        }
    }
}
