use std::fs;
use std::io::Cursor;

use overhall_tests::{paths, signal};
use serde_json::{Value, json};

use crate::support::{Desk, RATE};

fn info(desk: &Desk, arguments: &str) -> Value {
    serde_json::from_slice(&desk.succeed(&format!("overhall info --json {arguments}")).stdout)
        .unwrap()
}

#[track_caller]
fn assert_within(value: &Value, truth: f64, share: f64) {
    assert!(
        value.as_f64().is_some_and(|x| (x / truth - 1.0).abs() <= share),
        "{value} for {truth}"
    );
}

/// Two seconds of stereo: 10 ms of silence, then noise that falls by 60 dB a second, to a floor.
fn write_decay(desk: &Desk, name: &str, floor_db: f32) {
    let frames = 2 * RATE as usize;
    let mut audio = signal::noise(3, 2, frames);
    for (channel, floor) in audio.iter_mut().zip(signal::noise(4, 2, frames)) {
        for (frame, (sample, floor)) in channel.iter_mut().zip(floor).enumerate() {
            let seconds = frame as f32 / RATE as f32 - 0.01;
            let level = if frame < 480 { 0.0 } else { 0.001f32.powf(seconds) };
            *sample = level * *sample + 10f32.powf(floor_db / 20.0) * floor;
        }
    }
    desk.write(name, &audio);
}

#[test]
fn a_noisy_decay_gets_the_figures_of_its_formula() {
    let desk = Desk::new();
    write_decay(&desk, "decay.wav", -50.0);
    let report = info(&desk, "decay.wav");
    let facts = ["rate", "channels", "frames", "layout", "onset_frame"].map(|key| &report[key]);
    assert_eq!(json!(facts), json!([48_000, 2, 96_000, "stereo", 480]));
    let peak = desk.read("decay.wav").concat().into_iter().map(f32::abs).fold(0.0, f32::max);
    assert_within(&report["peak"], peak.into(), 1e-9);
    for key in ["edt_s", "t20_s", "t30_s"] {
        assert_within(&report[key], 1.0, 0.02);
    }
    for (key, seconds) in [("c50_db", 0.05), ("c80_db", 0.08)] {
        let truth = 10.0 * (1e6f64.powf(seconds) - 1.0).log10();
        assert!((report[key].as_f64().unwrap() - truth).abs() < 0.2, "{key}: {}", report[key]);
    }
    let octaves = report["octaves"].as_array().unwrap();
    assert_eq!((octaves.len(), &octaves[4]["hz"]), (9, &json!(1000)));
    octaves[3..].iter().for_each(|octave| assert_within(&octave["t30_s"], 1.0, 0.05));

    let table = String::from_utf8(desk.succeed("overhall info decay.wav").stdout).unwrap();
    let row = table.lines().find(|line| line.starts_with("broadband")).unwrap();
    let t30 = format!("{:.2}", report["t30_s"].as_f64().unwrap());
    assert_eq!(row.split_whitespace().nth(3), Some(t30.as_str()), "{table}");
}

#[test]
fn too_small_a_range_gives_null() {
    let desk = Desk::new();
    write_decay(&desk, "noisy.wav", -40.0);
    let report = info(&desk, "noisy.wav");
    assert_within(&report["t20_s"], 1.0, 0.05);
    assert_eq!(report.get("t30_s"), Some(&Value::Null));

    fs::write(desk.path("unit.txt"), "1\n").unwrap();
    let report = info(&desk, "unit.txt --plot unit.png");
    for key in ["rate", "edt_s", "t20_s", "t30_s", "c50_db", "c80_db"] {
        assert_eq!(report.get(key), Some(&Value::Null), "{key}");
    }
    assert_eq!(info(&desk, "unit.txt --ir-rate 8000")["rate"], 8000);
}

/// The times are those of `pyroomacoustics.experimental.measure_rt60`, version 0.11, for the root of
/// the channels' summed squares.
#[test]
#[ignore = "needs OVERHALL_TEST_AUDIO"]
fn real_halls_agree_with_pyroomacoustics() {
    let folder = paths::real_audio("irs");
    let desk = Desk::new();
    for (name, t20_s, t30_s) in [
        ("church-york-minster.wav", 7.212, 7.466),
        ("hall-pantheon-rome.wav", 3.914, 4.118),
        ("true-stereo-hall-quad.flac", 1.394, 1.423),
        ("true-stereo-warehouse.wav", 2.387, 2.495),
    ] {
        let report = info(&desk, &format!("'{}'", folder.join(name).display()));
        assert_within(&report["t20_s"], t20_s, 0.01);
        assert_within(&report["t30_s"], t30_s, 0.01);
    }
}

