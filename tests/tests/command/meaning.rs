//! What a response's file is taken for: what the user is told, and what comes out.

use std::fs;

use overhall_tests::signal::{decaying_noise, noise};
use overhall_tests::{Channels, paths};
use serde_json::{Value, json};

use crate::support::*;

const RENDER: &str = "overhall render in.wav -o out.wav --normalize off";

fn info(desk: &Desk, arguments: &str) -> Value {
    let outcome = desk.succeed(&format!("overhall info --json {arguments}"));
    serde_json::from_slice(&outcome.stdout).unwrap()
}

/// FuMa, with its source 20° to the left. W decays in half the time of the others.
fn b_format() -> Channels {
    let mut channels = [decaying_noise(3, 1, 24_000), decaying_noise(4, 3, 48_000)].concat();
    for (taps, (direct, tail)) in
        channels.iter_mut().zip([(0.707, 0.707), (0.94, 0.4), (0.342, 0.4), (0.0, 0.4)])
    {
        taps.iter_mut().for_each(|tap| *tap *= tail);
        taps.resize(48_000, 0.0);
        taps[0] = direct;
    }
    channels
}

#[test]
fn b_format_in_a_plain_file_is_decoded_and_measured_on_w() {
    let desk = Desk::new();
    let channels = b_format();
    desk.write("hall.wav", &channels);
    let told = desk.succeed(&format!("{RENDER} --ir hall.wav")).stderr;
    assert!(told.contains("hall.wav: taken for B-format") && told.contains("--layout true-stereo"));
    assert!(desk.read("out.wav") == desk.render("--normalize off --ir hall.wav --layout fuma"));
    let chosen = desk.render("--normalize off --ir hall.wav --layout true-stereo");
    assert_near(&chosen, &true_stereo(&desk.input, &channels));

    desk.write("w.wav", &channels[..1]);
    let (whole, w) = (info(&desk, "hall.wav"), info(&desk, "w.wav"));
    assert_eq!(json!([whole["layout"], whole["channels"]]), json!(["B-format (FuMa)", 4]));
    for key in ["edt_s", "t20_s", "c80_db", "octaves"] {
        assert!(!w[key].is_null() && whole[key] == w[key], "{key}");
    }
    assert_ne!(info(&desk, "hall.wav --layout true-stereo")["edt_s"], w["edt_s"]);
}

#[test]
#[ignore = "needs OVERHALL_TEST_AUDIO"]
fn real_halls_of_openair_are_b_format() {
    let folder = paths::real_audio("irs");
    let church = folder.join("bformat-st-margarets-church.wav");
    let desk = Desk::new();
    fs::write(desk.path("church.wav"), fs::read(church).unwrap()).unwrap();
    let report = info(&desk, "church.wav");
    assert_eq!(
        json!([report["layout"], report["layout_is_sure"]]),
        json!(["B-format (FuMa)", true])
    );
}

#[test]
fn four_mono_files_are_true_stereo_and_none_of_them_is_overwritten() {
    let desk = Desk::new();
    let response = decaying_noise(3, 4, 200);
    let names = ["LL", "LR", "RL", "RR"].map(|tag| format!("set/Stage {tag}.wav"));
    names.iter().zip(response.chunks(1)).for_each(|(name, taps)| desk.write(name, taps));
    let ir = format!("--ir '{}'", names[2]);
    let told = desk.succeed(&format!("{RENDER} {ir}")).stderr;
    assert!(told.contains("Stage RR.wav as true stereo") && told.contains("alone"), "{told}");
    assert_near(&desk.read("out.wav"), &true_stereo(&desk.input, &response));
    let alone = desk.render(&format!("--normalize off {ir} --layout parallel"));
    assert_near(&alone, &parallel(&desk.input, &response[2..3]));
    for (name, taps) in names.iter().zip(response.chunks(1)) {
        desk.fail(&format!("overhall render in.wav -o '{name}' {ir}"), 1, "never overwritten");
        assert!(desk.read(name) == taps);
    }
}

