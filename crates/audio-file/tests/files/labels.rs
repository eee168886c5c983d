//! Channel masks, keywords and broadcast chunks, against ffmpeg.

use std::fs;
use std::path::Path;

use overhall_audio_file::{Bits, Labels, Spec, Writer, read, write};
use tempfile::tempdir;

use crate::{NO_LIMIT, from_bytes, from_pipe, interleaved, run, tones};

fn write_labelled(path: &Path, channels: usize, labels: &Labels) {
    let spec = Spec { rate: 48_000, channels, bits: Bits::Int16 };
    let mut writer = Writer::create_labelled(path, spec, labels).unwrap();
    writer.write(&tones(channels, 100)).unwrap();
    writer.finish().unwrap();
}

fn labels_of(path: &Path) -> Labels {
    read::<f32>(path, NO_LIMIT).unwrap().labels
}

fn probe(folder: &Path, name: &str) -> String {
    let line = format!("ffprobe -v error -show_entries stream=channel_layout:format_tags {name}");
    String::from_utf8(run(folder, &line)).unwrap()
}

#[test]
fn a_mask_passes_to_ffmpeg_and_back() {
    let folder = tempdir().unwrap();
    let folder = folder.path();
    for (mask, layout) in [(0x3f_u32, "5.1"), (0x63f, "7.1"), (0x33, "quad")] {
        let labels = Labels { mask: Some(mask), ..Labels::default() };
        for name in ["a.wav", "a.flac"] {
            write_labelled(&folder.join(name), mask.count_ones() as usize, &labels);
            assert!(probe(folder, name).contains(&format!("channel_layout={layout}\n")), "{name}");
            assert_eq!(labels_of(&folder.join(name)), labels);
        }
        run(folder, "ffmpeg -nostdin -y -v error -i a.flac b.wav b.w64 b.caf b.aiff");
        for name in ["b.wav", "b.w64", "b.caf", "b.aiff"] {
            assert_eq!(labels_of(&folder.join(name)).mask, Some(mask), "{name}");
        }
    }
}

#[test]
#[cfg_attr(not(target_os = "linux"), ignore = "needs libsndfile's programs")]
fn ambisonics_get_no_loudspeakers_and_keep_their_convention() {
    let folder = tempdir().unwrap();
    let ambix = Labels { ambix: true, ..Labels::default() };
    let fuma = Labels { fuma: true, ..Labels::default() };
    for (name, labels) in [("a.wav", &ambix), ("a.flac", &ambix), ("b.wav", &fuma)] {
        write_labelled(&folder.path().join(name), 4, labels);
        assert_eq!(labels_of(&folder.path().join(name)), *labels);
    }
    let report = run(folder.path(), "sndfile-info b.wav");
    assert!(String::from_utf8_lossy(&report).contains("Ambisonic B"));
}

#[test]
#[cfg_attr(not(target_os = "linux"), ignore = "needs libsndfile's programs")]
fn a_caf_file_in_film_order_comes_in_the_order_of_wav() {
    let folder = tempdir().unwrap();
    let stored = tones(6, 100);
    write(&folder.path().join("a.wav"), 48_000, &stored, Bits::Int16).unwrap();
    run(folder.path(), "sndfile-convert a.wav a.caf");
    let caf = fs::read(folder.path().join("a.caf")).unwrap();
    let by_tag = vec![123 << 16 | 6, 0, 0];
    let described = [1, 3, 2, 5, 6, 4].into_iter().flat_map(|label| [label, 0, 0, 0, 0]);
    for words in [by_tag, [0, 0, 6].into_iter().chain(described).collect()] {
        let layout: Vec<u8> = words.into_iter().flat_map(u32::to_be_bytes).collect();
        let size = (layout.len() as u64).to_be_bytes();
        let audio =
            from_bytes(&[&caf[..52], b"chan", &size, &layout, &caf[52..]].concat()).unwrap();
        assert_eq!(audio.labels.mask, Some(0x3f));
        assert!(audio.channels == [0, 2, 1, 5, 3, 4].map(|index| stored[index].clone()));
    }
}

