use super::judge::{Verdict, role};
use super::{LoadError, Note, Response};

/// A response, and what its file had to say besides.
#[derive(Debug)]
pub struct Loaded {
    pub response: Response,
    /// The container and the encoding, such as "WAV, 24-bit integer".
    pub format: String,
    /// The rate comes from a header, so that no option changes it.
    pub has_fixed_rate: bool,
    /// What is wrong with it, though not enough to refuse it. Each names its file.
    pub warnings: Vec<String>,
    pub notes: Vec<Note>,
}

impl Loaded {
    pub fn new(response: Response, format: String) -> Self {
        Self { response, format, has_fixed_rate: true, warnings: Vec::new(), notes: Vec::new() }
    }

    /// Itself with its role, if its response is within the limits.
    pub(super) fn checked(self) -> Result<Self, LoadError> {
        super::limits::check(&self.response)?;
        Ok(Self { response: role::settled(self.response), ..self })
    }

    pub(super) fn take(&mut self, verdict: Verdict) {
        self.response.reading = verdict.reading;
        self.notes.extend(verdict.note);
    }
}
