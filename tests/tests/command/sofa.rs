//! SOFA files on headphones, against what the HDF5 library itself reads and writes.

use std::fs;
use std::process::Command;

use overhall_tests::paths;
use overhall_tests::signal::{noise, resized};

use crate::support::*;

const KEMAR: &str = "/usr/share/libmysofa/MIT_KEMAR_normal_pinna.sofa";
/// Azimuth and elevation of 7.1.4, after ITU-R BS.2051, with the LFE at the centre.
const SPEAKERS: &str = "30,0 -30,0 0,0 0,0 135,0 -135,0 90,0 -90,0 45,45 -45,45 135,45 -135,45";

fn python(desk: &Desk, arguments: &str) -> Vec<u8> {
    let mut command = Command::new(paths::python());
    command.arg(paths::source("tests/command/sofa_files.py")).args(arguments.split(' '));
    command.current_dir(desk.path("."));
    desk.succeed(command).stdout
}

#[test]
fn each_speaker_is_heard_from_the_nearest_measured_direction() {
    let desk = Desk::new();
    python(&desk, "write");
    let input = noise(3, 12, 2000);
    for (file, rate) in
        [(KEMAR, 44_100), ("plain.sofa", 48_000), ("packed.sofa", 48_000), ("turned.sofa", 48_000)]
    {
        let ears: Vec<[Vec<f32>; 2]> =
            serde_json::from_slice(&python(&desk, &format!("nearest {file} {SPEAKERS}"))).unwrap();
        for inputs in [2, 12] {
            desk.write_at("in.wav", rate, &input[..inputs]);
            let each = (0..inputs).flat_map(|from| [(from, 0), (from, 1)]);
            let paths: Vec<_> = each.map(|(from, ear)| (from, ear, &ears[from][ear][..])).collect();
            let output = desk.render(&format!("--normalize off --ir {file}"));
            // The latest of all speakers sets the length.
            let truth = mixed(&input, 2, &paths);
            assert_near(&resized(&output, truth[0].len()), &truth);
        }
    }
    desk.succeed("overhall preset -o kept.overhall --ir turned.sofa --normalize off --mix 100");
    assert!(desk.read("out.wav") == desk.render("--preset kept.overhall"));
}

#[test]
fn every_kind_of_head_has_its_near_ear_on_the_speaker_s_side() {
    let desk = Desk::new();
    python(&desk, "write");
    let [near, far] = [vec![0.0, 0.8, 0.0, 0.0], vec![0.0, 0.0, 0.0, 0.2]];
    let truth = true_stereo(&desk.input, &[near.clone(), far.clone(), far, near]);
    for name in ["clockwise", "four", "half", "emitters", "emitters-last"] {
        let told = desk
            .succeed(&format!("overhall render in.wav -o out.wav --normalize off --ir {name}.sofa"))
            .stderr;
        assert_near(&desk.read("out.wav"), &truth);
        assert_eq!(told.contains("clockwise, by its sound"), name == "clockwise", "{told}");
    }
    for (name, layout) in
        [("one", "mono"), ("capsules", "4-channel parallel"), ("field", "B-format (AmbiX)")]
    {
        let report = desk.succeed(&format!("overhall info --json {name}.sofa")).stdout;
        assert_eq!(serde_json::from_slice::<serde_json::Value>(&report).unwrap()["layout"], layout);
    }
    assert_eq!(desk.render("--ir field.sofa").len(), 4);
}

#[test]
fn a_sofa_file_that_cannot_serve_is_refused_by_name() {
    let desk = Desk::new();
    python(&desk, "write");
    fs::write(desk.path("cut.sofa"), &fs::read(KEMAR).unwrap()[..30_000]).unwrap();
    let faults = [
        ("cut", "is a SOFA file that is damaged"),
        ("other", "is HDF5, but has no impulse responses"),
        ("array", "100 channels; the limit is 64"),
        ("endless", "22369.7 s long; the limit is 180 s"),
        ("late", "20833.4 s long; the limit is 180 s"),
        ("nan", "holds NaN"),
        ("elsewhere", "is a SOFA file that is damaged"),
    ];
    for (name, message) in faults {
        let line = format!("overhall render in.wav -o out.wav --ir {name}.sofa");
        desk.fail(&line, 1, &format!("{name}.sofa: {message}"));
    }
}
