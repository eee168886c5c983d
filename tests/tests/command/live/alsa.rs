//! On ALSA devices that read one file and write another, and what `live` remembers.

use std::fs;
use std::path::PathBuf;

use overhall_tests::Channels;
use overhall_tests::signal::noise;

use super::{Running, difference_db, from_first_sound, write_crossover};
use crate::support::*;

const DEVICES: &str = r#"
pcm.guitar { type file; slave.pcm { type null }; file "/dev/null"; infile "in.raw"; hint {} }
pcm.speakers { type file; slave.pcm { type null }; file "out.raw"; hint {} }
pcm.!default { type asym; capture.pcm guitar; playback.pcm speakers }"#;

fn with_devices(recorded: &[Vec<f32>]) -> Desk {
    let desk = Desk::new();
    fs::write(desk.path("alsa.conf"), DEVICES).unwrap();
    let sample = |frame| recorded.iter().map(move |it| it.get(frame).copied().unwrap_or(0.0f32));
    let samples = (0..recorded[0].len() + 4 * RATE as usize).flat_map(sample);
    fs::write(desk.path("in.raw"), Vec::from_iter(samples.flat_map(f32::to_le_bytes))).unwrap();
    desk
}

/// Runs `live` until `frames` have come out after the first sound. Also returns what it said.
fn hear(desk: &Desk, flags: &str, channels: usize, frames: usize) -> (Channels, String) {
    let _ = fs::remove_file(desk.path("out.raw"));
    let command = desk.command(&format!("overhall live --no-window {flags}"));
    let mut live = Running::start(desk, "live", command);
    live.wait_to_say(" Hz, ", 1);
    let heard = from_first_sound(&desk.path("out.raw"), channels, frames);
    assert_eq!(live.end("-INT"), Some(0));
    (heard, live.said())
}

#[test]
fn what_comes_out_is_what_render_gives() {
    let input = noise(1, 2, 30_000);
    let desk = with_devices(&input);
    desk.write("in.wav", &input);
    let flags = format!("{BARE} --mix 60");
    let rendered = desk.render(&flags);
    for devices in ["", "--input-device guitar --output-device speakers --buffer 100"] {
        let (heard, _) = hear(&desk, &format!("{devices} {flags}"), 2, rendered[0].len());
        assert!(difference_db(&heard, &rendered) < -120.0, "{devices}");
    }
}

#[test]
fn a_cabinet_plays_all_wet_and_a_room_is_mixed() {
    let input = noise(1, 2, 9000);
    let desk = with_devices(&input);
    desk.write("in.wav", &input);
    for (space, mix) in [("cabinet", 100), ("room", 30)] {
        let rendered = desk.render(&format!("--ir {space} --mix {mix} --no-tail"));
        let (heard, _) = hear(&desk, &format!("--ir {space}"), 2, 9000);
        assert!(difference_db(&heard, &rendered) < -120.0, "{space}");
    }
}

/// Leaves this sound as the window does. Returns its file.
fn remember(desk: &Desk, flags: &str) -> PathBuf {
    fs::create_dir_all(desk.path("user/overhall")).unwrap();
    desk.succeed(&format!("overhall preset -o user/overhall/live.overhall {flags}"));
    desk.path("user/overhall/live.overhall")
}

#[test]
fn the_channels_and_the_last_sound_are_remembered() {
    let input = noise(1, 2, 9000);
    let desk = with_devices(&input);
    desk.write("in.wav", &input[1..]);
    let flags = format!("{BARE} --mix 80");
    let rendered = desk.render(&flags);
    remember(&desk, &flags);
    fs::remove_file(desk.path("ir.wav")).unwrap();
    for flags in ["--input-channels 2 --output-channels 3,4 --buffer 128", ""] {
        let (heard, said) = hear(&desk, flags, 4, rendered[0].len());
        assert!(heard[..2].concat().iter().all(|&sample| sample == 0.0));
        assert!(difference_db(&heard[2..], &rendered) < -120.0 && said.contains("128 frames"));
    }
}

#[test]
fn any_one_sound_flag_takes_the_last_sounds_place_and_leaves_it_alone() {
    let input = noise(1, 2, 9000);
    let desk = with_devices(&input);
    desk.write("in.wav", &input);
    desk.succeed("overhall preset -o other.overhall --ir cabinet --mix 70");
    let file = remember(&desk, BARE);
    let kept = fs::read(&file).unwrap();
    for (flag, rest) in [("--preset other.overhall", ""), ("--ir room", "--mix 30")] {
        let rendered = desk.render(&format!("{flag} {rest} --no-tail"));
        let (heard, _) = hear(&desk, flag, 2, rendered[0].len());
        assert!(difference_db(&heard, &rendered) < -120.0, "{flag}");
        assert!(fs::read(&file).unwrap() == kept, "{flag}");
    }
}

