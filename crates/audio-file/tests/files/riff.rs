//! The RIFF family, from a writer of the test's own that has every habit of real ones.

use fastrand::Rng;
use overhall_audio_file::{Reader, decode};

use crate::{assert_refused, from_bytes, from_pipe, interleaved};

const PCM_GUID: &[u8] = b"\0\0\x10\0\x80\0\0\xaa\0\x38\x9b\x71";
const AMBISONIC_GUID: &[u8] = b"\x21\x07\xd3\x11\x86\x44\xc8\xc1\xca\0\0\0";
const W64_GUID: &[u8] = b"\xf3\xac\xd3\x11\x8c\xd1\0\xc0\x4f\x8e\xdb\x8a";

#[derive(Clone, Copy, Debug, PartialEq)]
enum Kind {
    Wav,
    Rifx,
    Rf64,
    W64,
}

impl Kind {
    fn number(self, value: u64, width: usize) -> Vec<u8> {
        let mut bytes = value.to_le_bytes()[..width].to_vec();
        if self == Self::Rifx {
            bytes.reverse();
        }
        bytes
    }

    fn chunk(self, id: &[u8; 4], body: &[u8]) -> Vec<u8> {
        let size = body.len() as u64;
        let (mut chunk, alignment) = match self {
            Self::W64 => ([id, W64_GUID, &self.number(size + 24, 8), body].concat(), 8),
            Self::Rf64 if id == b"data" => ([id, &[0xff; 4], body].concat(), 2),
            _ => ([id, &self.number(size, 4)[..], body].concat(), 2),
        };
        chunk.resize(chunk.len().next_multiple_of(alignment), 0);
        chunk
    }

    fn format(self, tag: u64, channels: u64, slot_bytes: u64, bits: u64) -> Vec<u8> {
        let block = channels * slot_bytes;
        let fields = [(tag, 2), (channels, 2), (8000, 4), (8000 * block, 4), (block, 2), (bits, 2)];
        fields.iter().flat_map(|&(value, width)| self.number(value, width)).collect()
    }

    fn extensible(self, tag: u64, channels: u64, slot: u64, bits: u64, guid: &[u8]) -> Vec<u8> {
        let fields = [(22, 2), (bits, 2), (0, 4), (tag, 4)].map(|(v, width)| self.number(v, width));
        [&self.format(0xfffe, channels, slot, 8 * slot), &fields.concat(), guid].concat()
    }

    fn file(self, chunks: &[Vec<u8>], data_bytes: usize) -> Vec<u8> {
        let body = chunks.concat();
        let size = body.len() as u64;
        match self {
            Self::Wav => [b"RIFF", &self.number(size + 4, 4)[..], b"WAVE", &body].concat(),
            Self::Rifx => [b"RIFX", &self.number(size + 4, 4)[..], b"WAVE", &body].concat(),
            Self::Rf64 => {
                let sizes = [size + 40, data_bytes as u64, 0].map(u64::to_le_bytes).concat();
                let ds64 = self.chunk(b"ds64", &[&sizes[..], &[0; 4]].concat());
                [&b"RF64\xff\xff\xff\xffWAVE"[..], &ds64, &body].concat()
            }
            Self::W64 => {
                let riff = b"riff\x2e\x91\xcf\x11\xa5\xd6\x28\xdb\x04\xc1\0\0";
                [riff, &self.number(size + 40, 8)[..], b"wave", W64_GUID, &body].concat()
            }
        }
    }
}

