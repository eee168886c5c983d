//! `play` and `devices`, against ALSA devices that write what they are sent to a file.

#![cfg(target_os = "linux")]

use std::f64::consts::TAU;
use std::fs;

use overhall_tests::Channels;
use overhall_tests::signal::{first_difference, noise, residue_db, resized};

use crate::support::*;

pub const FILE: &str = r#"type file; slave.pcm { type null }; file "out.raw"; format raw"#;

pub fn with_devices(devices: &str) -> Desk {
    let desk = Desk::new();
    fs::write(desk.path("alsa.conf"), devices).unwrap();
    desk
}

fn played<const N: usize>(desk: &Desk, channels: usize, decode: fn([u8; N]) -> f32) -> Channels {
    let bytes = fs::read(desk.path("out.raw")).unwrap();
    let samples = bytes.as_chunks::<N>().0.iter().map(|&sample| decode(sample));
    (0..channels).map(|index| samples.clone().skip(index).step_by(channels).collect()).collect()
}

#[test]
fn what_is_played_is_the_convolution_and_then_silence() {
    let mut desk = with_devices(&format!("pcm.!default {{ {FILE} }}"));
    for inputs in [1, 2] {
        desk.input = noise(1, inputs, 200_000);
        desk.write_at("in.wav", 44_100, &desk.input);
        desk.write_at("ir.wav", 44_100, &desk.response);
        desk.succeed(&format!("overhall play in.wav {BARE} --rate 44100"));
        let (played, rendered) =
            (played(&desk, 2, f32::from_le_bytes), desk.render(&format!("{BARE} --block 64")));
        let (sound, frames) = (resized(&played, rendered[0].len()), rendered[0].len());
        desk.assert_convolved(&sound);
        assert_eq!(first_difference(&sound, &rendered), None);
        assert!(played.iter().all(|channel| channel[frames..].iter().all(|x| x.abs() < 1e-6)));
    }
}

#[test]
fn the_device_keeps_its_rate_and_the_file_its_pitch() {
    // ALSA puts the rate in place of `%r`.
    let desk = with_devices(&format!("pcm.!default {{ {} }}", FILE.replace("out", "%r")));
    let tone = |rate: f64, frame: usize| 0.5 * (TAU * 1000.0 * frame as f64 / rate).sin();
    desk.write_at("in.wav", 32_000, &[(0..32_000).map(|n| tone(32_000.0, n) as f32).collect()]);
    desk.succeed(&format!("overhall play in.wav {BARE} --mix 0"));
    assert!(!desk.path("32000.raw").exists());
    desk.copy("48000.raw", "out.raw");
    let played = &played(&desk, 2, f32::from_le_bytes)[0][12_000..36_000];
    // The converter's delay is some number of frames, and the tone repeats after 48.
    let truth = |delay| Vec::from_iter((delay..delay + played.len()).map(|n| tone(48_000.0, n)));
    assert!((0..48).any(|delay| residue_db(played, &truth(delay)) < -90.0));
}

#[test]
fn a_device_without_floats_gets_integers() {
    let linear = format!("type linear; slave {{ pcm {{ {FILE} }}; format S16_LE }}");
    let desk = with_devices(&format!("pcm.cheap {{ {linear}; hint.description \"Cheap Card\" }}"));
    desk.succeed(&format!("overhall play in.wav {BARE} --device 'cheap c'"));
    let played = played(&desk, 2, |bytes| f32::from(i16::from_le_bytes(bytes)) / 32_768.0);
    desk.assert_quantized(&resized(&played, 9299), 16, 1.01);
}

#[test]
fn a_loop_repeats_without_a_gap() {
    let desk = with_devices(&format!("pcm.!default {{ {FILE} }}"));
    let enough = "[ \"$(stat -c %s out.raw)\" -gt 300000 ]";
    let play = format!("overhall play in.wav {BARE} --loop");
    desk.run(desk.bash(&format!(
        "{play} & until {enough} || ! kill -0 $!; do sleep 0.01; done; kill $!; wait"
    )));
    let thrice: Channels = desk.input.iter().map(|channel| channel.repeat(3)).collect();
    let mut truth = parallel(&thrice, &desk.response);
    truth.iter_mut().for_each(|channel| channel.truncate(27_000));
    assert_near(&resized(&played(&desk, 2, f32::from_le_bytes), 27_000), &truth);
}

#[test]
fn without_an_input_a_clap_is_played() {
    let desk = with_devices(&format!("pcm.!default {{ {FILE} }}"));
    desk.succeed("overhall play --ir room");
    let played = played(&desk, 2, f32::from_le_bytes);
    assert!(played.iter().all(|channel| channel[..4800].iter().any(|x| x.abs() > 0.01)));
}

#[test]
fn devices_are_listed_and_a_missing_one_is_a_clear_error() {
    let desk = with_devices(&format!("pcm.!default {{ {FILE} }}"));
    assert!(desk.succeed("overhall devices").stdout.starts_with(b"output  alsa:default"));
    desk.fail("overhall play in.wav --device nagra", 1, "nagra: no such output device");

    let desk = with_devices("");
    assert_eq!(
        desk.run("overhall play in.wav").stderr,
        "error: no audio output device was found\n"
    );
    assert_eq!(desk.succeed("overhall devices").stdout, b"");
}
