//! The real-time engine: an inputs × outputs matrix of convolutions, at zero latency.
//!
//! ```text
//! taps ─► plan ─► partitions ─► Spectra (shared, constant) ─► Engine (the input's history)
//!                                                             ├─ cascade of stages, for real time
//!                                                             └─ batch, for files
//! ```

mod batch;
mod blocks;
mod cascade;
mod delay_line;
mod error;
mod head;
mod head_line;
mod input;
mod leader;
mod partitions;
mod plan;
mod processor;
mod response;
mod routing;
mod samples;
mod sizes;
mod spectra;
mod stage;
mod stream;
#[cfg(test)]
mod tests;
mod turns;
mod work;

pub use blocks::BlockEngine;
pub use error::Error;
pub use plan::{Partitioning, Plan, StagePlan};
pub use routing::Path;
pub use sizes::MAX_BLOCK;
pub use spectra::Spectra;
pub use stream::Engine;
