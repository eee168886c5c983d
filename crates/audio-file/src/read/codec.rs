//! FLAC, Ogg, MP4, MP3 and lossy CAF, through symphonia.

use std::io::ErrorKind;
use std::panic::{AssertUnwindSafe, catch_unwind};

use symphonia::core::audio::GenericAudioBufferRef;
use symphonia::core::codecs::audio::well_known::{CODEC_ID_AAC, CODEC_ID_OPUS, CODEC_ID_VORBIS};
use symphonia::core::codecs::audio::{AudioCodecParameters, AudioDecoder};
use symphonia::core::codecs::registry::CodecRegistry;
use symphonia::core::errors::Error as Fault;
use symphonia::core::formats::probe::{Hint, Probe, ProbeOptions};
use symphonia::core::formats::{FormatReader, TrackType};
use symphonia::core::io::MediaSourceStream;

use super::foreign::CONVERT;
use super::{Body, Header, Packets, Source, cut_off, priming, speakers};
use crate::Labels;
use crate::error::{Cause, refuse};
use crate::labels::{MASK_COMMENT, fitting_mask};

/// The deeper the search, the likelier that some other kind of file passes for MP3.
const PROBE_BYTES: u32 = 4096;

/// Whether a file that starts so is surely in one of these containers. MP3 has no such mark.
pub fn is_marked(start: &[u8]) -> bool {
    matches!(start.first_chunk(), Some(b"fLaC" | b"OggS")) || start.get(4..8) == Some(b"ftyp")
}

pub fn open(mut source: Source<'_>) -> Result<(Header, Body<'_>), Cause> {
    let edit = priming::in_edit_list(&mut source)?;
    let mut container = guarded(|| {
        let options = ProbeOptions { max_probe_depth: PROBE_BYTES, ..Default::default() };
        let mut probe = Probe::new_with_options(&options);
        symphonia::default::register_enabled_formats(&mut probe);
        let stream = MediaSourceStream::new(Box::new(source), Default::default());
        Ok(probe.probe(&Hint::new(), stream, Default::default(), Default::default())?)
    })?;
    let tagged = priming::in_tags(container.as_mut());
    let mut labels = labels(container.as_mut());
    let track = container.default_track(TrackType::Audio);
    let Some((track, parameters)) =
        track.and_then(|track| Some((track, track.codec_params.as_ref()?.audio()?)))
    else {
        refuse!("has no audio track that can be read; {CONVERT}");
    };
    // symphonia 0.6.1 decodes these into noise, at all but the highest qualities.
    let is_wide = parameters.channels.as_ref().is_none_or(|channels| channels.count() > 2);
    if parameters.codec == CODEC_ID_VORBIS && is_wide {
        refuse!("is multichannel Vorbis, which cannot be read; {CONVERT}");
    }
    let decoder = make_decoder(parameters).map_err(|cause| name_the_codec(parameters, cause))?;
    let codec = decoder.codec_info().short_name;
    let container_name = container.format_info().short_name;
    let format = describe(container_name, codec, decoder.codec_params().bits_per_sample);

    // The other codecs drop their own priming. Left in, it would be a false pre-delay.
    let skip = if codec == "aac" { tagged.or(edit).or(track.delay.map(u64::from)) } else { None };
    let mut stream = Stream {
        track: track.id,
        claimed: track.num_frames.filter(|&frames| frames > 0),
        lossless: !matches!(codec, "aac" | "mp1" | "mp2" | "mp3" | "vorbis"),
        numbered: container_name == "flac",
        skip: skip.unwrap_or(0),
        container,
        decoder,
        position: 0,
        rate: 0,
        first: None,
    };
    // Only decoded audio is sure to tell the rate and the channels.
    let (mut first, mut warnings) = (Vec::new(), Vec::new());
    if !guarded(|| stream.decode(&mut first, &mut warnings))? {
        refuse!("is empty: it has no audio frames");
    }
    let (rate, channels) = (stream.rate, first.len());
    if rate == 0 || channels == 0 {
        refuse!("is damaged: its header says {channels} channels at {rate} Hz");
    }
    stream.first = Some(first);
    let frames = stream.claimed;
    labels.mask = labels.mask.and_then(|mask| fitting_mask(mask, channels));
    let rate = Some(rate.into());
    let mut header =
        Header { rate, channels, frames, format, labels, warnings, ..Header::default() };
    if codec == "alac" {
        speakers::follow_alac(&mut header);
    }
    Ok((header, Body::packets(stream, channels)))
}

