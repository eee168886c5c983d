//! The threads that do the background work of every instance in the process: three at most.
//!
//! Waking a thread is a system call, so the audio thread never does it. One thread, the watcher,
//! looks at all jobs every 20 ms instead. It runs the light ones itself, so a cabinet never waits
//! behind a long response, and starts or wakes another thread for a heavy one. They all end with
//! the last activation, so nothing runs once a library is unloaded.

use std::io;
use std::sync::{Arc, Condvar, Mutex, PoisonError, Weak};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use overhall_reverb::lock;

const POLL: Duration = Duration::from_millis(20);
const HEAVY_THREADS: usize = 2;

#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Weight {
    Light,
    Heavy,
}

pub trait Job: Send + Sync {
    /// `None` if there is nothing to do, or if a thread is doing it. It must not wait.
    fn due(&self) -> Option<Weight>;
    /// Does what is due, unless that has become heavier than `most`.
    fn run(&self, most: Weight);
}

/// Never drop it on one of its own threads, because that joins them.
pub struct Pool {
    queue: Arc<JobQueue>,
    watcher: Option<JoinHandle<()>>,
}

#[derive(Default)]
pub struct JobQueue {
    state: Mutex<QueueState>,
    watcher: Condvar,
    heavy: Condvar,
}

#[derive(Default)]
struct QueueState {
    /// The job that ran longest ago comes first.
    jobs: Vec<Weak<dyn Job>>,
    heavy_threads: Vec<JoinHandle<()>>,
    /// How many of those are running a job.
    busy: usize,
    closed: bool,
}

impl Pool {
    pub fn shared() -> io::Result<Arc<Self>> {
        static POOL: Mutex<Weak<Pool>> = Mutex::new(Weak::new());
        let mut current = lock(&POOL);
        if let Some(pool) = current.upgrade() {
            return Ok(pool);
        }
        let queue = Arc::<JobQueue>::default();
        let watcher = Some(queue.spawn("overhall-watch", JobQueue::watch)?);
        let pool = Arc::new(Self { queue, watcher });
        *current = Arc::downgrade(&pool);
        Ok(pool)
    }

    pub fn queue(&self) -> &Arc<JobQueue> {
        &self.queue
    }
}

impl Drop for Pool {
    fn drop(&mut self) {
        let mut state = lock(&self.queue.state);
        state.closed = true;
        let threads = std::mem::take(&mut state.heavy_threads);
        drop(state);
        self.queue.watcher.notify_all();
        self.queue.heavy.notify_all();
        threads.into_iter().chain(self.watcher.take()).for_each(|thread| drop(thread.join()));
    }
}

impl JobQueue {
    /// The job is served for as long as it lives.
    pub fn add(&self, job: Weak<dyn Job>) {
        lock(&self.state).jobs.push(job);
    }

    /// Has the watcher look at once. It is not for real time.
    pub fn wake(&self) {
        // With the lock, the watcher is not between its last look and its wait.
        let _state = lock(&self.state);
        self.watcher.notify_all();
    }

    fn spawn(self: &Arc<Self>, name: &str, serve: fn(&Arc<Self>)) -> io::Result<JoinHandle<()>> {
        let queue = Arc::clone(self);
        thread::Builder::new().name(name.into()).spawn(move || serve(&queue))
    }

    fn watch(self: &Arc<Self>) {
        let mut state = lock(&self.state);
        while !state.closed {
            state.jobs.retain(|job| job.strong_count() > 0);
            let is_heavy = |job: Arc<dyn Job>| job.due() == Some(Weight::Heavy);
            let mut most = Weight::Light;
            if state.jobs.iter().filter_map(Weak::upgrade).any(is_heavy) {
                if state.busy == state.heavy_threads.len() && state.busy < HEAVY_THREADS {
                    state.heavy_threads.extend(self.spawn("overhall-shape", Self::serve).ok());
                }
                self.heavy.notify_all();
                if state.heavy_threads.is_empty() {
                    most = Weight::Heavy;
                }
            }
            state = match state.take_due(most) {
                Some((job, weight)) => {
                    drop(state);
                    job.run(weight);
                    drop(job);
                    lock(&self.state)
                }
                None => {
                    self.watcher.wait_timeout(state, POLL).unwrap_or_else(PoisonError::into_inner).0
                }
            };
        }
    }

    fn serve(self: &Arc<Self>) {
        let mut state = lock(&self.state);
        while !state.closed {
            let Some((job, weight)) = state.take_due(Weight::Heavy) else {
                state = self.heavy.wait(state).unwrap_or_else(PoisonError::into_inner);
                continue;
            };
            state.busy += 1;
            drop(state);
            job.run(weight);
            drop(job);
            state = lock(&self.state);
            state.busy -= 1;
        }
    }
}

impl QueueState {
    fn take_due(&mut self, most: Weight) -> Option<(Arc<dyn Job>, Weight)> {
        let (index, job, weight) = self.jobs.iter().enumerate().find_map(|(index, job)| {
            let job = job.upgrade()?;
            job.due().filter(|&weight| weight <= most).map(|weight| (index, job, weight))
        })?;
        self.jobs[index..].rotate_left(1);
        Some((job, weight))
    }
}
