//! Renders the file that `live` loops, with the sound as it is heard.

use std::path::Path;

use anyhow::Result;
use overhall_audio_file::{Bits, Spec, Writer};
use overhall_instance::Instance;
use overhall_reverb::bus::Bus;
use overhall_reverb::shape;
use overhall_reverb::{Controls, Pace, Prepared, Renderer};

use super::wiring::Wiring;
use crate::{input, output};

const STEP_FRAMES: usize = 1 << 15;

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
    let (mut reader, rate) = input::open(source, &slots)?;
    let heard = wiring.filter(|wiring| wiring.input.bus.channels() == reader.channels());
    let input = heard.map_or(Bus::by_count(reader.channels()), |wiring| wiring.input.bus);
    let bus = heard.map(|wiring| wiring.output.bus);
    let format = shape::format_for(&slots, &controls.settings, rate.into(), input, bus)?;
    let shaped = shape::shape(&slots, &controls.settings, format)?;
    let mut renderer = Renderer::new(&Prepared::new(&shaped, Pace::Fastest, None), &controls);
    let spec = Spec { rate, channels: format.outputs(), bits: Bits::best_for(file) };
    let mut writer = Writer::create(file, spec)?;

    let step = STEP_FRAMES.next_multiple_of(renderer.block_frames());
    let mut planes = vec![Vec::new(); format.inputs().max(format.outputs())];
    let (mut tail_frames, mut frames) = (renderer.tail_frames(), step);
    while frames == step {
        planes.iter_mut().for_each(Vec::clear);
        let sound = reader.read(&mut planes, step)?;
        frames = step.min(sound + tail_frames);
        tail_frames -= frames - sound;
        planes.iter_mut().for_each(|plane| plane.resize(frames, 0.0));
        renderer.process(&mut Vec::from_iter(planes.iter_mut().map(Vec::as_mut_slice)));
        writer.write(&planes[..format.outputs()])?;
    }
    let (clipped, mut warnings) = (writer.finish()?.clipped, reader.warnings());
    if clipped > 0 {
        let name = file.display();
        warnings.push(format!("{name}: {clipped} samples clipped; lower Output, or export a WAV"));
    }
    Ok(warnings)
}
