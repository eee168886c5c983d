//! State that arrives at awkward moments, in both formats.

use std::sync::atomic::Ordering::SeqCst;
use std::thread::sleep;
use std::time::Duration;

use overhall_tests::signal::{decaying_noise, noise};

use crate::support::*;

#[test]
fn with_nothing_heard_since_a_reset_the_first_sample_is_the_new_sound() {
    let responses = [(1, 60_000), (2, 70), (3, 9000)].map(|(seed, n)| decaying_noise(seed, 2, n));
    let states = responses.each_ref().map(|response| preset(response, BARE));
    let (first, input) = (Studio::new().preset("--ir hall --wet 6"), noise(4, 2, 9000));
    in_every_format(|_, instance| {
        let mut plugin = instance(&first);
        let mut audio = plugin.activate(RATE.into());
        for (state, response) in states.iter().zip(&responses) {
            audio.play(&[vec![0.0; 1000], vec![0.0; 1000]]);
            assert!(plugin.restore(state));
            assert!(convolution_error_db(&audio.play(&input), &input, response) < -120.0);
            audio.reset();
        }
    });
}

#[test]
fn a_state_loaded_between_a_stop_and_a_reset_is_heard_from_the_first_sample() {
    let (response, input) = (decaying_noise(9, 2, 200_000), noise(10, 2, 3000));
    let [first, second] = [&decaying_noise(8, 2, 9000), &response].map(|it| preset(it, BARE));
    in_every_format(|_, instance| {
        let mut plugin = instance(&first);
        let mut audio = plugin.activate(RATE.into());
        audio.play(&input);
        audio.stop();
        assert!(plugin.restore(&second));
        audio.reset();
        assert!(convolution_error_db(&audio.play(&input), &input, &response) < -120.0);
    });
}

#[test]
fn the_host_is_told_of_a_refusal_and_gets_the_users_sound_back() {
    let response = decaying_noise(5, 2, 3000);
    let (current, other) = (preset(&response, BARE), preset(&decaying_noise(6, 2, 900), ""));
    let future = edited(&other, |state| state["fields"]["format"] = "99".into());
    let damaged = edited(&other, |state| state["fields"]["checksum"] = "00000000".into());
    let input = noise(7, 2, 4000);
    in_every_format(|_, instance| {
        let mut plugin = instance(&current);
        for refused in [&future, &damaged] {
            assert!(!plugin.restore(refused));
            let mut audio = plugin.activate(RATE.into());
            assert!(convolution_error_db(&audio.play(&input), &input, &response) < -120.0);
            assert!(plugin.save() == current, "the response was lost");
            plugin.deactivate(audio);
        }
        assert!(plugin.restore(&other));
        assert_eq!(json(&plugin.save())["fields"], json(&other)["fields"]);
    });
}

#[test]
fn a_restore_shows_in_the_host_and_does_not_mark_the_project_as_changed() {
    let [first, second] = ["--mix 10", "--mix 80 --reverse"].map(|it| preset(&[vec![1.0]], it));
    in_both_formats(|_, instance| {
        let mut plugin = instance(&first);
        let mut audio = plugin.activate(RATE.into());
        audio.play(&noise(8, 2, 64));
        plugin.idle();
        plugin.asked().values_changed.store(false, SeqCst);
        assert!(plugin.restore(&second));
        assert!(plugin.text("Mix").starts_with("80.0") && plugin.text("Reverse") == "On");
        audio.play(&noise(8, 2, 64));
        // Longer than a timer's period.
        sleep(Duration::from_millis(100));
        plugin.idle();
        assert!(plugin.asked().values_changed.load(SeqCst));
        assert!(!plugin.asked().dirty.load(SeqCst));
        assert_eq!(plugin.asked().take_gestures(), []);
        assert_eq!(plugin.asked().misplaced_call(), None);
    });
}

#[test]
fn a_project_keeps_the_path_and_a_hosts_preset_does_not() {
    let state = redescribed(&preset(&decaying_noise(11, 2, 300), BARE), |slots| {
        slots["a"]["path"] = "/home/zoe/ir.wav".into();
    });
    let has_path = |state: Vec<u8>| String::from_utf8(state).unwrap().contains("/home/zoe");
    in_both_formats(|_, instance| {
        let mut plugin = instance(&state);
        let shared = plugin.save_preset();
        assert_eq!(
            json(&instance(&shared).save())["fields"]["samples"],
            json(&state)["fields"]["samples"]
        );
        assert!(!has_path(shared) && has_path(plugin.save()));
    });
}
