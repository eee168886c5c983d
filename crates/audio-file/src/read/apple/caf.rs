//! Core Audio Format. Its lossy codecs are left to [`codec`].

use super::{DESCRIPTION_BYTES, MAX_CHUNKS, header, number, packets, samples};
use crate::error::{Cause, refuse};
use crate::read::pcm::{Encoding, Layout};
use crate::read::{Body, Header, Source, codec, speakers};

/// Where the description, which is always the first chunk, starts and ends.
const DESCRIPTION: std::ops::Range<usize> = 20..52;
/// At two or three bytes a packet, days of audio.
const PACKET_TABLE_BYTES: u64 = 1 << 24;
const IS_FLOAT: u64 = 1;
const IS_LITTLE_ENDIAN: u64 = 2;

#[derive(Default)]
struct Chunks {
    channel_layout: Vec<u8>,
    is_by_ffmpeg: bool,
    cookie: Vec<u8>,
    packet_table: Vec<u8>,
    /// Where the audio starts, and its bytes unless the writer did not know.
    data: Option<(u64, Option<u64>)>,
}

pub fn open(mut source: Source<'_>) -> Result<(Header, Body<'_>), Cause> {
    let Some(description) = source.peek(DESCRIPTION.end)?.get(DESCRIPTION).map(<[u8]>::to_vec)
    else {
        refuse!("is cut off before its audio");
    };
    let field = |offset| number(&description, offset, 4);
    let (flags, packet_bytes, channels, bits) = (field(12), field(16), field(24), field(28));
    let encoding = match &description[8..12] {
        b"lpcm" if flags & IS_FLOAT != 0 => Some(Encoding::Float),
        b"lpcm" => Some(Encoding::SIGNED),
        b"alaw" => Some(Encoding::ALaw),
        b"ulaw" => Some(Encoding::MuLaw),
        b"alac" | b"flac" => None,
        _ => return codec::open(source),
    };
    let mut header = header(f64::from_bits(number(&description, 0, 8)), channels)?;
    let chunks = walk(&mut source)?;
    let Some((start, bytes)) = chunks.data else {
        refuse!("is cut off or damaged before its audio: it has no data chunk");
    };
    source.go_to(start)?;

    let Some(encoding) = encoding else {
        let codec = if &description[8..12] == b"flac" {
            speakers::follow_core_audio(&mut header, &chunks.channel_layout, chunks.is_by_ffmpeg);
            packets::flac(source.peek(4)?, header.channels)
        } else {
            // ffmpeg, known by its cookie, gives the layout that decoding restores. That of other
            // writers is how the channels are stored, and libsndfile stores them as they come.
            if chunks.cookie.get(4..8) == Some(b"frma") {
                speakers::follow_alac(&mut header);
            } else {
                speakers::follow_core_audio(
                    &mut header,
                    &chunks.channel_layout,
                    chunks.is_by_ffmpeg,
                );
                speakers::keep_alac_as_stored(&mut header);
            }
            packets::alac(&chunks.cookie)
        };
        let has_counts = field(20) == 0;
        let body = packets::open(source, &codec, chunks.packet_table, has_counts, &mut header)?;
        return Ok((header, body));
    };
    let slot_bytes = (packet_bytes / channels) as usize;
    if !matches!(
        (encoding, slot_bytes),
        (Encoding::Float, 4 | 8)
            | (Encoding::SIGNED, 1..=8)
            | (Encoding::ALaw | Encoding::MuLaw, 1)
    ) {
        refuse!("is damaged: its header says {packet_bytes} bytes for {channels} channels");
    }
    let mut layout = Layout { encoding, slot_bytes, big_endian: flags & IS_LITTLE_ENDIAN == 0 };
    layout.find_scale(&mut source, bytes)?;
    header.format = format!("CAF, {}", layout.describe(bits as usize));
    speakers::follow_core_audio(&mut header, &chunks.channel_layout, chunks.is_by_ffmpeg);
    let claimed = bytes.map(|bytes| bytes / (slot_bytes as u64 * channels));
    let body = samples(source, layout, claimed, &mut header);
    Ok((header, body))
}

fn walk(source: &mut Source) -> Result<Chunks, Cause> {
    const EDIT_COUNT_BYTES: u64 = 4;
    let (mut chunks, mut next) = (Chunks::default(), 8);
    for _ in 0..MAX_CHUNKS {
        source.go_to(next)?;
        let Some(&head) = source.peek(12)?.first_chunk::<12>() else { break };
        let (start, bytes) = (next + 12, number(&head, 4, 8));
        source.go_to(start)?;
        let mut body = |most: u64| source.peek(bytes.min(most) as usize).map(<[u8]>::to_vec);
        match &head[..4] {
            b"chan" => chunks.channel_layout = body(DESCRIPTION_BYTES)?,
            b"info" => {
                chunks.is_by_ffmpeg = body(DESCRIPTION_BYTES)?.windows(5).any(|it| it == b"\0Lavf")
            }
            b"kuki" => chunks.cookie = body(DESCRIPTION_BYTES)?,
            b"pakt" if chunks.packet_table.is_empty() => {
                chunks.packet_table = body(PACKET_TABLE_BYTES)?
            }
            b"data" if chunks.data.is_none() => {
                let known = (bytes != u64::MAX).then(|| bytes.saturating_sub(EDIT_COUNT_BYTES));
                chunks.data = Some((start + EDIT_COUNT_BYTES, known));
                if source.len().is_none() {
                    break;
                }
            }
            _ => {}
        }
        next = start.saturating_add(bytes);
    }
    Ok(chunks)
}
