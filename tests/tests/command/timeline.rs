//! What keeps a render in its place and at its level: cues, rates, Align, loudness and the key.

use std::f64::consts::TAU;
use std::fs;

use overhall_tests::signal::{difference_db, noise, residue_db, resized};
use overhall_tests::wav;

use crate::support::*;

fn chunk(id: &[u8; 4], body: &[u8]) -> Vec<u8> {
    [id, &(body.len() as u32).to_le_bytes(), body, &[0][..body.len() % 2]].concat()
}

/// Gives `in.wav` a marker and a region after its audio, where editors put them.
fn add_cues(desk: &Desk) {
    let words = |words: &[u32]| Vec::from_iter(words.iter().flat_map(|it| it.to_le_bytes()));
    let point = |id, frame| words(&[id, frame, u32::from_le_bytes(*b"data"), 0, 0, frame]);
    let list = [
        b"adtl".to_vec(),
        chunk(b"labl", &[&words(&[7])[..], "Tür\0".as_bytes()].concat()),
        chunk(b"labl", &[&words(&[2])[..], b"verse\0"].concat()),
        chunk(b"ltxt", &words(&[2, 960, u32::from_le_bytes(*b"rgn "), 0, 0])),
    ];
    let mut file = fs::read(desk.path("in.wav")).unwrap();
    file.extend(chunk(b"cue ", &[words(&[2]), point(2, 2400), point(7, 4800)].concat()));
    file.extend(chunk(b"LIST", &list.concat()));
    let size = file.len() as u32 - 8;
    file[4..8].copy_from_slice(&size.to_le_bytes());
    fs::write(desk.path("in.wav"), file).unwrap();
}

/// Each marker's time and name, as ffprobe reads them.
fn markers(desk: &Desk, name: &str) -> String {
    let entries = "-show_entries chapter=start_time:chapter_tags=title";
    let printed = desk.succeed(&format!("ffprobe -v error {entries} -of csv=p=0 {name}")).stdout;
    Vec::from_iter(String::from_utf8(printed).unwrap().split_whitespace()).join(" ")
}

/// A linear-phase filter that only delays, by 10 ms.
fn write_delay(desk: &Desk) {
    desk.write("ir.wav", &[(0..=960).map(|tap| f32::from(tap == 480)).collect()]);
}

#[test]
fn cue_markers_stay_with_their_audio() {
    let desk = Desk::new();
    add_cues(&desk);
    write_delay(&desk);
    let (same, later) = ("0.050000,verse 0.100000,Tür", "0.060000,verse 0.110000,Tür");
    for (flags, truth) in [
        ("-o a.wav", same),
        ("-o a.flac --rate 96000", same),
        ("-o a.wav --align", later),
        ("-o a.wav --align --compensate --rate 44100", same),
    ] {
        desk.succeed(&format!("overhall render in.wav {BARE} {flags}"));
        assert_eq!(markers(&desk, flags.split(' ').nth(1).unwrap()), truth, "{flags}");
    }
    let region = [b"ltxt\x14\0\0\0\x02\0\0\0", &882_u32.to_le_bytes()[..]].concat();
    assert!(fs::read(desk.path("a.wav")).unwrap().windows(16).any(|bytes| bytes == region));

    desk.succeed("ffmpeg -v error -i in.wav -map_chapters -1 in.aiff");
    let mut aiff = fs::read(desk.path("in.aiff")).unwrap();
    aiff.extend(b"MARK\0\0\0\x16\0\x02\0\x01\0\0\x09\x60\x02ab\0\0\x02\0\0\x12\xc0\x03cde");
    fs::write(desk.path("in.aiff"), aiff).unwrap();
    desk.succeed(&format!("overhall render in.aiff -o a.wav {BARE}"));
    assert_eq!(markers(&desk, "a.wav"), "0.050000,ab 0.100000,cde");
}

