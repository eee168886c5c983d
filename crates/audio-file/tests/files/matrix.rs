//! Every lossless encoding that libsndfile, ffmpeg and sox write in a container that is read.

use std::path::Path;

use overhall_audio_file::{Bits, Labels, Spec, Writer, read};
use tempfile::tempdir;

use crate::{NO_LIMIT, assert_refused, run};

/// More than one packet of ALAC or FLAC, and whole eights, so that no writer pads with silence.
const FRAMES: usize = 5000;

/// Writes `source.wav`: in each channel a tone of its own and a little noise, in steps of `bits`.
fn source(folder: &Path, mask: u32, frames: usize, bits: i32) -> Vec<Vec<f64>> {
    let channels = mask.count_ones() as usize;
    let (mut random, scale) = (fastrand::Rng::with_seed(7), 2f64.powi(bits.min(24) - 1));
    let mut sample = |channel: usize, frame: usize| {
        let tone = (frame as f64 * 0.007 * (channel + 1) as f64).sin();
        // sndfile-convert scales floats to a peak of one.
        let tone = if frame == 50 { -2.0 } else { tone };
        ((0.9 * tone + 0.002 * random.f64()).max(-1.0) * scale).round() / scale
    };
    let planes = (0..channels).map(|c| (0..frames).map(|frame| sample(c, frame)).collect());
    let planes: Vec<Vec<f64>> = planes.collect();
    let spec = Spec { rate: 48_000, channels, bits: Bits::Int24 };
    let labels = Labels { mask: Some(mask), ..Labels::default() };
    let mut writer = Writer::create_labelled(&folder.join("source.wav"), spec, &labels).unwrap();
    writer.write(&planes).unwrap();
    writer.finish().unwrap();
    planes
}

#[track_caller]
fn assert_holds(path: &Path, expected: &[Vec<f64>], made_by: &str) {
    let made_by = format!("{made_by}, {} channels", expected.len());
    let audio = read::<f64>(path, NO_LIMIT).unwrap_or_else(|error| panic!("{made_by}: {error}"));
    assert_eq!((audio.rate, audio.warnings), (Some(48_000.0), vec![]), "{made_by}");
    assert!(audio.channels == expected, "{made_by}");
}

#[test]
#[cfg_attr(not(target_os = "linux"), ignore = "needs libsndfile's programs")]
fn what_libsndfile_writes_is_read_exactly() {
    const LINEAR: &str = "wav wavex rf64 w64 aif caf big:wav little:aif little:caf";
    const FLOAT: &str = "wav wavex rf64 w64 aif caf big:wav little:caf";
    let folder = tempdir().unwrap();
    for (encoding, bits, containers, channel_counts) in [
        ("pcmu8", 8, "wav wavex rf64 w64 aif big:wav", &[2][..]),
        ("pcms8", 8, "aif caf flac", &[2]),
        ("pcm16", 16, &format!("{LINEAR} flac"), &[1, 6]),
        ("pcm24", 24, &format!("{LINEAR} flac"), &[2, 8]),
        ("pcm32", 32, LINEAR, &[3]),
        ("float32", 32, FLOAT, &[16]),
        ("float64", 32, FLOAT, &[2]),
        ("alac16", 16, "caf", &[1, 2, 3, 4, 5, 6, 7, 8]),
        ("alac20", 20, "caf", &[1, 2]),
        ("alac24", 24, "caf", &[1, 2, 4]),
        ("alac32", 32, "caf", &[1, 2, 6]),
        ("dwvw16", 16, "aif", &[1]),
        ("dwvw24", 24, "aif", &[1]),
    ] {
        for &channels in channel_counts {
            let expected = source(folder.path(), (1 << channels) - 1, FRAMES, bits);
            for container in containers.split(' ') {
                let (endian, ending) = match container.split_once(':') {
                    Some((endian, ending)) => (format!("-endian={endian}"), ending),
                    None => (String::new(), container),
                };
                let line = format!("sndfile-convert -{encoding} {endian} source.wav out.{ending}");
                run(folder.path(), &line);
                assert_holds(&folder.path().join(format!("out.{ending}")), &expected, &line);
            }
        }
    }
}

