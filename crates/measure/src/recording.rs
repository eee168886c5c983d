//! Audio that is read once from start to end, from a file or from memory.

use std::path::Path;

use overhall_audio_file::Reader;
use overhall_reverb::memory;
use overhall_reverb::response::{MAX_CHANNELS, MAX_RATE, MIN_RATE};

use crate::{Cause, Error};

/// Over all channels.
const PIECE_SAMPLES: usize = 1 << 16;

pub struct Recording {
    name: String,
    rate: f64,
    channels: usize,
    /// A compressed file may not say, or be wrong.
    claimed_frames: Option<u64>,
    position: usize,
    body: Body,
}

enum Body {
    File(Box<Reader<'static>>),
    Samples(Vec<Vec<f32>>),
}

impl Recording {
    pub fn open(path: &Path) -> Result<Self, Error> {
        let reader = Reader::open(path)?;
        let (name, channels) = (reader.name().to_owned(), reader.channels());
        let cause = match reader.rate() {
            None => Cause::NoRate,
            Some(rate) if !(MIN_RATE..=MAX_RATE).contains(&rate) => Cause::Rate(rate),
            Some(_) if channels > MAX_CHANNELS => Cause::Channels(channels),
            Some(rate) => {
                let (claimed_frames, body) = (reader.claimed_frames(), Body::File(reader.into()));
                let rate = rate.round();
                return Ok(Self { name, rate, channels, claimed_frames, position: 0, body });
            }
        };
        Err(Error::Refused { name, cause })
    }

    /// One or more channels of the same length, whose samples are finite.
    pub fn new(name: &str, rate: f64, samples: Vec<Vec<f32>>) -> Self {
        let (channels, claimed_frames) = (samples.len(), Some(samples[0].len() as u64));
        let body = Body::Samples(samples);
        Self { name: name.to_owned(), rate, channels, claimed_frames, position: 0, body }
    }

    /// What messages call it.
    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn rate(&self) -> f64 {
        self.rate
    }

    pub fn channels(&self) -> usize {
        self.channels
    }

    /// What was wrong with the file so far, though not enough to refuse it.
    pub fn warnings(&self) -> Vec<String> {
        if let Body::File(reader) = &self.body { reader.warnings() } else { Vec::new() }
    }

    pub(crate) fn refuse(&self, cause: impl Into<Cause>) -> Error {
        Error::Refused { name: self.name.clone(), cause: cause.into() }
    }

    pub(crate) fn claimed_s(&self) -> Option<f64> {
        Some(self.claimed_frames? as f64 / self.rate)
    }

    /// From 0 to 1, or a half if its length is not known.
    pub(crate) fn share_read(&self) -> f32 {
        self.claimed_frames.map_or(0.5, |frames| (self.position as f32 / frames as f32).min(1.0))
    }

    /// The next few frames, or `None` at the end.
    pub(crate) fn next_piece(&mut self) -> Result<Option<Vec<Vec<f32>>>, Error> {
        let (mut piece, frames) = (vec![Vec::new(); self.channels], PIECE_SAMPLES / self.channels);
        match &mut self.body {
            Body::File(reader) => drop(reader.read(&mut piece, frames)?),
            Body::Samples(channels) => {
                let part = self.position..channels[0].len().min(self.position + frames);
                piece = channels.iter().map(|channel| channel[part.clone()].to_vec()).collect();
            }
        }
        self.position += piece[0].len();
        Ok(Some(piece).filter(|piece| !piece[0].is_empty()))
    }

    /// All of it. More than `max_frames` is refused, before decoding if the file admits to it.
    pub(crate) fn whole(&mut self, max_frames: usize) -> Result<Vec<Vec<f32>>, Error> {
        let too_long = Cause::TooLong { limit_s: (max_frames as f64 / self.rate).floor() };
        let claimed = self.claimed_frames.unwrap_or(0);
        if claimed > max_frames as u64 {
            return Err(self.refuse(too_long));
        }
        let mut whole = vec![Vec::new(); self.channels];
        while let Some(piece) = self.next_piece()? {
            if self.position > max_frames {
                return Err(self.refuse(too_long));
            }
            if self.position > whole[0].capacity() {
                let is_true = self.position as u64 <= claimed;
                let room =
                    if is_true { claimed as usize } else { max_frames.min(2 * self.position) };
                let _granted = memory::reserve((size_of::<f32>() * room * self.channels) as u64)
                    .map_err(|error| self.refuse(error))?;
                whole.iter_mut().for_each(|channel| channel.reserve_exact(room - channel.len()));
            }
            whole.iter_mut().zip(piece).for_each(|(whole, piece)| whole.extend(piece));
        }
        Ok(whole)
    }
}
