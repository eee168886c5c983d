//! How the audio thread wakes a worker without a system call.
//!
//! Waking a thread takes tens of microseconds, and may hand it the caller's core. So the audio
//! thread only sets a flag, and one watcher for all instances looks at the flags and does the
//! waking. The watcher ends with the last doorbell, so nothing runs once a library is unloaded.

use super::lock;
use std::io;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::{AcqRel, Relaxed, Release};
use std::sync::{Arc, Mutex, Weak};
use std::thread::{self, JoinHandle, Thread};
use std::time::Duration;

const POLL: Duration = Duration::from_millis(20);

static WATCHER: Mutex<Option<Weak<Watcher>>> = Mutex::new(None);

pub(super) struct Doorbell {
    bell: Arc<Bell>,
    _watcher: Arc<Watcher>,
}

struct Bell {
    rung: AtomicBool,
    worker: Thread,
}

struct Watcher {
    /// `None` tells the thread to end.
    bells: Arc<Mutex<Option<Vec<Weak<Bell>>>>>,
    thread: Option<JoinHandle<()>>,
}

impl Doorbell {
    pub fn new(worker: Thread) -> io::Result<Self> {
        let watcher = Watcher::shared()?;
        let bell = Arc::new(Bell { rung: AtomicBool::new(false), worker });
        lock(&watcher.bells).iter_mut().for_each(|bells| bells.push(Arc::downgrade(&bell)));
        Ok(Self { bell, _watcher: watcher })
    }

    /// Unparks the worker soon.
    pub fn ring(&self) {
        self.bell.rung.store(true, Release);
    }
}

impl Watcher {
    fn shared() -> io::Result<Arc<Self>> {
        let mut current = lock(&WATCHER);
        if let Some(watcher) = current.as_ref().and_then(Weak::upgrade) {
            return Ok(watcher);
        }
        let bells = Arc::new(Mutex::new(Some(Vec::new())));
        let watched = Arc::clone(&bells);
        let thread = thread::Builder::new().name("overhall-watch".into()).spawn(move || {
            while lock(&watched).as_mut().map(wake_those_rung).is_some() {
                thread::park_timeout(POLL);
            }
        })?;
        let watcher = Arc::new(Self { bells, thread: Some(thread) });
        *current = Some(Arc::downgrade(&watcher));
        Ok(watcher)
    }
}

fn wake_those_rung(bells: &mut Vec<Weak<Bell>>) {
    bells.retain(|bell| {
        let Some(bell) = bell.upgrade() else { return false };
        if bell.rung.load(Relaxed) && bell.rung.swap(false, AcqRel) {
            bell.worker.unpark();
        }
        true
    });
}

impl Drop for Watcher {
    fn drop(&mut self) {
        *lock(&self.bells) = None;
        if let Some(thread) = self.thread.take() {
            thread.thread().unpark();
            let _ = thread.join();
        }
        lock(&WATCHER).take_if(|current| current.strong_count() == 0);
    }
}