#[test]
fn what_ffmpeg_writes_is_read_exactly() {
    const EIGHT_BITS: &str = "u8:wav u8:w64 u8:aiff s8:aiff s8:caf";
    const SIXTEEN_BITS: &str = "s16le:wav s16le:w64 s16le:aiff s16le:caf s16be:aiff s16be:caf";
    const WIDE: &str = "s24le:wav s24le:w64 s24le:caf s24be:aiff s24be:caf s32le:wav s32le:w64 \
        s32le:caf s32be:aiff s32be:caf s64le:wav f32le:wav f32le:w64 f32le:caf f32be:aiff f32be:caf \
        f64le:wav f64le:w64 f64le:caf f64be:aiff f64be:caf";
    const PACKED: &str = "alac:caf alac:m4a flac:flac flac:oga flac:mp4 flac:caf flac:wav flac:w64";
    let folder = tempdir().unwrap();
    for (outputs, bits, mask, frames) in [
        (EIGHT_BITS, 8, 0x3_u32, FRAMES),
        (SIXTEEN_BITS, 16, 0x63f, FRAMES),
        (WIDE, 24, 0x3, FRAMES),
        (WIDE, 24, 0x3f, FRAMES),
        (PACKED, 16, 0x4, 200),
        (PACKED, 24, 0x3, FRAMES),
        // ffmpeg would remix any other speakers to these, which are ALAC's.
        (PACKED, 24, 0x7, FRAMES),
        (PACKED, 24, 0x107, FRAMES),
        (PACKED, 24, 0x37, FRAMES),
        (PACKED, 24, 0x3f, FRAMES),
        (PACKED, 24, 0x13f, FRAMES),
        (PACKED, 24, 0xff, FRAMES),
    ] {
        let expected = source(folder.path(), mask, frames, bits);
        let names: Vec<String> =
            outputs.split_whitespace().map(|it| it.replace(':', ".")).collect();
        let output = |name: &String| {
            let codec = name.split('.').next().unwrap();
            let prefix = if codec.ends_with("lac") { "" } else { "pcm_" };
            format!(" -strict -2 -c:a {prefix}{codec} {name}")
        };
        let outputs: String = names.iter().map(output).collect();
        run(folder.path(), &format!("ffmpeg -nostdin -y -v error -i source.wav{outputs}"));
        for name in names {
            assert_holds(&folder.path().join(&name), &expected, &name);
        }
    }
}

#[test]
fn what_sox_writes_is_read_exactly() {
    let folder = tempdir().unwrap();
    for (encoding, bits, containers) in [
        ("-b 8", 8, "wav wavpcm amb aiff aifc caf w64 flac"),
        ("-b 16", 16, "wav wavpcm amb aiff aifc caf w64 flac"),
        ("-b 24", 24, "wav wavpcm amb aiff aifc caf w64 flac"),
        ("-b 24 -B", 24, "wav caf"),
        ("-b 32 -e signed", 32, "wav wavpcm amb aiff aifc caf w64"),
        ("-b 32 -e float", 32, "wav amb aifc"),
        ("-b 64 -e float", 32, "wav amb aifc caf w64"),
    ] {
        for channels in [1, 4] {
            let expected = source(folder.path(), (1 << channels) - 1, FRAMES, bits);
            for container in containers.split(' ') {
                let line = format!("sox -D source.wav {encoding} -t {container} out");
                run(folder.path(), &line);
                assert_holds(&folder.path().join("out"), &expected, &line);
            }
        }
    }
}

#[test]
fn what_is_not_read_is_refused_by_its_name_with_what_to_do() {
    let folder = tempdir().unwrap();
    source(folder.path(), 0x3, FRAMES, 16);
    let outputs = "a.opus -c:a libopus opus.mp4 a.wv a.wma a.au a.mka -ac 6 a.m4a -ac 6 a.aac";
    run(folder.path(), &format!("ffmpeg -nostdin -v error -i source.wav {outputs}"));
    for (name, kind) in [
        ("a.opus", "is Opus"),
        ("opus.mp4", "is Opus"),
        ("a.wv", "is WavPack"),
        ("a.wma", "is Windows Media"),
        ("a.au", "is Sun AU"),
        ("a.mka", "is Matroska"),
        ("a.m4a", "is multichannel AAC"),
        ("a.aac", "is multichannel AAC"),
    ] {
        let bytes = std::fs::read(folder.path().join(name)).unwrap();
        assert_refused(&bytes, kind);
        assert_refused(&bytes, "convert it to WAV or FLAC");
    }
    run(folder.path(), "sox source.wav -c 6 a.ogg");
    assert_refused(&std::fs::read(folder.path().join("a.ogg")).unwrap(), "is multichannel Vorbis");
    assert_refused(
        b"PK\x03\x04\x14\0\0\0\x08\0",
        "is a zip archive, which cannot be read; unpack it",
    );
}
