//! `export`: played raw, the file is the sound.

use std::fs;

use overhall_tests::signal::{decaying_noise, difference_db, noise, resized};
use overhall_tests::{Channels, wav};
use serde_json::Value;

use crate::support::*;

/// Exports the sound, and compares `in.wav` through both. Returns what the file loads as.
#[track_caller]
fn assert_nulls(desk: &Desk, sound: &str, options: &str, buses: &str) -> String {
    desk.succeed(&format!("overhall export -o all.wav {sound} {options}"));
    let heard = desk.render(&format!("{sound} {buses}"));
    let raw = desk.render(&format!("--ir all.wav --normalize off {buses}"));
    let residue = difference_db(&raw, &heard);
    assert!(residue < -110.0, "{sound} {options}: {residue:.1} dB");
    let info = desk.succeed("overhall info all.wav --json").stdout;
    serde_json::from_slice::<Value>(&info).unwrap()["layout"].as_str().unwrap().to_owned()
}

fn peak(audio: &Channels) -> f32 {
    audio.iter().flatten().fold(0.0, |most, x| most.max(x.abs()))
}

#[test]
fn the_file_holds_shaping_both_slots_the_chain_and_the_dry_signal() {
    let desk = Desk::new();
    desk.write("mono.wav", &decaying_noise(3, 1, 500));
    desk.write_at("other.wav", 44_100, &decaying_noise(4, 2, 700));
    for (sound, layout) in [
        ("--ir mono.wav --bass 4 --mix 80", "mono"),
        ("--ir ir.wav --ir-b other.wav --blend 40 --delay-b 1 --pan-a -30 --output -3", "stereo"),
        ("--ir room --size 80 --predelay 12 --low-cut 200 --width 150 --mix 35", "true stereo"),
        (
            "--ir ir.wav --input-width 20 --muffle 40 --tone-on all --treble 5 --mix 50",
            "true stereo",
        ),
        ("--ir ir.wav --reverse --align --sync 1/32 --tempo 120 --mix 50", "stereo"),
        ("--preset 'Cabinet into a Spring'", ""),
    ] {
        let loaded = assert_nulls(&desk, sound, "--rate 48000", "");
        assert!(layout.is_empty() || loaded == layout, "{sound}: {loaded}");
    }
    desk.write("in.wav", &noise(1, 1, 5000));
    assert_eq!(assert_nulls(&desk, "--ir ir.wav --width 30", "--mono", "--bus mono"), "mono");
}

#[test]
fn wide_buses_keep_their_labels() {
    let desk = Desk::new();
    desk.write("in.wav", &noise(1, 1, 3000));
    desk.write("field_ambix.wav", &decaying_noise(2, 4, 400));
    desk.write("hesuvi.wav", &decaying_noise(3, 14, 200));
    assert_eq!(assert_nulls(&desk, "--ir room", "--bus 5.1", "--bus 5.1"), "5.1 surround");
    // Four channels say nothing of speakers by their mask.
    assert_nulls(&desk, "--ir ir.wav", "--bus quad", "--bus quad");
    let field = assert_nulls(&desk, "--ir field_ambix.wav --bass 3", "", "--bus ambi1");
    assert_eq!(field, "B-format (AmbiX)");

    desk.write("in.wav", &noise(1, 8, 3000));
    let ears = assert_nulls(&desk, "--ir hesuvi.wav --treble 3", "", "--in-bus 7.1");
    assert_eq!(ears, "headphones (HeSuVi)");
    let clicks = |lane| (0..64).map(|tap| if tap == lane { 0.9 } else { 0.0 }).collect();
    desk.write("eq 7.1.wav", &Vec::from_iter((0..8).map(clicks)));
    assert_eq!(assert_nulls(&desk, "--ir 'eq 7.1.wav'", "", "--in-bus 7.1"), "7.1 surround");
    let track = "--in-bus 7.1 --bus 7.1";
    assert_eq!(
        assert_nulls(&desk, "--ir ir.wav --mix 40 --width 50 --rear -6", track, track),
        "8 × 8 matrix"
    );
    desk.fail(&format!("overhall export -o a.flac --ir ir.wav --width 50 {track}"), 1, "use .wav");
}

#[test]
fn a_pedal_gets_a_plain_header_its_length_and_its_peak() {
    let desk = Desk::new();
    let export = |flags: &str| {
        desk.succeed(&format!(
            "overhall export -o pedal.wav --ir room --mono --rate 44100 {flags}"
        ));
        wav::read(&desk.path("pedal.wav"))
    };
    let (rate, short) = export("--bits 24 --frames 2048 --peak -6");
    let bytes = fs::read(desk.path("pedal.wav")).unwrap();
    assert_eq!((rate, bytes.len(), &bytes[36..40]), (44_100, 44 + 3 * 2048, &b"data"[..]));
    assert!((peak(&short) - 0.5012).abs() < 1e-4);

    let ((_, whole), (_, cut)) = (export(""), export("--frames 2048"));
    assert!(difference_db(&resized(&cut, 1500), &resized(&whole, 1500)) < -110.0);
    let end = |audio: &Channels| peak(&vec![audio[0][2030..2048].to_vec()]);
    assert!(end(&cut) < 0.01 * end(&whole));
    assert_eq!(export("--frames 100000").1, resized(&whole, 100_000));
}

#[test]
fn what_no_response_holds_is_said_and_no_source_is_replaced() {
    let desk = Desk::new();
    let told = desk.succeed("overhall export -o a.wav --ir ir.wav --duck 6 --motion 20").stderr;
    assert!(told.starts_with("warning: a.wav: a response cannot hold Duck or Motion\n"), "{told}");
    desk.succeed("overhall export -o b.wav --ir ir.wav");
    assert_eq!(desk.read("a.wav"), desk.read("b.wav"));
    let told = desk.succeed("overhall export -o d.wav --ir ir.wav --rate 8000 --frames 1500000");
    assert!(told.stderr.contains("d.wav: is larger than Overhall itself can load"));
    desk.fail("overhall export -o ir.wav --ir ir.wav", 1, "is also an input");
    desk.fail("overhall export -o c.wav --predelay 100 --frames 999", 1, "would be silent");
}
