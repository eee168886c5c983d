//! From a sound to spectra that are ready for an engine, made once for all instances that want them.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Mutex};

use overhall_convolution::{Kernel, MAX_BLOCK, Partitioning, Spectra};

use super::cache::Cache;
use super::shaping::{Recipe, shared_shape};
use overhall_reverb::Cancelled;
use overhall_reverb::Sound;
use overhall_reverb::chain::{PIECE_FRAMES, Release};
use overhall_reverb::lock;
use overhall_reverb::memory::{self, Reservation};
use overhall_reverb::prepared::{self, Outline};
use overhall_reverb::settings::Setting;
use overhall_reverb::shape::{Format, ShapeError, Shaped};

/// The audio that a processor is activated for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Stream {
    pub format: Format,
    /// The longest block that the host says it will bring. A longer one only costs more.
    pub max_frames: usize,
    /// One of [`Kernel::available`].
    pub kernel: Kernel,
}

impl Stream {
    pub fn new(format: Format, max_frames: usize) -> Self {
        Self { format, max_frames, kernel: Kernel::best() }
    }
}

/// Why a sound is not being played.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum PrepareError {
    #[error(transparent)]
    Shape(#[from] ShapeError),
    #[error("{0}: an internal error stopped its preparation")]
    Internal(String),
    #[error("the response cannot be changed, because no thread could be started: {0}")]
    NoThread(std::io::ErrorKind),
}

/// A response that is ready for any number of engines.
pub struct Playable {
    pub spectra: Spectra,
    pub outline: Outline,
    /// How late Align makes the dry signal.
    pub latency: usize,
    pub release: Release,
}

impl Playable {
    fn new(shaped: &Shaped, aligned: bool, stream: Stream) -> Self {
        let (inputs, outputs) = (0..shaped.format.sends(), 0..shaped.format.outputs());
        let partitioning = Partitioning::Adaptive(stream.max_frames.min(PIECE_FRAMES));
        let spectra = prepared::transform(shaped, inputs, outputs, partitioning, stream.kernel);
        let latency = if aligned { shaped.delay } else { 0 };
        Self { spectra, outline: shaped.into(), latency, release: Release::of(shaped) }
    }

    pub fn silent(stream: Stream) -> Self {
        let silent = Shaped {
            format: stream.format,
            frames: 0,
            paths: Vec::new(),
            delay: 0,
            passes_lfe: true,
            is_crossover: false,
        };
        Self::new(&silent, false, stream)
    }
}

/// Prepares for one instance, and keeps what it made last in the caches, from one activation to
/// the next.
#[derive(Default)]
pub struct Preparer(Mutex<Latest>);

#[derive(Default)]
struct Latest {
    playable: Option<Arc<Playable>>,
    shaped: Option<Arc<Shaped>>,
    error: Option<PrepareError>,
}

impl Preparer {
    /// `None` means cancelled. The taps are kept only if `keep_taps` says so when they are ready.
    pub fn prepare(
        &self,
        sound: &Sound,
        stream: Stream,
        keep_taps: &dyn Fn() -> bool,
        cancelled: Cancelled,
    ) -> Result<Option<Arc<Playable>>, PrepareError> {
        static PLAYABLE: Cache<(Recipe, Stream), Playable> = Cache::new();
        let Sound { slots, settings } = sound;
        let make = || {
            // The one before is not the one that is wanted, so its memory can go first.
            lock(&self.0).playable = None;
            self.drop_taps();
            let Some(shaped) = shared_shape(slots, settings, stream.format, cancelled)? else {
                return Ok(None);
            };
            if keep_taps() {
                lock(&self.0).shaped = Some(Arc::clone(&shaped));
            }
            // Each tap becomes a complex bin.
            let _memory = reserve(sound, 8 * shaped.paths.len(), shaped.frames)?;
            Ok::<_, PrepareError>(Some(Playable::new(
                &shaped,
                settings.is_on(Setting::Align),
                stream,
            )))
        };
        let key = (Recipe::new(slots, settings, stream.format), stream);
        let playable = PLAYABLE.get_or_make(key, cancelled, make)?;
        lock(&self.0).playable.clone_from(&playable);
        Ok(playable)
    }

    /// Runs `work`, and keeps its failure, or its panic, for [`Self::error`].
    pub fn attempt<T>(
        &self,
        sound: &Sound,
        work: impl FnOnce() -> Result<T, PrepareError>,
    ) -> Option<T> {
        let result = catch_unwind(AssertUnwindSafe(work))
            .unwrap_or_else(|_| Err(PrepareError::Internal(sound.slots.names())));
        self.report(result.as_ref().err().cloned());
        result.ok()
    }

    pub fn report(&self, error: Option<PrepareError>) {
        lock(&self.0).error = error;
    }

    pub fn error(&self) -> Option<PrepareError> {
        lock(&self.0).error.clone()
    }

    pub fn drop_taps(&self) {
        lock(&self.0).shaped = None;
    }
}

/// Reserves `frame_bytes` for each frame of a response, and of the blocks that pad it.
pub fn reserve(
    sound: &Sound,
    frame_bytes: usize,
    frames: usize,
) -> Result<Reservation, ShapeError> {
    let padded = frames + frames.min(8 * MAX_BLOCK);
    memory::reserve(frame_bytes as u64 * padded as u64)
        .map_err(|cause| ShapeError::Memory { name: sound.slots.names(), cause })
}
