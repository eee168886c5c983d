//! What the writer makes, as ffmpeg reads it.

use std::fs::{self, File};
use std::io::{Read, Write};

use overhall_audio_file::{Bits, Labels, Reader, Spec, Writer, read, write, write_atomically};
use tempfile::tempdir;

use crate::{NO_LIMIT, decoded_by_ffmpeg, interleaved, run, tones};

#[test]
fn files_written_in_pieces_hold_exactly_what_fits_them() {
    let folder = tempdir().unwrap();
    let mut random = fastrand::Rng::with_seed(2);
    for (name, rate, channels, frames, bits) in [
        ("a.wav", 48_000, 2, 40_000, Bits::Float32),
        ("a.wav", 44_100, 5, 999, Bits::Float32),
        ("a.wav", 44_100, 1, 999, Bits::Int24),
        ("a.WAV", 8_000, 4, 999, Bits::Int16),
        ("a.flac", 44_100, 2, 40_000, Bits::Int16),
        ("a.flac", 192_000, 4, 4097, Bits::Int24),
        ("a.FLAC", 384_000, 1, 8192, Bits::Int24),
        ("a.flac", 1_001, 2, 3, Bits::Int24),
    ] {
        let (path, audio) = (folder.path().join(name), tones(channels, frames));
        let mut writer = Writer::create(&path, Spec { rate, channels, bits }).unwrap();
        let mut start = 0;
        while start < frames {
            let end = frames.min(start + random.usize(..9000));
            writer.write(&Vec::from_iter(audio.iter().map(|each| &each[start..end]))).unwrap();
            start = end;
        }
        assert_eq!(writer.finish().unwrap().frames, frames as u64);
        assert!(decoded_by_ffmpeg(&path) == interleaved(&audio), "{name} at {rate}");
        let back = read::<f64>(&path, NO_LIMIT).unwrap();
        assert_eq!((back.rate, back.warnings.len()), (Some(rate.into()), 0));
        assert!(back.channels == audio, "{name} at {rate}");
    }
}

/// What is hardest to compress, or easiest, on the grid of `steps` to full scale.
fn extremes(kind: usize, random: &mut fastrand::Rng, steps: i32, frames: usize) -> Vec<f64> {
    let period = random.usize(1..200);
    let sample = |frame: usize| match kind {
        0 => random.i32(-steps..steps),
        1 => [-steps, steps - 1][random.usize(..2)],
        2 => 0,
        3 => [-steps, steps - 1][frame / period % 2],
        4 => random.i32(-1..=1),
        _ => random.i32(-steps..steps) >> (frame / period % 24),
    };
    (0..frames).map(sample).map(|sample| f64::from(sample) / f64::from(steps)).collect()
}

#[test]
fn every_writer_gives_back_noise_full_scale_silence_and_squares() {
    let folder = tempdir().unwrap();
    let mut random = fastrand::Rng::with_seed(3);
    for (name, bits, bytes) in [
        ("a.flac", Bits::Int24, 3),
        ("a.flac", Bits::Int16, 2),
        ("a.wav", Bits::Int24, 3),
        ("a.wav", Bits::Int16, 2),
        ("a.wav", Bits::Float32, 4),
    ] {
        let (path, steps) = (folder.path().join(name), 1 << (8 * bytes.min(3) - 1));
        for channels in [1, 2, 5] {
            let mut channel = |_| {
                let each = (0..6).map(|kind| extremes(kind, &mut random, steps, 5001));
                each.flatten().collect::<Vec<_>>()
            };
            let audio = Vec::from_iter((0..channels).map(&mut channel));
            let mut writer = Writer::create(&path, Spec { rate: 48_000, channels, bits }).unwrap();
            writer.write(&audio).unwrap();
            assert_eq!(writer.finish().unwrap().warning(name), None);
            let case = format!("{name}, {bits:?}, {channels} channels");
            let pcm_bytes = (bytes * channels * audio[0].len()) as u64;
            assert!(path.metadata().unwrap().len() <= pcm_bytes + 200, "{case}");
            assert!(read::<f64>(&path, NO_LIMIT).unwrap().channels == audio, "{case}");
            assert!(decoded_by_ffmpeg(&path) == interleaved(&audio), "{case}");
            if name == "a.flac" {
                // libFLAC compares what it decodes with the checksum of what went in.
                run(folder.path(), "flac --test --silent --warnings-as-errors a.flac");
            }
        }
    }
}

#[test]
fn flac_s_last_block_may_have_any_length() {
    let folder = tempdir().unwrap();
    let (mut random, mut line) = (fastrand::Rng::with_seed(4), "flac --test --silent".to_owned());
    for (case, frames) in (1..=40).chain([4, 8].repeat(150)).enumerate() {
        // A smooth wave gets a predictor that is long beside the block.
        let [step, level] =
            [-3.0 + 2.5 * random.f64(), 2.0 + 4.8 * random.f64()].map(|it| 10f64.powf(it));
        let wave = (0..frames).map(|n| (level * (step * f64::from(n) + case as f64).sin()).round());
        let (name, audio) =
            (format!("{case}.flac"), [Vec::from_iter(wave.map(|it| it / 8_388_608.0))]);
        write(&folder.path().join(&name), 48_000, &audio, Bits::Int24).unwrap();
        let back = read::<f64>(&folder.path().join(&name), NO_LIMIT).map(|it| it.channels);
        assert!(back.is_ok_and(|channels| channels == audio), "{name}");
        line += &format!(" {name}");
    }
    run(folder.path(), &line);
}

