use std::fmt::Display;
use std::io;

use crate::Question;

/// Why a file could not be read or written. It displays as the file's name and the cause.
#[derive(Debug, thiserror::Error)]
#[error("{name}: {cause}")]
pub struct Error {
    name: String,
    cause: Cause,
}

impl Error {
    /// Whether the file holds more samples than the caller allowed.
    pub fn is_too_long(&self) -> bool {
        matches!(self.cause, Cause::TooLong { .. })
    }

    /// What to ask the user, if it is a raw file that [`Options`](crate::Options) can make readable.
    pub fn question(&self) -> Option<&Question> {
        if let Cause::Question(question) = &self.cause { Some(question) } else { None }
    }
}

/// An error that does not know its file's name yet.
#[derive(Debug, thiserror::Error)]
pub(crate) enum Cause {
    #[error("{}", without_code(.0))]
    Io(io::Error),
    #[error("too long; the limit is {max_samples} samples in all")]
    TooLong { max_samples: usize },
    #[error("there is not enough memory to read it")]
    Memory(#[from] std::collections::TryReserveError),
    #[error("{0}")]
    Question(Question),
    #[error("{0}")]
    Other(String),
}

impl Cause {
    pub fn of(self, name: impl Display) -> Error {
        Error { name: name.to_string(), cause: self }
    }
}

impl From<io::Error> for Cause {
    fn from(error: io::Error) -> Self {
        Self::Io(error)
    }
}

/// The system's message, without the "(os error 2)" that means nothing to a musician.
fn without_code(error: &io::Error) -> String {
    let message = error.to_string();
    message.split(" (os error").next().unwrap_or_default().to_owned()
}

/// Returns a [`Cause::Other`] with the formatted message.
macro_rules! refuse {
    ($($message:tt)*) => {
        return Err($crate::error::Cause::Other(format!($($message)*)))
    };
}

pub(crate) use refuse;
