//! Where files meet the reverb.

#![forbid(unsafe_code)]

pub mod load;