#[test]
fn two_likely_readings_stop_the_command_until_the_flag_is_given() {
    let desk = Desk::new();
    let click =
        |at: usize, level: f32| Vec::from_iter((0..40).map(|n| if n == at { level } else { 0.0 }));
    let taps = [(10, 0.8), (22, 0.2), (15, 0.5), (15, 0.5), (8, 0.7), (36, 0.1)]
        .map(|(at, level)| click(at, level));
    desk.write("six.wav", &taps);
    desk.fail(&format!("{RENDER} --ir six.wav"), 1, "--layout pulseaudio chooses headphones");
    let ears = [0, 1, 1, 0].map(|channel| taps[channel].clone());
    assert_near(
        &desk.render("--normalize off --ir six.wav --layout pulseaudio"),
        &true_stereo(&desk.input, &ears),
    );
}

#[test]
fn a_pair_that_would_cancel_stays_apart() {
    let desk = Desk::new();
    let left = [vec![-1.0], vec![1.0]];
    desk.write("Flip Left.wav", &left);
    desk.write("Flip Right.wav", &[vec![1.0], vec![-1.0]]);
    let told = desk.succeed(&format!("{RENDER} --ir 'Flip Left.wav'")).stderr;
    assert!(told.contains("alone") && told.contains("Flip Right.wav"), "{told}");
    assert_near(&desk.read("out.wav"), &parallel(&desk.input, &left));
}

#[test]
fn hesuvi_takes_stereo_and_surround_to_two_ears() {
    let desk = Desk::new();
    let taps = decaying_noise(3, 14, 200);
    desk.write("14.wav", &taps);
    desk.write("7.wav", &taps[..7]);
    // The channels to the left ear and to the right, for L R C LFE Lb Rb Sl Sr.
    let whole = [[0, 1], [8, 7], [6, 13], [6, 13], [4, 5], [12, 11], [2, 3], [10, 9]];
    let mirrored = [[0, 1], [1, 0], [6, 6], [6, 6], [4, 5], [5, 4], [2, 3], [3, 2]];
    for (flags, ears) in [("--ir 14.wav", whole), ("--ir 7.wav --layout hesuvi", mirrored)] {
        for speakers in [2, 8] {
            let input = noise(4, speakers, 3000);
            desk.write("in.wav", &input);
            let paths: Vec<_> = (0..speakers)
                .flat_map(|from| [0, 1].map(|ear| (from, ear, &taps[ears[from][ear]][..])))
                .collect();
            assert_near(
                &desk.render(&format!("--normalize off {flags}")),
                &mixed(&input, 2, &paths),
            );
        }
    }
    let misfit = "ir.wav: headphones (HeSuVi) needs 7 or 14 channels, and it has 2";
    desk.fail(&format!("{RENDER} --ir ir.wav --layout hesuvi"), 1, misfit);
}

/// Adds a `LIST` of one `IKEY` after the audio.
fn tag(desk: &Desk, name: &str, keyword: u8) {
    let mut file = fs::read(desk.path(name)).unwrap();
    file.extend(b"LIST\x0e\0\0\0INFOIKEY\x02\0\0\0".iter().chain(&[keyword, 0]));
    let size = file.len() as u32 - 8;
    file[4..8].copy_from_slice(&size.to_le_bytes());
    fs::write(desk.path(name), file).unwrap();
}

