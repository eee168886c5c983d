//! Duck, when it listens to the second input.

use ::vst3::Steinberg::Vst::SpeakerArr::{k51, kEmpty};
use overhall_tests::format::Format;
use overhall_tests::host::Audio;
use overhall_tests::signal::{decaying_noise, difference_db, noise};
use overhall_tests::{Channels, vst3};

use crate::support::*;

const FRAMES: usize = 24_000;
const KEY_STARTS: usize = 9000;

fn sound(flags: &str) -> Vec<u8> {
    preset(&decaying_noise(1, 2, 1000), &format!("--mix 100 {flags}"))
}

/// Silence, and then loud noise in the last channel.
fn key(channels: usize) -> Channels {
    let mut key = vec![vec![0.0; FRAMES]; channels];
    key[channels - 1][KEY_STARTS..].copy_from_slice(&noise(2, 1, FRAMES - KEY_STARTS)[0]);
    key
}

fn play(audio: &mut Audio) -> Channels {
    audio.reset();
    audio.process(&noise(3, audio.inputs(), FRAMES), || 441, &[])
}

/// The same until the key begins, and down by all of Duck once that has settled.
#[track_caller]
fn assert_ducked(ducked: &Channels, plain: &Channels) {
    let part = |audio: &Channels, frames: std::ops::Range<usize>, gain: f32| -> Channels {
        audio[..2].iter().map(|it| it[frames.clone()].iter().map(|x| gain * x).collect()).collect()
    };
    assert!(
        difference_db(&part(ducked, 0..KEY_STARTS, 1.0), &part(plain, 0..KEY_STARTS, 1.0)) < -120.0
    );
    let end = FRAMES - 4000..FRAMES;
    let residue_db = difference_db(&part(ducked, end.clone(), 1.0), &part(plain, end, 0.1));
    assert!(residue_db < -26.0, "{residue_db:.0} dB from 20 dB down");
}

#[test]
fn the_sidechain_ducks_on_any_bus_wherever_the_host_keeps_it() {
    let [plain, keyed] = ["", "--duck 20 --duck-source sidechain"].map(sound);
    in_every_format(|format, instance| {
        for (buses, channels) in [
            (["stereo"; 2], 2),
            (["mono"; 2], 2),
            (["stereo"; 2], 1),
            (["7.1.2", "stereo"], 2),
            (["5.1"; 2], 1),
        ] {
            if format == Format::Lv2 && buses[0].contains('.') {
                continue;
            }
            let [mut plain, mut keyed] = [&plain, &keyed].map(|state| {
                let mut plugin = instance(state);
                plugin.select_buses(buses);
                plugin.connect_sidechain(channels);
                (plugin.activate(RATE.into()), plugin)
            });
            let twice = |audio: Channels| [audio.clone(), audio].concat();
            let plain = twice(play(&mut plain.0));
            keyed.0.sidechain = key(channels);
            for (inputs, sidechain) in [(false, false), (true, false), (false, true)] {
                (keyed.0.in_place, keyed.0.sidechain_in_place) = (inputs, sidechain);
                assert_ducked(&twice(play(&mut keyed.0)), &plain);
            }
        }
    });
}

#[test]
fn it_is_heard_only_when_it_is_chosen_and_there() {
    let states = ["", "--duck 20 --duck-source sidechain", "--duck 20"].map(sound);
    in_every_format(|_, instance| {
        let heard = |state: &[u8], sidechain: Channels| {
            let mut plugin = instance(state);
            if !sidechain.is_empty() {
                plugin.connect_sidechain(sidechain.len());
            }
            let mut audio = plugin.activate(RATE.into());
            audio.sidechain = sidechain;
            play(&mut audio)
        };
        assert!(
            difference_db(&heard(&states[1], Vec::new()), &heard(&states[0], Vec::new())) < -120.0
        );
        assert!(heard(&states[2], key(2)) == heard(&states[2], Vec::new()));
    });
}

#[test]
fn in_vst3_it_takes_any_arrangement_and_counts_only_while_it_is_on() {
    let mut plugin = vst3::Plugin::new(&vst3::Module::load());
    assert!(plugin.restore(&sound("--duck 20 --duck-source sidechain")));
    plugin.arrange_sidechain(kEmpty);
    plugin.arrange_sidechain(k51);
    let [off, on] = [false, true].map(|is_on| {
        plugin.switch_sidechain(is_on);
        let mut audio = plugin.activate(RATE.into());
        audio.sidechain = key(6);
        let heard = play(&mut audio);
        plugin.deactivate(audio);
        heard
    });
    assert_ducked(&on, &off);
}
