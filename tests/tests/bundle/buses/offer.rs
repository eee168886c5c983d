//! Which ports a host may have, and how they are described to it.

use clap_sys::ext::ambisonic::*;
use overhall_tests::clap::{self, AMBIX};
use overhall_tests::host::speaker::*;
use overhall_tests::host::{Port, layouts};
use overhall_tests::paths;
use overhall_tests::vst3::{Module, Plugin as Vst3, RunLoopOffer};
use vst3::Steinberg::Vst::SpeakerArr::*;

use crate::support::*;

fn new_clap() -> clap::Plugin {
    clap::Plugin::new(&clap::load(&paths::clap()))
}

#[test]
fn clap_lists_every_layout_with_the_first_three_unchanged() {
    let plugin = new_clap();
    let listed = plugin.layouts();
    let names = listed.iter().map(|layout| layout.name.as_str());
    let first = ["Stereo", "Mono to Stereo", "Mono", "Quad", "Stereo to Quad", "Mono to Quad"];
    assert_eq!(names.take(6).collect::<Vec<_>>(), first);
    assert_eq!(listed[34].name, "Ambisonic 3 to Stereo");
    assert_eq!((listed.len(), plugin.current_layout()), (75, Some(0)));
    assert_eq!([&listed[35].name, &listed[52].name], ["LCR", "Stereo to 7.1.2"]);
    for (index, (layout, buses)) in listed.iter().zip(layouts()).enumerate() {
        assert!(layout.id == index as u32 && plugin.select_layout(layout.id));
        assert_eq!(plugin.ports(), buses.map(Port::named));
        assert_eq!(layout.ports.clone().map(|it| it.1), plugin.ports().map(|it| it.channels()));
        assert_eq!(plugin.current_layout(), Some(layout.id));
    }
    assert!(!plugin.select_layout(75));
}

#[test]
fn clap_keeps_the_map_that_a_host_proposes() {
    let mut plugin = new_clap();
    let film = Port::Surround(vec![L, C, R, SL, SR, LFE]);
    assert!(plugin.configure([None, Some(&film)], AMBIX));
    assert_eq!((plugin.ports(), plugin.current_layout()), ([Port::Stereo, film.clone()], None));
    assert!(plugin.configure([Some(&Port::named("5.1")), None], AMBIX));
    assert_eq!(plugin.ports(), [Port::named("5.1"), film]);
    for ports in [[Port::Plain(3), Port::Plain(16)], [Port::Ambisonic(4), Port::Plain(7)]] {
        assert!(plugin.propose(ports.each_ref()));
        assert_eq!(plugin.ports(), ports);
    }
}

#[test]
fn clap_refuses_what_it_would_get_wrong() {
    let mut plugin = new_clap();
    let maps: [&[u8]; 5] = [
        &[L, R, C, LFE, BL, BR, 24, 25],
        &[C, LFE],
        &[L, R, BL, BL],
        &[L, R, C, 8],
        &[L, R, C, LFE, BL, BR, 26, 27],
    ];
    assert!(!maps.iter().any(|map| plugin.supports_speakers(map)));
    let others = [
        Port::Surround(vec![L, 200]),
        Port::Ambisonic(6),
        Port::Ambisonic(25),
        Port::Plain(0),
        Port::Plain(17),
    ];
    for port in maps.map(|map| Port::Surround(map.to_vec())).iter().chain(&others) {
        assert!(!plugin.propose([port, port]), "{port:?}");
    }
    for buses in [["stereo", "mono"], ["5.1", "7.1"], ["quad", "ambi1"]] {
        assert!(!plugin.propose(buses.map(Port::named).each_ref()), "{buses:?}");
    }

    let field = Some(&Port::Ambisonic(4));
    let fuma = (CLAP_AMBISONIC_ORDERING_FUMA, CLAP_AMBISONIC_NORMALIZATION_MAXN);
    let n3d = (CLAP_AMBISONIC_ORDERING_ACN, CLAP_AMBISONIC_NORMALIZATION_N3D);
    for convention in [fuma, n3d, AMBIX] {
        assert_eq!(plugin.supports_convention(convention), convention == AMBIX);
        assert_eq!(plugin.configure([field; 2], convention), convention == AMBIX);
    }

    let audio = plugin.activate(8000.0);
    assert!(!plugin.select_layout(0) && !plugin.propose([&Port::Stereo; 2]), "while active");
    plugin.deactivate(audio);
    assert!(plugin.select_layout(0));
}

#[test]
fn vst3_takes_real_arrangements_and_else_the_nearest() {
    let plugin = Vst3::new(&Module::load());
    assert_eq!(plugin.arrangements(), [kStereo; 2]);
    let with_sides = [k40Music, k50, k51].map(|it| it & !kStereoSurround | kStereoSide);
    let speakers = [
        k40Music,
        k50,
        k51,
        k71Music,
        k71CineFullRear,
        k71_4,
        k30Cine,
        k31Cine,
        k61Cine,
        k70Music,
        k51_2,
        k51_2_TS,
        k51_4,
        k70_2,
        k70_2_TF,
        k71_2,
        k71_2_TF,
        k70_4,
        k91_6,
        k91_6_W,
    ];
    let fields = [kAmbi1stOrderACN, kAmbi2cdOrderACN, kAmbi3rdOrderACN];
    for bus in [&speakers[..], &with_sides, &fields, &[0x7f, 0xffff]].concat() {
        for wanted in [[bus, bus], [kStereo, bus], [kMono, bus], [bus, kStereo]] {
            assert!(plugin.arrange(wanted), "{wanted:x?}");
            assert_eq!(plugin.arrangements(), wanted);
        }
    }
    for (wanted, nearest) in [(k71Cine, k71Music), (k40Cine, k40Music), (k60Music, k51)] {
        assert!(!plugin.arrange([wanted; 2]));
        assert_eq!(plugin.arrangements(), [nearest; 2]);
    }
    for wanted in [[kStereo, kMono], [kEmpty, kStereo], [k130; 2], [kAmbi4thOrderACN; 2]] {
        assert!(!plugin.arrange(wanted));
        assert_eq!(plugin.arrangements(), [k51; 2]);
    }
    assert!(plugin.arrange([k30Cine, k51]), "three plain channels, for a matrix");
    assert!(plugin.arrange([kStereoSide; 2]), "any pair is stereo");
    assert_eq!(plugin.arrangements(), [kStereo; 2]);
}

#[test]
fn ardours_classes_are_hidden_from_others_and_keep_their_bus() {
    let module = Module::load();
    let [(name, mut class)] = module.classes().try_into().unwrap();
    assert_eq!(name, "Overhall");
    for (last, bus) in (1..).zip(Port::WIDE.map(Port::named)) {
        class[15] = last;
        let mut plugin = Vst3::of_class(&module, class, RunLoopOffer::FromTheStart);
        assert_eq!(plugin.ports(), [bus.clone(), bus.clone()]);
        // Ardour proposes a bit for each channel that is connected, and ignores the answer.
        let connected = Port::Plain(bus.channels());
        plugin.propose([&Port::Stereo, &connected]);
        assert_eq!(plugin.ports(), [Port::Stereo, bus.clone()]);
        plugin.propose([&connected; 2]);
        assert_eq!(plugin.ports(), [bus.clone(), bus]);
    }
}
