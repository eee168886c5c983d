//! What only the LV2 has: a description, files as properties, and ports that belong to the host.

use std::process::Command;
use std::sync::atomic::Ordering::SeqCst;
use std::{fs, thread};

use overhall_tests::format::Format;
use overhall_tests::host::Audio;
use overhall_tests::lv2::{Module, Plugin, Triples};
use overhall_tests::signal::{decaying_noise, difference_db, noise};
use overhall_tests::{Channels, paths};

use crate::support::*;

const A: &str = "urn:overhall:response-a";
const B: &str = "urn:overhall:response-b";
const PRESET: &str = "urn:overhall:preset";

fn started() -> (Plugin, Audio) {
    let mut plugin = Plugin::new(&Module::load(&paths::lv2()));
    let audio = plugin.activate(RATE.into());
    (plugin, audio)
}

/// Gives the host's worker its turn, and the plugin a block to answer in. Returns the log.
fn settle(plugin: &mut Plugin, audio: &mut Audio) -> String {
    for _ in 0..3 {
        audio.flush(&[]);
        plugin.idle();
    }
    plugin.take_log()
}

#[track_caller]
fn assert_like_render(audio: &mut Audio, studio: &Studio, flags: &str) -> Channels {
    let input = noise(1, 2, 12_000);
    audio.reset();
    let rendered = studio.render(&input, flags);
    let difference_db = difference_db(&audio.play(&input), &rendered);
    assert!(difference_db < -120.0, "{flags}: {difference_db:.0} dB");
    rendered
}

#[test]
fn its_description_is_valid_and_has_every_control_and_it_has_no_window_system() {
    let files =
        ["manifest", "Overhall", "presets"].map(|it| paths::lv2().join(format!("{it}.ttl")));
    let validated = Command::new("lv2_validate").args(&files).output().unwrap();
    let said = String::from_utf8([validated.stdout, validated.stderr].concat()).unwrap();
    assert!(validated.status.success() && said.starts_with("Found 0 errors"), "{said}");

    let [mut clap, mut lv2] = [Format::Clap, Format::Lv2].map(|it| it.load().instance());
    let state = json(&clap.save());
    assert_eq!(lv2.parameters().len() + 1, clap.parameters().len());
    let ports = Triples::read(&files[1]).ports("urn:overhall:stereo");
    for (id, saved) in state["params"].as_object().unwrap() {
        let Some(port) = ports.iter().find(|port| port.symbol == id.replace('-', "_")) else {
            assert!(["bypass", "revision"].contains(&id.as_str()), "{id} has no port");
            continue;
        };
        let (kind, default) = saved.as_object().unwrap().iter().next().unwrap();
        assert_eq!(port.default, default.as_f64().unwrap_or(0.0) as f32, "{id}");
        assert_eq!((kind == "bool", kind == "i32"), (port.is("toggled"), port.is("enumeration")));
    }

    let library = fs::read(paths::lv2().join("Overhall.so")).unwrap();
    let library = String::from_utf8_lossy(&library);
    for mark in ["libX11", "libxcb", "libGL", "libEGL", "egui", "libasound", "libjack"] {
        assert!(!library.contains(mark), "{mark}");
    }
}

#[test]
fn files_load_while_it_plays_and_outlast_themselves_in_a_project() {
    let studio = Studio::new();
    studio.write("a.wav", &decaying_noise(2, 4, 30_000));
    studio.write("b.wav", &decaying_noise(3, 2, 20_000));
    let (mut plugin, mut audio) = started();
    let changes = [plugin.change(0, "Mix", "62"), plugin.change(0, "Blend", "25")];
    plugin.choose(A, &studio.path("a.wav"));
    plugin.choose(B, &studio.path("b.wav"));
    thread::scope(|scope| {
        scope.spawn(|| {
            #[cfg(target_arch = "x86_64")]
            overhall_tests::watch::system_calls::watch_this_thread();
            audio.process(&noise(4, 2, 3000), || 100, &changes);
        });
    });
    assert_eq!(settle(&mut plugin, &mut audio), "");
    assert_eq!((audio.findings.system_call, audio.findings.host_calls), (None, 0));
    assert!(plugin.asked().dirty.load(SeqCst));
    assert_eq!(plugin.shown(B).unwrap(), studio.path("b.wav").to_str().unwrap());
    let both =
        assert_like_render(&mut audio, &studio, "--ir a.wav --ir-b b.wav --mix 62 --blend 25");

    ["a.wav", "b.wav"].iter().for_each(|it| fs::remove_file(studio.path(it)).unwrap());
    let mut plugin = plugin.reopened();
    let mut audio = plugin.activate(RATE.into());
    assert!(difference_db(&audio.play(&noise(1, 2, 12_000)), &both) < -120.0);
    settle(&mut plugin, &mut audio);
    assert_eq!(plugin.shown(A).unwrap(), studio.path("a.wav").to_str().unwrap());

    plugin.choose(B, "".as_ref());
    settle(&mut plugin, &mut audio);
    assert!(json(&plugin.save())["fields"]["responses"].as_str().unwrap().contains("\"b\":null"));
}

