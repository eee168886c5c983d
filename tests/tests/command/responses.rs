//! How `--ir` finds and limits its files.

use std::fs;

use overhall_tests::signal::{decaying_noise, noise};
use overhall_tests::{paths, wav};

use crate::support::*;

#[test]
fn a_pair_is_joined_whichever_file_is_picked() {
    let desk = Desk::new();
    let response = decaying_noise(3, 4, 200);
    for (left, right) in [
        ("hall, 44K L.wav", "hall, 44K R.wav"),
        ("a_Left_30deg.wav", "a_RIGHT_30deg.wav"),
        ("l-Saal ü.wav", "r-Saal ü.wav"),
        ("b.L.wav", "b.R.wav"),
    ] {
        for (width, truth, layout) in [
            (2, true_stereo(&desk.input, &response), "as true stereo"),
            (1, parallel(&desk.input, &response[..2]), "as stereo"),
        ] {
            desk.write(left, &response[..width]);
            desk.write(right, &response[width..2 * width]);
            for name in [left, right] {
                let line =
                    format!("overhall render in.wav -o out.wav --normalize off --ir '{name}'");
                let told = desk.succeed(&line).stderr;
                assert!([left, right, layout].iter().all(|part| told.contains(part)), "{told}");
                assert_near(&desk.read("out.wav"), &truth);
            }
        }
    }
}

#[test]
fn files_that_are_no_pair_are_taken_alone() {
    let other = decaying_noise(3, 2, 200);
    for (name, partner, rate, channels, flags, told) in [
        ("hallL.wav", "hallR.wav", RATE, 2, "", ""),
        ("a L.wav", "b R.wav", RATE, 2, "", ""),
        ("a L.wav", "a_R.wav", RATE, 2, "", ""),
        ("a L.wav", "a R 2.wav", RATE, 2, "", ""),
        ("a L.wav", "a R.wav", RATE, 2, "--layout parallel", ""),
        ("a L.wav", "a R.wav", 44_100, 2, "", "differs from its partner in its rate"),
        ("a L.wav", "a R.wav", RATE, 1, "", "differs from its partner in its channels"),
    ] {
        let desk = Desk::new();
        desk.write(name, &desk.response);
        desk.write_at(partner, rate, &other[..channels]);
        let line =
            format!("overhall render in.wav -o out.wav --normalize off --ir '{name}' {flags}");
        let stderr = desk.succeed(&line).stderr;
        assert!(stderr.contains(told) && stderr.is_empty() == told.is_empty(), "{name}: {stderr}");
        desk.assert_convolved(&desk.read("out.wav"));
    }
}

#[test]
#[ignore = "needs OVERHALL_TEST_AUDIO"]
fn real_pair_is_the_four_channel_file_that_it_was_cut_from() {
    let folder = paths::real_audio("irs");
    let desk = Desk::new();
    let render = |name: &str| desk.render(&format!("--ir '{}'", folder.join(name).display()));
    assert!(render("derived/kitchen, 44K R.wav") == render("true-stereo-kitchen.wav"));
}

#[test]
fn a_text_list_takes_the_rate_of_the_audio_or_the_flag() {
    let desk = Desk::new();
    let taps = [vec![0.5, 0.0, -0.25]];
    fs::write(desk.path("taps.txt"), "# a filter\r\n0,5\r\n0\r\n-0,25\r\n").unwrap();
    desk.write_at("in.wav", 44_100, &desk.input);
    let flags = "--ir taps.txt --normalize off";
    assert_near(&desk.render(flags), &parallel(&desk.input, &taps));
    desk.write_at("ir.wav", 22_050, &taps);
    assert!(desk.render(&format!("{flags} --ir-rate 22050")) == desk.render(BARE));
}

/// The limits that a header admits to are in the bundle's tests.
#[test]
#[cfg(target_os = "linux")]
fn limits_that_no_header_admits_to_are_refused_within_1_gib() {
    let desk = Desk::new();
    // Through a pipe, FLAC's length stays unknown. Silence makes it tiny.
    let flac = |source: &str, seconds: u32, name: &str| {
        let ffmpeg = format!("ffmpeg -v error -f lavfi -i anullsrc={source} -t {seconds}");
        desk.succeed(desk.bash(&format!("{ffmpeg} -compression_level 0 -f flac - | cat > {name}")));
    };
    flac("r=8000:cl=mono", 181, "long.flac");
    flac("r=192000:cl=7.1", 23, "large.flac");
    fs::write(desk.path("many.txt"), "1\n".repeat((1 << 25) + 1)).unwrap();
    fs::write(desk.path("long.txt"), "1\n".repeat(180_001)).unwrap();
    fs::write(desk.path("wide.txt"), ("1 ".repeat(65) + "\n").repeat(99)).unwrap();
    let endless = "<(sox -V0 -n -r 1000 -t wav -b 16 - synth sine 100)";
    for (response, message) in [
        ("long.flac", "long.flac: too long; the limit is 180 s"),
        ("large.flac", "large.flac: too many samples in all; the limit is 33554432"),
        ("many.txt", "many.txt: too long; the limit is 33554432"),
        ("long.txt --ir-rate 1000", "long.txt: 180.1 s long; the limit is 180 s"),
        ("wide.txt", "wide.txt: 65 channels; the limit is 64"),
        (endless, "too long; the limit is 180 s"),
    ] {
        let line = format!("ulimit -v 1048576; overhall render in.wav -o out.wav --ir {response}");
        desk.fail(desk.bash(&line), 1, message);
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_file_that_does_not_fit_in_memory_is_a_message() {
    let desk = Desk::new();
    fs::write(desk.path("long.txt"), "1\n".repeat(20_000_000)).unwrap();
    desk.succeed("sox -n -r 192000 -c 2 -b 8 long.wav synth 80 sine 100");
    for name in ["long.txt", "long.wav"] {
        let line = format!("ulimit -v 150000; overhall render in.wav -o out.wav --ir {name}");
        desk.fail(desk.bash(&line), 1, &format!("{name}: there is not enough memory"));
    }
}

#[test]
fn a_response_at_the_limits_renders() {
    let desk = Desk::new();
    for (rate, channels, frames) in [(1000, 1, 180_000), (768_000, 64, 1 << 19)] {
        let click = noise(1, 1, 1);
        let mut response = vec![vec![0.0; frames]; channels];
        response.iter_mut().for_each(|channel| channel[frames - 1] = 0.5);
        desk.write_at("in.wav", rate, &click);
        wav::write(&desk.path("ir.wav"), rate, &response);
        for channel in desk.render(&format!("{BARE} --layout parallel")) {
            assert!((channel[frames - 1] - 0.5 * click[0][0]).abs() < 1e-6);
            assert!(channel[..frames - 1].iter().all(|x| x.abs() < 1e-6));
        }
    }
}
