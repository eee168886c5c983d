//! Reading, by whichever decoder the first bytes call for.
//!
//!   source ─┬► riff   WAV, RF64, RIFX, W64, Waves ─► pcm, or adpcm
//!           ├► apple  AIFF, CAF ─► pcm, or packets, or dwvw
//!           ├► list   lists of coefficients
//!           ├► raw    bare samples ─► pcm
//!           └► codec  everything else, through symphonia

mod apple;
mod codec;
mod foreign;
mod list;
mod pcm;
mod priming;
mod rates;
mod raw;
mod riff;
mod source;
mod speakers;

use std::fs::File;
use std::io::Read;
use std::mem::take;
use std::path::Path;

use crate::error::{Cause, refuse};
use crate::{Error, Labels, Options, RateOrigin, Sample, text};
use pcm::Pcm;
pub use raw::RAW_EXTENSIONS;
pub(crate) use source::Source;

/// How much is decoded at a time: little enough to stay in the cache.
const STEP_SAMPLES: usize = 1 << 15;

/// A whole file, decoded.
#[derive(Clone, Debug, PartialEq)]
pub struct Audio<S = f32> {
    /// `None` for a text list that states none.
    pub rate: Option<f64>,
    pub rate_origin: RateOrigin,
    /// One or more channels of the same, non-zero length; every sample is finite.
    pub channels: Vec<Vec<S>>,
    /// The container and the encoding, for people: "WAV, 24-bit integer".
    pub format: String,
    /// The file marks itself as FuMa B-format.
    pub ambisonic: bool,
    pub labels: Labels,
    /// What was wrong with the file, though not enough to refuse it. Each names the file.
    pub warnings: Vec<String>,
}

/// Decodes a whole file, unless it holds more than `max_samples` over all its channels.
pub fn read<S: Sample>(path: &Path, max_samples: usize) -> Result<Audio<S>, Error> {
    Reader::open(path)?.read_to_end(max_samples)
}

/// Like [`read`], for a file in memory. `name` is for messages.
pub fn decode<S: Sample>(name: &str, bytes: &[u8], max_samples: usize) -> Result<Audio<S>, Error> {
    Reader::from_bytes(name, bytes)?.read_to_end(max_samples)
}

/// What a file says about itself.
#[derive(Default)]
struct Header {
    rate: Option<f64>,
    rate_origin: RateOrigin,
    channels: usize,
    /// Where each decoded channel belongs, if they are not in WAV's order.
    order: Option<Vec<usize>>,
    frames: Option<u64>,
    format: String,
    is_raw: bool,
    is_list: bool,
    labels: Labels,
    warnings: Vec<String>,
}

enum Body<'a> {
    Pcm(Pcm<'a>),
    Packets { decoder: Box<dyn Packets + 'a>, packet: Vec<Vec<f64>>, used: usize },
}

/// A decoder that chooses for itself how much it gives at a time.
trait Packets: Send {
    /// Replaces `packet` with the next frames, if any; `false` at the end.
    fn next(
        &mut self,
        packet: &mut Vec<Vec<f64>>,
        warnings: &mut Vec<String>,
    ) -> Result<bool, Cause>;
}

impl<'a> Body<'a> {
    fn packets(decoder: impl Packets + 'a, channels: usize) -> Self {
        Self::Packets { decoder: Box::new(decoder), packet: vec![Vec::new(); channels], used: 0 }
    }
}

/// Decodes a file piece by piece, in constant memory.
pub struct Reader<'a> {
    name: String,
    header: Header,
    body: Body<'a>,
    position: u64,
    ended: bool,
}

impl<'a> Reader<'a> {
    pub fn open(path: &Path) -> Result<Self, Error> {
        Self::open_with(path, Options::default())
    }

    /// For a raw file or a text list that the user has said something about.
    pub fn open_with(path: &Path, options: Options) -> Result<Self, Error> {
        let name = path.display().to_string();
        let source = open_file(path).and_then(|file| Ok(Source::file(file)?));
        Self::new(&name, source.map_err(|cause| cause.of(&name))?, options)
    }

    pub fn from_bytes(name: &str, bytes: &'a [u8]) -> Result<Self, Error> {
        Self::from_bytes_with(name, bytes, Options::default())
    }

