//! FLAC, by flac-codec, with the labels as Vorbis comments.

use std::fs::File;
use std::io::{self, BufWriter, Seek, SeekFrom, Write};

use flac_codec::encode::{FlacSampleWriter, Options};
use flac_codec::metadata::VorbisComment;

use super::destination::Destination;
use super::{Bits, Spec};
use crate::Labels;
use crate::error::{Cause, refuse};
use crate::labels::MASK_COMMENT;

const MAX_CHANNELS: usize = 8;
/// The format has room for more, but many decoders refuse it.
const MAX_RATE: u32 = 655_350;

pub type Flac = FlacSampleWriter<Output>;

pub fn check(Spec { rate, channels, bits }: Spec) -> Result<(), Cause> {
    if bits == Bits::Float32 {
        refuse!("FLAC holds 16 or 24 bits, not 32; use fewer bits, or .wav");
    }
    if channels > MAX_CHANNELS || rate > MAX_RATE {
        refuse!("FLAC cannot hold {channels} channels at {rate} Hz; use .wav");
    }
    Ok(())
}

pub fn start(destination: &Destination, spec: Spec, labels: &Labels) -> Result<Flac, Cause> {
    let output = Output {
        file: BufWriter::with_capacity(1 << 16, destination.file.try_clone()?),
        is_seekable: destination.is_own_file(),
        is_rewound: false,
    };
    let comments = VorbisComment { vendor_string: "Overhall".into(), fields: fields(spec, labels) };
    let options = Options::default().no_padding().no_seektable().fast_channel_correlation(true);
    // With more partitions, flac-codec 1.3 corrupts some last blocks of 16 frames or fewer.
    let options = options.max_partition_order(1).expect("a valid order");
    let (bits, channels) = (8 * spec.bits.bytes() as u32, spec.channels as u8);
    Ok(Flac::new(output, options.comment(comments), spec.rate, bits, channels, None)?)
}

/// Under the names that other programs know.
fn fields(spec: Spec, labels: &Labels) -> Vec<String> {
    // Without a mask of 0, FLAC would give channels that are no speakers the usual ones.
    let has_no_speakers = labels.ambix || labels.fuma || labels.true_stereo;
    let mask = labels.mask.or(has_no_speakers.then_some(0)).filter(|_| spec.channels > 2);
    let fields = [
        mask.map(|mask| format!("{MASK_COMMENT}=0x{mask:04X}")),
        labels.comment().map(|text| format!("COMMENT={text}")),
        labels.broadcast.description().map(|text| format!("DESCRIPTION={text}")),
        labels.broadcast.time_reference().map(|frames| format!("TIME_REFERENCE={frames}")),
    ];
    fields.into_iter().flatten().chain(labels.cues.chapters(spec.rate)).collect()
}

/// The encoder ends by going back to complete its header. In a pipe, that stays as it was.
pub struct Output {
    file: BufWriter<File>,
    is_seekable: bool,
    is_rewound: bool,
}

impl Write for Output {
    #[inline]
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match (self.is_rewound, self.is_seekable) {
            (false, _) => self.file.write(bytes),
            // The encoder does not flush, so a buffer would hide an error.
            (true, true) => self.file.get_mut().write(bytes),
            (true, false) => Ok(bytes.len()),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}

impl Seek for Output {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.is_rewound |= matches!(to, SeekFrom::Start(_));
        if self.is_seekable { self.file.seek(to) } else { self.flush().map(|()| 0) }
    }
}

impl From<flac_codec::Error> for Cause {
    fn from(error: flac_codec::Error) -> Self {
        match error {
            flac_codec::Error::Io(error) => Self::Io(error),
            other => Self::Other(format!("the FLAC encoder failed: {other}")),
        }
    }
}
