//! Filters beside other responses, on every kind of bus.

use std::fs;

use overhall_tests::Channels;
use overhall_tests::signal::{convolve, decaying_noise, difference_db, noise, resized};

use crate::support::*;

const LFE: usize = 3;
const SERIES: &str = "--combine series --normalize off";

fn clicks(frames: &[usize], gain: f32) -> Channels {
    let click = |&frame: &usize| (0..64).map(|at| if at == frame { gain } else { 0.0 }).collect();
    frames.iter().map(click).collect()
}

/// It has responses of each kind. The equalisers only halve the level.
fn desk() -> Desk {
    let desk = Desk::new();
    fs::write(desk.path("half.txt"), "Preamp: -6.0206 dB").unwrap();
    let sides = "Preamp: -3 dB\nChannel: L\nPreamp: -3.0206 dB\nChannel: R\nPreamp: -3.0206 dB";
    fs::write(desk.path("sides.txt"), sides).unwrap();
    desk.write("room.wav", &decaying_noise(1, 2, 9600));
    desk.write("room 5.1.wav", &decaying_noise(2, 6, 9600));
    desk.write("room ambix.wav", &decaying_noise(3, 4, 9600));
    desk.write("hesuvi.wav", &decaying_noise(4, 14, 200));
    desk.write("cab.wav", &decaying_noise(5, 1, 200));
    desk.write("wire cab.wav", &[vec![1.0]]);
    desk.write("eq.wav", &clicks(&[9], 0.25));
    desk.write("eq 5.1.wav", &clicks(&[1, 2, 3, 4, 5, 6], 0.5));
    desk
}

#[track_caller]
fn assert_alike(heard: &Channels, truth: &Channels, what: &str) {
    let frames = heard[0].len().max(truth[0].len());
    let residue = difference_db(&resized(heard, frames), &resized(truth, frames));
    assert!(heard.len() == truth.len() && residue < -90.0, "{what}: {residue:.1} dB");
}

fn only_in_the_lfe(desk: &Desk) -> Vec<f32> {
    let mut input = vec![vec![0.0; 500]; 6];
    input[LFE] = noise(7, 1, 500).remove(0);
    desk.write("in.wav", &input);
    input.swap_remove(LFE)
}

#[test]
fn a_flat_equaliser_in_either_slot_only_sets_the_level_of_what_the_other_gives_alone() {
    let desk = desk();
    let rooms = ["room.wav", "'room 5.1.wav'", "'room ambix.wav'", "cab.wav"];
    for (inputs, buses, others) in [
        (1, "--bus stereo", &rooms[..]),
        (1, "--bus 5.1", &[&rooms[..], &["eq.wav", "'eq 5.1.wav'"]].concat()),
        (2, "--bus 7.0.4", &rooms),
        (2, "--bus ambi1", &rooms),
        (5, "--in-bus 5.0", &rooms),
        (6, "--in-bus 5.1", &["eq.wav", "'eq 5.1.wav'", "hesuvi.wav"]),
        (6, "--in-bus 5.1 --bus stereo", &["room.wav", "hesuvi.wav"]),
        (6, "", &["eq.wav", "cab.wav"]),
    ] {
        desk.write("in.wav", &noise(6, inputs, 500));
        for other in others {
            let alone = desk.render(&format!("--ir {other} {buses} --normalize off --wet -6.0206"));
            for slots in [format!("half.txt --ir-b {other}"), format!("{other} --ir-b half.txt")] {
                let flags = format!("--ir {slots} {buses} {SERIES}");
                assert_alike(&desk.render(&flags), &alone, &flags);
            }
        }
    }
}

#[test]
fn a_cabinet_leaves_a_surround_room_all_of_its_speakers() {
    let desk = desk();
    for room in ["'room 5.1.wav'", "'room ambix.wav'"] {
        let alone = desk.render(&format!("--ir {room} --bus 5.1 --normalize off"));
        let after = desk.render(&format!("--ir 'wire cab.wav' --ir-b {room} --bus 5.1 {SERIES}"));
        assert_alike(&after, &alone, room);
    }
}

#[test]
fn the_lfe_passes_a_room_and_its_equaliser_and_goes_through_its_own_filter() {
    let desk = desk();
    let lfe = only_in_the_lfe(&desk);
    for (sound, gain, delay) in [
        ("--ir eq.wav", 0.25, 9),
        ("--ir eq.wav --ir-b half.txt --combine series", 0.125, 9),
        ("--ir eq.wav --ir-b half.txt --combine series --series-mix 0", 0.25, 9),
        ("--ir room.wav --ir-b half.txt --combine series", 1.0, 0),
        ("--ir half.txt --ir-b room.wav --combine series --series-mix 50", 1.0, 0),
        ("--ir room.wav --ir-b sides.txt --blend 30", 1.0, 0),
        ("--ir room.wav --ir-b eq.wav --combine series", 1.0, 0),
        ("--ir room.wav --ir-b 'eq 5.1.wav' --combine series", 0.5, 4),
        ("--ir 'eq 5.1.wav' --ir-b 'room 5.1.wav' --combine series", 0.5, 4),
    ] {
        let mut truth = vec![vec![0.0; delay + lfe.len()]; 6];
        truth[LFE][delay..].iter_mut().zip(&lfe).for_each(|(to, x)| *to = gain * x);
        assert_alike(&desk.render(&format!("{sound} --in-bus 5.1 --normalize off")), &truth, sound);
    }
    let ears = desk.render("--ir hesuvi.wav --in-bus 5.1 --normalize off");
    let after_a_room =
        desk.render(&format!("--ir room.wav --ir-b hesuvi.wav --in-bus 5.1 {SERIES}"));
    assert_alike(&after_a_room, &ears, "headphones");
}

