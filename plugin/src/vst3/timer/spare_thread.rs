//! For a host that offers no way to its main thread: one thread for all instances stands in.

use std::sync::{Arc, Mutex, Weak};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use overhall_reverb::lock;

use super::tick::{Tick, fire};
use crate::IDLE_MS;

pub struct SpareThreadTimer {
    tick: Tick,
    thread: Arc<SpareThread>,
}

struct SpareThread {
    numbers: Arc<Mutex<Vec<usize>>>,
    handle: Option<JoinHandle<()>>,
}

impl SpareThreadTimer {
    pub fn start(call: impl Fn() + Send + Sync + 'static) -> Option<Self> {
        static SHARED: Mutex<Weak<SpareThread>> = Mutex::new(Weak::new());
        let mut shared = lock(&SHARED);
        let thread = shared.upgrade().or_else(SpareThread::spawn)?;
        *shared = Arc::downgrade(&thread);
        let tick = Tick::new(call);
        lock(&thread.numbers).push(tick.0);
        Some(Self { tick, thread })
    }
}

impl Drop for SpareThreadTimer {
    fn drop(&mut self) {
        lock(&self.thread.numbers).retain(|&number| number != self.tick.0);
    }
}

impl SpareThread {
    fn spawn() -> Option<Arc<Self>> {
        let numbers = Arc::<Mutex<Vec<usize>>>::default();
        let watched = Arc::downgrade(&numbers);
        let handle = thread::Builder::new().name("overhall-notify".into()).spawn(move || {
            while let Some(numbers) = watched.upgrade().map(|numbers| lock(&numbers).clone()) {
                numbers.into_iter().for_each(fire);
                thread::park_timeout(Duration::from_millis(IDLE_MS.into()));
            }
        });
        Some(Arc::new(Self { numbers, handle: Some(handle.ok()?) }))
    }
}

impl Drop for SpareThread {
    fn drop(&mut self) {
        self.numbers = Arc::default();
        // A host may release the plugin from inside a call that this very thread has made.
        if let Some(handle) = self.handle.take_if(|it| it.thread().id() != thread::current().id()) {
            handle.thread().unpark();
            handle.join().ok();
        }
    }
}
