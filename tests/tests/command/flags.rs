//! The sound flags, presets, and the command's own help.

use std::fs;

use overhall_tests::signal::{first_difference, resized};

use crate::support::*;

#[test]
fn flags_take_plain_numbers_in_their_units() {
    let desk = Desk::new();
    let scaled = |gain: f64, delay: usize| -> Vec<Vec<f64>> {
        let channel =
            |truth: Vec<f64>| [vec![0.0; delay], truth.iter().map(|x| x * gain).collect()];
        parallel(&desk.input, &desk.response).into_iter().map(|c| channel(c).concat()).collect()
    };
    for (flags, gain, delay) in [
        ("--wet -20", 0.1, 0),
        ("--output=-40 --wet +20", 0.1, 0),
        ("--wet -.2e2", 0.1, 0),
        ("--predelay 10", 1.0, 480),
        ("--sync 1/16 --tempo 120", 1.0, 6000),
    ] {
        assert_near(&desk.render(&format!("{BARE} {flags}")), &scaled(gain, delay));
    }
    assert_eq!(desk.render(&format!("{BARE} --mix 0")), resized(&desk.input, 9299));
}

#[test]
fn wrong_usage_exits_with_2_and_says_what_is_accepted() {
    let desk = Desk::new();
    for (flags, message) in [
        ("--mix 101", "from 0 to 100"),
        ("--mix -1", "from 0 to 100"),
        ("--wet nan", "from -60 to 24"),
        ("--normalize loud", "off, loudness, peak"),
        ("--bits 8", "16, 24, 32"),
        ("--block 0", "--block"),
        ("--partition 0", "--partition"),
        ("--ir-rate 999", "from 1000 to 768000"),
        ("--sync 1/4", "--sync needs --tempo"),
        ("--blend 50", "--blend needs --ir-b"),
    ] {
        desk.fail(&format!("overhall render in.wav -o out.wav {flags}"), 2, message);
    }
    desk.fail("overhall", 2, "Usage");
}

#[test]
fn a_preset_sounds_like_its_flags_and_flags_override_it() {
    let desk = Desk::new();
    let flags = "--ir ir.wav --ir-b room --blend 10 --treble -3 --normalize peak";
    let saved = desk.render(&format!("{flags} --reverse --mix 40"));
    let changed = desk.render(flags);
    for name in ["a.overhall", "a.vstpreset"] {
        desk.succeed(&format!("overhall preset -o {name} {flags} --reverse --mix 40"));
        fs::remove_file(desk.path("ir.wav")).unwrap();
        assert_eq!(first_difference(&desk.render(&format!("--preset {name}")), &saved), None);
        let overridden = desk.render(&format!("--preset {name} --reverse=off --mix 100"));
        assert_eq!(first_difference(&overridden, &changed), None);
        desk.write("ir.wav", &desk.response);
    }
    let preset = fs::read_to_string(desk.path("a.overhall")).unwrap();
    fs::write(desk.path("marked.overhall"), format!("\u{feff}{preset}")).unwrap();
    assert_eq!(first_difference(&desk.render("--preset marked.overhall"), &saved), None);
}

#[test]
fn every_listed_space_renders_and_the_hall_is_the_default() {
    let desk = Desk::new();
    let list = String::from_utf8(desk.succeed("overhall impulses").stdout).unwrap();
    let names: Vec<&str> = list.lines().filter_map(|line| line.split(' ').next()).collect();
    assert_eq!(names.len(), 13);
    for name in names {
        let output = desk.render(&format!("--ir {name}"));
        assert!(output.iter().all(|channel| channel.iter().any(|x| x.abs() > 0.01)), "{name}");
        assert_eq!(output == desk.render(""), name == "hall");
    }
}

#[test]
fn every_subcommand_has_examples() {
    let desk = Desk::new();
    let text = |line: &str| String::from_utf8(desk.succeed(line).stdout).unwrap();
    let help = text("overhall --help");
    let listed = help.lines().skip_while(|line| *line != "Commands:").skip(1);
    let listed = listed.take_while(|line| !line.is_empty()).filter(|line| !line.starts_with("   "));
    let names: Vec<&str> = listed.filter_map(|line| line.split_whitespace().next()).collect();
    assert!(names.contains(&"render"));
    for name in names.into_iter().filter(|&name| name != "help") {
        let help = text(&format!("overhall {name} --help"));
        let examples = help.split("Examples:").nth(1).unwrap_or_default();
        assert!(examples.contains(&format!("overhall {name}")), "{help}");
    }
}

#[test]
#[cfg(unix)]
fn bash_completes_a_flag() {
    let desk = Desk::new();
    let script = "eval \"$(overhall completions bash)\"; COMP_WORDS=(overhall render --decay-l); \
                  COMP_CWORD=2; _overhall overhall --decay-l render; echo $COMPREPLY";
    assert_eq!(desk.succeed(desk.bash(script)).stdout, b"--decay-low\n");
}
