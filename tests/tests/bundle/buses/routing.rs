//! Where each input comes out.

use ::vst3::Steinberg::Vst::SpeakerArr::k91_6_W;
use overhall_tests::format::Format;
use overhall_tests::host::speaker::*;
use overhall_tests::host::{Buffers, Port, layouts};
use overhall_tests::signal::{decaying_noise, difference_db, noise};
use overhall_tests::{Channels, clap, paths, vst3};

use super::clicks::*;
use crate::support::*;

#[test]
fn the_dry_signal_stays_in_its_channel() {
    let state = preset(&decaying_noise(1, 2, 2000), "--mix 0");
    in_both_formats(|_, instance| {
        let mut plugin = instance(&state);
        for bus in Port::WIDE {
            plugin.select_buses([bus, bus]);
            let channels = Port::named(bus).channels();
            assert!(play_clicks(&mut *plugin, 50, false) == clicks(channels, 50), "{bus}");
            if matches!(Port::named(bus), Port::Surround(_)) {
                plugin.select_buses(["stereo", bus]);
                let mut in_front = clicks(2, 50);
                in_front.resize(channels, vec![0.0; 100]);
                assert!(play_clicks(&mut *plugin, 50, true) == in_front, "stereo to {bus}");
            }
        }
    });
}

#[test]
fn a_matrix_is_exact_in_every_layout() {
    let named = layouts().into_iter().map(|buses| buses.map(Port::named));
    let plain = [
        [Port::Plain(3), Port::Plain(5)],
        [Port::Plain(7), Port::Plain(16)],
        [Port::Ambisonic(4), Port::Plain(10)],
    ];
    let libraries = Format::BOTH.map(Format::load);
    for (index, ports) in named.chain(plain).enumerate() {
        let (matrix, state) = packed(ports[0].channels(), ports[1].channels());
        for (format, library) in libraries.iter().enumerate() {
            let mut plugin = library.instance();
            assert!(plugin.restore(&state) && plugin.propose(ports.each_ref()));
            let output = play_clicks(&mut *plugin, TAPS, (index + format) % 2 == 0);
            let residue_db = difference_db(&output, &matrix);
            assert!(residue_db < -120.0, "{ports:?} in format {format}: {residue_db:.0} dB");
        }
    }
}

/// What a host must hear of `matrix`, if each of its channels is this one of the bus's own.
fn rearranged(matrix: &Channels, [inputs, outputs]: [&[usize]; 2]) -> Channels {
    let row = |&output: &usize| {
        inputs.iter().flat_map(|input| &matrix[output][input * TAPS..][..TAPS]).copied().collect()
    };
    outputs.iter().map(row).collect()
}

#[test]
fn the_order_is_right_whatever_map_a_clap_host_proposes() {
    let (library, mut rng) = (clap::load(&paths::clap()), fastrand::Rng::with_seed(2));
    let named = ["quad", "5.0", "5.1", "7.1", "7.1.4", "6.1", "5.1.2", "9.1.6"].map(Port::named);
    for bus in named.into_iter().chain([Port::Surround(vec![L, R])]) {
        let Port::Surround(usual) = bus else { unreachable!() };
        let (matrix, state) = packed(usual.len(), usual.len());
        let mut plugin = clap::Plugin::new(&library);
        assert!(plugin.restore(&state));
        for round in 0..8 {
            let mut orders = [(); 2].map(|()| Vec::from_iter(0..usual.len()));
            orders.iter_mut().for_each(|order| rng.shuffle(order));
            if round < 2 {
                orders[1] = orders[0].clone();
            }
            let ports = orders.each_ref().map(|order| {
                let at_the_sides = !usual.contains(&SL) && rng.bool();
                let speaker = |&channel: &usize| match usual[channel] {
                    BL if at_the_sides => SL,
                    BR if at_the_sides => SR,
                    speaker => speaker,
                };
                Port::Surround(order.iter().map(speaker).collect())
            });
            assert!(plugin.propose(ports.each_ref()));
            let truth = rearranged(&matrix, [&orders[0], &orders[1]]);
            let output = play_clicks(&mut plugin, TAPS, round % 2 == 0);
            assert!(difference_db(&output, &truth) < -120.0, "{ports:?}");
        }
    }
}

#[test]
fn in_vst3s_full_rear_the_surrounds_are_the_sides() {
    let (matrix, state) = packed(8, 8);
    let mut plugin = Format::Vst3.load().instance();
    let full_rear = Port::Surround(vec![L, R, C, LFE, BL, BR, 26, 27]);
    assert!(plugin.restore(&state) && plugin.propose([&full_rear; 2]));
    let truth = rearranged(&matrix, [&[0, 1, 2, 3, 6, 7, 4, 5]; 2]);
    assert!(difference_db(&play_clicks(&mut *plugin, TAPS, true), &truth) < -120.0);
}

