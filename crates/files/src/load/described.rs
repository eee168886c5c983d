//! The matrix that a jconvolver or Convolver description adds up to.

use std::collections::BTreeMap;
use std::f64::consts::PI;
use std::path::{Path, PathBuf};

use overhall_audio_file::description::{Description, Language, Taps, Term, locate};

use super::decode::decode_even_if_silent;
use super::error::{LoadError, Refusal};
use super::limits::{check_size, check_total};
use super::{Loaded, MAX_SAMPLES, Note, Reading, Response};
use overhall_reverb::memory;

/// Terms may overlap, which takes time but no memory.
const MAX_SAMPLES_ADDED: usize = 8 * MAX_SAMPLES;

/// `given_rate` serves a description that has no rate and no file.
pub fn load(
    path: &Path,
    description: &Description,
    given_rate: Option<f64>,
) -> Result<Loaded, LoadError> {
    let shown = path.display().to_string();
    let at = |term: &Term, refusal| Refusal::Line(term.line, Box::new(refusal)).of(&shown);
    let whole = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    let mut files = Files::new(description, whole.parent().unwrap_or(&whole));
    let mut warnings = description.warnings.clone();

    // Every limit is checked before the matrix takes any memory.
    let (mut cells, mut frames, mut added) = (BTreeMap::new(), 0, 0);
    let mut lengths = Vec::new();
    for term in &description.terms {
        let own = files.length_of(&term.taps).map_err(|refusal| at(term, refusal))?;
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
        files.add(term, &mut cell[term.delay..][..length]);
    }

    let (cells, channels) = cells.into_iter().unzip();
    let reading =
        Reading::Matrix { inputs: description.inputs, outputs: description.outputs, cells };
    let response = Response {
        reading: Some(reading),
        joined: files.audio.into_keys().collect(),
        ..super::decode::response_of_file(path, files.rate.or(given_rate), channels)
    };
    let name = response.name.clone();
    let format = match description.language {
        Language::Jconvolver => "jconvolver description",
        Language::Convolver => "Convolver description",
    };
    warnings.dedup();
    let warnings = warnings.into_iter().map(|warning| format!("{shown}: {warning}"));
    let moved = files.first_moved.map(|written| {
        Note::sure(format!("{name}: {written} is not there; its files are taken from beside it"))
    });
    Ok(Loaded {
        has_fixed_rate: files.rate.is_some(),
        warnings: warnings.chain(files.warnings).collect(),
        notes: moved.into_iter().collect(),
        ..Loaded::new(response, format.into())
    })
}

/// The audio that a description names. Each file is decoded once.
struct Files<'a> {
    description: &'a Description,
    folder: &'a Path,
    /// By what the description calls them.
    paths: BTreeMap<&'a str, PathBuf>,
    audio: BTreeMap<PathBuf, Vec<Vec<f32>>>,
    samples: u64,
    rate: Option<f64>,
    first_moved: Option<&'a str>,
    warnings: Vec<String>,
}

impl<'a> Files<'a> {
    fn new(description: &'a Description, folder: &'a Path) -> Self {
        let (paths, audio, samples, first_moved, warnings) = Default::default();
        let rate = description.rate;
        Self { description, folder, paths, audio, samples, rate, first_moved, warnings }
    }

    fn length_of(&mut self, taps: &'a Taps) -> Result<usize, Refusal> {
        match *taps {
            Taps::Click => Ok(1),
            Taps::Hilbert { half } => Ok(2 * half),
            Taps::File { ref path, channel, offset, frames } => {
                let channels = self.read(path)?;
                let lacks = |what| Refusal::Lacks { file: path.clone(), what };
                let taps = channels.get(channel).ok_or_else(|| lacks("such channel"))?;
                let left = taps.len().checked_sub(offset).filter(|&left| left > 0);
                let left = left.ok_or_else(|| lacks("audio after that offset"))?;
                Ok(left.min(frames.unwrap_or(left)))
            }
        }
    }

    fn read(&mut self, written: &'a str) -> Result<&[Vec<f32>], Refusal> {
        if !self.paths.contains_key(written) {
            let found =
                locate(self.folder, written).ok_or_else(|| Refusal::Missing(written.into()))?;
            self.first_moved = self.first_moved.or(found.has_moved.then_some(written));
            if !self.audio.contains_key(&found.path) {
                let channels = self.decode(&found.path, written)?;
                self.audio.insert(found.path.clone(), channels);
            }
            self.paths.insert(written, found.path);
        }
        Ok(&self.audio[&self.paths[written]])
    }

    fn decode(&mut self, path: &Path, written: &str) -> Result<Vec<Vec<f32>>, Refusal> {
        let inner = |error: LoadError| Refusal::Inner(Box::new(error));
        let reader = self.description.open_filter(path).map_err(|error| inner(error.into()))?;
        if let (Some(rate), Some(own)) = (self.rate, reader.rate())
            && rate != own
        {
            return Err(Refusal::OtherRate { file: written.into(), own, rate });
        }
        let claimed = reader.claimed_frames().unwrap_or(0).saturating_mul(reader.channels() as u64);
        check_total(self.samples.saturating_add(claimed))?;
        let audio = decode_even_if_silent(reader, 1).map_err(inner)?;
        self.rate = self.rate.or(audio.rate);
        self.samples += audio.channels.iter().map(|channel| channel.len() as u64).sum::<u64>();
        self.warnings.extend(audio.warnings);
        check_total(self.samples).map(|()| audio.channels)
    }

    /// As much of the term as `sum` has room for.
    fn add(&self, term: &Term, sum: &mut [f32]) {
        match term.taps {
            Taps::Click => sum[0] += term.gain,
            Taps::Hilbert { half } => {
                let each = sum.iter_mut().enumerate();
                each.for_each(|(index, sum)| *sum += term.gain * hilbert(index, half));
            }
            Taps::File { ref path, channel, offset, .. } => {
                let taps = &self.audio[&self.paths[path.as_str()]][channel][offset..];
                sum.iter_mut().zip(taps).for_each(|(sum, tap)| *sum += term.gain * tap);
            }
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
