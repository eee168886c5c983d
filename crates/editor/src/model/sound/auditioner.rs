//! Has the instance play a clip, and takes the request back if the host is not running it.
//! Otherwise it would sound much later, when the user presses play.

use std::sync::Arc;
use std::time::{Duration, Instant};

use overhall_instance::{Clip, Instance};

use super::clips::{Audition, ClipError};
use crate::model::jobs::JobQueue;
use crate::model::notices::{Notices, Severity};
use crate::model::state::Model;

const PATIENCE: Duration = Duration::from_secs(1);
const NOT_RUNNING: &str = "There was nothing to hear, because no audio is running through Overhall. \
                           Some hosts run a plugin only during playback.";

/// A clip, with what it is and its rate.
type Made = ((Audition, f64), Arc<Clip>);

pub struct Auditioner {
    instance: Arc<Instance>,
    jobs: JobQueue<Result<Made, ClipError>>,
    latest: Option<Made>,
    asked_at: Option<Instant>,
    pub is_playing: bool,
    /// A sound has been chosen, and is to be auditioned once it is ready.
    pub(in crate::model) is_due: bool,
}

impl Auditioner {
    pub fn new(instance: Arc<Instance>) -> Self {
        let (latest, asked_at, is_playing, is_due) = Default::default();
        Self { instance, jobs: JobQueue::new("audition"), latest, asked_at, is_playing, is_due }
    }

    pub fn is_busy(&self) -> bool {
        self.is_due || self.jobs.is_busy()
    }

    pub fn stop(&mut self) {
        self.jobs.cancel();
        self.instance.withdraw_audition();
        if self.instance.is_auditioning() {
            self.instance.audition(Arc::default());
        }
        self.asked_at = None;
    }

    /// True if the window needs repainting.
    pub fn poll(&mut self, notices: &mut Notices) -> bool {
        let made = self.jobs.outcomes().pop();
        let has_arrived = made.is_some();
        match made {
            Some(Ok(made)) => self.start(made),
            Some(Err(error)) => notices.post(Severity::Error, error),
            None => {}
        }
        let is_over = self.asked_at.take_if(|at| at.elapsed() > PATIENCE).is_some();
        let is_unheard = is_over && self.instance.withdraw_audition();
        if is_unheard {
            notices.post(Severity::News, NOT_RUNNING);
        }
        let was_playing = std::mem::replace(&mut self.is_playing, self.instance.is_auditioning());
        has_arrived || is_unheard || was_playing != self.is_playing
    }

    fn play(&mut self, wanted: (Audition, f64)) {
        self.jobs.cancel();
        match self.latest.take().filter(|(made, _)| *made == wanted) {
            Some(made) => self.start(made),
            None => {
                self.jobs.replace(|_| Some(wanted.0.clip(wanted.1).map(|it| (wanted, it.into()))))
            }
        }
    }

    fn start(&mut self, made: Made) {
        self.instance.audition(Arc::clone(&made.1));
        (self.latest, self.asked_at) = (Some(made), Some(Instant::now()));
    }
}

impl Drop for Auditioner {
    fn drop(&mut self) {
        self.stop();
    }
}

impl Model {
    /// Plays it, and leaves it on the button.
    pub fn audition(&mut self, audition: Audition) {
        self.selection.audition = audition.clone();
        self.auditioner.play((audition, self.rate()));
    }

    /// A file that is still playing just plays on.
    pub(in crate::model) fn poll_auditioning(&mut self) -> bool {
        if !self.is_preparing
            && std::mem::take(&mut self.auditioner.is_due)
            && !self.can_stop_audition()
        {
            self.audition(self.selection.audition.clone());
        }
        self.auditioner.poll(&mut self.notices)
    }

    /// The other sounds are over too soon, so the button starts them again.
    pub fn can_stop_audition(&self) -> bool {
        self.auditioner.is_playing && matches!(self.selection.audition, Audition::File(_))
    }
}
