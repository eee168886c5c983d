//! Renders the file that `live` loops, with the sound as it is heard.

use std::path::Path;

use anyhow::Result;
use overhall_audio_file::{Bits, Writer};
use overhall_files::render::{Buses, Input, Level, Options, Renderer, Written};
use overhall_instance::Instance;
use overhall_reverb::Controls;

use super::wiring::Wiring;
use crate::{input, output};

/// Once through and with its tail, at the file's own rate. Returns warnings.
pub fn export(
    instance: &Instance,
    wiring: Option<&Wiring>,
    source: &Path,
    file: &Path,
) -> Result<Vec<String>> {
    let (slots, controls) = (instance.slots(), Controls { bypass: false, ..instance.heard() });
    let responses = slots.responses().filter_map(|response| response.path_hint.as_deref());
    output::refuse_overwriting([file], responses.map(Path::new).chain([source]))?;
    let (reader, rate) = input::open(source, &slots)?;
    let heard = wiring.filter(|wiring| wiring.input.bus.channels() == reader.channels());
    let (input, output) = heard.map(|wiring| (wiring.input.bus, wiring.output.bus)).unzip();
    let options = Options { buses: Buses { input, output }, ..Options::default() };
    let renderer = Renderer::new(slots, controls, options);
    let render = renderer.start(Input::new(reader, rate))?;
    let writer = Writer::create_labelled(file, render.spec(Bits::best_for(file)), render.labels())?;
    let Written { report, mut warnings } = render.write(writer, Level::default(), |_| ())?;
    warnings.extend(report.warning(file.display()));
    Ok(warnings)
}
