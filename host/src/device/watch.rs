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

/// How long a JACK server is given to take its leave.
const FAREWELL: Duration = Duration::from_secs(1);

/// To be called between the news that the JACK server has gone and the closing of a client.
///
/// Closing cancels libjack's thread for notices. If that is just hearing of a client that has left,
/// it dies with a lock, and the closing waits for ever. A server that ends sends such a notice for
/// each of its drivers, right after the news.
pub fn let_jack_leave() {
    std::thread::sleep(FAREWELL);
}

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
    is_jack: bool,
    /// The count of callbacks, and when it was first seen to be that.
    seen: Option<(u64, Instant)>,
}

impl Watch {
    pub fn new(is_jack: bool) -> Self {
        Self { signs: Arc::default(), is_jack, seen: None }
    }

    /// Those that the device has reported since the previous call.
    pub fn take_dropouts(&self) -> u64 {
        self.signs.dropouts.swap(0, Relaxed)
    }

    /// If there is one, the stream can then be dropped. Under JACK that takes a moment.
    pub fn fault(&mut self) -> Option<Fault> {
        let callbacks = self.signs.callbacks.load(Relaxed);
        self.seen.take_if(|(seen, _)| *seen != callbacks);
        let (_, since) = self.seen.get_or_insert((callbacks, Instant::now()));
        match self.signs.error.get() {
            Some(error) if CHANGES.contains(&error.kind()) => Some(Fault::Changed),
            Some(error) => {
                if self.is_jack {
                    let_jack_leave();
                }
                Some(Fault::Stopped(error.clone()))
            }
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
        let mut watch = Watch::new(false);
        watch.signs.report(ErrorKind::Xrun.into());
        assert!(watch.fault().is_none() && watch.take_dropouts() == 1);
        watch.signs.report(ErrorKind::DeviceChanged.into());
        assert!(matches!(watch.fault(), Some(Fault::Changed)));
    }
}
