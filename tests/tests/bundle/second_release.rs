//! What the second release, commit 6631bc4, promised. It made every file in `second-release/`, and
//! none of them may be edited.

use std::fs;
use std::path::PathBuf;

use overhall_tests::host::Port;
use overhall_tests::signal::{difference_db, resized};
use overhall_tests::{Channels, paths, wav};

use crate::first_release::{input, parameter_table};
use crate::support::*;

/// Each state, and the buses that it was played on. The last three are named for the word that
/// their `legacy` field holds.
const SOUNDS: [(&str, [&str; 2]); 11] = [
    ("pair", ["stereo"; 2]),
    ("morph", ["stereo"; 2]),
    ("series", ["stereo"; 2]),
    ("two-files", ["stereo"; 2]),
    ("align", ["stereo"; 2]),
    ("matrix", ["5.1", "stereo"]),
    ("surround", ["5.1"; 2]),
    ("filled", ["stereo", "5.1"]),
    ("warped-high-cut", ["stereo"; 2]),
    ("resampled-apart", ["stereo"; 2]),
    ("peak-of-each-path", ["stereo"; 2]),
];

fn fixture(name: &str) -> PathBuf {
    paths::source("tests/bundle/second-release").join(name)
}

/// The first release's input, 100 frames later in each further pair of channels.
fn wide_input(channels: usize, frames: usize) -> Channels {
    let pair = input(frames);
    let late = |channel: usize| [&vec![0.0; channel / 2 * 100], &pair[channel % 2][..]].concat();
    resized(&(0..channels).map(late).collect::<Channels>(), frames)
}

/// The third difference, which has 180 Hz about 100 dB under the treble.
fn without_bass(audio: &Channels) -> Channels {
    let third = |x: &[f32]| x[3] - 3.0 * x[2] + 3.0 * x[1] - x[0];
    audio.iter().map(|channel| channel.windows(4).map(third).collect()).collect()
}

#[test]
fn parameters_keep_their_places_ids_ranges_tapers_and_defaults() {
    let (table, promised) =
        (parameter_table(), fs::read_to_string(fixture("parameters.txt")).unwrap());
    assert_eq!(promised.lines().count(), 52);
    assert_eq!(table.lines().take(52).collect::<Vec<_>>(), promised.lines().collect::<Vec<_>>());
}

#[test]
fn its_states_keep_their_sound_in_the_plugin_after_saving_again_and_in_the_command() {
    let (studio, mut misses) = (Studio::new(), Vec::new());
    for (name, buses @ [from, to]) in SOUNDS {
        let state = fs::read(fixture(&format!("{name}.overhall"))).unwrap();
        let promised = wav::read(&fixture(&format!("{name}.wav"))).1;
        let input = wide_input(Port::named(from).channels(), promised[0].len());
        let play = |state: &[u8]| {
            let mut plugin = restored(state);
            plugin.select_buses(buses);
            let mut audio = plugin.activate(RATE.into());
            (audio.play(&input), plugin.save())
        };
        let (played, saved) = play(&state);
        fs::write(studio.path("old.overhall"), &state).unwrap();
        let flags = format!("--preset old.overhall --in-bus {from} --bus {to}");
        let rendered = studio.render(&input, &flags);
        for (way, output) in [("played", played), ("saved", play(&saved).0), ("rendered", rendered)]
        {
            let whole = difference_db(&output, &promised);
            // The tails of a wide bus had the wrong level under 180 Hz, and only that has changed.
            let residue = match name {
                "filled" => difference_db(&without_bass(&output), &without_bass(&promised)),
                _ => whole,
            };
            let is_kept = residue < -90.0 && whole < -25.0;
            misses.extend((!is_kept).then(|| format!("{name}, {way}: {residue:.0} dB")));
        }
    }
    assert!(misses.is_empty(), "{misses:#?}");
}
