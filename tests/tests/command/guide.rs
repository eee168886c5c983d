//! The guide's examples, run as they are printed.

#![cfg(target_os = "linux")]

use std::fs;

use overhall_tests::paths;
use overhall_tests::signal::{decaying_noise, difference_db, noise};

use crate::play::{FILE, with_devices};
use crate::support::*;

/// The guide's fenced blocks in this language.
fn blocks(language: &str) -> Vec<String> {
    let guide = fs::read_to_string(paths::source("../docs/guide.md")).unwrap();
    let fenced = guide.split("```").skip(1).step_by(2);
    fenced.filter_map(|it| it.strip_prefix(language)?.strip_prefix('\n')).map(Into::into).collect()
}

#[test]
fn every_example_works_without_a_warning() {
    let desk = with_devices(&format!("pcm.!default {{ {FILE} }}"));
    let quiet = |channels| decaying_noise(1, channels, 24_000);
    for name in ["voice.wav", "guitar.wav", "scenes/1/a.wav"] {
        desk.write(name, &quiet(1));
    }
    desk.write("drums.wav", &noise(2, 2, 24_000));
    desk.write("film-7.1.wav", &quiet(8));
    let mut room = decaying_noise(3, 2, 30_000);
    room.iter_mut().for_each(|channel| channel[100] = 1.0);
    desk.write("room.wav", &room);
    desk.write("sm57.wav", &decaying_noise(4, 1, 500));
    desk.write("ribbon.wav", &decaying_noise(5, 1, 500));
    desk.write("hesuvi.wav", &decaying_noise(6, 14, 300));
    fs::write(desk.path("correction.txt"), "0.9\n0.1\n-0.05\n").unwrap();

    let commands = blocks("sh").concat();
    assert!(commands.lines().count() > 10);
    for line in commands.lines() {
        let mut command = desk.command(line);
        command.env("XDG_CONFIG_HOME", desk.path("home"));
        // `live` would play for ever, so it gets as far as finding that there is no device.
        let is_live = line.starts_with("overhall live");
        if is_live {
            command.arg("--no-window").env("ALSA_CONFIG_PATH", "/dev/null");
        }
        let Outcome { code, stderr, .. } = desk.run(command);
        assert_eq!(code, Some(is_live.into()), "{line}: {stderr}");
        assert!(!stderr.contains("warning"), "{line}: {stderr}");
        assert!(!is_live || stderr.contains("device was found"), "{line}: {stderr}");
    }

    let bundle = paths::vst3().display().to_string();
    let script = blocks("python").concat().replace("/usr/lib/vst3/Overhall.vst3", &bundle);
    fs::write(desk.path("example.py"), script).unwrap();
    desk.succeed(&format!("'{}' example.py", paths::python().display()));
    desk.succeed("overhall render drums.wav -o out.wav --preset room.vstpreset --no-tail");
    assert!(difference_db(&desk.read("from-python.wav"), &desk.read("out.wav")) < -120.0);
}
