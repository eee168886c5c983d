//! Interleaved samples of a fixed size, converted in bulk.

use std::io;

use audio_codec_algorithms::{decode_alaw, decode_ulaw};

use super::{Source, cut_off};
use crate::{Sample, SampleFormat};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Encoding {
    /// Signed. `unused_top_bits` of the slot are not part of it.
    Integer {
        unused_top_bits: u32,
    },
    /// With silence at 128.
    UnsignedByte,
    Float,
    /// Whole numbers with a full scale of 2^31.
    WholeFloat,
    ALaw,
    MuLaw,
}

impl Encoding {
    pub const SIGNED: Self = Self::Integer { unused_top_bits: 0 };
}

#[derive(Clone, Copy, Debug)]
pub struct Layout {
    pub encoding: Encoding,
    /// From 1 to 8; 4 or 8 for floats.
    pub slot_bytes: usize,
    pub big_endian: bool,
}

impl Layout {
    pub fn raw(format: SampleFormat, big_endian: bool) -> Self {
        let encoding = match format {
            SampleFormat::F32 | SampleFormat::F64 => Encoding::Float,
            SampleFormat::I24In32 => Encoding::Integer { unused_top_bits: 8 },
            _ => Encoding::SIGNED,
        };
        Self { encoding, slot_bytes: format.bytes(), big_endian }
    }

    /// sox leaves its 32-bit integers unscaled in the 64-bit floats of CAF and W64. The first sound
    /// tells, from where `source` is and stays.
    pub fn find_scale(&mut self, source: &mut Source, bytes: Option<u64>) -> io::Result<()> {
        const STEP_BYTES: u64 = 1 << 20;
        /// A step of 24-bit audio. A smaller whole number may be meant as it is.
        const LEAST_PEAK: f64 = 256.0;
        if (self.encoding, self.slot_bytes) != (Encoding::Float, 8) {
            return Ok(());
        }
        let number = if self.big_endian { f64::from_be_bytes } else { f64::from_le_bytes };
        let (start, is_file) = (source.position(), source.len().is_some());
        let mut left = bytes.unwrap_or(u64::MAX);
        loop {
            let step = source.peek(left.min(STEP_BYTES) as usize)?;
            let (samples, seen) =
                (step.as_chunks().0.iter().map(|&it| number(it)), step.len() as u64);
            if samples.clone().any(|sample| f64::from(sample as i32) != sample) {
                break;
            }
            if samples.clone().any(|sample| sample.abs() >= LEAST_PEAK) {
                self.encoding = Encoding::WholeFloat;
                break;
            }
            if seen < STEP_BYTES || !is_file {
                break;
            }
            left -= seen;
            source.go_to(source.position() + seen)?;
        }
        source.go_to(start)
    }

    /// For people. Integers may use fewer `bits` than their slots have.
    pub fn describe(self, bits: usize) -> String {
        match self.encoding {
            Encoding::Integer { .. } | Encoding::UnsignedByte => format!("{bits}-bit integer"),
            Encoding::Float | Encoding::WholeFloat => format!("{}-bit float", 8 * self.slot_bytes),
            Encoding::ALaw => "A-law".into(),
            Encoding::MuLaw => "µ-law".into(),
        }
    }
}

pub struct Pcm<'a> {
    source: Source<'a>,
    layout: Layout,
    /// `None` to read until the source ends.
    frames: Option<u64>,
    position: u64,
    bytes: Vec<u8>,
}

impl<'a> Pcm<'a> {
    pub fn new(source: Source<'a>, layout: Layout, frames: Option<u64>) -> Self {
        Self { source, layout, frames, position: 0, bytes: Vec::new() }
    }

    pub fn is_file(&self) -> bool {
        self.source.len().is_some()
    }

