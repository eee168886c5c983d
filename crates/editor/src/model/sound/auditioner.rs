//! Asks the reverb for a test sound, and takes the request back if the host is not running it.
//! Otherwise it would sound much later, when the user presses play.

use std::sync::Arc;
use std::time::{Duration, Instant};

use overhall_instance::{Audition, Instance};

use crate::model::notices::{Notices, Severity};

const PATIENCE: Duration = Duration::from_secs(1);
const NOT_RUNNING: &str = "There was nothing to hear, because no audio is running through Overhall. \
                           Some hosts run a plugin only during playback.";

pub struct Auditioner {
    instance: Arc<Instance>,
    asked_at: Option<Instant>,
}

impl Auditioner {
    pub fn new(instance: Arc<Instance>) -> Self {
        Self { instance, asked_at: None }
    }

    pub fn play(&mut self, audition: Audition) {
        self.instance.audition(audition);
        self.asked_at = Some(Instant::now());
    }

    /// True if there is a new notice.
    pub fn poll(&mut self, notices: &mut Notices) -> bool {
        let is_over = self.asked_at.take_if(|at| at.elapsed() > PATIENCE).is_some();
        let is_unheard = is_over && self.instance.withdraw_audition();
        if is_unheard {
            notices.post(Severity::News, NOT_RUNNING);
        }
        is_unheard
    }
}

impl Drop for Auditioner {
    fn drop(&mut self) {
        self.instance.withdraw_audition();
    }
}