#[test]
fn compensate_takes_off_aligns_delay() {
    let desk = Desk::new();
    write_delay(&desk);
    let flags = format!("{BARE} --mix 50 --align --compensate");
    assert!(difference_db(&desk.render(&flags), &resized(&desk.input, 9480)) < -120.0);
    assert!(difference_db(&desk.render(&format!("{flags} --no-tail")), &desk.input) < -120.0);
}

#[test]
fn another_rate_keeps_pitch_level_and_timing_in_a_pipe_too() {
    let desk = Desk::new();
    let tone = |rate: u32| {
        (0..2 * rate).map(move |n| (TAU * 997.0 * f64::from(n) / f64::from(rate)).sin())
    };
    desk.write("in.wav", &[tone(RATE).map(|x| x as f32).collect()]);
    for rate in [22_050, 96_000] {
        let line = format!("overhall render in.wav -o - {BARE} --mix 0 --no-tail --rate {rate}");
        fs::write(desk.path("out.wav"), desk.succeed(&line).stdout).unwrap();
        let ((written, output), truth) =
            (wav::read(&desk.path("out.wav")), Vec::from_iter(tone(rate)));
        assert_eq!((written, output[0].len()), (rate, truth.len()));
        let inner = 1000..truth.len() - 1000;
        assert!(residue_db(&output[0][inner.clone()], &truth[inner]) < -110.0, "{rate}");
    }
}

/// Integrated loudness, as ffmpeg measures it.
fn lufs(desk: &Desk, name: &str) -> f64 {
    let told = desk.succeed(&format!("ffmpeg -nostdin -i {name} -af ebur128 -f null -")).stderr;
    told.rsplit_once("I:").unwrap().1.split_whitespace().next().unwrap().parse().unwrap()
}

#[test]
fn match_level_gives_the_inputs_loudness() {
    let desk = Desk::new();
    // Phrases and pauses, so that both gates have work.
    let mut speech = noise(1, 1, 4 * RATE as usize);
    for (frame, sample) in speech[0].iter_mut().enumerate() {
        *sample *= [0.2, 0.03, 0.0, 0.1, 0.001][frame / 40_000];
    }
    desk.write("in.wav", &speech);
    for flags in [
        "-o a.wav --ir room --wet 9",
        "-o a.flac --ir hall --output -60 --high-cut 1000 --rate 44100",
        "-o a.wav --ir room --bus 5.1",
    ] {
        desk.succeed(&format!("overhall render in.wav --match-level {flags}"));
        let difference = lufs(&desk, flags.split(' ').nth(1).unwrap()) - lufs(&desk, "in.wav");
        assert!(difference.abs() < 0.21, "{flags}: {difference:.1} LU");
    }
    desk.write("in.wav", &[vec![0.0; 999]]);
    assert!(desk.succeed("overhall render in.wav --match-level").stderr.contains("too faint"));
}

#[test]
fn the_key_ducks_at_its_own_times_whatever_its_rate() {
    let desk = Desk::new();
    desk.write("in.wav", &noise(1, 2, 3 * RATE as usize));
    // Loud from 0.5 s to its end at 1 s.
    let key = (0..32_000).map(|n| if n < 16_000 { 0.0 } else { (0.2 * n as f32).sin() });
    desk.write_at("key.wav", 32_000, &[key.collect()]);
    let (plain, ducked) =
        (desk.render(BARE), desk.render(&format!("{BARE} --duck 12 --key key.wav")));
    for (frames, db) in [(0..23_000, 0.0), (28_000..48_000, -12.0), (130_000..144_000, 0.0)] {
        let energy = |audio: &[f32]| audio[frames.clone()].iter().map(|x| x * x).sum::<f32>();
        let gain_db = 10.0 * (energy(&ducked[1]) / energy(&plain[1])).log10();
        assert!((gain_db - db).abs() < 0.05, "{frames:?}: {gain_db}");
    }
    desk.fail("overhall render in.wav -o key.wav --duck 6 --key key.wav", 1, "is also an input");
    desk.fail("overhall render in.wav -o no.wav --duck 6 --key gone.wav", 1, "gone.wav");
}
