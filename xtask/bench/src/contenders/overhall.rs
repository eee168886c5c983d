//! Overhall as it ships: the CLAP bundle.

use anyhow::Result;
use overhall_convolution::{Kernel, Partitioning, Path, Spectra};

use super::entry::Entry;
use crate::block::Block;
use crate::build::Build;
use crate::case::{Case, Layout, Standard};
use crate::host::{self, Change, Instance};
use crate::stream::{Convolver, Stream};

#[derive(Clone, Copy)]
pub struct Setup {
    /// For `overhall preset`.
    pub flags: &'static str,
    /// The longest block that the host declares, if not that of the case.
    pub declared: Option<usize>,
}

impl Setup {
    /// The convolution alone, which is the job that the peers do.
    pub const PLAIN: Self = Self { flags: "--mix 100 --normalize off", declared: None };
}

pub struct Overhall {
    pub instance: Instance,
    /// Events of which each call brings the next, a third of the way in.
    pub automation: Vec<Change>,
    period: usize,
}

/// The response as the engine holds it.
pub fn spectra(case: Case, partitioning: Partitioning) -> Result<Spectra> {
    let response = case.response(0);
    let routed = case.routes().into_iter().zip(&response);
    let paths: Vec<_> =
        routed.map(|((input, output), taps)| Path { input, output, taps }).collect();
    let [inputs, outputs] = case.channels();
    Ok(Spectra::with(inputs, outputs, &paths, partitioning, Kernel::best())?)
}

pub fn stream(build: &Build, case: Case, setup: Setup) -> Result<Stream<Overhall>> {
    let declared = setup.declared.unwrap_or(case.block);
    stream_of(build, case, declared, |number| build.state(case, number, setup.flags))
}

/// With a `state` for each instance, whose response is about as long as the case's.
pub fn stream_of(
    build: &Build,
    case: Case,
    declared: usize,
    state: impl Fn(usize) -> Result<Vec<u8>>,
) -> Result<Stream<Overhall>> {
    let library = host::load(&build.bundle);
    let largest_block = |each| anyhow::Ok(spectra(case, each)?.plan().largest_block());
    let period =
        largest_block(Partitioning::Adaptive(declared))?.max(largest_block(Partitioning::Graded)?);
    Stream::new(case, |number| {
        let mut instance = Instance::new(&library);
        if let Layout::Matrix { name, .. } = case.layout {
            instance.select_layout(name)?;
        }
        instance.restore(&state(number)?)?;
        instance.activate(case.rate, declared);
        Ok(Overhall { instance, automation: Vec::new(), period })
    })
}

pub fn entry(build: &Build, case: Case) -> Result<Entry> {
    let contender = Box::new(stream(build, case, Setup::PLAIN)?);
    let settings = format!("{:?}", Kernel::best());
    Ok(Entry { name: build.name.into(), settings, standard: Standard::Overhall, contender })
}

impl Convolver for Overhall {
    fn process(&mut self, block: Block) {
        if let Some(&event) = self.automation.first() {
            self.instance.events.push(Change { frame: block.frames / 3, ..event });
            self.automation.rotate_left(1);
        }
        self.instance.process(block);
    }

    fn period(&self) -> usize {
        self.period
    }
}