#[test]
fn dither_makes_the_error_unbiased_and_of_constant_power() {
    let folder = tempdir().unwrap();
    let path = folder.path().join("a.wav");
    for (bits, steps) in [(Bits::Int16, 32_768.0), (Bits::Int24, 8_388_608.0)] {
        for level in [0.1, 0.5, -7.25] {
            write(&path, 48_000, &[vec![level / steps; 100_000]], bits).unwrap();
            let samples = &read::<f64>(&path, NO_LIMIT).unwrap().channels[0];
            let errors = samples.iter().map(|sample| sample * steps - level);
            let mean = errors.clone().sum::<f64>() / 1e5;
            let power = errors.map(|error| error * error).sum::<f64>() / 1e5;
            assert!(mean.abs() < 0.01 && (power - 0.25).abs() < 0.01, "{level}: {mean}, {power}");
        }
    }
}

#[test]
fn integers_are_turned_down_by_the_least_that_fits_unless_told_to_clip() {
    let folder = tempdir().unwrap();
    let (path, audio) = (folder.path().join("a.wav"), [vec![1.0, -1.0, 2.0, -1.5]]);
    let spec = Spec { rate: 48_000, channels: 1, bits: Bits::Int16 };
    let in_pieces = |clips: bool| {
        let mut writer = Writer::create(&path, spec).unwrap();
        clips.then(|| writer.keep_level());
        audio[0].chunks(1).for_each(|piece| writer.write(&[piece]).unwrap());
        (writer.finish().unwrap(), decoded_by_ffmpeg(&path))
    };
    let whole = (write(&path, 48_000, &audio, Bits::Int16).unwrap(), decoded_by_ffmpeg(&path));
    assert_eq!(path.metadata().unwrap().len(), 44 + 8);
    for (report, samples) in [whole, in_pieces(false)] {
        assert_eq!(report.warning("a").unwrap(), "a: turned down by 6.02 dB, so as not to clip");
        assert!(samples.iter().zip(&audio[0]).all(|(x, y)| (x - y / 2.0).abs() < 4.0 / 32_768.0));
    }
    let (top, (report, samples)) = (32_767.0 / 32_768.0, in_pieces(true));
    assert_eq!(
        (report.clipped, report.clipped_peak, samples),
        (2, 2.0, vec![top, -1.0, top, -1.0])
    );
    assert_eq!(write(&path, 48_000, &audio, Bits::Float32).unwrap().warning("a"), None);
    assert_eq!(read::<f64>(&path, NO_LIMIT).unwrap().channels, audio);
}

#[test]
fn past_4_gib_the_header_is_rf64() {
    let folder = tempdir().unwrap();
    let path = folder.path().join("a.wav");
    let spec = Spec { rate: 48_000, channels: 2, bits: Bits::Float32 };
    for (frames, id) in [((1 << 29) - 100, b"RIFF"), (1 << 29, b"RF64"), (3 << 29, b"RF64")] {
        // The header alone, then a hole as long as the audio would be.
        let mut file = File::create(&path).unwrap();
        drop(
            Writer::to_stream(
                "test",
                file.try_clone().unwrap(),
                spec,
                &Labels::default(),
                Some(frames),
            )
            .unwrap(),
        );
        file.flush().unwrap();
        file.set_len(file.metadata().unwrap().len() + 8 * frames).unwrap();

        let mut start = [0; 4];
        File::open(&path).unwrap().read_exact(&mut start).unwrap();
        assert_eq!(&start, id);
        assert_eq!(Reader::open(&path).unwrap().exact_frames(), Some(frames));
        let mut ffprobe = std::process::Command::new("ffprobe");
        ffprobe.args("-v error -show_entries stream=duration_ts -of csv=p=0".split(' ')).arg(&path);
        assert_eq!(String::from_utf8(ffprobe.output().unwrap().stdout), Ok(format!("{frames}\n")));
    }
}

#[test]
fn an_unfinished_or_refused_file_leaves_the_old_one_alone() {
    let folder = tempdir().unwrap();
    let path = folder.path().join("a.flac");
    write_atomically(&path, b"old").unwrap();
    let spec = Spec { rate: 48_000, channels: 2, bits: Bits::Int16 };
    Writer::create(&path, spec).unwrap().write(&tones(2, 9000)).unwrap();
    for (path, spec, cause) in [
        (&path, Spec { bits: Bits::Float32, ..spec }, "16 or 24 bits"),
        (&path, Spec { channels: 9, ..spec }, "cannot hold 9 channels"),
        (&path.with_extension("mp3"), spec, "cannot write .mp3"),
        (&path.join("a.wav"), spec, "folder does not exist"),
    ] {
        let message = Writer::create(path, spec).err().unwrap().to_string();
        assert!(message.contains(cause), "{message}");
    }
    assert_eq!(fs::read(&path).unwrap(), b"old");
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
}

#[cfg(unix)]
#[test]
fn a_replaced_file_keeps_its_permissions_and_links() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let folder = tempdir().unwrap();
    let (path, link) = (folder.path().join("a"), folder.path().join("link"));
    fs::write(&path, "old").unwrap();
    fs::set_permissions(&path, fs::Permissions::from_mode(0o640)).unwrap();
    symlink(&path, &link).unwrap();
    write_atomically(&link, b"new").unwrap();
    assert!(link.is_symlink());
    assert_eq!(fs::read(&path).unwrap(), b"new");
    assert_eq!(path.metadata().unwrap().permissions().mode() & 0o777, 0o640);
}
