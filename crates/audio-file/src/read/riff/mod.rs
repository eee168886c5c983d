//! The RIFF family, as programs really write it.
//!
//! [`chunks`] finds the format and the audio, [`extent`] decides how long the audio really is, and
//! [`format`] what its bytes mean. No size in a header is trusted beyond the file's own length.

mod adpcm;
mod chunks;
mod extent;
mod format;
mod tags;

use std::io::{self, Read};

use super::{Body, Header, Pcm, Source, codec, cut_off};
use crate::Labels;
use crate::error::Cause;
use format::{Coding, Format};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Container {
    Wav,
    /// Big-endian throughout.
    Rifx,
    /// 64-bit sizes in a `ds64` chunk.
    Rf64,
    /// Sony Wave64: GUIDs for ids, and 64-bit sizes that count the chunk's own header.
    W64,
    /// Waves `.wir`: float WAV under other names.
    Waves,
}

impl Container {
    pub fn of(start: &[u8]) -> Option<Self> {
        match (start.get(..4)?, start.get(8..12)?) {
            (b"RIFF", b"WAVE") => Some(Self::Wav),
            (b"RIFX", b"WAVE") => Some(Self::Rifx),
            (b"RF64" | b"BW64", b"WAVE") => Some(Self::Rf64),
            (b"riff", [0xa5, 0xd6, 0x28, 0xdb]) => Some(Self::W64),
            (b"wvIR", b"ver1") => Some(Self::Waves),
            _ => None,
        }
    }

    fn name(self) -> &'static str {
        match self {
            Self::Wav => "WAV",
            Self::Rifx => "RIFX",
            Self::Rf64 => "RF64",
            Self::W64 => "W64",
            Self::Waves => "Waves WIR",
        }
    }

    /// The unsigned number of `width` bytes at `offset`; 0 if the bytes end before it does.
    fn number(self, bytes: &[u8], offset: usize, width: usize) -> u64 {
        let field = bytes.get(offset..offset + width).unwrap_or_default().iter();
        let push = |number: u64, &byte: &u8| number << 8 | u64::from(byte);
        if self == Self::Rifx { field.fold(0, push) } else { field.rev().fold(0, push) }
    }
}

pub fn open(mut source: Source<'_>, container: Container) -> Result<(Header, Body<'_>), Cause> {
    let mut labels = Labels::default();
    let found = chunks::find(&mut source, container, &mut labels)?;
    let mut format = Format::parse(&found.format, container)?;
    let extent = extent::measure(&mut source, container, &found.data)?;
    if let (Some(_), Some(bytes)) = (source.len(), extent.bytes) {
        chunks::read_later_tags(&mut source, container, found.data.start, bytes, &mut labels)?;
    }
    (labels.mask, labels.fuma) = (format.mask, format.fuma);
    let description = format!("{}, {}", container.name(), format.describe());
    source.go_to(found.data.start)?;
    format.find_justification(&mut source, extent.bytes)?;
    if let (Container::W64, Coding::Pcm(layout)) = (container, &mut format.coding) {
        layout.find_scale(&mut source, extent.bytes)?;
    }

    let frames = extent.bytes.map(|bytes| format.frames_in(bytes));
    let mut warnings = Vec::from_iter(extent.warning);
    if let (Some(found), Some(claimed)) = (frames, extent.cut_off_from) {
        let claimed = format.frames_in(claimed);
        warnings.extend((found < claimed).then(|| cut_off(found, claimed)));
    }
    let body = match format.coding {
        Coding::Pcm(layout) => Body::Pcm(Pcm::new(source, layout, frames)),
        Coding::Adpcm(blocks) => {
            Body::packets(adpcm::Adpcm::new(source, blocks, extent.bytes)?, format.channels)
        }
        Coding::Mp3 => {
            source.start_here();
            let (header, body) = codec::open(source)?;
            return Ok((Header { labels: Labels { mask: None, ..labels }, ..header }, body));
        }
        Coding::Flac(stream_info) => {
            let start = [&b"fLaC\x80\0\0\x22"[..], &stream_info].concat();
            let audio = source.take(extent.bytes.unwrap_or(u64::MAX));
            let (header, body) = codec::open(Source::pipe(io::Cursor::new(start).chain(audio)))?;
            let labels = Labels {
                mask: labels.mask.filter(|_| header.channels == format.channels),
                ..labels
            };
            return Ok((Header { format: description, labels, ..header }, body));
        }
    };
    let header = Header {
        rate: Some(format.rate.into()),
        channels: format.channels,
        frames,
        format: description,
        labels,
        warnings,
        ..Header::default()
    };
    Ok((header, body))
}
