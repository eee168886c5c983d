//! The tail, silence and Bypass on wide buses.

use overhall_tests::host::{Audio, Port};
use overhall_tests::signal::{decaying_noise, noise, resized};

use crate::support::*;

const LAYOUTS: [[&str; 2]; 5] = [
    ["5.1", "5.1"],
    ["7.1.4", "stereo"],
    ["mono", "quad"],
    ["stereo", "7.1.4"],
    ["ambi3", "ambi3"],
];

fn in_wide_layouts(test: impl Fn([&str; 2], &mut dyn Instance, &mut Audio)) {
    let state = preset(&decaying_noise(1, 2, 6000), "--mix 50 --split 10");
    in_both_formats(|_, instance| {
        for buses in LAYOUTS {
            let mut plugin = instance(&state);
            plugin.select_buses(buses);
            let mut audio = plugin.activate(RATE.into());
            test(buses, &mut *plugin, &mut audio);
        }
    });
}

#[test]
fn every_channel_is_reported_as_silent_once_the_tail_has_ended() {
    in_wide_layouts(|buses, plugin, audio| {
        audio.stale_silence_flags = true;
        // Only the last channel sounds, so a look at the first two would find nothing.
        let mut input = vec![vec![0.0; 100]; audio.inputs()];
        input[audio.inputs() - 1][99] = 1.0;
        audio.play(&input);
        let tail = plugin.tail();
        // A convolution outlasts its input by one frame less than the response.
        assert_eq!(tail, 6000 - 1, "{buses:?}");
        let silence = |frames| vec![vec![0.0; frames]; input.len()];
        let ringing = audio.play(&silence(5000));
        let rings = ringing.iter().any(|channel| channel[4000..].iter().any(|&x| x != 0.0));
        assert!(rings, "{buses:?}");
        assert_eq!((audio.outcome.flagged, audio.outcome.may_sleep), (0, false), "{buses:?}");
        audio.play(&silence(tail - 5000));
        audio.play(&silence(512));
        let all = (1 << Port::named(buses[1]).channels()) - 1;
        assert_eq!((audio.outcome.flagged, audio.outcome.may_sleep), (all, true), "{buses:?}");
    });
}

#[test]
fn bypass_ends_as_the_dry_signal() {
    in_wide_layouts(|buses, plugin, audio| {
        let input = noise(2, audio.inputs(), 20_000);
        let bypassed = audio.process(&input, || 512, &[plugin.change(1000, "Bypass", "on")]);
        let dry = if buses[0] == buses[1] {
            input
        } else {
            audio.flush(&[plugin.change(0, "Bypass", "off"), plugin.change(0, "Mix", "0")]);
            audio.reset();
            audio.play(&input)
        };
        let end =
            |audio: &[Vec<f32>]| audio.iter().map(|it| it[18_000..].to_vec()).collect::<Vec<_>>();
        assert!(resized(&bypassed, 1000) != resized(&dry, 1000));
        assert!(end(&bypassed) == end(&dry), "{buses:?}");
    });
}
