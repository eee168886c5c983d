//! What a description says, in either language.

use crate::error::{Cause, refuse};

/// Inputs, and outputs.
pub const MAX_CHANNELS: usize = 64;
pub const MAX_TERMS: usize = 1 << 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Language {
    Jconvolver,
    Convolver,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Description {
    pub language: Language,
    /// Where it states none, its files do.
    pub rate: Option<f64>,
    pub inputs: usize,
    /// A packed file may add more.
    pub outputs: usize,
    /// Whatever comes later is cut off.
    pub max_frames: Option<usize>,
    pub terms: Vec<Term>,
    /// Each begins with its line.
    pub warnings: Vec<String>,
}

/// Something that is added to the way from an input to an output. Channels count from 0.
#[derive(Clone, Debug, PartialEq)]
pub struct Term {
    pub line: usize,
    pub input: usize,
    pub output: usize,
    pub gain: f32,
    /// The frames before its first tap.
    pub delay: usize,
    pub taps: Taps,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Taps {
    Click,
    /// A 90° phase shift, with so many taps on either side of its centre.
    Hilbert {
        half: usize,
    },
    /// `path` is as it was written, perhaps on another system. Without `frames`, all that follows.
    File {
        path: String,
        channel: usize,
        offset: usize,
        frames: Option<usize>,
    },
    /// A whole matrix from input 0 and output 0: each channel of the file is an output, in which
    /// the inputs follow each other. `offset` and `frames` are those of each part.
    Packed {
        path: String,
        inputs: usize,
        offset: usize,
        frames: Option<usize>,
    },
}

impl Description {
    pub(super) fn new(language: Language, inputs: usize, outputs: usize) -> Self {
        let (rate, max_frames, terms, warnings) = Default::default();
        Self { language, rate, inputs, outputs, max_frames, terms, warnings }
    }

    pub(super) fn add(&mut self, term: Term) -> Result<(), Cause> {
        if self.terms.len() == MAX_TERMS {
            refuse!("line {}: too many filters; the limit is {MAX_TERMS}", term.line);
        }
        self.terms.push(term);
        Ok(())
    }
}
