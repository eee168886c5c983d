//! WAV's header and sample layout.
//!
//! While the length is open, a `JUNK` chunk holds the place of the `ds64` chunk that turns the file
//! into RF64 when its sizes outgrow 32 bits (EBU Tech 3306).

use super::{Bits, Length, Spec};
use crate::error::{Cause, refuse};
use crate::{Labels, Sample};

/// What follows the format's tag in an extensible header's GUID.
const GUID_END: [u8; 14] = [0, 0, 0, 0, 0x10, 0, 0x80, 0, 0, 0xaa, 0, 0x38, 0x9b, 0x71];
/// The same for B-format in the FuMa convention.
const FUMA_GUID_END: [u8; 14] = [0, 0, 0x21, 7, 0xd3, 0x11, 0x86, 0x44, 0xc8, 0xc1, 0xca, 0, 0, 0];
const DS64_BYTES: usize = 28;

pub fn check(spec: Spec) -> Result<(), Cause> {
    let frame_bytes = u16::try_from(spec.channels * spec.bits.bytes()).unwrap_or(0);
    if matches!(spec.rate.checked_mul(frame_bytes.into()), None | Some(0)) {
        refuse!("cannot hold {} channels at {} Hz", spec.channels, spec.rate);
    }
    Ok(())
}

/// With no number of frames, the sizes say "until the stream ends".
pub fn header(spec: Spec, labels: &Labels, length: Length) -> Vec<u8> {
    let (frames, may_grow) = match length {
        Length::Exactly(frames) => (Some(frames), data_bytes(spec, frames) >= 1 << 31),
        Length::Open(frames) => (frames, true),
    };
    let (format, tags) = (format_chunk(spec, labels), tag_chunks(labels));
    let fact_bytes = if spec.bits == Bits::Float32 { 12 } else { 0 };
    let ds64_bytes = if may_grow { 8 + DS64_BYTES } else { 0 };
    let overhead = (4 + ds64_bytes + 8 + format.len() + fact_bytes + tags.len() + 8) as u64;
    let data = frames.map(|frames| data_bytes(spec, frames));
    let form = data.map(|data| overhead + data + data % 2);
    let is_long = form.is_some_and(|form| form >= u32::MAX.into());
    let short = |size: Option<u64>| size.filter(|_| !is_long).map_or(u32::MAX, |size| size as u32);

    let mut header = Vec::new();
    let mut chunk = |id: &[u8; 4], size: u32, body: &[u8]| {
        header.extend([id, &size.to_le_bytes(), body].concat());
    };
    chunk(if is_long { b"RF64" } else { b"RIFF" }, short(form), b"WAVE");
    let sizes = [form, data, frames].map(|size| size.filter(|_| is_long).unwrap_or(0));
    let ds64 = [sizes.map(u64::to_le_bytes).as_flattened(), &[0; 4]].concat();
    if may_grow {
        chunk(if is_long { b"ds64" } else { b"JUNK" }, DS64_BYTES as u32, &ds64);
    }
    chunk(b"fmt ", format.len() as u32, &format);
    if fact_bytes > 0 {
        chunk(b"fact", 4, &short(frames).to_le_bytes());
    }
    [&header[..], &tags, b"data", &short(data).to_le_bytes()].concat()
}

pub fn chunk(id: &[u8; 4], body: &[u8]) -> Vec<u8> {
    [id, &(body.len() as u32).to_le_bytes(), body, &[0][..body.len() % 2]].concat()
}

/// They go before the audio, where a reader of a pipe finds them too.
fn tag_chunks(labels: &Labels) -> Vec<u8> {
    let tag =
        |id, text: Option<&str>| text.map(|text| chunk(id, &[text.as_bytes(), &[0]].concat()));
    let info = [tag(b"ICMT", labels.comment()), tag(b"IKEY", labels.keywords.as_deref())];
    let info: Vec<u8> = info.into_iter().flatten().flatten().collect();
    let chunks = [
        labels.broadcast.bext.as_ref().map(|bext| chunk(b"bext", bext)),
        labels.broadcast.ixml.as_ref().map(|ixml| chunk(b"iXML", ixml)),
        (!info.is_empty()).then(|| chunk(b"LIST", &[b"INFO", &info[..]].concat())),
        labels.cues.chunks(),
    ];
    chunks.into_iter().flatten().flatten().collect()
}

fn format_chunk(spec: Spec, labels: &Labels) -> Vec<u8> {
    let tag: u16 = if spec.bits == Bits::Float32 { 3 } else { 1 };
    let bits = 8 * spec.bits.bytes() as u16;
    let frame_bytes = (spec.channels * spec.bits.bytes()) as u16;
    let extensible = spec.channels > 2;
    let mut chunk = Vec::new();
    chunk.extend(if extensible { 0xfffe } else { tag }.to_le_bytes());
    chunk.extend((spec.channels as u16).to_le_bytes());
    chunk.extend(spec.rate.to_le_bytes());
    chunk.extend((spec.rate * u32::from(frame_bytes)).to_le_bytes());
    chunk.extend(frame_bytes.to_le_bytes());
    chunk.extend(bits.to_le_bytes());
    if extensible {
        // The extension's size and the valid bits. A mask of 0 assigns no loudspeakers.
        chunk.extend([22, bits].map(u16::to_le_bytes).as_flattened());
        chunk.extend(labels.mask.unwrap_or(0).to_le_bytes());
        chunk.extend(tag.to_le_bytes());
        chunk.extend(if labels.fuma { FUMA_GUID_END } else { GUID_END });
    } else if spec.bits == Bits::Float32 {
        chunk.extend([0, 0]);
    }
    chunk
}

fn data_bytes(spec: Spec, frames: u64) -> u64 {
    frames * (spec.channels * spec.bits.bytes()) as u64
}

/// The byte that makes the data chunk's size even, if it needs one.
pub fn padding(spec: Spec, frames: u64) -> &'static [u8] {
    &[0][..(data_bytes(spec, frames) % 2) as usize]
}

pub fn pack_floats<S: Sample>(channels: &[&[S]], bytes: &mut Vec<u8>) {
    bytes.resize(4 * channels.len() * channels[0].len(), 0);
    let slots = bytes.as_chunks_mut::<4>().0;
    let pack = |sample: &S| sample.as_f32().to_le_bytes();
    if let [left, right] = channels {
        // On its own, the commonest case vectorises.
        for ((frame, left), right) in slots.as_chunks_mut().0.iter_mut().zip(*left).zip(*right) {
            *frame = [pack(left), pack(right)];
        }
    } else {
        for (index, channel) in channels.iter().enumerate() {
            for (frame, sample) in slots.chunks_exact_mut(channels.len()).zip(*channel) {
                frame[index] = pack(sample);
            }
        }
    }
}

pub fn pack_integers(samples: &[i32], bits: Bits, bytes: &mut Vec<u8>) {
    fn pack<const N: usize>(samples: &[i32], bytes: &mut [u8]) {
        for (slot, sample) in bytes.as_chunks_mut::<N>().0.iter_mut().zip(samples) {
            slot.copy_from_slice(&sample.to_le_bytes()[..N]);
        }
    }
    bytes.resize(samples.len() * bits.bytes(), 0);
    if bits == Bits::Int16 { pack::<2>(samples, bytes) } else { pack::<3>(samples, bytes) }
}
