//! How many bytes of audio there really are, whatever the data chunk's size says.

use std::io;

use super::chunks::Data;
use super::{Container, Source};

/// How far from the end of a file of unknown length its tags are looked for.
const TAG_SEARCH_BYTES: u64 = 1 << 20;
/// Stray bytes after the audio are worth a warning from this many on.
const STRAY_BYTES: u64 = 1024;
/// Zeros that round a file up to a disk block. More of them may be a pause in the audio.
const FILLER_BYTES: u64 = 4096;

#[derive(Default)]
pub struct Extent {
    /// `None`: until the pipe ends.
    pub bytes: Option<u64>,
    /// The size claimed, if the file ends before that.
    pub cut_off_from: Option<u64>,
    pub warning: Option<String>,
}

pub fn measure(source: &mut Source, container: Container, data: &Data) -> io::Result<Extent> {
    let exactly = |bytes| Extent { bytes: Some(bytes), ..Extent::default() };
    let unfilled = is_placeholder(data.bytes);
    let Some(len) = source.len() else {
        return Ok(if unfilled { Extent::default() } else { exactly(data.bytes) });
    };
    let present = len.saturating_sub(data.start);
    if data.bytes > present {
        let bytes = before_tags(source, container, data.start, len)?;
        return Ok(Extent { cut_off_from: (!unfilled).then_some(data.bytes), ..exactly(bytes) });
    }

    let (end, rest) = (data.start + data.bytes, present - data.bytes);
    source.go_to(end)?;
    let after = source.peek(STRAY_BYTES as usize)?;
    let padding = container.padding(data.bytes) as usize;
    let is_chunk_or_tag = |skip: usize| {
        let next = after.get(skip..).unwrap_or_default();
        [&b"ID3"[..], b"TAG", b"APETAGEX", b"LIST"].iter().any(|tag| next.starts_with(tag))
            || container.chunk(next).is_some_and(|chunk| {
                chunk.bytes <= rest && (container != Container::W64 || !unfilled)
            })
    };
    if is_chunk_or_tag(0) || is_chunk_or_tag(padding) {
        return Ok(exactly(data.bytes));
    }
    let is_filler = rest < 16 || rest <= FILLER_BYTES && after.iter().all(|&byte| byte == 0);
    // Programs that know nothing of RF64 let the size wrap around at 4 GiB.
    let wrapped = rest >> 32 > 0;
    if unfilled || wrapped {
        Ok(exactly(before_tags(source, container, data.start, len)?))
    } else if !is_filler && data.form_end == len {
        let warning = "its header understates its length; read to the end of the file".to_owned();
        let bytes = before_tags(source, container, data.start, len)?;
        Ok(Extent { warning: Some(warning), ..exactly(bytes) })
    } else {
        let warning = (!is_filler && rest >= STRAY_BYTES)
            .then(|| format!("ignored {rest} bytes after the end that its header gives"));
        Ok(Extent { warning, ..exactly(data.bytes) })
    }
}

/// Whether this is what a program writes when it cannot know the size yet: nothing, or about the
/// largest number that fits, signed or not.
fn is_placeholder(bytes: u64) -> bool {
    matches!(bytes, 0 | 0x7fff_0000..=0x8000_0000 | 0xffff_0000..=0xffff_ffff) || bytes >= 1 << 62
}

/// The bytes from `start` to the end of the file, less any tags that the file ends with.
fn before_tags(source: &mut Source, container: Container, start: u64, len: u64) -> io::Result<u64> {
    let from = start.max(len.saturating_sub(TAG_SEARCH_BYTES));
    source.go_to(from)?;
    let mut tail = source.peek(TAG_SEARCH_BYTES as usize)?;
    if let Some((audio, id3v1)) = tail.split_last_chunk::<128>()
        && id3v1.starts_with(b"TAG")
    {
        tail = audio;
    }
    // Backwards, so that each chunk found must end where the one after it begins.
    for offset in (0..tail.len()).rev() {
        let rest = &tail[offset..];
        let is_tag = matches!(rest.first_chunk(), Some(b"LIST" | b"id3 " | b"ID3 " | b"cue "));
        let ends_the_file =
            |bytes: u64| matches!((rest.len() as u64).checked_sub(bytes), Some(8 | 9));
        if is_tag && container.chunk(rest).is_some_and(|chunk| ends_the_file(chunk.bytes)) {
            tail = &tail[..offset];
        }
    }
    Ok(from - start + tail.len() as u64)
}
