//! Files that ffmpeg encodes, against what went into them or what ffmpeg gets out.

use std::fs;
use std::path::PathBuf;

use overhall_audio_file::{Bits, decode, write};
use tempfile::{TempDir, tempdir};

use crate::{decoded_by_ffmpeg, ffmpeg, from_bytes, from_pipe};
use crate::{interleaved, largest_difference, run, tones};

const FRAMES: usize = 20_000;

pub fn encoded(folder: &TempDir, name: &str, options: &str) -> PathBuf {
    let (source, path) = (folder.path().join("source.wav"), folder.path().join(name));
    write(&source, 44_100, &tones(2, FRAMES), Bits::Float32).unwrap();
    // Homebrew's ffmpeg lacks libvorbis.
    match name.ends_with(".ogg") {
        true => run(folder.path(), &format!("sox source.wav {name}")),
        false => ffmpeg(&source, options, &path),
    };
    path
}

#[test]
fn lossless_formats_give_back_every_sample() {
    let folder = tempdir().unwrap();
    for (name, options, format) in [
        ("a.aiff", "-c:a pcm_s24be", "AIFF, 24-bit integer"),
        ("a.aifc", "-c:a pcm_f32be -f aiff", "AIFF, 32-bit float"),
        ("a.caf", "-c:a pcm_s16le", "CAF, 16-bit integer"),
        ("alac.caf", "-c:a alac", "CAF, ALAC"),
        ("alac.m4a", "-c:a alac", "MP4, ALAC"),
        ("a.flac", "-sample_fmt s16", "FLAC, 16-bit integer"),
        ("a.oga", "-c:a flac", "Ogg, FLAC"),
        ("a.w64", "-c:a pcm_f64le", "W64, 64-bit float"),
        ("a.wav", "-rf64 always", "RF64, 16-bit integer"),
    ] {
        let audio = from_bytes(&fs::read(encoded(&folder, name, options)).unwrap()).unwrap();
        assert_eq!((&*audio.format, audio.rate, audio.warnings), (format, Some(44_100.0), vec![]));
        assert!(audio.channels == tones(2, FRAMES), "{name}");
    }
}

#[test]
fn lossy_formats_agree_with_ffmpeg_and_start_on_time() {
    let folder = tempdir().unwrap();
    for (name, options, tolerance) in [
        ("alaw.wav", "-c:a pcm_alaw", 0.0),
        ("mulaw.wav", "-c:a pcm_mulaw", 0.0),
        ("ms.wav", "-c:a adpcm_ms", 0.0),
        ("ima.wav", "-c:a adpcm_ima_wav", 0.0),
        ("mp3.wav", "-c:a libmp3lame", 1e-4),
        ("a.mp3", "", 1e-4),
        ("a.ogg", "", 1e-4),
        ("a.m4a", "-aac_pns 0", 1e-4),
        ("a.aac", "-aac_pns 0", 1e-4),
    ] {
        let path = encoded(&folder, name, options);
        let audio = from_bytes(&fs::read(&path).unwrap()).unwrap();
        assert!((FRAMES..FRAMES + 2400).contains(&audio.channels[0].len()), "{name}");
        let difference =
            largest_difference(&interleaved(&audio.channels), &decoded_by_ffmpeg(&path));
        assert!(difference <= tolerance, "{name}: {difference}");
        assert_eq!(audio.warnings, [""; 0]);
    }
}