    pub fn from_bytes_with(name: &str, bytes: &'a [u8], options: Options) -> Result<Self, Error> {
        Self::new(name, Source::memory(bytes), options)
    }

    /// Reads a stream that cannot seek, such as standard input.
    pub fn from_pipe(name: &str, pipe: impl Read + Send + Sync + 'a) -> Result<Self, Error> {
        Self::new(name, Source::pipe(pipe), Options::default())
    }

    pub(crate) fn new(name: &str, source: Source<'a>, options: Options) -> Result<Self, Error> {
        Self::of(name, recognise(source, name, options))
    }

    pub(crate) fn of_list(name: &str, text: &str, options: Options) -> Result<Self, Error> {
        Self::of(name, list::open(text, options.rate))
    }

    fn of(name: &str, opened: Result<(Header, Body<'a>), Cause>) -> Result<Self, Error> {
        let (header, body) = opened.map_err(|cause| cause.of(name))?;
        Ok(Self { name: name.to_owned(), header, body, position: 0, ended: false })
    }

    /// What messages call the file.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// `None` for a text list that states none.
    pub fn rate(&self) -> Option<f64> {
        self.header.rate
    }

    pub fn rate_origin(&self) -> RateOrigin {
        self.header.rate_origin
    }

    /// Whether the file is bare samples, to which all of [`Options`] apply.
    pub fn is_raw(&self) -> bool {
        self.header.is_raw
    }

    /// Whether the file is coefficients as text.
    pub fn is_list(&self) -> bool {
        self.header.is_list
    }

    pub fn labels(&self) -> &Labels {
        &self.header.labels
    }

    pub fn channels(&self) -> usize {
        self.header.channels
    }

    /// The length that the file claims. A compressed file or a pipe may turn out to differ.
    pub fn claimed_frames(&self) -> Option<u64> {
        self.header.frames
    }

    /// The length, where it is certain before decoding.
    pub fn exact_frames(&self) -> Option<u64> {
        self.header.frames.filter(|_| matches!(&self.body, Body::Pcm(pcm) if pcm.is_file()))
    }

    /// The warnings so far; some only arise at the end of the file.
    pub fn warnings(&self) -> Vec<String> {
        self.header.warnings.iter().map(|warning| format!("{}: {warning}", self.name)).collect()
    }

    /// Appends `frames` frames to the first [`channels`](Self::channels) vectors, and returns how
    /// many there were: fewer only at the end. NaN, infinity and a file with no frames are errors.
    pub fn read<S: Sample>(&mut self, into: &mut [Vec<S>], frames: usize) -> Result<usize, Error> {
        let into = &mut into[..self.header.channels];
        let Some(order) = self.header.order.clone() else {
            return self.read_as_stored(into, frames);
        };
        let mut stored: Vec<Vec<S>> = order.iter().map(|&place| take(&mut into[place])).collect();
        let result = self.read_as_stored(&mut stored, frames);
        order.into_iter().zip(stored).for_each(|(place, channel)| into[place] = channel);
        result
    }

    fn read_as_stored<S: Sample>(
        &mut self,
        into: &mut [Vec<S>],
        frames: usize,
    ) -> Result<usize, Error> {
        let mut done = 0;
        while done < frames && !self.ended {
            let step = (frames - done).min(STEP_SAMPLES.div_ceil(into.len()));
            done += self.step(into, step).map_err(|cause| cause.of(&self.name))?;
        }
        Ok(done)
    }

    fn step<S: Sample>(&mut self, into: &mut [Vec<S>], wanted: usize) -> Result<usize, Cause> {
        into.iter_mut().try_for_each(|channel| channel.try_reserve(wanted))?;
        let warnings = &mut self.header.warnings;
        let frames = match &mut self.body {
            Body::Pcm(pcm) => {
                let frames = pcm.read(into, wanted, warnings)?;
                self.ended = frames < wanted;
                frames
            }
            Body::Packets { decoder, packet, used } => {
                if *used == packet[0].len() {
                    packet.iter_mut().for_each(Vec::clear);
                    *used = 0;
                    self.ended = !decoder.next(packet, warnings)?;
                }
                let frames = wanted.min(packet[0].len() - *used);
                for (channel, decoded) in into.iter_mut().zip(packet) {
                    channel.extend(decoded[*used..][..frames].iter().map(|&x| S::of_f64(x)));
                }
                *used += frames;
                frames
            }
        };
        for channel in into {
            let fresh = &channel[channel.len() - frames..];
            // Without an early exit the common case vectorises.
            if !fresh.iter().fold(true, |finite, sample| finite & sample.finite()) {
                let index = fresh.iter().take_while(|sample| sample.finite()).count();
                let frame = self.position + index as u64;
                refuse!("holds NaN or infinity (at frame {frame}); export it again");
            }
        }
        self.position += frames as u64;
        if self.ended && self.position == 0 {
            refuse!("is empty: it has no audio frames");
        }
        Ok(frames)
    }

    /// Decodes all that is left. More than `max_samples` over all channels is refused: at once if
    /// the header admits to it, and otherwise on getting there.
    pub fn read_to_end<S: Sample>(mut self, max_samples: usize) -> Result<Audio<S>, Error> {
        let max_frames = max_samples / self.header.channels;
        let too_long = Cause::TooLong { max_samples }.of(&self.name);
        if self.header.frames.is_some_and(|frames| frames > max_frames as u64) {
            return Err(too_long);
        }
        // A step more, so that finding the end moves nothing.
        let capacity =
            self.header.frames.unwrap_or(0) as usize + STEP_SAMPLES.div_ceil(self.header.channels);
        let mut channels: Vec<Vec<S>> = vec![Vec::new(); self.header.channels];
        for channel in &mut channels {
            channel
                .try_reserve_exact(capacity)
                .map_err(|error| Cause::from(error).of(&self.name))?;
        }
        self.read(&mut channels, max_frames)?;
        if self.read(&mut vec![Vec::<S>::new(); channels.len()], 1)? > 0 {
            return Err(too_long);
        }
        channels.iter_mut().for_each(Vec::shrink_to_fit);
        let warnings = self.warnings();
        let Header { rate, rate_origin, format, labels, .. } = self.header;
        Ok(Audio { rate, rate_origin, channels, format, ambisonic: labels.fuma, labels, warnings })
    }
}

fn recognise<'a>(
    mut source: Source<'a>,
    name: &str,
    options: Options,
) -> Result<(Header, Body<'a>), Cause> {
    // Taggers put ID3 in front of any kind of file. Its size has seven bits to a byte.
    while let &[b'I', b'D', b'3', 2..=4, _, flags, a, b, c, d] = source.peek(10)? {
        let size = [a, b, c, d].iter().fold(0, |size, &byte| size << 7 | u64::from(byte & 0x7f));
        let footer = if flags & 0x10 == 0 { 0 } else { 10 };
        source.go_to(10 + size + footer)?;
        source.start_here();
    }
    let start = source.peek(1024)?;
    foreign::refuse_known(start)?;
    if start.is_empty() {
        refuse!("is empty");
    } else if let Some(container) = riff::Container::of(start) {
        riff::open(source, container)
    } else if let Some(container) = apple::Container::of(start) {
        apple::open(source, container)
    } else if holds_text(start, name, options) {
        list::open(&text::read(source)?, options.rate)
    } else if may_be_raw(name, options) && !codec::is_marked(start) {
        raw::open(source, name, options)
    } else {
        codec::open(source)
    }
}

fn may_be_raw(name: &str, options: Options) -> bool {
    options.format.is_some() || raw::is_raw(name)
}

/// BruteFIR and CamillaDSP also take lists under the names of raw files.
pub(crate) fn holds_text(start: &[u8], name: &str, options: Options) -> bool {
    let is_text = if may_be_raw(name, options) { text::is_plainly_a_list } else { text::is_text };
    !start.is_empty() && foreign::refuse_known(start).is_ok() && is_text(start)
}

pub(crate) fn open_file(path: &Path) -> Result<File, Cause> {
    if path.is_dir() {
        refuse!("is a folder, not a file");
    }
    Ok(File::open(path)?)
}

/// The warning for a file that ends before its header says it does.
fn cut_off(found: u64, claimed: u64) -> String {
    format!("is cut off: it has {found} of the {claimed} frames that its header claims")
}
