//! The timers and descriptors that a plugin has put in the main thread's loop.

use std::sync::Mutex;
use std::time::{Duration, Instant};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Wake {
    Timer { key: usize },
    Descriptor { key: usize, descriptor: i32 },
}

struct Entry {
    wake: Wake,
    period: Duration,
    last: Instant,
}

#[derive(Default)]
pub struct RunLoop(Mutex<Vec<Entry>>);

impl RunLoop {
    /// A descriptor's period is zero.
    pub fn add(&self, wake: Wake, period: Duration) {
        self.0.lock().unwrap().push(Entry { wake, period, last: Instant::now() });
    }

    /// Returns how many it removed.
    pub fn remove(&self, chosen: impl Fn(Wake) -> bool) -> usize {
        self.0.lock().unwrap().extract_if(.., |entry| chosen(entry.wake)).count()
    }

    pub fn count(&self) -> usize {
        self.0.lock().unwrap().len()
    }

    /// Serves each one that is due, once. `serve` may add and remove others.
    pub fn turn(&self, mut serve: impl FnMut(Wake)) {
        let all: Vec<_> = self.0.lock().unwrap().iter().map(|entry| entry.wake).collect();
        for wake in all {
            if self.take_if_due(wake) {
                serve(wake);
            }
        }
    }

    fn take_if_due(&self, wake: Wake) -> bool {
        let mut entries = self.0.lock().unwrap();
        let Some(entry) = entries.iter_mut().find(|entry| entry.wake == wake) else { return false };
        let due = match wake {
            Wake::Timer { .. } => entry.last.elapsed() >= entry.period,
            Wake::Descriptor { descriptor, .. } => is_readable(descriptor),
        };
        if due {
            entry.last = Instant::now();
        }
        due
    }
}

#[cfg(unix)]
#[expect(unsafe_code, reason = "the descriptor is the plugin's")]
fn is_readable(descriptor: i32) -> bool {
    let mut request = libc::pollfd { fd: descriptor, events: libc::POLLIN, revents: 0 };
    // SAFETY: it is given one request, and does not wait.
    unsafe { libc::poll(&mut request, 1, 0) };
    assert!(request.revents & libc::POLLNVAL == 0, "the plugin closed a registered descriptor");
    request.revents & libc::POLLIN != 0
}

#[cfg(not(unix))]
fn is_readable(_: i32) -> bool {
    false
}
