//! The matrix that a jconvolver or Convolver description adds up to.

use std::collections::BTreeMap;
use std::f64::consts::PI;
use std::path::Path;

use overhall_audio_file::Place;
use overhall_audio_file::description::{Description, Language, MAX_TERMS, Taps, Term};
use overhall_reverb::memory;

use super::error::{LoadError, Refusal};
use super::filter_files::FilterFiles;
use super::limits::{check_size, check_total};
use super::{Loaded, MAX_SAMPLES, Reading};

/// Terms may overlap, which takes time but no memory.
const MAX_SAMPLES_ADDED: usize = 8 * MAX_SAMPLES;

/// `given_rate` serves a description that has no rate and no file.
pub fn load(
    place: Place,
    path: &Path,
    mut description: Description,
    given_rate: Option<f64>,
) -> Result<Loaded, LoadError> {
    let shown = path.display().to_string();
    let at = |term: &Term, refusal| Refusal::Line(term.line, Box::new(refusal)).of(&shown);
    let mut files = FilterFiles::new(place, path, description.rate);
    let mut warnings = std::mem::take(&mut description.warnings);
    for term in std::mem::take(&mut description.terms) {
        unpack(&term, &mut description, &mut files).map_err(|refusal| at(&term, refusal))?;
    }

    // Every limit is checked before the matrix takes any memory.
    let (mut cells, mut frames, mut added) = (BTreeMap::new(), 0, 0);
    let mut lengths = Vec::new();
    for term in &description.terms {
        let own =
            length_of(&term.taps, &description, &mut files).map_err(|refusal| at(term, refusal))?;
        let room = description.max_frames.unwrap_or(usize::MAX).saturating_sub(term.delay);
        if own > room {
            warnings.push(format!("line {}: is cut off at the maximum length", term.line));
        }
        let length = own.min(room);
        lengths.push(length);
        if length > 0 {
            cells.insert((term.input, term.output), Vec::new());
            frames = frames.max(term.delay + length);
        }
        added += length;
        check_size(files.rate.or(given_rate), 1, frames as u64)
            .and_then(|()| check_total((cells.len() * frames) as u64))
            .and((added <= MAX_SAMPLES_ADDED).then_some(()).ok_or(Refusal::SamplesUnknown))
            .map_err(|refusal| at(term, refusal))?;
    }

    let bytes = (cells.len() * frames * size_of::<f32>()) as u64;
    let _memory = memory::reserve(bytes).map_err(|error| Refusal::Memory(error).of(&shown))?;
    cells.values_mut().for_each(|cell| cell.resize(frames, 0.0));
    for (term, length) in description.terms.iter().zip(lengths).filter(|&(_, length)| length > 0) {
        let cell = cells.entry((term.input, term.output)).or_default();
        add(term, &files, &mut cell[term.delay..][..length]);
    }

    let (cells, channels) = cells.into_iter().unzip();
    let reading =
        Reading::Matrix { inputs: description.inputs, outputs: description.outputs, cells };
    let format = match description.language {
        Language::Jconvolver => "jconvolver description",
        Language::Convolver => "Convolver description",
    };
    warnings.dedup();
    let mut loaded = files.into_loaded(reading, channels, given_rate, format);
    loaded.warnings.splice(..0, warnings.iter().map(|warning| format!("{shown}: {warning}")));
    Ok(loaded)
}

/// Adds the term to the description: a packed file as a term for each of its parts.
fn unpack(
    term: &Term,
    description: &mut Description,
    files: &mut FilterFiles,
) -> Result<(), Refusal> {
    let Taps::Packed { ref path, inputs, offset, frames } = term.taps else {
        description.terms.push(term.clone());
        return Ok(());
    };
    let channels = files.read(path, None, inputs)?;
    let (whole, outputs) = (channels[0].len(), channels.len());
    if !whole.is_multiple_of(inputs) {
        return Err(Refusal::Unpackable { frames: whole, inputs });
    }
    if description.terms.len() + inputs * outputs > MAX_TERMS {
        return Err(Refusal::Other(format!("too many filters; the limit is {MAX_TERMS}")));
    }
    let part = whole / inputs;
    let left = part
        .checked_sub(offset)
        .filter(|&left| left > 0)
        .ok_or_else(|| lacks(path, AFTER_OFFSET))?;
    let frames = Some(left.min(frames.unwrap_or(left)));
    description.outputs = description.outputs.max(outputs);
    for (input, output) in (0..inputs).flat_map(|input| (0..outputs).map(move |it| (input, it))) {
        let taps = Taps::File {
            path: path.clone(),
            channel: output,
            offset: input * part + offset,
            frames,
        };
        description.terms.push(Term { input, output, taps, ..*term });
    }
    Ok(())
}

const AFTER_OFFSET: &str = "audio after that offset";

fn lacks(file: &str, what: &'static str) -> Refusal {
    Refusal::Lacks { file: file.into(), what }
}

fn length_of(
    taps: &Taps,
    description: &Description,
    files: &mut FilterFiles,
) -> Result<usize, Refusal> {
    match *taps {
        Taps::Click => Ok(1),
        Taps::Hilbert { half } => Ok(2 * half),
        Taps::Packed { .. } => Ok(0),
        Taps::File { ref path, channel, offset, frames } => {
            let channels = files.read(path, description.bare_format(path.as_ref()), 1)?;
            let taps = channels.get(channel).ok_or_else(|| lacks(path, "such channel"))?;
            let left = taps.len().checked_sub(offset).filter(|&left| left > 0);
            let left = left.ok_or_else(|| lacks(path, AFTER_OFFSET))?;
            Ok(left.min(frames.unwrap_or(left)))
        }
    }
}

/// As much of the term as `sum` has room for.
fn add(term: &Term, files: &FilterFiles, sum: &mut [f32]) {
    match term.taps {
        Taps::Click => sum[0] += term.gain,
        Taps::Hilbert { half } => {
            let each = sum.iter_mut().enumerate();
            each.for_each(|(index, sum)| *sum += term.gain * hilbert(index, half));
        }
        Taps::Packed { .. } => {}
        Taps::File { ref path, channel, offset, .. } => {
            let taps = &files.get(path)[channel][offset..];
            sum.iter_mut().zip(taps).for_each(|(sum, tap)| *sum += term.gain * tap);
        }
    }
}

/// The ideal taps, 2 / πn at odd n, under a raised cosine. The sign and the window are those of
/// fconvolver's output.
fn hilbert(index: usize, half: usize) -> f32 {
    let n = half as f64 - index as f64;
    let window = 0.43 + 0.57 * (PI * n / half as f64).cos();
    if index == 0 || (index + half).is_multiple_of(2) {
        0.0
    } else {
        (2.0 / (PI * n) * window) as f32
    }
}
