//! Cuts the ALAC or FLAC in a CAF file into its packets, for symphonia to decode.

use symphonia::core::codecs::audio::well_known::{CODEC_ID_ALAC, CODEC_ID_FLAC};
use symphonia::core::codecs::audio::{AudioCodecParameters, AudioDecoder};
use symphonia::core::packet::Packet;
use symphonia::core::units::{Duration, Timestamp};

use super::number;
use crate::error::{Cause, refuse};
use crate::read::codec::{copy_planes, guarded, make_decoder};
use crate::read::{Body, Header, Packets, Source, cut_off};

const ALAC_CONFIG_BYTES: usize = 24;
/// The counts of packets, of frames, and of the frames to drop at either end.
const TABLE_HEADER_BYTES: usize = 24;
/// Above the longest packet of eight channels that is not compressed at all.
const MAX_PACKET_BYTES: usize = 1 << 22;

struct Tabled<'a> {
    source: Source<'a>,
    decoder: Box<dyn AudioDecoder>,
    /// The packets' sizes, seven bits to a byte. The top bit says that another byte follows.
    sizes: std::vec::IntoIter<u8>,
    /// Each size is followed by the packet's number of frames.
    has_counts: bool,
    packets_left: u64,
    position: u64,
    claimed: u64,
}

pub fn alac(mut cookie: &[u8]) -> AudioCodecParameters {
    // Older writers wrap the configuration in the boxes of an MP4 file.
    while let Some(b"frma" | b"alac") = cookie.get(4..8) {
        cookie = cookie.get(12..).unwrap_or_default();
    }
    let config = &cookie[..cookie.len().min(ALAC_CONFIG_BYTES)];
    AudioCodecParameters::new().for_codec(CODEC_ID_ALAC).with_extra_data(config.into()).clone()
}

/// ffmpeg leaves out the STREAMINFO, so one is made from the header of the first frame.
pub fn flac(first_frame: &[u8], channels: usize) -> AudioCodecParameters {
    let bits = [16, 8, 12, 16, 16, 20, 24, 32][(number(first_frame, 3, 1) >> 1 & 7) as usize];
    // The decoder insists on a rate, but only passes it on.
    let fields = 1 << 44 | ((channels as u64 - 1) & 7) << 41 | (bits - 1) << 36;
    let any_block_and_frame_sizes = [0, 16, 0xff, 0xff, 0, 0, 0, 0, 0, 0];
    let info = [&any_block_and_frame_sizes[..], &fields.to_be_bytes(), &[0; 16]].concat();
    AudioCodecParameters::new().for_codec(CODEC_ID_FLAC).with_extra_data(info.into()).clone()
}

pub fn open<'a>(
    source: Source<'a>,
    codec: &AudioCodecParameters,
    mut table: Vec<u8>,
    has_counts: bool,
    header: &mut Header,
) -> Result<Body<'a>, Cause> {
    match source.len() {
        _ if table.len() > TABLE_HEADER_BYTES => {}
        Some(_) => refuse!("is cut off or damaged: it has no table of its packets"),
        None => refuse!("its layout cannot be read from a pipe; use a file"),
    }
    let decoder = make_decoder(codec)?;
    header.format = format!("CAF, {}", decoder.codec_info().short_name.to_uppercase());
    let (packets_left, claimed) = (number(&table, 0, 8), number(&table, 8, 8));
    header.frames = Some(claimed).filter(|&frames| frames > 0);
    let sizes = table.split_off(TABLE_HEADER_BYTES).into_iter();
    let packets = Tabled { source, decoder, sizes, has_counts, packets_left, position: 0, claimed };
    Ok(Body::packets(packets, header.channels))
}

impl Tabled<'_> {
    fn next_size(&mut self) -> Option<usize> {
        self.packets_left = self.packets_left.checked_sub(1)?;
        let size = self.next_number()?;
        if self.has_counts {
            self.next_number()?;
        }
        Some(size)
    }

    fn next_number(&mut self) -> Option<usize> {
        let mut size = 0;
        loop {
            let byte = self.sizes.next()?;
            size = (size << 7 | usize::from(byte & 0x7f)).min(MAX_PACKET_BYTES);
            if byte & 0x80 == 0 {
                return Some(size);
            }
        }
    }
}

impl Packets for Tabled<'_> {
    fn next(
        &mut self,
        packet: &mut Vec<Vec<f64>>,
        warnings: &mut Vec<String>,
    ) -> Result<bool, Cause> {
        let Some(size) = self.next_size() else { return Ok(false) };
        // ffmpeg ends FLAC with an empty packet.
        if size == 0 {
            return Ok(true);
        }
        let mut bytes = vec![0; size];
        if self.source.fill(&mut bytes)? < size {
            warnings.push(cut_off(self.position, self.claimed));
            return Ok(false);
        }
        let bytes = Packet::new(0, Timestamp::new(0), Duration::new(0), bytes);
        guarded(|| copy_planes(&self.decoder.decode(&bytes)?, packet))?;
        self.position += packet[0].len() as u64;
        Ok(true)
    }
}