#[test]
fn built_in_spaces_and_pairs_have_their_layouts() {
    let desk = Desk::new();
    assert_eq!(info(&desk, "studio")["layout"], "true stereo");
    desk.write("stairs L.wav", &desk.response);
    desk.write("stairs R.wav", &desk.response);
    let report = info(&desk, "'stairs R.wav'");
    assert_eq!(
        json!([report["layout"], report["partner"]]),
        json!(["true stereo", "stairs L.wav"])
    );
}

#[test]
fn a_name_stays_text() {
    // Windows allows no quote and no ASCII control character, but the 8-bit one that means ESC [.
    let name = if cfg!(windows) {
        "\u{9b}2Jホール🎵.wav"
    } else {
        "\u{1b}[2J\"ホール\"\n🎵.wav"
    };
    let desk = Desk::new();
    desk.write(name, &desk.response);
    assert_eq!(info(&desk, &format!("'{name}' --plot name.png"))["name"], name);
    let table = desk.succeed(&format!("overhall info '{name}'")).stdout;
    assert!(!String::from_utf8(table).unwrap().contains(['\u{1b}', '\u{9b}']));
}

#[test]
fn the_spectrogram_is_bright_where_the_sound_is() {
    let desk = Desk::new();
    write_decay(&desk, "decay.wav", -120.0);
    desk.succeed("overhall info decay.wav --plot decay.png");
    let file = Cursor::new(fs::read(desk.path("decay.png")).unwrap());
    let mut reader = png::Decoder::new(file).read_info().unwrap();
    let mut pixels = vec![0; reader.output_buffer_size().unwrap()];
    let frame = reader.next_frame(&mut pixels).unwrap();
    assert_eq!(frame.color_type, png::ColorType::Rgb);
    // The mean luma of 40 by 40 pixels.
    let brightness = |x: usize| {
        let rows = pixels.chunks(frame.line_size).skip(900).take(40);
        let patch = rows.flat_map(|row| &row[3 * x..3 * (x + 40)]);
        let weighted = patch.zip([299, 587, 114].iter().cycle()).map(|(&c, w)| i32::from(c) * w);
        weighted.sum::<i32>() / (1000 * 40 * 40)
    };
    let [early, middle, late] = [110, 450, 1050].map(brightness);
    assert!(early > 150 && middle < early - 40 && middle > late + 20, "{early} {middle} {late}");
}

#[test]
fn bad_requests_are_refused() {
    let desk = Desk::new();
    desk.write("silent.wav", &[vec![0.0; 100]]);
    desk.write("odd.png", &desk.response);
    desk.fail("overhall info missing.wav --json", 1, "missing.wav");
    desk.fail("overhall info silent.wav --plot out.png", 1, "silent");
    desk.fail("overhall info catedral", 1, "cathedral");
    desk.fail("overhall info ir.wav --plot out.jpg", 2, ".png");
    desk.fail("overhall info ir.wav --plot nowhere/out.png", 1, "nowhere/out.png");
    desk.fail("overhall info odd.png --plot odd.png", 1, "never overwritten");
}

#[test]
fn several_files_are_described_in_turn_past_one_that_fails() {
    let desk = Desk::new();
    let alone = |name| desk.succeed(&format!("overhall info {name}")).stdout;
    let both = [alone("ir.wav"), b"\n".to_vec(), alone("cabinet")].concat();
    assert_eq!(alone("ir.wav cabinet"), both);
    let outcome = desk.run("overhall info ir.wav gone.wav cabinet --json");
    assert!(outcome.code == Some(1) && outcome.stderr.contains("1 of 3 files failed"));
    let objects: Vec<serde_json::Value> = serde_json::from_slice(&outcome.stdout).unwrap();
    assert_eq!(Vec::from_iter(objects.iter().map(|it| &it["name"])), ["ir.wav", "cabinet"]);
    desk.fail("overhall info ir.wav cabinet --plot a.png", 2, "one response at a time");
}

#[test]
fn the_frequency_plot_shows_the_sides_apart_where_they_differ() {
    let desk = Desk::new();
    // The rows that have colour, in one column in the bass of the last panel.
    let curves = |right_gain: f32| {
        desk.write("sides.wav", &[1.0, right_gain].map(|gain| vec![0.5 * gain, 0.25 * gain]));
        desk.succeed("overhall info sides.wav --plot sides.png");
        let file = Cursor::new(fs::read(desk.path("sides.png")).unwrap());
        let mut reader = png::Decoder::new(file).read_info().unwrap();
        let mut pixels = vec![0; reader.output_buffer_size().unwrap()];
        let line_size = reader.next_frame(&mut pixels).unwrap().line_size;
        let column = pixels.chunks(line_size).skip(1180).map(|row| &row[900..903]);
        let is_lit = Vec::from_iter(column.map(|rgb| rgb[0].abs_diff(rgb[2]) > 60));
        is_lit.windows(2).filter(|pair| pair == &[false, true]).count()
    };
    assert_eq!([curves(1.0), curves(0.5)], [1, 2]);
}