/// A well-formed file of any kind, with its interleaved samples, and whether a pipe can carry it.
pub fn random_file(random: &mut Rng) -> (Vec<u8>, Vec<f64>, bool) {
    let kind = random.choice([Kind::Wav, Kind::Rifx, Kind::Rf64, Kind::W64]).unwrap();
    let encodings = [
        (1, 1, 8),
        (1, 2, 12),
        (1, 2, 16),
        (1, 3, 20),
        (1, 3, 24),
        (1, 4, 20),
        (1, 4, 24),
        (1, 4, 32),
        (1, 5, 36),
        (1, 6, 48),
        (1, 7, 53),
        (1, 8, 64),
        (3, 4, 32),
        (3, 8, 64),
    ];
    let (tag, slot, bits) = random.choice(encodings).unwrap();
    let channels = random.u64(1..=6);
    let (mut data, mut samples) = (Vec::new(), Vec::new());
    for _ in 0..channels * random.u64(1..60) {
        let integer = random.i64(..) >> (64 - bits) << (64 - bits);
        let value = integer as f64 / 2f64.powi(63);
        let (word, value) = match (tag, slot) {
            (3, 4) => (u64::from((4.0 * value as f32).to_bits()), f64::from(4.0 * value as f32)),
            (3, _) => (value.to_bits(), value),
            (_, 1) => ((integer >> 56) as u64 ^ 0x80, value),
            _ => ((integer >> (64 - 8 * slot)) as u64, value),
        };
        data.extend(kind.number(word, slot as usize));
        samples.push(value);
    }
    let format = match random.bool() {
        true => kind.format(tag, channels, slot, bits),
        false => kind.extensible(tag, channels, slot, bits, PCM_GUID),
    };
    let mut chunks = vec![kind.chunk(b"fmt ", &format), kind.chunk(b"data", &data)];
    let in_order = random.bool();
    if !in_order {
        chunks.reverse();
    }
    for _ in 0..random.usize(0..4) {
        let id = random.choice([b"LIST", b"bext", b"JUNK", b"id3 ", b"cue "]).unwrap();
        let body: Vec<u8> = (0..random.usize(0..40)).map(|_| random.u8(..)).collect();
        chunks.insert(random.usize(0..=chunks.len()), kind.chunk(id, &body));
    }
    (kind.file(&chunks, data.len()), samples, in_order)
}

#[test]
fn every_container_encoding_and_order_of_chunks_gives_its_samples() {
    for seed in 0..3000 {
        let (file, samples, in_order) = random_file(&mut Rng::with_seed(seed));
        let audio = from_bytes(&file).unwrap();
        assert_eq!(interleaved(&audio.channels), samples, "seed {seed}: {}", audio.format);
        assert_eq!((audio.rate, audio.warnings.len()), (Some(8000.0), 0), "seed {seed}");
        let single = decode::<f32>("test", &file, samples.len()).unwrap();
        assert_eq!(single.channels[0][0], samples[0] as f32, "seed {seed}");
        // A pipe does not get to the markers that follow the audio.
        let unmarked = |mut audio: overhall_audio_file::Audio<f64>| {
            audio.labels.cues = Default::default();
            audio
        };
        assert_eq!(
            from_pipe(&file).ok().map(unmarked),
            in_order.then_some(audio).map(unmarked),
            "seed {seed}"
        );
    }
}

#[test]
fn reading_in_pieces_gives_the_same_frames() {
    for seed in 0..300 {
        let mut random = Rng::with_seed(seed);
        let (file, samples, _) = random_file(&mut random);
        let mut reader = Reader::from_bytes("test", &file).unwrap();
        let mut channels = vec![Vec::new(); reader.channels()];
        while reader.read(&mut channels, random.usize(1..9)).unwrap() > 0 {}
        assert_eq!(interleaved(&channels), samples, "seed {seed}");
    }
}

/// 1000 frames of 16-bit mono, with the data chunk's size at byte 40.
fn ramp() -> (Vec<u8>, Vec<f64>) {
    let data: Vec<u8> = (1..=1000i16).flat_map(i16::to_le_bytes).collect();
    let format = Kind::Wav.chunk(b"fmt ", &Kind::Wav.format(1, 1, 2, 16));
    let file = Kind::Wav.file(&[format, Kind::Wav.chunk(b"data", &data)], 0);
    (file, (1..=1000).map(|value| f64::from(value) / 32_768.0).collect())
}

fn with(mut file: Vec<u8>, offset: usize, bytes: &[u8]) -> Vec<u8> {
    file[offset..offset + bytes.len()].copy_from_slice(bytes);
    file
}

