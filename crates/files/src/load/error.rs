use overhall_audio_file::Question;

use super::{Choice, MAX_CHANNELS, MAX_RATE, MAX_SAMPLES, MAX_SECONDS, MIN_RATE, Reading};
use overhall_reverb::memory::OutOfMemory;

/// Why something cannot be an impulse response. It displays as a name and the cause.
#[derive(Debug, thiserror::Error)]
#[error(transparent)]
pub struct LoadError(Kind);

#[derive(Debug, thiserror::Error)]
enum Kind {
    #[error(transparent)]
    File(overhall_audio_file::Error),
    #[error("{0}: {1}")]
    Refused(String, Refusal),
}

/// Several readings are likely, and they would sound very different.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{why}, so it is not known what its channels are")]
pub struct Doubt {
    pub why: &'static str,
    /// The likeliest first.
    pub choices: Vec<Choice>,
}

#[derive(Debug, thiserror::Error)]
pub(super) enum Refusal {
    #[error("{0} s long; the limit is {MAX_SECONDS} s")]
    Seconds(f64),
    #[error("too long; the limit is {MAX_SECONDS} s")]
    SecondsUnknown,
    #[error("{0} samples in all; the limit is {MAX_SAMPLES} (2^25)")]
    Samples(u64),
    #[error("too many samples in all; the limit is {MAX_SAMPLES} (2^25)")]
    SamplesUnknown,
    #[error("{0} channels; the limit is {MAX_CHANNELS}")]
    Channels(usize),
    #[error("a rate of {0} Hz; the limits are {MIN_RATE} to {MAX_RATE} Hz")]
    Rate(f64),
    #[error("is silent: every sample is zero")]
    Silent,
    #[error("holds NaN or infinity")]
    NotFinite,
    #[error("is empty: it has no audio frames")]
    Empty,
    #[error("its channels differ in length")]
    Ragged,
    #[error("differs from its partner in {0}")]
    Unlike(&'static str),
    #[error("no such file or built-in space; {0}")]
    Unknown(String),
    #[error("is a recorded space that is not installed; `overhall library install {0}` fetches it")]
    NotInstalled(&'static str),
    #[error("{choice} needs {} channels, and it has {channels}", choice.needs())]
    Misfit { channels: usize, choice: Choice },
    #[error("its {0} channels do not fit what they are said to be")]
    Unreadable(usize),
    #[error("is held as {0}, which cannot be taken for anything else")]
    Fixed(Reading),
    #[error("{0} inputs; the limits are 1 to {MAX_CHANNELS}")]
    Inputs(usize),
    #[error("its {frames} frames do not divide into {inputs} inputs")]
    Unpackable { frames: usize, inputs: usize },
    #[error("line {0}: {1}")]
    Line(usize, Box<Refusal>),
    #[error("{0}: no such file, nor one of that name beside the description")]
    Missing(String),
    #[error("{file}: has no {what}")]
    Lacks { file: String, what: &'static str },
    #[error("{file}: is at {own} Hz, and the matrix at {rate} Hz")]
    OtherRate { file: String, own: f64, rate: f64 },
    #[error("{0}")]
    Other(String),
    #[error(transparent)]
    Doubt(Doubt),
    #[error(transparent)]
    Inner(Box<LoadError>),
    #[error(transparent)]
    Memory(OutOfMemory),
}

impl LoadError {
    /// What the user must say before a raw file can be read.
    pub fn question(&self) -> Option<&Question> {
        if let Kind::File(error) = &self.0 { error.question() } else { None }
    }

    /// What the user must choose from before the file can be played.
    pub fn doubt(&self) -> Option<&Doubt> {
        if let Kind::Refused(_, Refusal::Doubt(doubt)) = &self.0 { Some(doubt) } else { None }
    }

    /// The file is sound, but is not what the options say that it is.
    pub fn is_misfit(&self) -> bool {
        matches!(self.0, Kind::Refused(_, Refusal::Misfit { .. } | Refusal::Unpackable { .. }))
    }
}

impl Refusal {
    pub fn of(self, name: &str) -> LoadError {
        LoadError(Kind::Refused(name.to_owned(), self))
    }
}

impl From<overhall_audio_file::Error> for LoadError {
    fn from(error: overhall_audio_file::Error) -> Self {
        Self(Kind::File(error))
    }
}
