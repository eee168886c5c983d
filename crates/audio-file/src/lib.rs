//! Bytes to samples and back, whole or streamed.
//!
//! A file is recognised by its content; only raw samples go by their name. Audio is planar, and full
//! scale is 1.0.
//! What is written appears under its name complete, or not at all.

#![forbid(unsafe_code)]

mod archive;
mod content;
mod cues;
pub mod description;
pub mod equaliser;
mod error;
mod labels;
mod options;
mod read;
mod sample;
pub mod sofa;
mod text;
mod write;

pub use archive::Archive;
pub use content::{Content, Located, Place};
pub use cues::Cues;
pub use error::Error;
pub use labels::{Broadcast, Labels};
pub use options::{Options, Question, RateOrigin, SampleFormat};
pub use read::{Audio, RAW_EXTENSIONS, Reader, decode, read};
pub use sample::Sample;
pub use write::{
    Bits, Report, Spec, Writer, discard_unfinished_and, write, write_atomically, write_labelled,
};
