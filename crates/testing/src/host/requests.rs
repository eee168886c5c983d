//! What a plugin has asked of its host, or told it. Recording it allocates nothing.

use std::sync::Mutex;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::SeqCst;
use std::thread::{self, ThreadId};

use super::{ParameterId, Size};
use crate::watch;

/// More than a test makes between two looks.
const GESTURE_CAPACITY: usize = 1024;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Gesture {
    Begin(ParameterId),
    Set(ParameterId, f64),
    End(ParameterId),
}

pub struct Requests {
    pub callback: AtomicBool,
    pub flush: AtomicBool,
    pub process: AtomicBool,
    /// VST3's `kLatencyChanged` sets this and the next two, since it makes a host restart the plugin
    /// and ask for both.
    pub restart: AtomicBool,
    pub latency_changed: AtomicBool,
    pub tail_changed: AtomicBool,
    pub values_changed: AtomicBool,
    /// The project has been marked as changed.
    pub dirty: AtomicBool,
    pub size: Mutex<Option<Size>>,
    gestures: Mutex<Vec<Gesture>>,
    misplaced: Mutex<Option<&'static str>>,
    main_thread: ThreadId,
}

/// The thread that makes this is the instance's main thread.
impl Default for Requests {
    fn default() -> Self {
        Self {
            callback: false.into(),
            flush: false.into(),
            process: false.into(),
            restart: false.into(),
            latency_changed: false.into(),
            tail_changed: false.into(),
            values_changed: false.into(),
            dirty: false.into(),
            size: Mutex::default(),
            gestures: Vec::with_capacity(GESTURE_CAPACITY).into(),
            misplaced: Mutex::default(),
            main_thread: thread::current().id(),
        }
    }
}

impl Requests {
    /// What the user has done in the editor since the last call.
    pub fn take_gestures(&self) -> Vec<Gesture> {
        self.gestures.lock().unwrap().drain(..).collect()
    }

    /// A function of the host's that was called on a thread where the format forbids it.
    pub fn misplaced_call(&self) -> Option<&'static str> {
        *self.misplaced.lock().unwrap()
    }

    pub fn note_gesture(&self, gesture: Gesture) {
        let mut gestures = self.gestures.lock().unwrap();
        if gestures.len() < GESTURE_CAPACITY {
            gestures.push(gesture);
        }
    }

    /// Notes a call that any thread may make.
    pub fn raise(&self, flag: &AtomicBool, name: &'static str) {
        watch::note_host_call(name);
        flag.store(true, SeqCst);
    }

    /// Notes a call that only the main thread may make.
    pub fn expect_main_thread(&self, name: &'static str) {
        watch::note_host_call(name);
        if !self.on_main_thread() {
            self.note_misplaced(name);
        }
    }

    pub fn note_misplaced(&self, name: &'static str) {
        *self.misplaced.lock().unwrap() = Some(name);
    }

    /// A test may use one thread for both roles; it is the audio thread during audio calls.
    pub fn on_main_thread(&self) -> bool {
        !watch::in_audio_call() && thread::current().id() == self.main_thread
    }
}