#[test]
fn a_file_that_fails_is_logged_and_the_old_sound_plays_on() {
    let studio = Studio::new();
    studio.write("a.wav", &decaying_noise(2, 2, 30_000));
    studio.write("wide.wav", &decaying_noise(3, 1, 300));
    fs::write(studio.path("100%s.wav"), "RIFF").unwrap();
    let cells = (1..=6).map(|output| format!("/impulse/read 1 {output} 1 0 0 0 1 wide.wav\n"));
    let description = "/convolver/new 1 6 64 300\n".to_owned() + &String::from_iter(cells);
    fs::write(studio.path("wide.conf"), description).unwrap();
    let (mut plugin, mut audio) = started();
    plugin.choose(A, &studio.path("a.wav"));
    for (property, name) in [(A, "none.wav"), (B, "100%s.wav"), (PRESET, "a.wav"), (A, "wide.conf")]
    {
        plugin.choose(property, &studio.path(name));
        let log = settle(&mut plugin, &mut audio);
        assert!(log.starts_with("Error Overhall: ") && log.contains(name), "{name}: {log}");
        assert_eq!(plugin.shown(A).unwrap(), studio.path("a.wav").to_str().unwrap());
        assert_like_render(&mut audio, &studio, "--ir a.wav --mix 30");
    }
}

#[test]
fn a_cabinet_and_a_presets_file_set_controls_until_their_ports_move() {
    let studio = Studio::new();
    studio.preset("--ir room --mix 45 --predelay 20");
    let (mut plugin, mut audio) = started();
    plugin.choose(A, "cabinet".as_ref());
    assert!(settle(&mut plugin, &mut audio).contains("plays with Mix 100"));
    assert_like_render(&mut audio, &studio, "--ir cabinet --mix 100");

    let mut plugin = plugin.reopened();
    let mut audio = plugin.activate(RATE.into());
    assert_like_render(&mut audio, &studio, "--ir cabinet --mix 100");
    audio.flush(&[plugin.change(0, "Mix", "80")]);
    assert_like_render(&mut audio, &studio, "--ir cabinet --mix 80");

    plugin.grant_changes_of_ports();
    plugin.choose(PRESET, &studio.path("sound.overhall"));
    settle(&mut plugin, &mut audio);
    assert_eq!([plugin.text("Mix"), plugin.text("Pre-delay")], ["45.0", "20.0"]);
    assert_like_render(&mut audio, &studio, "--preset sound.overhall");
}

#[test]
fn a_very_loud_filter_does_not_play_at_its_own_gain() {
    let studio = Studio::new();
    fs::write(studio.path("loud.txt"), "3000\n1000\n-500\n").unwrap();
    let (mut plugin, mut audio) = started();
    plugin.choose(A, &studio.path("loud.txt"));
    assert!(settle(&mut plugin, &mut audio).starts_with("Warning Overhall: loud"));
    assert_like_render(&mut audio, &studio, "--ir loud.txt --mix 100 --normalize peak");
}

#[test]
fn every_factory_preset_is_a_state_and_its_ports() {
    let [manifest, presets] =
        ["manifest.ttl", "presets.ttl"].map(|it| Triples::read(&paths::lv2().join(it)));
    let (studio, (mut plugin, mut audio)) = (Studio::new(), started());
    let all = manifest.subjects("presets#Preset");
    assert!(all.len() >= 18);
    for uri in all {
        let state = presets.one(presets.one(uri, "state#state"), "urn:overhall:state");
        let params = json(state.as_bytes())["params"].take();
        for port in presets.all(uri, "#port") {
            let saved = &params[presets.one(port, "#symbol").replace('_', "-")];
            let saved = saved.as_object().unwrap().values().next().unwrap();
            let saved = saved.as_f64().unwrap_or(f64::from(*saved == true)) as f32;
            assert_eq!(presets.one(port, "#value").parse(), Ok(saved), "{uri}");
        }
        if manifest.one(uri, "#label") == "Drum Room" {
            assert!(plugin.restore(state.as_bytes()));
            let line = ["preset", "-o", "sound.overhall", "--preset", "Drum Room"];
            studio.run(Command::new(paths::command()).args(line));
        }
    }
    assert_like_render(&mut audio, &studio, "--preset sound.overhall");
}

#[test]
fn it_has_the_tempo_the_latency_and_bypass_in_blocks_longer_than_it_was_told() {
    let (studio, mut late) = (Studio::new(), decaying_noise(5, 1, 900));
    late[0][..333].fill(0.0);
    late[0][333] = 20.0;
    studio.write("ir.wav", &late);
    let flags = "--ir ir.wav --align --mix 50 --sync 1/32 --tempo 133";
    let mut plugin = Plugin::new(&Module::load(&paths::lv2()));
    assert!(plugin.restore(&studio.preset(flags)));
    let mut audio = plugin.activate_for(RATE.into(), 16);
    assert_eq!(plugin.latency(), 333);
    audio.tempo_bpm = Some(133.0);
    let input = noise(6, 2, 20_000);
    assert!(difference_db(&audio.block(&input, &[]), &studio.render(&input, flags)) < -120.0);

    audio.flush(&[plugin.change(0, "Bypass", "on")]);
    audio.reset();
    assert_eq!(audio.block(&input, &[])[1][333..], input[1][..20_000 - 333]);
}
