//! Bytes to samples and back, whole or streamed.
//!
//! A file is recognised by its content, never by its name. Audio is planar, and full scale is 1.0.
//! What is written appears under its name complete, or not at all.

#![forbid(unsafe_code)]

mod error;
mod read;
mod sample;
mod write;

pub use error::Error;
pub use read::{Audio, Reader, decode, read};
pub use sample::Sample;
pub use write::{Bits, Report, Spec, Writer, discard_unfinished_and, write, write_atomically};
