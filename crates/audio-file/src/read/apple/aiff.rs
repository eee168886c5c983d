//! AIFF and AIFF-C.

use super::dwvw::Dwvw;
use super::{DESCRIPTION_BYTES, MAX_CHUNKS, header, number, samples};
use crate::Cues;
use crate::error::{Cause, refuse};
use crate::read::foreign::CONVERT;
use crate::read::pcm::{Encoding, Layout};
use crate::read::{Body, Header, Source, speakers};

#[derive(Default)]
struct Chunks {
    common: Option<Vec<u8>>,
    channel_layout: Vec<u8>,
    cues: Cues,
    /// It has a chunk that Core Audio or Logic writes, and ffmpeg does not.
    is_by_apple: bool,
    /// Where the samples start, and their bytes unless the writer did not know.
    sound: Option<(u64, Option<u64>)>,
}

pub fn open(mut source: Source<'_>) -> Result<(Header, Body<'_>), Cause> {
    let is_aifc = source.peek(12)?.ends_with(b"AIFC");
    let chunks = walk(&mut source)?;
    let Some((start, bytes)) = chunks.sound else {
        refuse!("is cut off or damaged before its audio: it has no sound chunk");
    };
    let Some(common) = chunks.common.filter(|common| common.len() >= 18) else {
        refuse!("is damaged: it has no format chunk before its audio");
    };
    // An 80-bit float: a sign, 15 bits of exponent, and a mantissa that shows its leading one.
    let rate =
        number(&common, 10, 8) as f64 * 2f64.powi(number(&common, 8, 2) as i32 - 16_383 - 63);
    let mut header = header(rate, number(&common, 0, 2))?;
    let (frames, bits) = (number(&common, 2, 4), number(&common, 6, 2) as usize);
    header.labels.cues = chunks.cues;
    speakers::follow_core_audio(&mut header, &chunks.channel_layout, !chunks.is_by_apple);
    source.go_to(start)?;

    let codec = common.get(18..22).filter(|_| is_aifc).unwrap_or(b"NONE").to_ascii_lowercase();
    let (encoding, slot_bytes, big_endian) = match (&codec[..], bits.div_ceil(8)) {
        (b"none" | b"twos", slot_bytes @ 1..=8) => (Encoding::SIGNED, slot_bytes, true),
        (b"sowt", slot_bytes @ 1..=8) => (Encoding::SIGNED, slot_bytes, false),
        (b"raw ", _) => (Encoding::UnsignedByte, 1, true),
        (b"in24", _) => (Encoding::SIGNED, 3, true),
        (b"in32", _) => (Encoding::SIGNED, 4, true),
        (b"42ni" | b"42n1", _) => (Encoding::SIGNED, 3, false),
        (b"23ni", _) => (Encoding::SIGNED, 4, false),
        (b"fl32", _) => (Encoding::Float, 4, true),
        (b"fl64", _) => (Encoding::Float, 8, true),
        (b"alaw", _) => (Encoding::ALaw, 1, true),
        (b"ulaw", _) => (Encoding::MuLaw, 1, true),
        (b"dwvw", 1..=3) if header.channels == 1 && bits >= 2 => {
            (header.format, header.frames) = (format!("AIFF, {bits}-bit DWVW"), Some(frames));
            return Ok((header, Body::packets(Dwvw::new(source, bits as u32, frames), 1)));
        }
        _ => refuse!(
            "uses AIFF codec \"{}\" with {bits} bits, which cannot be read; {CONVERT}",
            codec.escape_ascii()
        ),
    };
    let layout = Layout { encoding, slot_bytes, big_endian };
    let bits = if bits.div_ceil(8) == slot_bytes { bits } else { 8 * slot_bytes };
    header.format = format!("AIFF, {}", layout.describe(bits));
    // The chunk's size decides, unless it only counts its byte of padding too.
    let frame_bytes = (slot_bytes * header.channels) as u64;
    let padded = (frames * frame_bytes).next_multiple_of(2);
    let claimed = bytes.map(|bytes| if bytes == padded { frames } else { bytes / frame_bytes });
    let body = samples(source, layout, claimed, &mut header);
    Ok((header, body))
}

fn walk(source: &mut Source) -> Result<Chunks, Cause> {
    let (mut chunks, mut next) = (Chunks::default(), 12);
    for _ in 0..MAX_CHUNKS {
        source.go_to(next)?;
        let Some(&head) = source.peek(8)?.first_chunk::<8>() else { break };
        let (start, bytes) = (next + 8, number(&head, 4, 4));
        source.go_to(start)?;
        let described = bytes.min(DESCRIPTION_BYTES) as usize;
        match &head[..4] {
            b"COMM" if chunks.common.is_none() => {
                chunks.common = Some(source.peek(described)?.to_vec())
            }
            b"MARK" => chunks.cues.read_aiff(source.peek(bytes.min(1 << 20) as usize)?),
            b"CHAN" => chunks.channel_layout = source.peek(described)?.to_vec(),
            b"FLLR" | b"LGWV" | b"COMT" => chunks.is_by_apple = true,
            b"SSND" if chunks.sound.is_none() => {
                let offset = 8 + number(source.peek(4)?, 0, 4);
                // Writing to a pipe, ffmpeg gives a size of 0, and sox about 0x7f000000.
                let is_unfilled =
                    bytes == 0 || matches!(bytes, 0x7eff_0000..=0x7f00_0008 | 0xffff_ffff);
                chunks.sound =
                    Some((start + offset, (!is_unfilled).then(|| bytes.saturating_sub(offset))));
                if is_unfilled || source.len().is_none() {
                    break;
                }
            }
            _ => {}
        }
        next = start + bytes + bytes % 2;
    }
    Ok(chunks)
}
