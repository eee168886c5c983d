//! Overhall and its real-time peers.

mod entry;
mod foreign;
mod juce;
pub mod overhall;
mod two_stage;

use std::rc::Rc;

use anyhow::Result;

pub use entry::Entry;
use foreign::Library;

use crate::case::{Case, Layout};
use crate::options::Bench;

/// The peers of a run: those that it was given, and the packaged ones unless it is to be alone.
pub struct Peers<'a> {
    bench: &'a Bench,
    libraries: Vec<Rc<Library>>,
}

impl<'a> Peers<'a> {
    pub fn new(bench: &'a Bench) -> Result<Self> {
        let zita = (!bench.alone).then(foreign::build_zita).transpose()?;
        let libraries = bench.peer.iter().chain(&zita).map(|path| Library::load(path));
        Ok(Self { bench, libraries: libraries.collect::<Result<_>>()? })
    }

    /// Each that can run the case, at its best settings.
    pub fn entries(&self, case: Case) -> Result<Vec<Entry>> {
        let mut entries = Vec::new();
        for library in &self.libraries {
            entries.extend(foreign::best(self.bench, library, case)?);
        }
        if !self.bench.alone && case.layout == Layout::Stereo {
            entries.push(two_stage::best(self.bench, case)?);
            if case.instances == 1 {
                entries.push(juce::best(self.bench, case)?);
            }
        }
        Ok(entries)
    }
}