#[test]
fn unfilled_sizes_mean_up_to_the_tags_at_the_end() {
    let (file, samples) = ramp();
    let id3v1 = [&b"TAG"[..], &[b' '; 125]].concat();
    let list = Kind::Wav.chunk(b"LIST", b"INFOodd");
    for size in [0, u32::MAX, 0x7fff_ffff, 0x7fff_f000, 0x8000_0000] {
        let file = with(with(file.clone(), 4, &size.to_le_bytes()), 40, &size.to_le_bytes());
        assert_eq!(from_pipe(&file).unwrap().channels[0], samples);
        for tags in [&[][..], &list, &id3v1, &[&list[..], &list, &id3v1].concat()] {
            let audio = from_bytes(&[&file, tags].concat()).unwrap();
            assert_eq!((&audio.channels[0], audio.warnings.len()), (&samples, 0), "{size:#x}");
        }
    }
}

#[test]
fn tags_around_the_file_are_not_audio() {
    let (file, samples) = ramp();
    let id3 = [&b"ID3\x03\0\0\0\0\x01\x02"[..], &[7; 130]].concat();
    let audio = from_bytes(&[&id3[..], &file, &id3].concat()).unwrap();
    assert_eq!((audio.channels, audio.warnings.len()), (vec![samples], 0));
}

#[test]
fn a_cut_off_file_loads_with_a_warning() {
    let (file, samples) = ramp();
    for audio in [from_bytes(&file[..44 + 601]), from_pipe(&file[..44 + 601])].map(Result::unwrap) {
        assert_eq!(audio.channels[0], samples[..300]);
        assert!(audio.warnings[0].starts_with("test: is cut off: it has 300 of the 1000 frames"));
    }
}

#[test]
fn wrong_sizes_lose_no_audio() {
    let (file, samples) = ramp();
    // The form's size, the format chunk's, the byte rate, the block size and the data's size.
    for (offset, lie) in [(4, 36), (4, 9999), (16, 18), (16, 40), (28, 1), (32, 0), (40, 100)] {
        let audio = from_bytes(&with(file.clone(), offset, &u16::to_le_bytes(lie))).unwrap();
        assert_eq!(audio.channels[0], samples, "{lie} at {offset}");
    }
    for odd_one in [&b"note\x03\0\0\0abc"[..], b"note\x03\0\0\0abcX", b"LIST\xff\xff\xff\x0fabcd"] {
        let audio = from_bytes(&[&file[..36], odd_one, &file[36..]].concat()).unwrap();
        assert_eq!(audio.channels[0], samples);
    }
}

#[test]
fn a_waves_file_is_float_under_other_names() {
    let data = [0.5f32, -2.0].map(f32::to_le_bytes).concat();
    let format = Kind::Wav.chunk(b"fmt ", &Kind::Wav.format(3, 2, 4, 23));
    let file = Kind::Wav.file(&[format, Kind::Wav.chunk(b"data", &data)], 0);
    let audio = from_bytes(&with(with(file, 0, b"wvIR"), 8, b"ver1")).unwrap();
    assert_eq!(audio.channels, [[0.5], [-2.0]]);
}

#[test]
fn only_the_ambisonic_guid_marks_b_format() {
    for (guid, ambisonic) in [(AMBISONIC_GUID, true), (PCM_GUID, false)] {
        let format = Kind::Wav.chunk(b"fmt ", &Kind::Wav.extensible(1, 4, 2, 16, guid));
        let file = Kind::Wav.file(&[format, Kind::Wav.chunk(b"data", &[1; 8])], 0);
        assert_eq!(from_bytes(&file).unwrap().ambisonic, ambisonic);
    }
}

#[test]
fn what_cannot_be_read_says_why() {
    let (file, _) = ramp();
    assert_refused(&[], "is empty");
    assert_refused(&file[..40], "no data chunk");
    assert_refused(&file[..44], "no audio frames");
    assert_refused(&with(file.clone(), 12, b"what"), "no format chunk");
    assert_refused(&with(file.clone(), 20, &[0x31]), "codec 0x0031");
    assert_refused(&with(file.clone(), 22, &[0]), "0 channels");
    assert_refused(&with(file.clone(), 24, &[0, 0]), "0 Hz");
    assert_refused(&with(file.clone(), 20, &[3]), "16-bit float");
    assert_refused(b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not audio in a known format");
    assert!(decode::<f32>("test", &file, 999).unwrap_err().is_too_long());
}
