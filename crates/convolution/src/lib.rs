//! Convolution: the textbook methods, and a zero-latency real-time engine.

pub mod methods;

mod engine;
mod simd;

pub use engine::{Engine, Error, MAX_BLOCK, Partitioning, Path, Plan, Spectra, StagePlan};
pub use simd::Kernel;
