//! VST3 hosts that answer the plugin's news in ways of their own.

use std::sync::atomic::Ordering::SeqCst;
use std::thread::sleep;
use std::time::Duration;

use overhall_tests::Channels;
use overhall_tests::signal::{decaying_noise, difference_db, noise};
use overhall_tests::vst3::{Habits, Module, Plugin};

use crate::support::*;

/// Each is longer than the period of the plugin's timer.
const TURNS: usize = 8;

fn with(habits: Habits) -> Plugin {
    let mut plugin = Plugin::new(&Module::load());
    plugin.habits = habits;
    plugin
}

fn turn(plugin: &mut Plugin) {
    sleep(Duration::from_millis(40));
    plugin.idle();
}

/// A linear-phase filter of 667 taps that changes nothing.
fn delay() -> Channels {
    let mut taps = vec![0.0; 667];
    taps[333] = 1.0;
    vec![taps]
}

#[test]
fn a_state_that_changes_nothing_announces_nothing() {
    let mut plugin = with(Habits { hands_state_back: true, ..Habits::default() });
    let mut audio = plugin.activate(RATE.into());
    for (count, flags) in [(1, "--mix 80"), (2, "--mix 33.3 --reverse")] {
        assert!(plugin.restore(&preset(&decaying_noise(1, 2, 300), flags)));
        for _ in 0..TURNS {
            audio.play(&noise(2, 2, 64));
            turn(&mut plugin);
        }
        assert_eq!(plugin.round_trips, count);
    }
}

#[test]
fn a_host_that_reads_the_tail_while_inactive_is_restarted_once_for_each_change() {
    let mut plugin = with(Habits { reads_tail_while_inactive: true, ..Habits::default() });
    plugin.tail();
    let mut audio = plugin.activate(RATE.into());
    for (response, flags) in [(decaying_noise(3, 2, 4000), ""), (delay(), "--align")] {
        assert!(plugin.restore(&preset(&response, flags)));
        let mut restarts = 0;
        for _ in 0..TURNS {
            audio.play(&vec![vec![0.0; 64]; 2]);
            turn(&mut plugin);
            if plugin.asked().restart.swap(false, SeqCst) {
                plugin.deactivate(audio);
                (audio, restarts) = (plugin.activate(RATE.into()), restarts + 1);
            }
        }
        assert_eq!(restarts, 1, "{flags}");
    }
    let tail = plugin.tail();
    plugin.deactivate(audio);
    assert_eq!(plugin.tail(), tail);
    assert!(plugin.restore(&preset(&decaying_noise(3, 2, 4000), "")));
    assert_eq!(plugin.tail(), 3999);
}

#[test]
fn the_latency_is_right_from_the_setup_on_at_each_rate() {
    let mut plugin = with(Habits { reads_latency_early: true, ..Habits::default() });
    for flags in ["--align", ""] {
        assert!(plugin.restore(&preset(&delay(), &format!("{BARE} {flags}"))));
        for rate in [48_000.0, 96_000.0, 44_100.0] {
            let mut audio = plugin.activate(rate);
            let mut click = vec![vec![0.0; 2000]; 2];
            click[0][0] = 1.0;
            let heard = audio.play(&click).remove(0);
            let peak = (0..2000).max_by(|&a, &b| heard[a].total_cmp(&heard[b])).unwrap();
            assert_eq!(plugin.latency(), if flags.is_empty() { 0 } else { peak }, "at {rate}");
            plugin.deactivate(audio);
        }
    }
}

#[test]
fn with_align_pedalboard_keeps_the_track_in_time() {
    let (studio, input) = (Studio::new(), noise(4, 2, 4000));
    studio.write("ir.wav", &delay());
    studio.write("in.wav", &input);
    studio.overhall(&format!("preset -o sound.vstpreset --ir ir.wav --align {BARE}"));
    assert!(difference_db(&studio.render_in_pedalboard(), &input) < -120.0);
}

#[test]
fn a_preset_of_one_of_ardours_classes_is_overhalls() {
    let studio = Studio::new();
    studio.overhall("preset -o sound.vstpreset --ir room --mix 12");
    let mut file = std::fs::read(studio.path("sound.vstpreset")).unwrap();
    let mut open_as = |place: usize, digits: &[u8]| {
        file[place..place + 2].copy_from_slice(digits);
        std::fs::write(studio.path("other.vstpreset"), &file).unwrap();
        studio.try_overhall("preset --preset other.vstpreset -o copy.overhall")
    };
    open_as(38, b"0D").unwrap();
    let copy = json(&std::fs::read(studio.path("copy.overhall")).unwrap());
    assert_eq!(copy["params"]["mix"]["f32"], 12.0);
    assert!(open_as(8, b"00").unwrap_err().contains("another plugin"));
}
