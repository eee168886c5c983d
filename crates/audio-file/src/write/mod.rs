//! Writing WAV and FLAC.
//!
//!   planar floats ─► spool, while the level is open ─► quantize ─► wav | flac ─► destination

mod destination;
mod flac;
mod quantize;
mod spool;
mod wav;

use std::fmt::Display;
use std::fs::File;
use std::io::Write;
use std::path::Path;

pub use destination::discard_unfinished_and;
pub(crate) use wav::chunk;

use crate::error::{Cause, refuse};
use crate::{Error, Labels, Sample};
use destination::Destination;
use flac::Flac;
use quantize::Quantizer;
use spool::Spool;

/// How much is encoded at a time: little enough to stay in the cache.
const STEP_SAMPLES: usize = 1 << 16;

/// How samples are stored. Integers are dithered, and end at full scale.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bits {
    Int16,
    Int24,
    Float32,
}

impl Bits {
    /// The most that a file of this name can hold.
    pub fn best_for(path: &Path) -> Self {
        if extension(path) == "flac" { Self::Int24 } else { Self::Float32 }
    }

    fn bytes(self) -> usize {
        match self {
            Self::Int16 => 2,
            Self::Int24 => 3,
            Self::Float32 => 4,
        }
    }
}

/// The audio that a [`Writer`] takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Spec {
    pub rate: u32,
    pub channels: usize,
    pub bits: Bits,
}

/// What was written.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Report {
    pub frames: u64,
    /// How far the whole file was turned down, to fit its integers; 0 if it was not.
    pub turned_down_db: f64,
    /// The samples beyond full scale that an integer format had to clip.
    pub clipped: u64,
    /// The largest of them, before clipping; 0 if there were none.
    pub clipped_peak: f64,
}

impl Report {
    /// What the user must be told about the level of the file with this name.
    pub fn warning(&self, name: impl Display) -> Option<String> {
        let Self { turned_down_db, clipped, clipped_peak, .. } = *self;
        if clipped > 0 {
            let over_db = 20.0 * clipped_peak.log10();
            return Some(format!("{name}: {clipped} samples clipped, by up to {over_db:.1} dB"));
        }
        (turned_down_db > 0.0).then(|| {
            format!("{name}: turned down by {:.2} dB, so as not to clip", turned_down_db.max(0.01))
        })
    }
}

/// Writes a whole file: FLAC if its name ends in `.flac`, and otherwise WAV. Audio that its integers
/// cannot hold is turned down by the least that fits.
pub fn write<S: Sample>(
    path: &Path,
    rate: u32,
    channels: &[Vec<S>],
    bits: Bits,
) -> Result<Report, Error> {
    write_labelled(path, rate, channels, bits, &Labels::default())
}

/// Like [`write`]. Mono or stereo integers without labels get WAV's plain header of 44 bytes.
pub fn write_labelled<S: Sample>(
    path: &Path,
    rate: u32,
    channels: &[Vec<S>],
    bits: Bits,
    labels: &Labels,
) -> Result<Report, Error> {
    let spec = Spec { rate, channels: channels.len(), bits };
    let length = Length::Exactly(channels.first().map_or(0, Vec::len) as u64);
    let mut writer = Writer::open(path, spec, labels, length)?;
    writer.keep_level();
    writer.quantizer.fit(spool::peak(channels));
    writer.write(channels)?;
    writer.finish()
}

/// Replaces the file with `bytes`, or leaves it as it was.
pub fn write_atomically(path: &Path, bytes: &[u8]) -> Result<(), Error> {
    let write = || {
        let mut destination = Destination::create(path)?;
        destination.file.write_all(bytes)?;
        if destination.is_seekable() {
            destination.file.sync_all()?;
        }
        destination.commit()
    };
    write().map_err(|cause| cause.of(path.display()))
}

/// What is known of the frames when a header is written.
#[derive(Clone, Copy)]
enum Length {
    Exactly(u64),
    /// The header keeps room to become RF64.
    Open(Option<u64>),
}

/// Writes a file piece by piece. Dropped before [`finish`](Self::finish), it leaves nothing behind.
///
/// A file of integers is turned down by the least that fits, so it is encoded only when it is
/// complete. A pipe cannot wait for that, and clips.
pub struct Writer {
    name: String,
    spec: Spec,
    labels: Labels,
    length: Length,
    flac: Option<Box<Flac>>,
    destination: Destination,
    quantizer: Quantizer,
    keeps_level: bool,
    is_held: bool,
    spool: Option<Spool>,
    frames: u64,
    bytes: Vec<u8>,
}

impl Writer {
    /// FLAC if the name ends in `.flac`, and otherwise WAV, which becomes RF64 past 4 GiB.
    pub fn create(path: &Path, spec: Spec) -> Result<Self, Error> {
        Self::create_labelled(path, spec, &Labels::default())
    }

    /// Like [`create`](Self::create). FLAC has no place for FuMa's mark, keywords or iXML.
    pub fn create_labelled(path: &Path, spec: Spec, labels: &Labels) -> Result<Self, Error> {
        Self::open(path, spec, labels, Length::Open(None))
    }

    /// Writes WAV to something already open, such as standard output. A pipe cannot go back to its
    /// header, so there the length is `frames`, which must be exact, or else left open.
    pub fn to_stream(
        name: &str,
        file: File,
        spec: Spec,
        labels: &Labels,
        frames: Option<u64>,
    ) -> Result<Self, Error> {
        Self::start(name, Destination::stream(file), spec, labels, false, Length::Open(frames))
            .map_err(|cause| cause.of(name))
    }