    /// Appends `wanted` frames, or fewer at the end.
    pub fn read<S: Sample>(
        &mut self,
        into: &mut [Vec<S>],
        wanted: usize,
        warnings: &mut Vec<String>,
    ) -> io::Result<usize> {
        let left = self.frames.map_or(u64::MAX, |frames| frames - self.position);
        let wanted = left.min(wanted as u64) as usize;
        let frame_bytes = self.layout.slot_bytes * into.len();
        self.bytes.resize(wanted * frame_bytes, 0);
        let frames = self.source.fill(&mut self.bytes)? / frame_bytes;
        self.position += frames as u64;
        if frames < wanted {
            warnings.extend(self.frames.map(|claimed| cut_off(self.position, claimed)));
        }
        convert(&mut self.bytes[..frames * frame_bytes], self.layout, into);
        Ok(frames)
    }
}

/// Appends whole frames.
pub fn convert<S: Sample>(bytes: &mut [u8], layout: Layout, into: &mut [Vec<S>]) {
    if layout.big_endian {
        bytes.chunks_exact_mut(layout.slot_bytes).for_each(<[u8]>::reverse);
    }
    let short = |value: i32| S::of_i32(value << 16);
    match (layout.encoding, layout.slot_bytes) {
        (Encoding::UnsignedByte, _) => split(bytes, into, |[it]| short((i32::from(it) - 128) << 8)),
        (Encoding::ALaw, _) => split(bytes, into, |[byte]| short(decode_alaw(byte).into())),
        (Encoding::MuLaw, _) => split(bytes, into, |[byte]| short(decode_ulaw(byte).into())),
        (Encoding::Float, 4) => split(bytes, into, |slot| S::of_f32(f32::from_le_bytes(slot))),
        (Encoding::Float, _) => split(bytes, into, |slot| S::of_f64(f64::from_le_bytes(slot))),
        (Encoding::WholeFloat, _) => {
            split(bytes, into, |slot| S::of_f64(f64::from_le_bytes(slot) / f64::from(1u32 << 31)))
        }
        (Encoding::Integer { unused_top_bits: shift }, slot_bytes) => match slot_bytes {
            1 => split(bytes, into, |slot| narrow::<S, 1>(slot, shift)),
            2 => split(bytes, into, |slot| narrow::<S, 2>(slot, shift)),
            3 => split(bytes, into, |slot| narrow::<S, 3>(slot, shift)),
            4 => split(bytes, into, |slot| narrow::<S, 4>(slot, shift)),
            5 => split(bytes, into, wide::<S, 5>),
            6 => split(bytes, into, wide::<S, 6>),
            7 => split(bytes, into, wide::<S, 7>),
            _ => split(bytes, into, wide::<S, 8>),
        },
    }
}

/// Deinterleaves slots of `N` bytes. Mono and stereo have loops of their own, which vectorise.
fn split<S, const N: usize>(bytes: &[u8], into: &mut [Vec<S>], decode: impl Fn([u8; N]) -> S) {
    let slots = bytes.as_chunks::<N>().0;
    match into {
        [mono] => mono.extend(slots.iter().map(|&slot| decode(slot))),
        [left, right] => {
            let frames = slots.as_chunks::<2>().0;
            left.extend(frames.iter().map(|frame| decode(frame[0])));
            right.extend(frames.iter().map(|frame| decode(frame[1])));
        }
        _ => {
            let frames = slots.chunks_exact(into.len());
            for (index, channel) in into.iter_mut().enumerate() {
                channel.extend(frames.clone().map(|frame| decode(frame[index])));
            }
        }
    }
}

#[inline]
fn narrow<S: Sample, const N: usize>(slot: [u8; N], shift: u32) -> S {
    let mut word = [0; 4];
    word[4 - N..].copy_from_slice(&slot);
    S::of_i32(i32::from_le_bytes(word) << shift)
}

fn wide<S: Sample, const N: usize>(slot: [u8; N]) -> S {
    let mut word = [0; 8];
    word[8 - N..].copy_from_slice(&slot);
    S::of_f64(i64::from_le_bytes(word) as f64 / (1u64 << 63) as f64)
}
