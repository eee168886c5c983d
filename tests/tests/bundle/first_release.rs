//! What the first release, commit 440ae03, promised. It made every file in `first-release/`, and
//! none of them may be edited.

use std::fmt::Write;
use std::fs;
use std::path::PathBuf;

use clack_extensions::params::ParamInfoFlags;
use overhall_tests::clap::{self, Change, Plugin};
use overhall_tests::signal::{residue_db, resized};
use overhall_tests::{Channels, paths, wav};

use crate::support::{RATE, Studio, json};

/// The first has every control off its default. The second has the Pre-delay that Sync hides, and
/// plays forwards. The third holds built-in spaces.
const SOUNDS: [&str; 3] = ["backwards", "forwards", "built-in"];
const TEMPO_BPM: f64 = 200.0;

fn fixture(name: &str) -> PathBuf {
    paths::source("tests/bundle/first-release").join(name)
}

/// The first release resampled a pair of unlike rates apart, which moved one against the other. For
/// those two, the truth is what the second release made of them without `resampled-apart`.
fn promised_sound(name: &str) -> PathBuf {
    match name {
        "built-in" => fixture("built-in.wav"),
        _ => paths::source("tests/bundle/second-release").join(format!("{name}-together.wav")),
    }
}

/// A short sweep, upwards on the left and downwards on the right, and then silence.
pub fn input(frames: usize) -> Channels {
    let sweep = |n: i32| (0.5 * (f64::from(n * n) / 1400.0).sin()) as f32;
    resized(&[(0..2000).map(sweep).collect(), (0..2000).rev().map(sweep).collect()], frames)
}

/// A line for each parameter: what a host is told of it, and the value that is saved for each eighth
/// of its travel.
pub fn parameter_table() -> String {
    let mut plugin = Plugin::new(&clap::load(&paths::clap()));
    let (parameters, mut audio) = (plugin.parameters(), plugin.activate(RATE.into()));
    let saved = (0..=8).map(|eighths| {
        let value = |max: f64| max * f64::from(eighths) / 8.0;
        let changes = parameters.iter().map(|p| Change { frame: 0, id: p.id, value: value(p.max) });
        audio.process(&input(1), || 1, &changes.collect::<Vec<_>>());
        json(&plugin.save())["params"].take()
    });
    let saved: Vec<_> = saved.collect();

    let hash = |id: &str| id.bytes().fold(0u32, |h, c| h.wrapping_mul(31).wrapping_add(c.into()));
    let mut table = String::new();
    for parameter in parameters.iter().filter(|p| !p.flags.contains(ParamInfoFlags::IS_HIDDEN)) {
        let mut ids = saved[0].as_object().unwrap().keys();
        let id = ids.find(|id| hash(id) & 0x7fff_ffff == parameter.id.get()).unwrap();
        let (number, flags) = (parameter.id.get(), parameter.flags.bits());
        write!(table, "{id} {number} {flags:#x} {} {:.6}:", parameter.max, parameter.default)
            .unwrap();
        for (kind, value) in saved.iter().flat_map(|values| values[id].as_object().unwrap()) {
            match kind.as_str() {
                "f32" => write!(table, " {:.4e}", value.as_f64().unwrap()).unwrap(),
                _ => write!(table, " {value}").unwrap(),
            }
        }
        table.push('\n');
    }
    table
}

#[test]
fn parameters_keep_their_ids_ranges_tapers_and_defaults() {
    let table = parameter_table();
    let promised = fs::read_to_string(fixture("parameters.txt")).unwrap();
    assert_eq!(promised.lines().count(), 26);
    // In their places too, which some hosts store.
    assert_eq!(table.lines().take(26).collect::<Vec<_>>(), promised.lines().collect::<Vec<_>>());
}

#[test]
fn its_states_keep_their_sound_in_the_plugin_after_saving_again_and_in_the_command() {
    let files = SOUNDS.map(|name| (name, fixture(&format!("{name}.overhall"))));
    // The second, as format 2 first saved it.
    let migrated = (SOUNDS[1], paths::source("tests/bundle/format-2.overhall"));
    for (name, file) in files.into_iter().chain([migrated]) {
        let state = fs::read(file).unwrap();
        let promised = wav::read(&promised_sound(name)).1;
        let input = input(promised[0].len());
        let energy = |audio: &Channels| audio.iter().flatten().map(|x| x * x).sum::<f32>();
        let first = energy(&wav::read(&fixture(&format!("{name}.wav"))).1);
        let play = |state: &[u8]| {
            let mut plugin = Plugin::new(&clap::load(&paths::clap()));
            assert!(plugin.restore(state), "{name}");
            let mut audio = plugin.activate(RATE.into());
            audio.tempo_bpm = Some(TEMPO_BPM);
            (audio.play(&input), plugin.save())
        };
        let (played, saved) = play(&state);
        let studio = Studio::new();
        fs::write(studio.path("old.overhall"), &state).unwrap();
        let rendered = studio.render(&input, &format!("--preset old.overhall --tempo {TEMPO_BPM}"));
        for (way, output) in [("played", played), ("saved", play(&saved).0), ("rendered", rendered)]
        {
            let residue = residue_db(&output.concat(), &promised.concat());
            assert!(residue < -90.0, "{name}, {way}: {residue} dB");
            let level_db = 10.0 * (energy(&output) / first).log10();
            assert!(level_db.abs() < 0.5, "{name}, {way}: {level_db} dB over the first release");
        }
    }
}

#[test]
fn the_pinned_states_move_every_control_off_its_default() {
    let defaults = json(&Plugin::new(&clap::load(&paths::clap())).save())["params"].take();
    let state = json(&fs::read(fixture("backwards.overhall")).unwrap());
    let mut values = state["params"].as_object().unwrap().clone();
    values.retain(|id, value| defaults[id] == *value);
    assert_eq!(values.keys().collect::<Vec<_>>(), ["bypass", "revision"]);
}