#[test]
fn a_crossover_comes_back_on_its_own_outputs_and_nothing_plays_in_its_place() {
    let input = noise(1, 2, 9000);
    let desk = with_devices(&input);
    desk.write("in.wav", &input);
    let sound = write_crossover(&desk);
    let rendered = desk.render(sound);
    let assert_wired = |flags: &str| {
        let (heard, _) = hear(&desk, flags, 4, rendered[0].len());
        assert!(difference_db(&[&heard[2..], &heard[..2]].concat(), &rendered) < -120.0, "{flags}");
    };
    assert_wired(&format!("{sound} --output-channels 3,4,1,2"));
    assert_wired(sound);
    let file = remember(&desk, sound);
    assert_wired("");

    // As the window leaves it, after another run has chosen other outputs.
    let rig = r#"{"devices": {"output_channels": "3,4,1,2"}, "is_crossover": true}"#;
    fs::write(file.with_extension("json"), format!(r#"{{"rig": {rig}}}"#)).unwrap();
    hear(&desk, "--ir cabinet --output-device speakers --output-channels 2,1", 2, 100);
    assert_wired("");

    fs::write(&file, "{").unwrap();
    for _ in 0..2 {
        let mut command = desk.command("overhall live --no-window");
        command.env("XDG_CONFIG_HOME", desk.path("user"));
        desk.fail(command, 1, "the remembered crossover could not be loaded");
    }
}

#[test]
fn damaged_settings_are_set_aside_with_a_note() {
    let desk = with_devices(&noise(1, 2, 9000));
    let file = |name: &str| desk.path("user/overhall").join(name);
    fs::create_dir_all(file("")).unwrap();
    for (text, ending) in
        [("{\"devices\": {", "damaged"), (r#"{"devices":{"rate":1}}"#, "damaged-2")]
    {
        ["live.json", "live.overhall"].iter().for_each(|it| fs::write(file(it), text).unwrap());
        let (_, said) = hear(&desk, "", 2, 100);
        for name in ["live.json", "live.overhall"].map(|name| format!("{name}.{ending}")) {
            assert!(said.contains(&format!("set aside as {}", file(&name).display())), "{said}");
            assert_eq!(fs::read_to_string(file(&name)).unwrap(), text);
        }
    }
}

#[test]
fn a_file_as_the_source_loops_without_a_gap() {
    let desk = with_devices(&noise(7, 2, 9000));
    let (heard, _) = hear(&desk, &format!("--source in.wav {BARE} --mix 100"), 2, 27_000);
    let thrice: Channels = desk.input.iter().map(|channel| channel.repeat(3)).collect();
    let mut truth = parallel(&thrice, &desk.response);
    truth.iter_mut().for_each(|channel| channel.truncate(27_000));
    assert_near(&heard, &truth);
}

#[test]
fn it_runs_without_jacks_library() {
    let desk = with_devices(&noise(1, 2, 10));
    // The loader finds this first, and looks no further.
    fs::write(desk.path("libjack.so.0"), "").unwrap();
    let without = |line: &str| {
        let mut command = desk.command(line);
        command.env("LD_LIBRARY_PATH", desk.path("")).env("XDG_CONFIG_HOME", desk.path("user"));
        command
    };
    assert!(desk.succeed(without("overhall devices")).stdout.starts_with(b"output  alsa:default"));
    desk.fail(without("overhall live --no-window --system jack"), 1, "jack: is not installed");
    let mut live = Running::start(&desk, "live", without("overhall live --no-window"));
    live.wait_to_say("alsa:default at 48000 Hz", 1);
}

#[test]
fn what_cannot_work_is_refused_at_the_start_and_not_remembered() {
    let desk = with_devices(&noise(1, 2, 10));
    fs::write(desk.path("out.raw"), "").unwrap();
    for (flags, code, message) in [
        ("--output-device nagra", 1, "nagra: no such output device"),
        ("--input-device nagra", 1, "nagra: no such input device"),
        ("--system jack", 1, "jack: is not running"),
        ("--source none.wav", 1, "none.wav"),
        ("--input-channels 0", 2, "counted from 1"),
        ("--bus 5.1 --output-channels 1,2", 2, "--bus 5.1 has 6 channels"),
    ] {
        let mut command = desk.command(&format!("overhall live --no-window {flags}"));
        command.env("XDG_CONFIG_HOME", desk.path("user"));
        desk.fail(command, code, message);
    }
}

#[test]
fn a_card_with_no_usable_format_is_opened_through_plughw() {
    // This card takes only mu-law, which cpal lacks as it does S24_3LE.
    const CARD: &str = r#"
pcm.hw { @args [ CARD DEV ] @args.CARD.type string @args.DEV.type integer
    type mulaw; slave { pcm speakers; format S16_LE } }
pcm.plughw { @args [ CARD DEV ] @args.CARD.type string @args.DEV.type integer
    type plug; slave.pcm speakers }
namehint.pcm { bare "hw:CARD=Usb,DEV=0|Usb" plug "plughw:CARD=Usb,DEV=0|Usb" }"#;
    let desk = with_devices(&noise(1, 2, 9000));
    fs::write(desk.path("alsa.conf"), [DEVICES, CARD].concat()).unwrap();
    let (_, said) = hear(&desk, "--output-device alsa:hw:CARD=Usb,DEV=0 --ir cabinet", 2, 100);
    assert!(said.contains("to alsa:plughw:CARD=Usb,DEV=0 at "), "{said}");
}

#[test]
fn an_input_that_gives_only_zeros_is_named() {
    let desk = with_devices(&[vec![], vec![]]);
    let command = desk.command("overhall live --no-window --ir cabinet --input-device guitar");
    Running::start(&desk, "live", command).wait_to_say("guitar gives only zeros; see ", 1);
}