#[test]
fn in_vst3_the_wides_of_9_1_6_may_come_last() {
    let (matrix, state) = packed(16, 16);
    let mut plugin = vst3::Plugin::new(&vst3::Module::load());
    assert!(plugin.restore(&state) && plugin.arrange([k91_6_W; 2]));
    let order: Vec<_> = (0..6).chain(8..16).chain(6..8).collect();
    let truth = rearranged(&matrix, [&order; 2]);
    assert!(difference_db(&play_clicks(&mut plugin, TAPS, true), &truth) < -120.0);
}

#[test]
fn any_input_may_share_memory_with_any_output() {
    for buses in [["5.1", "5.1"], ["7.1", "stereo"], ["stereo", "ambi2"]] {
        let [inputs, outputs] = buses.map(|bus| Port::named(bus).channels());
        let (matrix, state) = packed(inputs, outputs);
        in_both_formats(|_, instance| {
            let mut plugin = instance(&state);
            plugin.select_buses(buses);
            // The block is longer than the host has said, and so than the room to copy it aside.
            let mut audio = plugin.activate_for(RATE.into(), 100);
            audio.buffers = Buffers::Crossed;
            let output = audio.block(&clicks(inputs, TAPS), &[]);
            assert!(difference_db(&output, &matrix) < -120.0, "{buses:?}");
        });
    }
}

#[test]
fn a_stereo_room_fills_every_layout_as_the_command_does() {
    const GAP: usize = 1500;
    let studio = Studio::new();
    studio.write("ir.wav", &decaying_noise(4, 2, 9000));
    let state = studio.preset("--ir ir.wav --split 10 --mix 60 --width 120 --motion 20 --rear -3");
    let mut plugins = Format::BOTH.map(|format| format.load().instance());
    assert!(plugins.iter_mut().all(|plugin| plugin.restore(&state)));
    for [from, to] in layouts() {
        let input = clicks(Port::named(from).channels(), GAP);
        let flags = format!("--preset sound.overhall --in-bus {from} --bus {to}");
        let rendered = studio.render(&input, &flags);
        for (channel, samples) in rendered.iter().enumerate() {
            let rings = samples.iter().filter(|sample| sample.abs() > 1e-6).count() > 100;
            let is_lfe = Port::named(to).channel_of(LFE) == Some(channel);
            assert_eq!(rings, !is_lfe, "channel {channel} of {from} to {to}");
        }
        for plugin in &mut plugins {
            plugin.select_buses([from, to]);
            let residue_db = difference_db(&play_clicks(&mut **plugin, GAP, true), &rendered);
            assert!(residue_db < -120.0, "{from} to {to}: {residue_db:.0} dB");
        }
    }
}

#[test]
fn centre_rear_and_height_turn_down_their_own_speakers() {
    let state = preset(&decaying_noise(8, 2, 9000), "--mix 100 --split 10");
    let (input, bus) = (noise(9, 2, 4000), Port::named("7.1.4"));
    let groups: [(_, &[u8]); 3] =
        [("Centre", &[C]), ("Rear", &[BL, BR, SL, SR]), ("Height", &[TFL, TFR, TBL, TBR])];
    in_both_formats(|_, instance| {
        let mut plugin = instance(&state);
        plugin.select_buses(["stereo", "7.1.4"]);
        let mut audio = plugin.activate(RATE.into());
        let mut truth = audio.play(&input);
        for (name, speakers) in groups {
            audio.flush(&[plugin.change(0, name, "-20")]);
            audio.reset();
            for channel in speakers.iter().filter_map(|&speaker| bus.channel_of(speaker)) {
                truth[channel].iter_mut().for_each(|sample| *sample *= 0.1);
            }
            let residue_db = difference_db(&audio.play(&input), &truth);
            assert!(residue_db < -100.0, "{name}: {residue_db:.0} dB");
        }
    });
}

#[test]
fn pedalboard_gets_the_bus_of_its_audio() {
    let studio = Studio::new();
    studio.write("ir.wav", &decaying_noise(7, 2, 9000));
    studio.overhall("preset -o sound.vstpreset --ir ir.wav --split 10 --mix 60");
    for bus in ["mono", "stereo", "lcr", "quad", "5.1", "7.0"] {
        let input = clicks(Port::named(bus).channels(), 1500);
        let flags = format!("--preset sound.vstpreset --in-bus {bus} --bus {bus}");
        let rendered = studio.render(&input, &flags);
        let played = studio.render_in_pedalboard();
        assert!(difference_db(&played, &rendered) < -120.0, "{bus}");
    }
}

#[test]
fn the_lfe_passes_and_feeds_no_reverb() {
    let state = preset(&decaying_noise(5, 2, 6000), "--mix 100");
    in_both_formats(|_, instance| {
        for bus in ["3.1", "5.1", "6.1", "7.1", "7.1.2", "7.1.4", "9.1.6"] {
            let mut plugin = instance(&state);
            plugin.select_buses([bus, bus]);
            let mut input = vec![vec![0.0; 3000]; Port::named(bus).channels()];
            input[3] = noise(6, 1, 3000).remove(0);
            assert!(plugin.activate(RATE.into()).play(&input) == input, "{bus}");
        }
    });
}
