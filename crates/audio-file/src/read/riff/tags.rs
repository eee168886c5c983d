//! The chunks that say something about the audio: `bext`, `iXML`, `cue `, and the lists.

use std::io;

use super::{Container, Source};
use crate::cues::Word;
use crate::labels::text;
use crate::{Broadcast, Labels};

/// Far more than a recorder writes. A larger chunk is passed over.
const MAX_BYTES: u64 = 1 << 20;

/// Reads the chunk whose `bytes` come next if it is a tag, without moving on.
pub fn read(
    source: &mut Source,
    container: Container,
    id: &[u8; 4],
    bytes: u64,
    labels: &mut Labels,
) -> io::Result<()> {
    if bytes > MAX_BYTES || !matches!(id, b"bext" | b"iXML" | b"cue " | b"LIST") {
        return Ok(());
    }
    let body = source.peek(bytes as usize)?;
    match id {
        _ if (body.len() as u64) < bytes => {}
        b"bext" => labels.broadcast.bext = little_endian(body, container),
        b"iXML" => labels.broadcast.ixml = Some(body.to_vec()),
        b"cue " => labels.cues.read_points(body, word(container)),
        _ if body.starts_with(b"INFO") || body.starts_with(b"adtl") => {
            read_list(&body[4..], container, labels);
        }
        _ => {}
    }
    Ok(())
}

/// `None` if it ends before its timecode and version.
fn little_endian(bext: &[u8], container: Container) -> Option<Vec<u8>> {
    let mut bext = bext.to_vec();
    let numbers = bext.get_mut(Broadcast::TIME_REFERENCE..Broadcast::VERSION + 2)?;
    if container == Container::Rifx {
        numbers.chunks_mut(4).for_each(<[u8]>::reverse);
    }
    Some(bext)
}

fn word(container: Container) -> Word {
    if container == Container::Rifx { u32::from_be_bytes } else { u32::from_le_bytes }
}

fn read_list(mut list: &[u8], container: Container, labels: &mut Labels) {
    while let Some((header, rest)) = list.split_first_chunk::<8>() {
        let (value, rest) = rest.split_at(rest.len().min(container.number(header, 4, 4) as usize));
        match &header[..4] {
            b"IKEY" => labels.keywords = Some(text(value)),
            b"ICMT" => labels.read_comment(&text(value)),
            kind @ (b"labl" | b"note" | b"ltxt") => {
                labels.cues.read_detail(kind, value, word(container));
            }
            _ => {}
        }
        list = rest.strip_prefix(&[0]).unwrap_or(rest);
    }
}
