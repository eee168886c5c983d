//! Samples as little-endian bytes, in the narrowest type that keeps every bit.

use overhall_reverb::response::MAX_CELLS;
use serde::{Deserialize, Serialize};

/// Integers stand for their value over 2^15 or 2^23, as they do in audio files.
#[derive(Clone, Copy, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Encoding {
    I16,
    I24,
    F32,
}

const FULL_SCALE: f32 = 2_147_483_648.0;
/// The samples that are packed before a look at whether they fit.
const RUN: usize = 1024;

impl Encoding {
    fn width(self) -> usize {
        match self {
            Self::I16 => 2,
            Self::I24 => 3,
            Self::F32 => 4,
        }
    }
}

/// A word whose top `WIDTH` bytes hold the sample, and whose other bytes are zero.
fn word<const WIDTH: usize>(sample: f32) -> u32 {
    let integer = (sample * FULL_SCALE) as i32 as u32 & (u32::MAX << (32 - 8 * WIDTH));
    if WIDTH == 4 { sample.to_bits() } else { integer }
}

fn sample<const WIDTH: usize>(word: u32) -> f32 {
    if WIDTH == 4 { f32::from_bits(word) } else { word as i32 as f32 / FULL_SCALE }
}

/// False, with nothing appended, unless that width keeps every bit.
fn pack<const WIDTH: usize>(channels: &[Vec<f32>], bytes: &mut Vec<u8>) -> bool {
    let start = bytes.len();
    bytes.reserve(WIDTH * channels.iter().map(Vec::len).sum::<usize>());
    for run in channels.iter().flat_map(|channel| channel.chunks(RUN)) {
        let (mut packed, mut lost_bits) = ([[0; WIDTH]; RUN], 0);
        for (top, &value) in packed.iter_mut().zip(run) {
            let word = word::<WIDTH>(value);
            lost_bits |= sample::<WIDTH>(word).to_bits() ^ value.to_bits();
            top.copy_from_slice(&word.to_le_bytes()[4 - WIDTH..]);
        }
        if lost_bits != 0 {
            bytes.truncate(start);
            return false;
        }
        bytes.extend_from_slice(packed[..run.len()].as_flattened());
    }
    true
}

fn unpack<const WIDTH: usize>(bytes: &[u8]) -> Vec<f32> {
    let widen = |top: &[u8; WIDTH]| {
        let mut word = [0; 4];
        word[4 - WIDTH..].copy_from_slice(top);
        sample::<WIDTH>(u32::from_le_bytes(word))
    };
    bytes.as_chunks().0.iter().map(widen).collect()
}

/// Describes a run of bytes that holds one channel after another.
#[derive(Serialize, Deserialize)]
pub struct Block {
    channels: usize,
    frames: usize,
    encoding: Encoding,
}

impl Block {
    pub fn append(channels: &[Vec<f32>], bytes: &mut Vec<u8>) -> Self {
        let encoding = if pack::<2>(channels, bytes) {
            Encoding::I16
        } else if pack::<3>(channels, bytes) {
            Encoding::I24
        } else {
            pack::<4>(channels, bytes);
            Encoding::F32
        };
        let frames = channels.first().map_or(0, Vec::len);
        Self { channels: channels.len(), frames, encoding }
    }

    /// Takes the block from the front of `bytes`; `None` if its dimensions cannot be true.
    pub fn take(&self, bytes: &mut &[u8]) -> Option<Vec<Vec<f32>>> {
        if self.channels > MAX_CELLS {
            return None;
        }
        let width = self.encoding.width();
        let channel_bytes = self.frames.checked_mul(width).filter(|&count| count > 0)?;
        let block = bytes.split_off(..channel_bytes.checked_mul(self.channels)?)?;
        let channel = match self.encoding {
            Encoding::I16 => unpack::<2>,
            Encoding::I24 => unpack::<3>,
            Encoding::F32 => unpack::<4>,
        };
        Some(block.chunks_exact(channel_bytes).map(channel).collect())
    }
}
