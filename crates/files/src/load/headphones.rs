//! From a SOFA file, the two ears' responses for each speaker.

use std::path::Path;

use overhall_audio_file::sofa::Sofa;

use super::error::{LoadError, Refusal};
use super::limits::check_size;
use super::{Loaded, Note, Reading, Response};
use overhall_reverb::bus::Speaker;
use overhall_reverb::memory;

/// A speaker that is heard from farther away than this gets a note.
const NEAR_DEGREES: f64 = 20.0;

pub fn load(path: &Path, sofa: &Sofa) -> Result<Loaded, LoadError> {
    let refused = |refusal: Refusal| refusal.of(&path.display().to_string());
    let speakers: Vec<_> = Speaker::ALL.into_iter().filter(|&it| it != Speaker::Lfe).collect();
    let count = 2 * speakers.len();
    check_size(Some(sofa.rate), count, sofa.frames).map_err(refused)?;
    let _memory = memory::reserve(8 * count as u64 * sofa.frames)
        .map_err(Refusal::Memory)
        .map_err(refused)?;

    let (mut channels, mut far) = (Vec::new(), Vec::new());
    for speaker in &speakers {
        let (index, degrees) = sofa.nearest(speaker.direction());
        far.extend((degrees > NEAR_DEGREES).then(|| speaker.name()));
        let measurement = sofa.measurement(index)?;
        for (taps, delay) in measurement.taps.into_iter().zip(measurement.delays) {
            let delay = delay.round() as u64;
            check_size(Some(sofa.rate), count, sofa.frames.saturating_add(delay))
                .map_err(refused)?;
            channels.push([vec![0.0; delay as usize], taps].concat());
        }
    }
    let frames = channels.iter().map(Vec::len).max().unwrap_or(0);
    channels.iter_mut().for_each(|channel| channel.resize(frames, 0.0));

    let reading = Some(Reading::Ears(speakers));
    let response =
        Response { reading, ..super::decode::response_of_file(path, Some(sofa.rate), channels) };
    let note = (!far.is_empty()).then(|| {
        let (name, far) = (&response.name, far.join(", "));
        Note::sure(format!(
            "{name}: has nothing within {NEAR_DEGREES}° of {far}; the nearest is used"
        ))
    });
    Ok(Loaded { notes: note.into_iter().collect(), ..Loaded::new(response, "SOFA".into()) })
}
