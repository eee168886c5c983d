//! Cuts ADPCM into its blocks, for symphonia to decode.

use symphonia::core::audio::Channels;
use symphonia::core::codecs::audio::well_known::{CODEC_ID_ADPCM_IMA_WAV, CODEC_ID_ADPCM_MS};
use symphonia::core::codecs::audio::{AudioCodecParameters, AudioDecoder};
use symphonia::core::packet::Packet;
use symphonia::core::units::{Duration, Timestamp};

use crate::error::{Cause, refuse};
use crate::read::codec::{copy_planes, guarded, make_decoder};
use crate::read::{Packets, Source};

#[derive(Clone, Copy, PartialEq)]
pub enum Variant {
    Microsoft,
    Ima,
}

/// Each block has a preamble for each channel, which gives its first frames, then 4 bits a sample.
#[derive(Clone, Copy)]
pub struct Blocks {
    variant: Variant,
    channels: u64,
    bytes: u64,
}

impl Blocks {
    pub fn new(
        variant: Variant,
        channels: usize,
        bytes: usize,
        bits: usize,
    ) -> Result<Self, Cause> {
        if bits != 4 || channels > 2 {
            refuse!(
                "is {bits}-bit ADPCM in {channels} channels; only 4-bit mono or stereo is read"
            );
        }
        let blocks = Self { variant, channels: channels as u64, bytes: bytes as u64 };
        if blocks.frames_in_block(blocks.bytes) == 0 {
            refuse!("is damaged: its ADPCM blocks are only {bytes} bytes long");
        }
        Ok(blocks)
    }

    /// The frames in the first `bytes` of one block.
    fn frames_in_block(self, bytes: u64) -> u64 {
        let per_channel = bytes / self.channels;
        match self.variant {
            Variant::Microsoft => per_channel.checked_sub(7).map_or(0, |rest| 2 + 2 * rest),
            // The channels take turns every four bytes.
            Variant::Ima => per_channel.checked_sub(4).map_or(0, |rest| 1 + 8 * (rest / 4)),
        }
    }

    pub fn frames_in(self, bytes: u64) -> u64 {
        let whole = (bytes / self.bytes).saturating_mul(self.frames_in_block(self.bytes));
        whole.saturating_add(self.frames_in_block(bytes % self.bytes))
    }
}

pub struct Adpcm<'a> {
    source: Source<'a>,
    blocks: Blocks,
    bytes_left: u64,
    decoder: Box<dyn AudioDecoder>,
}

impl<'a> Adpcm<'a> {
    pub fn new(source: Source<'a>, blocks: Blocks, bytes: Option<u64>) -> Result<Self, Cause> {
        let frames = blocks.frames_in_block(blocks.bytes);
        let mut parameters = AudioCodecParameters::new();
        parameters
            .for_codec(match blocks.variant {
                Variant::Microsoft => CODEC_ID_ADPCM_MS,
                Variant::Ima => CODEC_ID_ADPCM_IMA_WAV,
            })
            // The decoder insists on a rate, but only passes it on.
            .with_sample_rate(1)
            .with_channels(Channels::Discrete(blocks.channels as u16))
            .with_frames_per_block(frames)
            .with_max_frames_per_packet(frames);
        let decoder = make_decoder(&parameters)?;
        Ok(Self { source, blocks, bytes_left: bytes.unwrap_or(u64::MAX), decoder })
    }
}

impl Packets for Adpcm<'_> {
    fn next(&mut self, packet: &mut Vec<Vec<f64>>, _: &mut Vec<String>) -> Result<bool, Cause> {
        // A short last block is decoded as a whole one, and cut back afterwards.
        let mut block = vec![0; self.blocks.bytes as usize];
        let wanted = self.bytes_left.min(self.blocks.bytes) as usize;
        let bytes = self.source.fill(&mut block[..wanted])? as u64;
        self.bytes_left -= bytes;
        let frames = self.blocks.frames_in_block(bytes) as usize;
        if frames == 0 {
            return Ok(false);
        }
        let duration = Duration::new(self.blocks.frames_in_block(self.blocks.bytes));
        let block = Packet::new(0, Timestamp::new(0), duration, block);
        guarded(|| copy_planes(&self.decoder.decode(&block)?, packet))?;
        packet.iter_mut().for_each(|channel| channel.truncate(frames));
        Ok(true)
    }
}
