//! The `overhall` command, run as a user runs it.

#![cfg(unix)]

mod batch;
mod convolve;
mod failures;
mod flags;
mod pipes;
mod play;
mod render;
mod responses;
mod support;
