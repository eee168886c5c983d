//! The audio that a description or an equaliser names. Each file is decoded once.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use overhall_audio_file::{Options, Place, SampleFormat};

use super::decode::{decode_even_if_silent, response_of_file};
use super::error::{LoadError, Refusal};
use super::limits::check_total;
use super::{Loaded, Note, Reading, Response, Source};

pub struct FilterFiles<'a> {
    place: Place<'a>,
    /// Of the description.
    path: &'a Path,
    /// By what the description calls them.
    paths: BTreeMap<String, PathBuf>,
    audio: BTreeMap<PathBuf, Vec<Vec<f32>>>,
    samples: u64,
    /// The description's, or else that of the first file.
    pub rate: Option<f64>,
    first_moved: Option<String>,
    warnings: Vec<String>,
}

impl<'a> FilterFiles<'a> {
    pub fn new(place: Place<'a>, path: &'a Path, rate: Option<f64>) -> Self {
        let (paths, audio, samples, first_moved, warnings) = Default::default();
        Self { place, path, paths, audio, samples, rate, first_moved, warnings }
    }

    /// A file without a header is only read in the `bare` format. It holds `parts` responses.
    pub fn read(
        &mut self,
        written: &str,
        bare: Option<SampleFormat>,
        parts: usize,
    ) -> Result<&[Vec<f32>], Refusal> {
        if !self.paths.contains_key(written) {
            let whole = match self.place {
                Place::Disk => {
                    std::path::absolute(self.path).unwrap_or_else(|_| self.path.to_owned())
                }
                Place::Archive(_) => self.path.to_owned(),
            };
            let found = self.place.locate(whole.parent().unwrap_or(&whole), written);
            let found = found.ok_or_else(|| Refusal::Missing(written.into()))?;
            if found.has_moved && self.first_moved.is_none() {
                self.first_moved = Some(written.into());
            }
            if !self.audio.contains_key(&found.path) {
                let channels = self.decode(&found.path, written, bare, parts)?;
                self.audio.insert(found.path.clone(), channels);
            }
            self.paths.insert(written.into(), found.path);
        }
        Ok(self.get(written))
    }

    /// A file that has been read.
    pub fn get(&self, written: &str) -> &[Vec<f32>] {
        &self.audio[&self.paths[written]]
    }

    fn decode(
        &mut self,
        path: &Path,
        written: &str,
        format: Option<SampleFormat>,
        parts: usize,
    ) -> Result<Vec<Vec<f32>>, Refusal> {
        let inner = |error: LoadError| Refusal::Inner(Box::new(error));
        let options = Options { format, channels: None, rate: self.rate };
        let reader = self.place.open_filter(path, options).map_err(|error| inner(error.into()))?;
        if let (Some(rate), Some(own)) = (self.rate, reader.rate())
            && rate != own
        {
            return Err(Refusal::OtherRate { file: written.into(), own, rate });
        }
        let claimed = reader.claimed_frames().unwrap_or(0).saturating_mul(reader.channels() as u64);
        check_total(self.samples.saturating_add(claimed))?;
        let audio = decode_even_if_silent(reader, parts).map_err(inner)?;
        self.rate = self.rate.or(audio.rate);
        self.samples += audio.channels.iter().map(|channel| channel.len() as u64).sum::<u64>();
        self.warnings.extend(audio.warnings);
        check_total(self.samples).map(|()| audio.channels)
    }

    /// The response that was made of them. `rate` serves if neither the description nor a file has one.
    pub fn into_loaded(
        self,
        reading: Reading,
        channels: Vec<Vec<f32>>,
        rate: Option<f64>,
        format: &str,
    ) -> Loaded {
        let response = Response {
            reading: Some(reading),
            joined: self.audio.into_keys().collect(),
            source: Source::Description,
            ..response_of_file(self.path, self.rate.or(rate), channels)
        };
        let name = &response.name;
        let moved = self.first_moved.map(|written| {
            Note::sure(format!(
                "{name}: {written} is not there; its files are taken from beside it"
            ))
        });
        Loaded {
            has_fixed_rate: self.rate.is_some(),
            warnings: self.warnings,
            notes: moved.into_iter().collect(),
            ..Loaded::new(response, format.into())
        }
    }
}
