//! What the editor has to tell the user.

use std::time::{Duration, Instant};

/// How long mere news stays. Warnings and errors stay until they are dismissed or outdated.
const NEWS_TIME: Duration = Duration::from_secs(5);

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Severity {
    News,
    Warning,
    Error,
}

#[derive(Default)]
pub struct Notices {
    /// The outcome of the user's latest action.
    latest: Option<(Severity, String, Instant)>,
    /// A lasting fault, which shows whenever nothing newer does.
    problem: Option<String>,
    problem_dismissed: bool,
}

impl Notices {
    pub fn post(&mut self, severity: Severity, text: String) {
        self.latest = Some((severity, text, Instant::now()));
    }

    pub fn clear_latest(&mut self) {
        self.latest = None;
    }

    pub fn dismiss(&mut self) {
        self.problem_dismissed |= self.latest.take().is_none();
    }

    pub fn shown(&self) -> Option<(Severity, &str)> {
        let problem = self.problem.as_deref().filter(|_| !self.problem_dismissed);
        let latest = self.latest.as_ref().map(|(severity, text, _)| (*severity, text.as_str()));
        latest.or(problem.map(|text| (Severity::Error, text)))
    }

    /// True if what is shown has changed.
    pub fn poll(&mut self, problem: Option<String>) -> bool {
        let is_old = |(severity, _, at): &mut (_, _, Instant)| {
            *severity == Severity::News && at.elapsed() > NEWS_TIME
        };
        let expired = self.latest.take_if(is_old).is_some();
        let is_new = problem != self.problem;
        if is_new {
            (self.problem, self.problem_dismissed) = (problem, false);
        }
        expired || is_new
    }
}
