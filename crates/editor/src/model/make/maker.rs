//! What the Make tab holds, and its one job at a time.

use std::path::PathBuf;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex};

use overhall_measure::guided::Speakers;
use overhall_reverb::lock;

use super::work::{MakeError, Outcome};
use crate::model::jobs::{Cancelled, JobQueue};
use crate::model::names::file_name;
use crate::model::notices::Severity;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Method {
    #[default]
    Room,
    Tone,
    Sweep,
    /// Only in `live`.
    Measure,
}

/// Each method but Measure takes a recording, and something to compare it with.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Place {
    Recording,
    Original,
}

#[derive(Clone)]
pub enum Input {
    File(PathBuf),
    /// From the track's input, with its rate.
    Heard(f64, Arc<Vec<Vec<f32>>>),
}

impl Input {
    pub fn name(&self) -> String {
        match self {
            Self::File(path) => file_name(path),
            Self::Heard(rate, channels) => {
                format!("{:.0} s of the input", channels[0].len() as f64 / rate)
            }
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Stage {
    WaitingForSound,
    Listening,
    CheckingLevel,
    Sweeping,
    Working,
}

/// Between a job and the window.
pub struct Watch {
    progress: Mutex<(Stage, f32)>,
    has_enough: AtomicBool,
}

impl Watch {
    pub fn report(&self, stage: Stage, share: f32) {
        *lock(&self.progress) = (stage, share);
    }

    pub fn has_enough(&self) -> bool {
        self.has_enough.load(Relaxed)
    }
}

pub struct Maker {
    pub method: Method,
    pub amount_percent: u8,
    pub speakers: Speakers,
    /// What came of the latest job.
    pub result: Option<(Severity, String)>,
    /// A file that was to be loaded as a response, but sounds like speech.
    pub offer: Option<PathBuf>,
    /// Of the job that is running, as of the last poll.
    pub progress: Option<(Stage, f32)>,
    /// For each method and place.
    inputs: [[Option<Input>; 2]; 4],
    watch: Option<Arc<Watch>>,
    jobs: JobQueue<Result<Outcome, MakeError>>,
}

impl Default for Maker {
    fn default() -> Self {
        let (method, speakers, result, offer, progress, inputs, watch) = Default::default();
        let (amount_percent, jobs) = (100, JobQueue::new("maker"));
        Self { method, amount_percent, speakers, result, offer, progress, inputs, watch, jobs }
    }
}

impl Maker {
    pub fn input(&self, place: Place) -> Option<&Input> {
        self.inputs[self.method as usize][place as usize].as_ref()
    }

    pub fn choose(&mut self, method: Method) {
        if method != self.method {
            self.cancel();
            self.method = method;
        }
    }

    /// Ends the listening, and uses what has been heard.
    pub fn stop_listening(&self) {
        self.watch.as_ref().inspect(|watch| watch.has_enough.store(true, Relaxed));
    }

    pub fn cancel(&mut self) {
        self.jobs.cancel();
        (self.watch, self.progress, self.result, self.offer) = Default::default();
    }

    pub(super) fn set_input(&mut self, place: Place, input: Option<Input>) {
        self.cancel();
        self.inputs[self.method as usize][place as usize] = input;
    }

    /// In place of the job before it.
    pub(super) fn start(
        &mut self,
        stage: Stage,
        job: impl FnOnce(&Watch, Cancelled) -> Result<Outcome, MakeError> + Send + 'static,
    ) {
        self.cancel();
        let watch =
            Arc::new(Watch { progress: Mutex::new((stage, 0.0)), has_enough: false.into() });
        (self.watch, self.progress) = (Some(Arc::clone(&watch)), Some((stage, 0.0)));
        self.jobs.replace(move |cancelled| Some(job(&watch, cancelled)));
    }

    pub(super) fn poll(&mut self) -> Option<Result<Outcome, MakeError>> {
        let outcome = self.jobs.outcomes().pop();
        self.watch.take_if(|_| outcome.is_some());
        self.progress = self.watch.as_ref().map(|watch| *lock(&watch.progress));
        outcome
    }
}
