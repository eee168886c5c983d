//! Keeps the picture up to date. One is made at a time, always of the newest settings.

use std::sync::Arc;

use overhall_reverb::shape::Format;

use super::picture::{Picture, PictureError, Subject};
use crate::model::jobs::JobQueue;

/// What is shown until audio has run.
pub const USUAL_FORMAT: Format = Format::plain(48_000.0, 2, 2);

pub struct Pictures {
    jobs: JobQueue<Result<Picture, PictureError>>,
    asked: Option<Subject>,
    latest: Option<Result<Arc<Picture>, PictureError>>,
}

impl Default for Pictures {
    fn default() -> Self {
        Self { jobs: JobQueue::new("analysis"), asked: None, latest: None }
    }
}

impl Pictures {
    pub fn latest(&self) -> Option<Arc<Picture>> {
        self.latest.as_ref()?.as_ref().ok().cloned()
    }

    pub fn error(&self) -> Option<&PictureError> {
        self.latest.as_ref()?.as_ref().err()
    }

    pub fn is_busy(&self) -> bool {
        self.jobs.is_busy()
    }

    /// True if a picture has arrived.
    pub fn poll(&mut self, subject: Subject) -> bool {
        let arrived = self.jobs.outcomes().pop().map(|result| result.map(Arc::new));
        let changed = arrived.is_some();
        self.latest = arrived.or(self.latest.take());

        // A knob that keeps turning must not keep cancelling, or nothing would ever be shown.
        let is_due = self.asked.as_ref().is_none_or(|asked| {
            let is_outdated =
                asked.detail != subject.detail || !asked.settings.same_shape(&subject.settings);
            !asked.has_same_input(&subject) || is_outdated && !self.jobs.is_busy()
        });
        if is_due {
            self.asked = Some(subject.clone());
            let earlier = self.latest().filter(|it| it.subject.has_same_input(&subject));
            self.jobs
                .replace(move |stop| Picture::make(subject, earlier.as_deref(), stop).transpose());
        }
        changed
    }
}