#[test]
fn apple_has_the_sides_before_the_backs_and_ffmpeg_after_them() {
    let folder = tempdir().unwrap();
    let labels = [1, 2, 3, 4, 5, 6, 33, 34, 13, 15, 52, 54]
        .into_iter()
        .flat_map(|label| [label, 0, 0, 0, 0]);
    let described = [0, 0, 12].into_iter().chain(labels).collect();
    for (channels, words) in
        [(8, vec![128 << 16 | 8, 0, 0]), (12, vec![192 << 16 | 12, 0, 0]), (12, described)]
    {
        let stored = tones(channels, 100);
        let chunk =
            |id: &[u8], body: Vec<u8>| [id, &(body.len() as u64).to_be_bytes(), &body].concat();
        let bytes =
            |words: &[u32]| Vec::from_iter(words.iter().flat_map(|word| word.to_be_bytes()));
        let format = [
            0x40e7_7000,
            0,
            u32::from_be_bytes(*b"lpcm"),
            1,
            4 * channels as u32,
            1,
            channels as u32,
            32,
        ];
        let samples = Vec::from_iter(
            [0.0].into_iter().chain(interleaved(&stored)).map(|it| (it as f32).to_bits()),
        );
        let chunks = [
            chunk(b"desc", bytes(&format)),
            chunk(b"chan", bytes(&words)),
            chunk(b"data", bytes(&samples)),
        ];
        let audio = from_bytes(&[&b"caff\0\x01\0\0"[..], &chunks.concat()].concat()).unwrap();
        let order = [0, 1, 2, 3, 6, 7, 4, 5, 8, 9, 10, 11].into_iter().take(channels);
        assert!(audio.channels == Vec::from_iter(order.map(|index| stored[index].clone())));
        assert_eq!(audio.labels.mask, Some(if channels == 8 { 0x63f } else { 0x2_d63f }));
    }
    write_labelled(
        &folder.path().join("a.wav"),
        8,
        &Labels { mask: Some(0x63f), ..Labels::default() },
    );
    run(folder.path(), "ffmpeg -nostdin -v error -i a.wav a.caf");
    assert!(read::<f64>(&folder.path().join("a.caf"), NO_LIMIT).unwrap().channels == tones(8, 100));
}

#[test]
fn keywords_are_found_before_and_after_the_audio() {
    let folder = tempdir().unwrap();
    let path = folder.path().join("a.wav");
    write_labelled(&path, 1, &Labels { keywords: Some("16".into()), ..Labels::default() });
    assert!(probe(folder.path(), "a.wav").contains("TAG:IKEY=16\n"));
    assert_eq!(from_pipe(&fs::read(&path).unwrap()).unwrap().labels.keywords.unwrap(), "16");

    write_labelled(&path, 1, &Labels::default());
    let list = b"LIST\x1c\0\0\0INFOINAM\x03\0\0\0ab\0\0IKEY\x04\0\0\0 4\0\0";
    let audio = from_bytes(&[&fs::read(&path).unwrap()[..], list].concat()).unwrap();
    assert_eq!((audio.labels.keywords.as_deref(), audio.channels), (Some("4"), tones(1, 100)));
}

#[test]
fn processing_keeps_the_timecode_but_not_the_loudness_or_the_tracks() {
    let folder = tempdir().unwrap();
    let path = folder.path().join("a.wav");
    let mut bext = vec![0; 603];
    bext[..7].copy_from_slice(b"Scene 4");
    bext[338..348].copy_from_slice(&[1, 0, 0, 0, 1, 0, 0, 0, 2, 0]);
    bext[412..414].copy_from_slice(&(-2300_i16).to_le_bytes());
    let ixml = b"<BWFXML><TAKE>2</TAKE><TRACK_LIST><TRACK/></TRACK_LIST></BWFXML>";
    let chunk = |id: &[u8], body: &[u8]| [id, &(body.len() as u32).to_le_bytes(), body].concat();
    write_labelled(&path, 1, &Labels::default());
    let file = [fs::read(&path).unwrap(), chunk(b"bext", &bext), vec![0], chunk(b"iXML", ixml)];
    let broadcast = from_bytes(&file.concat()).unwrap().labels.broadcast.after_processing(false);

    let labels = Labels { broadcast, ..Labels::default() };
    for name in ["a.wav", "a.flac"] {
        write_labelled(&folder.path().join(name), 2, &labels);
        let tags = probe(folder.path(), name).to_lowercase();
        assert!(
            tags.contains("time_reference=4294967297\n") && tags.contains("=scene 4\n"),
            "{tags}"
        );
    }
    bext[412..422].copy_from_slice(&[0xff, 0x7f].repeat(5));
    let written = fs::read(&path).unwrap();
    for chunk in [chunk(b"bext", &bext), chunk(b"iXML", b"<BWFXML><TAKE>2</TAKE></BWFXML>")] {
        assert!(written.windows(chunk.len()).any(|bytes| bytes == chunk));
    }
}
