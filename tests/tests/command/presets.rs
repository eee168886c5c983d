//! Presets by name, and the settings that follow what a response is.

use std::fs;

use overhall_tests::signal::{decaying_noise, difference_db};

use crate::support::*;

#[cfg(unix)]
fn at_home(desk: &Desk, line: &str) -> std::process::Command {
    let mut command = desk.command(line);
    command.env("HOME", desk.path("home")).env("XDG_CONFIG_HOME", desk.path("home"));
    command
}

#[test]
#[cfg(unix)]
fn a_preset_is_found_by_the_name_that_presets_lists() {
    let desk = Desk::new();
    let run = |line: &str| desk.succeed(at_home(&desk, line)).stdout;
    let text = String::from_utf8(run("overhall presets")).unwrap();
    assert!(text.contains("\n  Gated Snare\n"), "{text}");
    let folder = text.lines().find_map(|line| line.strip_prefix("Yours, in ")).unwrap();
    fs::create_dir_all(folder).unwrap();
    run(&format!("overhall preset -o '{folder}/My Amp.overhall' {BARE}"));

    let listed: Vec<serde_json::Value> =
        serde_json::from_slice(&run("overhall presets --json")).unwrap();
    let own = listed.last().unwrap();
    assert_eq!((&own["name"], &own["source"]), (&"My Amp".into(), &"user".into()));
    run("overhall render in.wav -o out.wav --preset 'my amp'");
    desk.assert_convolved(&desk.read("out.wav"));
    assert_eq!(desk.render("--preset 'Concert Hall'"), desk.render("--ir hall --mix 30"));
    desk.fail("overhall render in.wav --preset 'gated snair'", 1, "did you mean \"Gated Snare\"?");
    let over_itself = format!("overhall preset -o '{folder}/My Amp.overhall' --preset 'My Amp'");
    desk.fail(at_home(&desk, &over_itself), 1, "is also an input");
}

#[test]
fn a_filter_keeps_its_gain_unless_that_is_a_blast_or_normalize_is_set() {
    let desk = Desk::new();
    let taps = decaying_noise(5, 1, 64);
    let list = |name: &str, gain: f32| {
        let lines = Vec::from_iter(taps[0].iter().map(|tap| (tap * gain).to_string()));
        fs::write(desk.path(name), lines.join("\n")).unwrap();
    };
    list("filter.txt", 1.0);
    assert_near(&desk.render("--ir filter.txt"), &parallel(&desk.input, &taps));
    let normalised = desk.render("--ir filter.txt --normalize loudness");
    assert!(difference_db(&desk.read("out.wav"), &desk.render("--ir filter.txt")) > 0.0);
    assert_eq!(desk.render("--preset 'Concert Hall' --mix 100 --ir filter.txt"), normalised);

    list("loud.txt", 32_768.0);
    let told = desk.succeed("overhall render in.wav -o out.wav --ir loud.txt").stderr;
    assert!(told.contains("turned down") && told.lines().count() == 1, "{told}");
    assert_eq!(desk.read("out.wav"), desk.render("--ir loud.txt --normalize peak"));
}