#[test]
fn lossy_formats_agree_with_ffmpeg_at_every_quality_and_rate() {
    let folder = tempdir().unwrap();
    let encoders = [
        ("ogg", "", ["-C -1", "-C 3", "-C 10"]),
        ("mp3", "", ["-b:a 32k", "-q:a 5", "-b:a 160k"]),
        // Noise substitution is random by design.
        ("m4a", "-aac_pns 0", ["-b:a 24k", "-b:a 64k", "-b:a 128k"]),
    ];
    let mut outputs = Vec::new();
    for (ending, codec, qualities) in encoders {
        for (index, quality) in qualities.iter().enumerate() {
            for (channels, rate) in [(1, 22_050), (1, 48_000), (2, 22_050), (2, 48_000)] {
                outputs.push((
                    format!("{index}-{channels}-{rate}.{ending}"),
                    format!("{codec} {quality} -ac {channels} -ar {rate}"),
                ));
            }
        }
    }
    let mut random = fastrand::Rng::with_seed(1);
    let mut source = tones(2, 12_000);
    source.iter_mut().flatten().for_each(|sample| *sample += 0.2 * (random.f64() - 0.5));
    write(&folder.path().join("a.wav"), 48_000, &source, Bits::Float32).unwrap();
    let each = |word: &dyn Fn(usize, &str, &str) -> String| {
        outputs
            .iter()
            .enumerate()
            .map(|(index, (name, options))| word(index, name, options))
            .collect::<String>()
    };
    let encoding = each(&|_, name, options| {
        if !name.ends_with(".ogg") {
            return format!(" {options} {name}");
        }
        let options = options.replace("-ac", "-c").replace("-ar", "-r");
        run(folder.path(), &format!("sox a.wav {options} {name}"));
        String::new()
    });
    let inputs = each(&|_, name, _| format!(" -i {name}"));
    let decoding = each(&|index, name, _| format!(" -map {index} -c:a pcm_f32le {name}.wav"));
    run(folder.path(), &format!("ffmpeg -nostdin -v error -i a.wav{encoding}"));
    run(folder.path(), &format!("ffmpeg -nostdin -v error{inputs}{decoding}"));
    for (name, options) in outputs {
        let [own, truth] = [name.clone(), format!("{name}.wav")].map(|name| {
            interleaved(&from_bytes(&fs::read(folder.path().join(name)).unwrap()).unwrap().channels)
        });
        let difference = largest_difference(&own, &truth);
        assert!(
            difference < 1e-4 && own.len().abs_diff(truth.len()) < 4200,
            "{options} {name}: {difference}"
        );
    }
}

#[test]
fn flac_in_caf_may_count_the_frames_of_each_packet() {
    let mut bytes = fs::read(encoded(&tempdir().unwrap(), "a.caf", "-c:a flac")).unwrap();
    // ffmpeg 9 writes them. Here they are added to what an earlier one has written.
    if bytes[40..44] != [0; 4] {
        let table = bytes.windows(4).rposition(|id| id == b"pakt").unwrap();
        let sizes = bytes.split_off(table + 36);
        bytes.extend(
            sizes
                .split_inclusive(|byte| byte & 0x80 == 0)
                .flat_map(|size| [size, &[0xa4, 0]].concat()),
        );
        let length = (bytes.len() - table - 12) as u64;
        bytes[table + 4..table + 12].copy_from_slice(&length.to_be_bytes());
        bytes[40..44].fill(0);
    }
    assert!(from_bytes(&bytes).unwrap().channels == tones(2, FRAMES));
}

#[test]
fn what_ffmpeg_pipes_can_be_read_from_a_pipe_or_a_file() {
    let folder = tempdir().unwrap();
    let source = encoded(&folder, "a.wav", "");
    for format in ["wav", "w64", "flac"] {
        let bytes = ffmpeg(&source, &format!("-f {format}"), "-".as_ref());
        for audio in [from_bytes(&bytes), from_pipe(&bytes)] {
            let audio = audio.unwrap_or_else(|error| panic!("{format}: {error}"));
            assert!(audio.channels == tones(2, FRAMES), "{format}");
            assert_eq!(audio.warnings, [""; 0]);
        }
    }
}

#[test]
fn a_cut_off_file_gives_its_beginning_and_a_warning() {
    let folder = tempdir().unwrap();
    for name in ["a.flac", "a.aiff", "a.caf"] {
        let bytes = fs::read(encoded(&folder, name, "")).unwrap();
        let audio =
            from_bytes(&bytes[..bytes.len() * 3 / 4]).unwrap_or_else(|e| panic!("{name}: {e}"));
        let frames = audio.channels[0].len();
        assert!((FRAMES / 3..FRAMES).contains(&frames), "{name}: {frames}");
        assert!(audio.channels[1] == tones(2, FRAMES)[1][..frames], "{name}");
        assert!(audio.warnings.concat().contains("cut off"), "{name}: {:?}", audio.warnings);
    }
}

#[test]
fn a_hole_in_a_flac_file_is_not_closed_up_silently() {
    let mut bytes = fs::read(encoded(&tempdir().unwrap(), "a.flac", "")).unwrap();
    let middle = bytes.len() * 2 / 3;
    bytes[middle] ^= 0xff;
    crate::assert_refused(&bytes, "is damaged");
}

#[test]
fn a_flac_file_that_hides_its_length_stops_at_the_limit() {
    let mut bytes = fs::read(encoded(&tempdir().unwrap(), "a.flac", "")).unwrap();
    for claim in [0u32, 10] {
        bytes[22..26].copy_from_slice(&claim.to_be_bytes());
        assert!(decode::<f32>("test", &bytes, 2 * FRAMES - 1).unwrap_err().is_too_long());
        assert_eq!(decode::<f32>("test", &bytes, 2 * FRAMES).unwrap().channels[0].len(), FRAMES);
    }
}
