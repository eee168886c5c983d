//! How many frames an AAC encoder put before the sound. Symphonia does not say.

use std::io;

use symphonia::core::formats::FormatReader;

use super::Source;

/// Encoders use 1024 to about 5000 frames. More than this is some other kind of edit.
const MAX_FRAMES: u64 = 1 << 14;
/// Bounds the search in a file of countless tiny boxes.
const MAX_BOXES: usize = 1000;

/// Apple's way: the second hexadecimal field of the `iTunSMPB` tag.
pub fn in_tags(container: &mut dyn FormatReader) -> Option<u64> {
    let mut metadata = container.metadata();
    let tags = &metadata.skip_to_latest()?.media.tags;
    let value = tags.iter().find(|tag| tag.raw.key.ends_with("iTunSMPB"))?.raw.value.to_string();
    let frames = u64::from_str_radix(value.split_whitespace().nth(1)?, 16).ok()?;
    (frames <= MAX_FRAMES).then_some(frames)
}

/// The standard's way: the start of the sound track's first edit. Leaves the source at its start.
pub fn in_edit_list(source: &mut Source) -> io::Result<Option<u64>> {
    let Some(len) = source.len() else { return Ok(None) };
    if source.peek(8)?.get(4..) != Some(b"ftyp") {
        return Ok(None);
    }
    let (mut start, mut edit, mut found) = (0, None, None);
    for _ in 0..MAX_BOXES {
        source.go_to(start)?;
        let header = source.peek(32)?;
        let number = |offset: usize, width: usize| {
            let field = header.get(offset..offset + width).unwrap_or_default();
            field.iter().fold(0u64, |number, &byte| number << 8 | u64::from(byte))
        };
        let mut step = if number(0, 4) == 1 { number(8, 8) } else { number(0, 4) };
        match header.get(4..8).unwrap_or_default() {
            b"trak" => (step, edit) = (8, None),
            b"moov" | b"edts" | b"mdia" => step = 8,
            // After the version and the count come the first edit's duration and its start.
            b"elst" => edit = Some(if number(8, 1) == 1 { number(24, 8) } else { number(20, 4) }),
            b"hdlr" if header.get(16..20) == Some(b"soun") => {
                found = edit;
                break;
            }
            _ => {}
        }
        start = start.saturating_add(step);
        if step < 8 || start >= len {
            break;
        }
    }
    source.go_to(0)?;
    Ok(found.filter(|&frames| frames <= MAX_FRAMES))
}
