//! Overhall and its real-time peers, behind one interface.

mod juce;
pub mod overhall;
mod two_stage;
mod zita;

use anyhow::Result;

use crate::Bench;
use crate::case::{Case, Standard, Stereo};

pub trait Contender {
    /// Runs until the whole response is at work, and returns one period of the output.
    fn settled_output(&mut self) -> Result<Stereo>;

    /// Runs for a while, and returns the CPU time of all its threads, for a frame and an instance.
    fn cost_ns(&mut self) -> Result<f64>;

    /// The microseconds of each callback in some periods of its schedule, if those can be timed.
    fn callback_passes(&mut self) -> Vec<Vec<f64>>;
}

pub struct Entry {
    pub name: &'static str,
    /// The settings that it runs with, for the reader.
    pub settings: String,
    pub standard: Standard,
    pub contender: Box<dyn Contender>,
}

impl Entry {
    fn peer(name: &'static str, settings: String, contender: impl Contender + 'static) -> Self {
        Self { name, settings, standard: Standard::Peer, contender: Box::new(contender) }
    }
}

pub const NAMES: [&str; 4] = [overhall::NAME, zita::NAME, two_stage::NAME, juce::NAME];

/// Each peer that can run the case, at its best settings.
pub fn peers(bench: &Bench, case: Case) -> Result<Vec<Entry>> {
    let mut peers = vec![zita::best(bench, case)?, two_stage::best(bench, case)?];
    if case.instances == 1 {
        peers.push(juce::best(bench, case)?);
    }
    Ok(peers)
}

/// The cost of a candidate in a search: its best of a few timings, the first of which also maps
/// its memory. Many instances make one timing long and steady enough.
fn trial(case: Case, contender: &mut dyn Contender) -> Result<f64> {
    let timings = if case.instances == 1 { 3 } else { 1 };
    (0..timings).try_fold(f64::INFINITY, |best, _| Ok(best.min(contender.cost_ns()?)))
}