#[test]
fn mono_through_an_equaliser_goes_where_the_dry_signal_does() {
    let desk = desk();
    desk.write("in.wav", &noise(8, 1, 500));
    for (text, bus) in [("half", "stereo"), ("half", "5.1"), ("half", "ambi3"), ("sides", "5.1")] {
        let db = if text == "half" { -6.0206 } else { -3.0 };
        let dry = desk.render(&format!("--ir cab.wav --mix 0 --output {db} --bus {bus}"));
        assert_alike(&desk.render(&format!("--ir {text}.txt --bus {bus}")), &dry, bus);
    }
}

#[test]
fn an_exported_equaliser_has_the_channels_of_the_whole_sound() {
    let desk = desk();
    fs::write(desk.path("left.txt"), "Channel: L\nPreamp: -10 dB").unwrap();
    for (sound, channels) in [
        ("--ir half.txt", 1),
        ("--ir left.txt", 2),
        ("--ir half.txt --ir-b left.txt --combine series", 2),
        ("--ir half.txt --ir-b room.wav --combine series", 2),
        ("--ir room.wav --ir-b half.txt --blend 50", 2),
        ("--ir half.txt --ir-b hesuvi.wav --combine series --normalize off", 14),
    ] {
        desk.succeed(&format!("overhall export -o all.wav {sound}"));
        assert_eq!(desk.read("all.wav").len(), channels, "{sound}");
        assert_alike(&desk.render("--ir all.wav --normalize off"), &desk.render(sound), sound);
    }
    desk.write("in.wav", &noise(1, 6, 500));
    desk.succeed("overhall export -o all.wav --ir left.txt --bus 5.1");
    assert_alike(
        &desk.render("--ir all.wav --normalize off"),
        &desk.render("--ir left.txt"),
        "5.1",
    );
}

#[test]
fn a_response_that_a_crossover_ignores_changes_nothing() {
    let desk = desk();
    desk.write("ways.wav", &[vec![0.025, 0.05, 0.025], vec![-0.025, 0.05, -0.025]]);
    let cell = |at: usize| {
        format!("/impulse/read {} {} 1 0 0 0 {} ways.wav\n", at % 2 + 1, at + 1, at / 2 + 1)
    };
    fs::write(desk.path("ways.conf"), String::from_iter((0..4).map(cell))).unwrap();
    let alone = desk.render("--ir ways.conf");
    for sound in [
        "--ir ways.conf --ir-b cab.wav --combine series",
        "--ir ways.conf --ir-b room.wav --combine series",
        "--ir ways.conf --ir-b room.wav --blend 100",
        "--ir room.wav --ir-b ways.conf --blend 50",
    ] {
        let told = desk.succeed(&format!("overhall render in.wav -o out.wav {sound}")).stderr;
        assert_alike(&desk.read("out.wav"), &alone, sound);
        assert!(told.contains("only the crossover is heard"), "{sound}: {told}");
    }
}

#[test]
fn headphones_follow_a_decoder_and_a_set_with_a_low_passed_lfe() {
    let desk = desk();
    let mut set = resized(&clicks(&[0; 6], 1.0), 480);
    set[LFE] = (0..480).map(|at| (at.min(480 - at) as f32) / 57_600.0).collect();
    desk.write("sub eq 5.1.wav", &set);
    let lines = (1..=6).map(|to| format!("/impulse/dirac {} {to} 0.5 0\n", to % 2 + 1));
    fs::write(desk.path("decoder.conf"), String::from_iter(lines)).unwrap();
    for (first, inputs) in [("'sub eq 5.1.wav'", 6), ("decoder.conf", 2)] {
        desk.write("in.wav", &noise(9, inputs, 500));
        let both = desk.render(&format!("--ir {first} --ir-b hesuvi.wav {SERIES}"));
        desk.write("in.wav", &desk.render(&format!("--ir {first} --normalize off")));
        assert_alike(&both, &desk.render("--ir hesuvi.wav --normalize off"), first);
    }
}

#[test]
fn normalize_gives_an_equalisers_text_the_level_of_the_same_taps_in_a_file() {
    let desk = desk();
    fs::write(desk.path("thin.txt"), "Filter: ON HP Fc 1500 Hz").unwrap();
    desk.succeed("overhall export -o 'thin eq.wav' --ir thin.txt");
    let dark = convolve(&desk.response[0], &[1.0; 40]).into_iter().map(|tap| tap as f32);
    desk.write("dark cab.wav", &[dark.collect()]);
    for slots in ["--ir EQ --ir-b 'dark cab.wav'", "--ir 'dark cab.wav' --ir-b EQ"] {
        let [text, file] = ["thin.txt", "'thin eq.wav'"]
            .map(|name| desk.render(&(slots.replace("EQ", name) + " --combine series")));
        assert!(difference_db(&text, &resized(&file, text[0].len())) < -40.0, "{slots}");
    }
}

#[test]
fn a_set_that_keeps_bass_from_its_satellites_passes_no_dry_signal() {
    let desk = desk();
    let mut set = vec![vec![0.25, -0.5, 0.25]; 6];
    set[LFE] = vec![0.25, 0.5, 0.25];
    desk.write("eq ways 5.1.wav", &set);
    desk.write("in.wav", &noise(1, 6, 500));
    assert_near(
        &desk.render("--ir 'eq ways 5.1.wav' --mix 50"),
        &parallel(&desk.read("in.wav"), &set),
    );
}
