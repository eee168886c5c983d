//! A thread that does the editor's slow work, one job after another.

use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use crate::editor::window;

/// How long a closing editor waits for a job that cannot stop, such as a read from a lost drive.
const PATIENCE: Duration = Duration::from_secs(3);

/// Tells a job that its result is no longer wanted.
pub type Cancelled<'a> = &'a dyn Fn() -> bool;
type Job<T> = Box<dyn FnOnce(Cancelled) -> Option<T> + Send>;
/// A job's result, if it gave one, or the message of its panic.
type Outcome<T> = Result<Option<T>, String>;

pub struct Lane<T> {
    name: &'static str,
    /// Started by the first job.
    running: Option<Running<T>>,
    /// Jobs that were submitted in an earlier round are cancelled.
    round: Arc<AtomicU64>,
    unfinished: usize,
}

struct Running<T> {
    jobs: Sender<(u64, Job<T>)>,
    outcomes: Receiver<(u64, Outcome<T>)>,
    thread: JoinHandle<()>,
}

impl<T: Send + 'static> Lane<T> {
    pub fn new(name: &'static str) -> Self {
        Self { name, running: None, round: Arc::default(), unfinished: 0 }
    }

    /// Queues a job. It runs even if it is cancelled first, so a save is never lost.
    pub fn submit(&mut self, job: impl FnOnce(Cancelled) -> Option<T> + Send + 'static) {
        if self.running.is_none() {
            self.running = self.start();
        }
        let job = (self.round.load(Relaxed), Box::new(job) as Job<T>);
        if self.running.as_ref().is_some_and(|running| running.jobs.send(job).is_ok()) {
            self.unfinished += 1;
        }
    }

    /// Cancels the earlier jobs, and queues this one.
    pub fn replace(&mut self, job: impl FnOnce(Cancelled) -> Option<T> + Send + 'static) {
        self.cancel();
        self.submit(|cancelled| if cancelled() { None } else { job(cancelled) });
    }

    pub fn cancel(&mut self) {
        self.round.fetch_add(1, Relaxed);
    }

    pub fn is_busy(&self) -> bool {
        self.unfinished > 0
    }

    /// The results since the last call, without those of cancelled jobs. A panic is an error.
    pub fn finished(&mut self) -> Vec<Result<T, String>> {
        let outcomes = self.running.iter().flat_map(|running| running.outcomes.try_iter());
        outcomes
            .inspect(|_| self.unfinished -= 1)
            .filter(|(round, _)| *round == self.round.load(Relaxed))
            .filter_map(|(_, outcome)| outcome.transpose())
            .collect()
    }

    fn start(&self) -> Option<Running<T>> {
        let (jobs, queue) = mpsc::channel::<(u64, Job<T>)>();
        let (report, outcomes) = mpsc::channel();
        let current = Arc::clone(&self.round);
        let work = move || {
            for (round, job) in queue {
                let run = AssertUnwindSafe(|| job(&|| current.load(Relaxed) != round));
                let _ = report.send((round, catch_unwind(run).map_err(panic_message)));
            }
        };
        let thread = thread::Builder::new().name(format!("overhall-{}", self.name)).spawn(work);
        Some(Running { jobs, outcomes, thread: thread.ok()? })
    }
}

impl<T> Drop for Lane<T> {
    fn drop(&mut self) {
        self.round.fetch_add(1, Relaxed);
        let Some(Running { jobs, outcomes, thread }) = self.running.take() else { return };
        drop(jobs);
        let deadline = Instant::now() + PATIENCE;
        loop {
            match outcomes.recv_timeout(deadline.saturating_duration_since(Instant::now())) {
                Ok(_) => {}
                Err(RecvTimeoutError::Disconnected) => return drop(thread.join()),
                Err(RecvTimeoutError::Timeout) => return window::keep_library_loaded(),
            }
        }
    }
}

pub fn panic_message(panic: Box<dyn Any + Send>) -> String {
    let text = panic.downcast_ref::<&str>().copied();
    let text = text.or(panic.downcast_ref::<String>().map(String::as_str));
    format!("internal error: {}", text.unwrap_or("unknown"))
}