    /// The same for FLAC, whose length is left open.
    pub fn flac_to_stream(
        name: &str,
        file: File,
        spec: Spec,
        labels: &Labels,
    ) -> Result<Self, Error> {
        flac::check(spec)
            .and_then(|()| {
                Self::start(name, Destination::stream(file), spec, labels, true, Length::Open(None))
            })
            .map_err(|cause| cause.of(name))
    }

    fn open(path: &Path, spec: Spec, labels: &Labels, length: Length) -> Result<Self, Error> {
        let name = path.display().to_string();
        let open = || {
            let is_flac = match extension(path).as_str() {
                "flac" => flac::check(spec).map(|()| true)?,
                "" | "wav" | "wave" | "irs" | "rf64" => false,
                other => refuse!("cannot write .{other} files; end the name in .wav or .flac"),
            };
            Self::start(&name, Destination::create(path)?, spec, labels, is_flac, length)
        };
        open().map_err(|cause| cause.of(&name))
    }

    fn start(
        name: &str,
        mut destination: Destination,
        spec: Spec,
        labels: &Labels,
        is_flac: bool,
        length: Length,
    ) -> Result<Self, Cause> {
        wav::check(spec)?;
        let flac = is_flac.then(|| flac::start(&destination, spec, labels)).transpose()?;
        if !is_flac {
            destination.file.write_all(&wav::header(spec, labels, length))?;
        }
        Ok(Self {
            name: name.to_owned(),
            spec,
            labels: labels.clone(),
            length,
            flac: flac.map(Box::new),
            destination,
            quantizer: Quantizer::new(spec.bits),
            keeps_level: spec.bits == Bits::Float32,
            is_held: false,
            spool: None,
            frames: 0,
            bytes: Vec::new(),
        })
    }

    /// Lets integers clip. Call it before the first [`write`](Self::write).
    pub fn keep_level(&mut self) {
        self.keeps_level = true;
    }

    /// Holds all audio back for [`finish_at`](Self::finish_at). Call it before the first
    /// [`write`](Self::write).
    pub fn hold(&mut self) {
        self.is_held = true;
    }

    /// Appends frames: a slice for each channel, all of one length.
    pub fn write<S: Sample>(&mut self, channels: &[impl AsRef<[S]>]) -> Result<(), Error> {
        let channels: Vec<&[S]> = channels.iter().map(AsRef::as_ref).collect();
        self.append(&channels).map_err(|cause| cause.of(&self.name))
    }

    fn append<S: Sample>(&mut self, channels: &[&[S]]) -> Result<(), Cause> {
        let frames = channels.first().map_or(0, |channel| channel.len());
        if channels.len() != self.spec.channels || channels.iter().any(|c| c.len() != frames) {
            refuse!("needs {} channels of one length", self.spec.channels);
        }
        let waits = self.is_held || !self.keeps_level && self.destination.is_seekable();
        if waits && self.spool.is_none() {
            self.spool = Some(Spool::new(&self.destination.folder())?);
        }
        let step = STEP_SAMPLES.div_ceil(channels.len());
        for start in (0..frames).step_by(step) {
            let end = frames.min(start + step);
            let piece: Vec<&[S]> = channels.iter().map(|channel| &channel[start..end]).collect();
            match &mut self.spool {
                Some(spool) => spool.push(&piece)?,
                None => self.encode(&piece)?,
            }
        }
        self.frames += frames as u64;
        Ok(())
    }

    /// Takes a slice for each channel, or one that is interleaved already.
    fn encode<S: Sample>(&mut self, piece: &[&[S]]) -> Result<(), Cause> {
        match (&mut self.flac, self.spec.bits) {
            (Some(flac), _) => return Ok(flac.write(self.quantizer.run(piece))?),
            (None, Bits::Float32) => wav::pack_floats(piece, &mut self.bytes),
            (None, bits) => wav::pack_integers(self.quantizer.run(piece), bits, &mut self.bytes),
        }
        Ok(self.destination.file.write_all(&self.bytes)?)
    }

    /// Completes the header, and gives the file its name.
    pub fn finish(self) -> Result<Report, Error> {
        self.finish_at(1.0)
    }

    /// The same, with a gain for what was [held](Self::hold).
    pub fn finish_at(self, gain: f32) -> Result<Report, Error> {
        let name = self.name.clone();
        self.complete(gain).map_err(|cause| cause.of(name))
    }

    fn complete(mut self, gain: f32) -> Result<Report, Cause> {
        if let Some(spool) = self.spool.take() {
            if !self.keeps_level {
                self.quantizer.fit((spool.peak as f32 * gain).into());
            }
            spool.replay(STEP_SAMPLES, |samples| {
                samples.iter_mut().for_each(|sample| *sample *= gain);
                self.encode(&[samples])
            })?;
        }
        let Self { spec, labels, length, flac, mut destination, quantizer, frames, .. } = self;
        if let Some(flac) = flac {
            flac.finalize()?;
        } else if destination.is_seekable() {
            // In a pipe of open length, the padding would be taken for audio.
            destination.file.write_all(wav::padding(spec, frames))?;
            if let Length::Open(_) = length {
                destination.rewrite_start(&wav::header(
                    spec,
                    &labels,
                    Length::Open(Some(frames)),
                ))?;
            }
        }
        destination.commit()?;
        let Quantizer { gain, clipped, clipped_peak, .. } = quantizer;
        Ok(Report { frames, turned_down_db: 0.0 - 20.0 * gain.log10(), clipped, clipped_peak })
    }
}

fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}