fn labels(container: &mut dyn FormatReader) -> Labels {
    let mut labels = Labels::default();
    let mut metadata = container.metadata();
    for tag in metadata.skip_to_latest().map_or(&[][..], |latest| &latest.media.tags) {
        if tag.raw.key.eq_ignore_ascii_case(MASK_COMMENT) {
            let value = tag.raw.value.to_string().to_lowercase();
            labels.mask = u32::from_str_radix(value.trim_start_matches("0x"), 16).ok();
        } else if tag.raw.key.eq_ignore_ascii_case("comment") {
            labels.read_comment(&tag.raw.value.to_string());
        }
    }
    labels
}

/// Says which codec it is that has no decoder, where symphonia's own message would not.
fn name_the_codec(parameters: &AudioCodecParameters, cause: Cause) -> Cause {
    let name = match (parameters.codec, parameters.channels.as_ref().map(|it| it.count())) {
        (CODEC_ID_OPUS, _) => "Opus".into(),
        (CODEC_ID_AAC, Some(channels @ 3..)) => format!("multichannel AAC ({channels} channels)"),
        (CODEC_ID_AAC, _) => "multichannel AAC, HE-AAC or another kind than AAC-LC".into(),
        _ => return cause,
    };
    Cause::Other(format!("is {name}, which cannot be read; {CONVERT}"))
}

struct Stream<'a> {
    container: Box<dyn FormatReader + 'a>,
    decoder: Box<dyn AudioDecoder>,
    track: u32,
    claimed: Option<u64>,
    lossless: bool,
    /// Each packet says where it belongs, so a lost one shows.
    numbered: bool,
    /// Frames of priming that are still to be dropped.
    skip: u64,
    position: u64,
    /// 0 until the first packet.
    rate: u32,
    first: Option<Vec<Vec<f64>>>,
}

impl Stream<'_> {
    /// Decodes the next packet. An empty `planes` gets as many channels as the packet has.
    fn decode(
        &mut self,
        planes: &mut Vec<Vec<f64>>,
        warnings: &mut Vec<String>,
    ) -> Result<bool, Cause> {
        loop {
            let packet = match self.container.next_packet() {
                Ok(Some(packet)) if packet.track_id == self.track => packet,
                Ok(Some(_)) => continue,
                Ok(None) => return Ok(self.end(warnings)),
                Err(Fault::IoError(error)) if error.kind() == ErrorKind::UnexpectedEof => {
                    return Ok(self.end(warnings));
                }
                Err(Fault::ResetRequired) => {
                    warnings.push("holds several streams; only the first was read".into());
                    return Ok(false);
                }
                Err(fault) => return Err(fault.into()),
            };
            if self.numbered && self.position > 0 && packet.pts.get() as u64 != self.position {
                refuse!("is damaged: audio is missing at frame {}", self.position);
            }
            match self.decoder.decode(&packet) {
                Ok(decoded) => {
                    if planes.is_empty() {
                        self.rate = decoded.spec().rate();
                        planes.resize(decoded.num_planes(), Vec::new());
                    } else if decoded.spec().rate() != self.rate {
                        refuse!("changes its sample rate at frame {}", self.position);
                    }
                    copy_planes(&decoded, planes)?;
                }
                // Only a last packet that the end of the file cuts short is forgiven.
                Err(fault) if self.lossless => match self.container.next_packet() {
                    Ok(Some(_)) => return Err(fault.into()),
                    _ => return Ok(self.end(warnings)),
                },
                Err(Fault::DecodeError(_) | Fault::IoError(_)) => {
                    if warnings.is_empty() {
                        warnings.push("is damaged in places, which were left silent".into());
                    }
                    if planes.is_empty() {
                        continue;
                    }
                    let frames = packet.dur.get().min(8192) as usize;
                    planes.fill(vec![0.0; frames]);
                }
                Err(fault) => return Err(fault.into()),
            }
            let frames = planes.first().map_or(0, Vec::len) as u64;
            self.position += frames;
            let skipped = self.skip.min(frames);
            self.skip -= skipped;
            planes.iter_mut().for_each(|plane| drop(plane.drain(..skipped as usize)));
            return Ok(true);
        }
    }

    fn end(&self, warnings: &mut Vec<String>) -> bool {
        // A length may count the last packet as full, or be an estimate from a lossy bit rate.
        let slack = |claimed: u64| match self.decoder.codec_info().short_name {
            "alac" => 4096,
            _ if self.lossless => 0,
            _ => claimed / 20 + 4096,
        };
        let claimed = self.claimed.filter(|&claimed| self.position + slack(claimed) < claimed);
        warnings.extend(claimed.map(|claimed| cut_off(self.position, claimed)));
        false
    }
}

