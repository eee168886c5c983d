//! Where files meet the reverb.

#![forbid(unsafe_code)]

pub mod export;
pub mod load;
pub mod render;
