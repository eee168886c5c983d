//! Overhall as it ships: the processor that the plugin runs.

use anyhow::{Result, anyhow};
use overhall_convolution::{Kernel, Partitioning, Path, Spectra};
use overhall_reverb::response::{Response, Slots};
use overhall_reverb::settings::{Setting, Settings};
use overhall_reverb::shape::Format;
use overhall_reverb::{Controls, Processor, Rack};

use super::Entry;
use crate::case::{Case, Standard};
use crate::stream::{Convolver, Stream};

pub const NAME: &str = "Overhall";

/// A stage goes through all of its history once in this many blocks.
pub const TURNS: usize = 4;

pub struct Overhall {
    pub controls: Controls,
    processor: Processor,
    pub rack: Rack,
    period: usize,
}

/// The convolution alone, which is the job that the peers do.
pub fn plain() -> Settings {
    Settings::default().with(Setting::Mix, 100.0).with(Setting::Normalize, 0.0)
}

pub fn slots(case: Case) -> Slots {
    Response::new("noise", case.rate, case.response()).into()
}

pub fn activate(rack: &Rack, case: Case, settings: &Settings) -> Result<Processor> {
    let processor = rack.activate(Format { rate: case.rate, inputs: 2, outputs: 2 }, settings);
    rack.status().error.map_or(Ok(processor), |error| Err(anyhow!(error)))
}

/// The response as the engine holds it.
pub fn spectra(case: Case, partitioning: Partitioning) -> Result<Spectra> {
    let response = case.response();
    let routed = case.routes().iter().zip(&response);
    let paths: Vec<_> =
        routed.map(|(&(input, output), taps)| Path { input, output, taps }).collect();
    Ok(Spectra::with(2, 2, &paths, partitioning, Kernel::best())?)
}

pub fn stream(case: Case, settings: Settings) -> Result<Stream<Overhall>> {
    stream_on(Kernel::best(), case, settings)
}

fn stream_on(kernel: Kernel, case: Case, settings: Settings) -> Result<Stream<Overhall>> {
    let period = TURNS * spectra(case, Partitioning::Graded)?.plan().largest_block();
    let slots = slots(case);
    Stream::new(case, || {
        let rack = Rack::with_kernel(slots.clone(), kernel);
        let processor = activate(&rack, case, &settings)?;
        Ok(Overhall { controls: settings.into(), processor, rack, period })
    })
}

pub fn entry(name: &'static str, kernel: Kernel, case: Case) -> Result<Entry> {
    let contender = Box::new(stream_on(kernel, case, plain())?);
    Ok(Entry { name, settings: format!("{kernel:?}"), standard: Standard::Overhall, contender })
}

impl Convolver for Overhall {
    /// It works in place, so the copy is part of its cost.
    fn process(&mut self, input: [&[f32]; 2], mut output: [&mut [f32]; 2]) {
        output.iter_mut().zip(input).for_each(|(output, input)| output.copy_from_slice(input));
        self.processor.process(&mut output, &self.controls);
    }

    fn period(&self) -> usize {
        self.period
    }
}
