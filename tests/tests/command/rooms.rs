//! A recorded room's direct sound and a pair that cancels: the notes, and the flags that they name.

use overhall_tests::signal::{decaying_noise, resized, spectrum};

use crate::support::*;

fn click(at: usize, gain: f32) -> Vec<Vec<f32>> {
    let mut taps = vec![0.0; 256];
    taps[at] = gain;
    vec![taps]
}

/// The response to a click, and the flags that the note names if there is one.
fn render(desk: &Desk, flags: &str) -> (Vec<f32>, Option<String>) {
    desk.write("in.wav", &[vec![1.0]]);
    let told =
        desk.succeed(&format!("overhall render in.wav -o out.wav --normalize off {flags}")).stderr;
    let remedy = told.split_once("; ").and_then(|(_, rest)| rest.split_once(" mends that"));
    (desk.read("out.wav").remove(0), remedy.map(|(flags, _)| flags.to_owned()))
}

/// From 50 Hz to 16 kHz.
fn unevenness_db(taps: &[f32]) -> f64 {
    let bins = spectrum(taps, 4096);
    bins[4..4096 / 3].iter().map(|bin| (20.0 * bin.norm().log10()).abs()).fold(0.0, f64::max)
}

#[test]
fn a_direct_sound_that_doubles_the_input_is_noted_and_the_named_flags_remove_it() {
    let desk = Desk::new();
    let room = [vec![0.0; 2400], vec![0.8], vec![0.0; 400], decaying_noise(1, 1, 20_000).remove(0)];
    desk.write("room.wav", &[room.concat()]);
    let (doubled, remedy) = render(&desk, "--ir room.wav --mix 50");
    assert!((doubled[2400] - 0.4).abs() < 1e-6);
    assert_eq!(remedy.as_deref(), Some("--direct -60 --trim"));

    let (mended, remedy) = render(&desk, "--ir room.wav --mix 50 --direct -60 --trim");
    assert_eq!(remedy, None);
    assert!(mended[1..400].iter().all(|tap| tap.abs() < 1e-6));
    assert!((19_900..20_500).contains(&mended.len()), "{} frames", mended.len());
    // All wet, nothing is doubled, but everything comes 50 ms late.
    assert_eq!(render(&desk, "--ir room.wav").1.as_deref(), Some("--trim"));
    for quiet in ["--ir room.wav --trim", "--ir hall --mix 50", "--ir cabinet --mix 50"] {
        assert_eq!(render(&desk, quiet).1, None, "{quiet}");
    }
}

#[test]
fn a_pair_that_cancels_is_noted_and_the_named_flag_makes_it_flat() {
    let desk = Desk::new();
    desk.write("a.wav", &click(0, 1.0));
    desk.write("b.wav", &click(10, -1.0));
    let pair = "--ir a.wav --ir-b b.wav --blend 50";
    let (combed, remedy) = render(&desk, pair);
    assert!(unevenness_db(&combed) > 20.0);
    for flags in [
        remedy.unwrap().as_str(),
        "--phase minimum",
        "--combine morph",
        "--delay-b -0.20833 --invert-b",
    ] {
        let (mended, remedy) = render(&desk, &format!("{pair} {flags}"));
        assert!(unevenness_db(&mended) < 0.05 && remedy.is_none(), "{flags}");
    }
}

#[test]
fn a_pair_at_two_rates_is_flat() {
    let desk = Desk::new();
    desk.write("a.wav", &click(0, 1.0));
    desk.write_at("b.wav", 44_100, &click(0, 1.0));
    for flags in ["", "--align"] {
        let (taps, remedy) = render(&desk, &format!("--ir a.wav --ir-b b.wav --blend 50 {flags}"));
        assert!(unevenness_db(&taps) < 0.05 && remedy.is_none(), "{flags}");
    }
}

#[test]
fn series_needs_a_second_response_but_no_blend() {
    let desk = Desk::new();
    desk.write("a.wav", &click(3, 0.5));
    desk.write("b.wav", &click(10, -0.5));
    desk.fail("overhall render in.wav -o out.wav --combine series", 2, "--combine needs --ir-b");
    let (taps, _) = render(&desk, "--ir a.wav --ir-b b.wav --combine series --eq1-q 0.2");
    let expected = resized(&click(13, -0.25), 511).remove(0);
    assert!(
        taps.len() == 511 && taps.iter().zip(expected).all(|(tap, due)| (tap - due).abs() < 1e-6)
    );
}

#[test]
fn a_decay_time_that_a_built_in_cabinet_cannot_give_is_noted_at_any_mix() {
    let desk = Desk::new();
    let [wet, mixed] = [100, 99].map(|mix| {
        let line = format!("overhall render in.wav --ir cabinet --decay-time 2 --mix {mix}");
        desk.succeed(&line).stderr
    });
    assert!(!wet.is_empty() && wet == mixed, "{wet}");
}
