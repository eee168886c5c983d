//! Each bus, with a click in one channel at a time.

use overhall_tests::Channels;
use overhall_tests::signal::decaying_noise;

use crate::support::*;

/// The name and the speakers, in the order of WAV.
const SURROUND: [(&str, &str); 15] = [
    ("quad", "L R Ls Rs"),
    ("5.0", "L R C Ls Rs"),
    ("5.1", "L R C LFE Ls Rs"),
    ("7.1", "L R C LFE Lb Rb Ls Rs"),
    ("7.1.4", "L R C LFE Lb Rb Ls Rs Ltf Rtf Ltb Rtb"),
    ("lcr", "L R C"),
    ("3.1", "L R C LFE"),
    ("6.1", "L R C LFE Ls Rs Cs"),
    ("7.0", "L R C Lb Rb Ls Rs"),
    ("5.1.2", "L R C LFE Ls Rs Ltm Rtm"),
    ("5.1.4", "L R C LFE Ls Rs Ltf Rtf Ltb Rtb"),
    ("7.0.2", "L R C Lb Rb Ls Rs Ltm Rtm"),
    ("7.1.2", "L R C LFE Lb Rb Ls Rs Ltm Rtm"),
    ("7.0.4", "L R C Lb Rb Ls Rs Ltf Rtf Ltb Rtb"),
    ("9.1.6", "L R C LFE Lb Rb Lw Rw Ls Rs Ltf Rtf Ltb Rtb Ltm Rtm"),
];
/// The frames from each channel's click to the next channel's.
const TURN: usize = 12_000;

fn clicks_in_turn(channels: usize) -> Channels {
    let mut audio = vec![vec![0.0; channels * TURN]; channels];
    (0..channels).for_each(|channel| audio[channel][channel * TURN] = 1.0);
    audio
}

/// The energy of each output in the first `frames` of an input's turn.
fn energies(output: &Channels, input: usize, frames: usize) -> Vec<f32> {
    output.iter().map(|it| it[input * TURN..][..frames].iter().map(|x| x * x).sum()).collect()
}

/// A desk whose response is a direct sound in both channels, and then 0.2 s of tail. With a
/// much fainter tail it would be taken for a filter.
fn desk_with_a_room() -> Desk {
    let desk = Desk::new();
    let mut room = decaying_noise(5, 2, 9600);
    for channel in &mut room {
        channel.iter_mut().for_each(|tap| *tap *= 0.5);
        channel[..200].fill(0.0);
        channel[0] = 1.0;
    }
    desk.write("ir.wav", &room);
    desk
}

#[test]
fn a_click_stays_at_its_speaker_and_its_tail_reaches_all_but_the_lfe() {
    let desk = desk_with_a_room();
    for (bus, speakers) in SURROUND {
        let speakers: Vec<&str> = speakers.split(' ').collect();
        let lfe = speakers.iter().position(|&speaker| speaker == "LFE");
        desk.write_input(&clicks_in_turn(speakers.len()), 0);
        let output = desk.render(&format!("{BARE} --in-bus {bus}"));
        assert_eq!(output.len(), speakers.len());
        let mut reached = vec![0.0; speakers.len()];
        for (input, speaker) in speakers.iter().enumerate() {
            let (direct, whole) = (energies(&output, input, 100), energies(&output, input, TURN));
            if Some(input) == lfe {
                assert_eq!(direct[input], 1.0, "{bus}: the LFE's dry signal passes");
                assert!(whole.iter().sum::<f32>() - 1.0 < 1e-6, "{bus}: the LFE feeds the reverb");
                continue;
            }
            let elsewhere = direct.iter().sum::<f32>() - direct[input];
            assert!(direct[input] > 0.5 && elsewhere < 0.01, "{bus} {speaker}: {direct:?}");
            (0..speakers.len()).for_each(|each| reached[each] += whole[each] - direct[each]);
        }
        for (each, energy) in reached.into_iter().enumerate() {
            assert_eq!(energy > 1e-4, Some(each) != lfe, "{bus} {}: {energy}", speakers[each]);
        }
    }
}

#[test]
fn the_dry_signal_passes_in_every_channel_of_every_bus() {
    let desk = desk_with_a_room();
    let surround = SURROUND.map(|(bus, speakers)| (bus, speakers.split(' ').count()));
    for (bus, channels) in surround.into_iter().chain([("ambi1", 4), ("ambi2", 9), ("ambi3", 16)]) {
        let input = clicks_in_turn(channels);
        desk.write_input(&input, 0);
        assert!(desk.render(&format!("{BARE} --in-bus {bus} --mix 0 --no-tail")) == input, "{bus}");
    }
}

#[test]
fn each_speaker_folds_down_to_its_own_side() {
    let desk = desk_with_a_room();
    for (bus, speakers) in SURROUND {
        desk.write_input(&clicks_in_turn(speakers.split(' ').count()), 0);
        for mix in [0, 100] {
            let output = desk.render(&format!("{BARE} --in-bus {bus} --bus stereo --mix {mix}"));
            for (input, speaker) in speakers.split(' ').enumerate() {
                let [left, right] = energies(&output, input, 100)[..] else { panic!("{bus}") };
                let is_right = match (speaker, &speaker[..1]) {
                    ("LFE", _) => mix == 0 || left + right < 1e-10,
                    (_, "C") => left > 0.1 && (left - right).abs() < 1e-4,
                    (_, "L") => left > 0.1 && right < 1e-10,
                    _ => right > 0.1 && left < 1e-10,
                };
                assert!(is_right, "{bus} {speaker} at {mix} %: {left}, {right}");
            }
        }
    }
}

#[test]
fn stereo_stays_in_front_on_every_bus() {
    let desk = desk_with_a_room();
    desk.write("in.wav", &clicks_in_turn(2));
    for (bus, _) in SURROUND {
        let output = desk.render(&format!("{BARE} --bus {bus}"));
        for input in 0..2 {
            let direct = energies(&output, input, 100);
            assert!(direct[input] > 0.99 * direct.iter().sum::<f32>(), "{bus}: {direct:?}");
        }
    }
    for bus in ["ambi1", "ambi2", "ambi3"] {
        let output = desk.render(&format!("{BARE} --bus {bus}"));
        for (input, side) in [(0, 1.0), (1, -1.0)] {
            let [w, y, z, x] = [0, 1, 2, 3].map(|channel| output[channel][input * TURN]);
            let is_a_plane_wave = (x.hypot(y) / w - 1.0).abs() < 0.01 && z.abs() < 1e-4;
            assert!(is_a_plane_wave && x >= 0.0 && y * side > 0.0, "{bus}: {w} {y} {z} {x}");
        }
    }
}
