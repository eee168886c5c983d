//! A contender in a race.

use anyhow::Result;

use crate::case::{Case, Standard};
use crate::contender::Contender;

pub struct Entry {
    pub name: String,
    /// The settings that it runs with, for the reader.
    pub settings: String,
    pub standard: Standard,
    pub contender: Box<dyn Contender>,
}

impl Entry {
    pub fn peer(name: &str, settings: String, contender: impl Contender + 'static) -> Self {
        Self {
            name: name.into(),
            settings,
            standard: Standard::Peer,
            contender: Box::new(contender),
        }
    }
}

/// The cost of a candidate in a search: its best of a few timings, the first of which also maps
/// its memory. Many instances make one timing long and steady enough.
pub fn trial(case: Case, contender: &mut dyn Contender) -> Result<f64> {
    let timings = if case.instances == 1 { 3 } else { 1 };
    (0..timings).try_fold(f64::INFINITY, |best, _| Ok(best.min(contender.cost_ns()?)))
}