#[test]
fn a_packed_matrix_is_exact_by_its_flag_by_its_tag_and_from_a_preset() {
    for (inputs, outputs) in [(2, 4), (3, 2), (16, 16)] {
        let desk = Desk::new();
        let (input, packed) = (noise(3, inputs, 2000), noise(4, outputs, 50 * inputs));
        desk.write("in.wav", &input);
        desk.write("matrix.wav", &packed);
        let cells = packed.iter().enumerate().flat_map(|(to, channel)| {
            channel.chunks(50).enumerate().map(move |(from, taps)| (from, to, taps))
        });
        let truth = mixed(&input, outputs, &cells.collect::<Vec<_>>());
        let flags = format!("--normalize off --ir matrix.wav --ir-inputs {inputs}");
        assert_near(&desk.render(&flags), &truth);
        desk.succeed(&format!("overhall preset -o matrix.overhall {flags}"));
        assert_near(&desk.render("--preset matrix.overhall"), &truth);
        desk.fail(&format!("{RENDER} --ir matrix.wav --ir-inputs 7"), 1, "do not divide into 7");
        if inputs < 10 {
            tag(&desk, "matrix.wav", b'0' + inputs as u8);
            assert_near(&desk.render("--normalize off --ir matrix.wav"), &truth);
        }
    }
}

#[test]
fn a_surround_response_goes_to_its_speakers() {
    let desk = Desk::new();
    let (input, taps) = (noise(3, 5, 2000), decaying_noise(4, 5, 200));
    desk.write("in.wav", &input);
    desk.write("one.wav", &taps);
    for (speaker, taps) in ["L", "R", "C", "Ls", "Rs"].iter().zip(taps.chunks(1)) {
        desk.write(&format!("set.{speaker}.wav"), taps);
    }
    for ir in ["one.wav --layout 5.0", "set.Ls.wav"] {
        assert_eq!(info(&desk, ir)["layout"], "5.0 surround");
        assert_near(&desk.render(&format!("--normalize off --ir {ir}")), &parallel(&input, &taps));
    }
    desk.fail(&format!("{RENDER} --ir one.wav --layout 7.1"), 1, "needs 8 channels, and it has 5");
}

#[test]
fn a_raw_response_asks_for_the_flags_that_it_needs() {
    let desk = Desk::new();
    let frames = desk.response[0].iter().zip(&desk.response[1]);
    let bytes: Vec<u8> = frames.flat_map(|(l, r)| [l, r]).flat_map(|x| x.to_le_bytes()).collect();
    fs::write(desk.path("filter.pcm"), bytes).unwrap();
    desk.fail(&format!("{RENDER} --ir filter.pcm"), 1, "--ir-rate");
    let flags = "filter.pcm --ir-rate 48000 --ir-format f32 --ir-channels 2";
    desk.assert_convolved(&desk.render(&format!("--normalize off --ir {flags}")));
    assert_eq!(info(&desk, flags)["frames"], 300);
    let told = desk.succeed(&format!("{RENDER} --ir ir.wav --ir-format i16")).stderr;
    assert!(told.contains("only for raw files"), "{told}");
}

#[test]
fn the_flag_overrides_the_rate_that_a_list_states() {
    let desk = Desk::new();
    fs::write(desk.path("taps.txt"), "# Sample rate: 96000 Hz\n0.5\n0\n-0.25\n").unwrap();
    assert_eq!(info(&desk, "taps.txt")["rate"], 96_000);
    let told = desk.succeed(&format!("{RENDER} --ir taps.txt --ir-rate 48000")).stderr;
    assert_eq!(told, "");
    assert_near(&desk.read("out.wav"), &parallel(&desk.input, &[vec![0.5, 0.0, -0.25]]));
}

#[test]
fn a_gain_of_over_40_db_is_a_warning() {
    let desk = Desk::new();
    for (gain, normalize, is_warned) in
        [(110.0, "off", true), (90.0, "off", false), (110.0, "peak", false)]
    {
        desk.write("gain.wav", &[vec![gain]]);
        for command in ["render in.wav -o out.wav", "preset -o out.overhall"] {
            let line = format!("overhall {command} --ir gain.wav --normalize {normalize}");
            let told = desk.succeed(&line).stderr;
            assert_eq!(told.matches("warning: gain.wav").count(), usize::from(is_warned), "{told}");
        }
    }
}
