//! Whether a stream is still well, as a thread other than its own sees it.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use cpal::ErrorKind;

/// Some devices go without a word. One that has not called for this long has stopped.
const PATIENCE: Duration = Duration::from_secs(5);

/// Core Audio moves a stream to a new default device by itself. That one has another name, and may
/// have other channels and another rate.
const CHANGES: [ErrorKind; 2] = [ErrorKind::StreamInvalidated, ErrorKind::DeviceChanged];

pub enum Fault {
    /// The system has another default device now, or has changed this one's rate.
    Changed,
    Stopped(cpal::Error),
}

/// What a stream's callbacks write.
#[derive(Default)]
pub(super) struct Signs {
    pub callbacks: AtomicU64,
    dropouts: AtomicU64,
    error: OnceLock<cpal::Error>,
}

impl Signs {
    /// True if the stream is of no more use.
    pub fn report(&self, error: cpal::Error) -> bool {
        match error.kind() {
            ErrorKind::Xrun => _ = self.dropouts.fetch_add(1, Relaxed),
            ErrorKind::RealtimeDenied => {}
            _ => _ = self.error.set(error),
        }
        self.error.get().is_some()
    }
}

pub struct Watch {
    pub(super) signs: Arc<Signs>,
    /// The count of callbacks, and when it was first seen to be that.
    seen: Option<(u64, Instant)>,
}

impl Watch {
    pub fn new() -> Self {
        Self { signs: Arc::default(), seen: None }
    }

    /// Those that the device has reported since the previous call.
    pub fn take_dropouts(&self) -> u64 {
        self.signs.dropouts.swap(0, Relaxed)
    }

    pub fn fault(&mut self) -> Option<Fault> {
        let callbacks = self.signs.callbacks.load(Relaxed);
        self.seen.take_if(|(seen, _)| *seen != callbacks);
        let (_, since) = self.seen.get_or_insert((callbacks, Instant::now()));
        match self.signs.error.get() {
            Some(error) if CHANGES.contains(&error.kind()) => Some(Fault::Changed),
            Some(error) => Some(Fault::Stopped(error.clone())),
            None if since.elapsed() < PATIENCE => None,
            None => Some(Fault::Stopped(ErrorKind::DeviceNotAvailable.into())),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_new_default_device_asks_for_a_new_stream_and_an_xrun_does_not() {
        let mut watch = Watch::new();
        watch.signs.report(ErrorKind::Xrun.into());
        assert!(watch.fault().is_none() && watch.take_dropouts() == 1);
        watch.signs.report(ErrorKind::DeviceChanged.into());
        assert!(matches!(watch.fault(), Some(Fault::Changed)));
    }
}
