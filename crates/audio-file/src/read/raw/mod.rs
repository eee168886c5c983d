//! Bare samples, as BruteFIR, DRC, CamillaDSP and Acourate keep their filters.
//!
//! The format comes from the caller, or else from the [`name`], and the [`content`] settles what that
//! leaves open. The rate comes from the caller or the name. What is still open becomes a [`Question`].

mod content;
mod name;

use super::pcm::Layout;
use super::{Body, Header, Pcm, Source};
use crate::error::{Cause, refuse};
use crate::{Options, Question, RateOrigin, SampleFormat};
pub use name::{RAW_EXTENSIONS, is_raw};

/// How much of a file is looked at to find its format.
const LOOK_BYTES: usize = 3 << 20;
const MAX_CHANNELS: usize = 1024;

pub fn open<'a>(
    mut source: Source<'a>,
    name: &str,
    options: Options,
) -> Result<(Header, Body<'a>), Cause> {
    let channels = options.channels.unwrap_or(1);
    if !(1..=MAX_CHANNELS).contains(&channels) {
        refuse!("cannot be read as {channels} channels");
    }
    let len = source.len();
    let frame_bytes = |format: SampleFormat| (format.bytes() * channels) as u64;
    let mut formats = options.format.map_or(SampleFormat::ALL.to_vec(), |format| vec![format]);
    formats.retain(|&format| len.is_none_or(|len| len.is_multiple_of(frame_bytes(format))));
    if formats.is_empty() {
        let format = options.format.map_or("raw".into(), |format| format.to_string());
        let frames = if channels == 1 { String::new() } else { format!(" in {channels} channels") };
        let len = len.unwrap_or(0);
        refuse!("has {len} bytes, which is no whole number of {format} samples{frames}");
    }
    if options.format.is_none() {
        let start = source.peek(LOOK_BYTES)?;
        formats = content::likely_formats(start, channels, &formats, name::formats(name));
    }

    let rate = options.rate.or_else(|| name::rate(name));
    let (&[format], Some(_)) = (&formats[..], rate) else {
        return Err(Cause::Question(Question { formats, rate }));
    };
    let frames = len.map(|len| len / frame_bytes(format));
    let header = Header {
        rate,
        rate_origin: if options.rate.is_some() { RateOrigin::Given } else { RateOrigin::Name },
        channels,
        frames,
        format: format!("raw, {format}"),
        is_raw: true,
        ..Header::default()
    };
    Ok((header, Body::Pcm(Pcm::new(source, Layout::raw(format, false), frames))))
}
