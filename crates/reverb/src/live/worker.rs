//! The thread that prepares voices for one processor, and frees those that it is done with.

use super::doorbell::Doorbell;
use super::rack::Shared;
use super::tape::Tape;
use super::voice::Voice;
use crate::settings::Settings;
use crate::shape::Format;
use rtrb::{Consumer, Producer, PushError, RingBuffer};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::thread::{self, JoinHandle};
use std::time::Duration;

const OFFLINE_POLL: Duration = Duration::from_micros(100);
/// The frames replayed between two looks at whether the voice is still wanted.
const REPLAY_FRAMES: usize = 1 << 14;

pub(super) struct Request {
    pub settings: Settings,
    pub leader: Arc<Tape>,
}

/// `None` if the response could not be shaped, or the slots changed meanwhile.
type Reply = Option<Box<Voice>>;

/// The audio thread's handle. Dropping it joins the thread.
pub(super) struct Worker {
    shared: Arc<Shared>,
    requests: Producer<Request>,
    replies: Consumer<Reply>,
    retired: Producer<Box<Voice>>,
    quit: Arc<AtomicBool>,
    thread: Option<JoinHandle<()>>,
    doorbell: Option<Doorbell>,
}

struct Desk {
    shared: Arc<Shared>,
    format: Format,
    requests: Consumer<Request>,
    replies: Producer<Reply>,
    retired: Consumer<Box<Voice>>,
    quit: Arc<AtomicBool>,
}

impl Worker {
    pub fn spawn(shared: &Arc<Shared>, format: Format) -> Self {
        let (requests, replies, retired) =
            (RingBuffer::new(1), RingBuffer::new(1), RingBuffer::new(1));
        let quit = Arc::new(AtomicBool::new(false));
        let desk = Desk {
            shared: Arc::clone(shared),
            format,
            requests: requests.1,
            replies: replies.0,
            retired: retired.1,
            quit: Arc::clone(&quit),
        };
        let thread =
            thread::Builder::new().name("overhall-shape".into()).spawn(move || desk.serve());
        let report = |error| {
            shared.report(false, Some(format!("the response cannot be changed: {error}")));
        };
        let thread = thread.map_err(report).ok();
        let doorbell =
            thread.as_ref().and_then(|t| Doorbell::new(t.thread().clone()).map_err(report).ok());
        Self {
            shared: Arc::clone(shared),
            requests: requests.0,
            replies: replies.1,
            retired: retired.0,
            quit,
            thread,
            doorbell,
        }
    }

    #[inline]
    pub fn generation(&self) -> u64 {
        self.shared.generation()
    }

    pub fn is_ready(&self) -> bool {
        !self.requests.is_full() && !self.requests.is_abandoned()
    }

    pub fn request(&mut self, request: Request) {
        // A refused request frees nothing, because the playing voice still holds the tape.
        let _ = self.requests.push(request);
        self.ring();
    }

    /// `None` while the worker is busy.
    pub fn reply(&mut self) -> Option<Reply> {
        self.replies.pop().ok()
    }

    /// Returns when there is a reply, so it is not for real time.
    pub fn wait(&self) {
        while self.replies.is_empty() && !self.replies.is_abandoned() {
            self.wake();
            thread::sleep(OFFLINE_POLL);
        }
    }

    /// Gives the voice back if there is no room for it yet.
    pub fn retire(&mut self, voice: Box<Voice>) -> Option<Box<Voice>> {
        let refused = self.retired.push(voice).err().map(|PushError::Full(voice)| voice);
        self.ring();
        refused
    }

    fn ring(&self) {
        self.doorbell.iter().for_each(Doorbell::ring);
    }

    fn wake(&self) {
        if let Some(thread) = &self.thread {
            thread.thread().unpark();
        }
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        self.quit.store(true, Relaxed);
        self.wake();
        self.thread.take().map(JoinHandle::join);
    }
}

impl Desk {
    fn serve(mut self) {
        while !self.quit.load(Relaxed) {
            // An old voice is sent before the next request, so in this order it is freed first.
            let request = self.requests.pop();
            drop(self.retired.pop());
            let Ok(request) = request else {
                thread::park();
                continue;
            };
            let reply = self.shared.attempt(|| self.answer(&request)).flatten();
            drop(request);
            let _ = self.replies.push(reply);
        }
    }

    fn answer(&self, request: &Request) -> Result<Reply, String> {
        let generation = self.shared.generation();
        let cancelled = || self.quit.load(Relaxed) || self.shared.generation() != generation;
        let Some(prepared) = self.shared.prepare(self.format, &request.settings, &cancelled)?
        else {
            return Ok(None);
        };
        let mut voice = Box::new(Voice::new(&prepared));
        // A host that runs as fast as this thread is never caught; the audio thread does the rest.
        for _ in 0..(2 * request.leader.reach()).div_ceil(REPLAY_FRAMES) {
            if cancelled() {
                return Ok(None);
            }
            if voice.follow(&request.leader, REPLAY_FRAMES) {
                break;
            }
        }
        Ok(Some(voice))
    }
}
