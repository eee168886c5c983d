//! The other threads' side of the supervisor.

use std::path::PathBuf;
use std::sync::mpsc::{self, Receiver, Sender};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use overhall_instance::Instance;
use overhall_reverb::lock;

use super::choices::Choices;
use super::report::{Readings, Report};
use super::signal::Gauges;
use super::source::Playhead;
use crate::terminal;

/// How long closing waits for a device that hangs.
const STOPPING: Duration = Duration::from_secs(10);

#[cfg_attr(not(feature = "window"), expect(dead_code, reason = "the window makes the others"))]
pub enum Request {
    Choose(Box<dyn FnOnce(&mut Choices) + Send>),
    Source(Option<PathBuf>),
    Mute(bool),
    Tempo(Option<f64>),
    /// A MIDI program, counted from 1.
    Program(u8),
    LookForDevices,
    /// Dropping the sender says that it is done.
    Stop(Sender<()>),
}

pub struct Remote {
    pub instance: Arc<Instance>,
    pub gauges: Arc<Gauges>,
    /// It is replaced only when it has changed.
    pub report: Mutex<Arc<Report>>,
    pub readings: Mutex<Readings>,
    pub playhead: Mutex<Arc<Playhead>>,
    /// For the window to show. The terminal has had them.
    pub warnings: Mutex<Vec<String>>,
    requests: Sender<Request>,
}

impl Remote {
    pub fn new(instance: Instance) -> (Arc<Self>, Receiver<Request>) {
        let (requests, receiver) = mpsc::channel();
        let (gauges, report, readings, playhead, warnings) = Default::default();
        let instance = instance.into();
        (
            Arc::new(Self { instance, gauges, report, readings, playhead, warnings, requests }),
            receiver,
        )
    }

    pub fn ask(&self, request: Request) {
        // After it has stopped, nothing is left to be done.
        let _ = self.requests.send(request);
    }

    /// Returns when the sound has been saved and the devices are closed.
    pub fn stop(&self) {
        let (done, wait) = mpsc::channel();
        self.ask(Request::Stop(done));
        let _ = wait.recv_timeout(STOPPING);
    }

    pub fn warn(&self, warning: impl std::fmt::Display) {
        terminal::warn(format_args!("{warning:#}"));
        lock(&self.warnings).push(format!("{warning:#}"));
    }
}