impl Packets for Stream<'_> {
    fn next(
        &mut self,
        packet: &mut Vec<Vec<f64>>,
        warnings: &mut Vec<String>,
    ) -> Result<bool, Cause> {
        if let Some(first) = self.first.take() {
            *packet = first;
            return Ok(true);
        }
        guarded(|| self.decode(packet, warnings))
    }
}

pub fn make_decoder(parameters: &AudioCodecParameters) -> Result<Box<dyn AudioDecoder>, Cause> {
    // The library's own registry would stay on the heap when the plugin is unloaded.
    let mut codecs = CodecRegistry::new();
    symphonia::default::register_enabled_codecs(&mut codecs);
    guarded(|| Ok(codecs.make_audio_decoder(parameters, &Default::default())?))
}

pub fn copy_planes(decoded: &GenericAudioBufferRef, planes: &mut [Vec<f64>]) -> Result<(), Cause> {
    if decoded.num_planes() != planes.len() {
        refuse!("changes from {} to {} channels midway", planes.len(), decoded.num_planes());
    }
    planes.iter_mut().for_each(|plane| plane.resize(decoded.frames(), 0.0));
    decoded.copy_to_slice_planar(planes);
    Ok(())
}

/// Runs a third party's decoder, which a damaged file may make panic.
pub fn guarded<T>(decode: impl FnOnce() -> Result<T, Cause>) -> Result<T, Cause> {
    catch_unwind(AssertUnwindSafe(decode))
        .unwrap_or_else(|_| refuse!("is damaged: the decoder gave up on it"))
}

impl From<Fault> for Cause {
    fn from(fault: Fault) -> Self {
        Self::Other(match fault {
            Fault::IoError(error) if error.kind() == ErrorKind::UnexpectedEof => {
                "is cut off, or is not an audio file".into()
            }
            // That is how symphonia says that a packet ends too soon.
            Fault::IoError(error) if error.kind() == ErrorKind::Other => {
                format!("is damaged ({error})")
            }
            Fault::IoError(error) => return Self::Io(error),
            Fault::Unsupported(what) if what.contains("probe") => {
                "is not audio in a known format (WAV, AIFF, CAF, FLAC, Ogg Vorbis, MP3, M4A), \
                 nor a list of numbers"
                    .into()
            }
            Fault::Unsupported(what) => format!("cannot be read ({what}); {CONVERT}"),
            Fault::DecodeError(what) => format!("is damaged ({what})"),
            other => format!("is damaged ({other})"),
        })
    }
}

fn describe(container: &str, codec: &str, bits: Option<u32>) -> String {
    let container = match container {
        "isomp4" => "MP4".into(),
        "ogg" => "Ogg".into(),
        other => other.to_uppercase(),
    };
    let depth = bits.map_or(String::new(), |bits| format!("{bits}-bit "));
    let encoding = match codec {
        "pcm_alaw" => "A-law".into(),
        "pcm_mulaw" => "µ-law".into(),
        "vorbis" => "Vorbis".into(),
        _ if codec.starts_with("pcm_f") => format!("{}-bit float", &codec[5..7]),
        _ if codec.starts_with("pcm") || container == "FLAC" => format!("{depth}integer"),
        other => other.to_uppercase(),
    };
    if container == encoding { container } else { format!("{container}, {encoding}") }
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_panic_in_a_decoder_becomes_an_error() {
        let error = super::guarded::<()>(|| panic!("index out of bounds")).unwrap_err();
        assert_eq!(error.of("a.ogg").to_string(), "a.ogg: is damaged: the decoder gave up on it");
    }
}
