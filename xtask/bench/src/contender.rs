//! What the benchmark needs of any convolver.

use anyhow::Result;
use overhall_testing::Channels;

pub trait Contender {
    /// Runs until the whole response is at work, and returns one period of the output.
    fn settled_output(&mut self) -> Result<Channels>;

    /// Runs for a while, and returns the CPU time of all its threads, for a frame and an instance.
    fn cost_ns(&mut self) -> Result<f64>;

    /// The microseconds of each callback, paced in real time, in some periods of its schedule.
    /// None if they cannot be timed.
    fn callback_passes(&mut self) -> Vec<Vec<f64>>;
}
