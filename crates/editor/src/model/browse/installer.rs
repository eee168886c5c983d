//! Which recorded spaces are installed, and the downloads on their way, one after another.

use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use overhall_impulses::recorded::Recording;
use overhall_library::{Library, Outcome};

use super::origin::Origin;
use crate::library_pin::keep_library_loaded;
use crate::model::jobs::JobQueue;
use crate::model::notices::{Notices, Severity};
use crate::panic::Panic;

#[derive(Debug, thiserror::Error)]
enum InstallError {
    #[error(transparent)]
    Library(#[from] overhall_library::Error),
    #[error(transparent)]
    Panic(#[from] Panic),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Stock {
    Absent,
    Waiting,
    /// So much of it, from 0 to 1.
    Arriving(f32),
    Installed,
}

/// What a poll has found.
#[derive(Default)]
pub struct Changes {
    pub any: bool,
    /// The list of installed ones is new.
    pub is_relisted: bool,
}

pub struct Installer {
    library: Library,
    installed: Vec<&'static Recording>,
    /// The first is being fetched.
    queue: VecDeque<&'static Recording>,
    /// Of the first. Each download has a counter of its own, as a cancelled one takes a moment to end.
    arrived_bytes: Arc<AtomicU64>,
    shown_bytes: u64,
    /// Of those that have left the queue since it was last empty.
    earlier_bytes: u64,
    failures: usize,
    downloads: JobQueue<Result<Outcome, InstallError>>,
    listings: JobQueue<Result<Vec<&'static Recording>, InstallError>>,
}

impl Installer {
    pub fn new(library: Library) -> Self {
        Self {
            library,
            installed: Vec::new(),
            queue: VecDeque::new(),
            arrived_bytes: Arc::default(),
            shown_bytes: 0,
            earlier_bytes: 0,
            failures: 0,
            downloads: JobQueue::new("install"),
            listings: JobQueue::new("library"),
        }
    }

    pub fn catalogue(&self) -> &'static [Recording] {
        self.library.catalogue
    }

    pub fn origin(&self, recording: &Recording) -> Option<Origin> {
        self.library.file(recording).map(Origin::File)
    }

    /// In the catalogue's order.
    pub fn installed(&self) -> impl Iterator<Item = &'static Recording> {
        self.catalogue().iter().filter(|it| self.installed.contains(it))
    }

    pub fn absent(&self) -> Vec<&'static Recording> {
        self.catalogue().iter().filter(|it| self.stock(it) == Stock::Absent).collect()
    }

    pub fn stock(&self, recording: &Recording) -> Stock {
        match self.queue.iter().position(|it| *it == recording) {
            Some(0) => Stock::Arriving(self.shown_bytes as f32 / recording.bytes as f32),
            Some(_) => Stock::Waiting,
            None if self.installed.contains(&recording) => Stock::Installed,
            None => Stock::Absent,
        }
    }

    /// The bytes that have arrived, and all that were asked for.
    pub fn progress(&self) -> Option<(u64, u64)> {
        let queued = self.queue.iter().map(|it| it.bytes).reduce(|sum, bytes| sum + bytes)?;
        Some((self.earlier_bytes + self.shown_bytes, self.earlier_bytes + queued))
    }

    /// A download does not count, as the rest of the editor does not wait for one.
    pub fn is_busy(&self) -> bool {
        self.listings.is_busy()
    }

    /// Looks again, since the command or another instance may have been at work.
    pub fn relist(&mut self) {
        let library = self.library.clone();
        self.listings.submit(move |_| Some(Ok(library.installed())));
    }

    pub fn remove(&mut self, recording: &'static Recording) {
        let library = self.library.clone();
        let remove = move || Ok(library.remove(recording).map(|_| library.installed())?);
        self.listings.submit(move |_| Some(remove()));
    }

    pub fn install_all(&mut self) {
        self.absent().into_iter().for_each(|it| self.enqueue(it, self.queue.len()));
    }

    /// It goes before any that wait.
    pub fn install(&mut self, recording: &'static Recording) {
        if self.queue.front() != Some(&recording) {
            self.queue.retain(|it| *it != recording);
            self.enqueue(recording, self.queue.len().min(1));
        }
    }

    pub fn cancel(&mut self, recording: &Recording) {
        let is_running = self.queue.front() == Some(&recording);
        self.queue.retain(|it| *it != recording);
        if is_running {
            self.start_first();
            // It may just have been completed.
            self.relist();
        }
    }

    pub fn cancel_all(&mut self) {
        self.queue.clear();
        self.start_first();
        self.relist();
    }

    pub fn poll(&mut self, notices: &mut Notices) -> Changes {
        let mut changes = Changes::default();
        for listing in self.listings.outcomes() {
            changes.is_relisted = true;
            match listing {
                Ok(installed) => self.installed = installed,
                Err(error) => notices.post(Severity::Error, error),
            }
        }
        if let Some(outcome) = self.downloads.outcomes().pop()
            && let Some(recording) = self.queue.pop_front()
        {
            self.earlier_bytes += recording.bytes;
            match outcome {
                Ok(_) => {
                    self.installed.push(recording);
                    self.relist();
                }
                Err(error) => self.report(&error, notices),
            }
            changes.is_relisted = true;
            self.start_first();
        }
        let before = std::mem::replace(&mut self.shown_bytes, self.arrived_bytes.load(Relaxed));
        changes.any = changes.is_relisted || before != self.shown_bytes;
        changes
    }

    fn report(&mut self, error: &InstallError, notices: &mut Notices) {
        if !matches!(error, InstallError::Library(error) if error.concerns_one_file()) {
            self.queue.clear();
        }
        self.failures += 1;
        match self.failures {
            1 => notices.post(Severity::Error, error),
            all => notices
                .post(Severity::Error, format!("{all} downloads failed. The last was {error}")),
        }
    }

    fn enqueue(&mut self, recording: &'static Recording, place: usize) {
        self.queue.insert(place, recording);
        if self.queue.len() == 1 {
            (self.earlier_bytes, self.failures) = (0, 0);
            self.start_first();
        }
    }

    /// Ends the download before it.
    fn start_first(&mut self) {
        (self.arrived_bytes, self.shown_bytes) = (Arc::default(), 0);
        let Some(&recording) = self.queue.front() else { return self.downloads.cancel() };
        // Looking up a name cannot be interrupted, and closing the editor must not wait for it.
        keep_library_loaded();
        let (library, arrived_bytes) = (self.library.clone(), Arc::clone(&self.arrived_bytes));
        self.downloads.replace(move |cancelled| {
            let mut watch = |bytes| {
                arrived_bytes.store(bytes, Relaxed);
                !cancelled()
            };
            Some(library.install(recording, &mut watch).map_err(InstallError::from))
        });
    }
}
