//! Under JACK and PipeWire's JACK, with real clients on both ends.

use overhall_tests::paths;
use overhall_tests::signal::{decaying_noise, noise};

use super::servers::Studio;
use super::{Running, difference_db, wait_for, write_crossover};
use crate::support::*;

/// The recording starts with the input, so one added frame would spoil this.
#[track_caller]
fn assert_like_render(studio: &Studio, inputs: usize, flags: &str) {
    let rendered = studio.desk.render(flags);
    let difference_db = difference_db(&studio.hear(inputs, &rendered), &rendered);
    println!("{flags}: {difference_db:.1} dB");
    assert!(difference_db < -120.0, "{flags}: {difference_db:.1} dB");
}

#[test]
fn it_adds_no_frame_follows_the_server_and_outlasts_it() {
    let mut studio = Studio::jackd();
    let flags = format!("{BARE} --mix 70 --high-cut 5000");
    let mut live = studio.live(&format!("--input-device jack --output-device jack {flags}"));
    assert_like_render(&studio, 2, &flags);

    studio.desk.succeed(studio.command("jack_bufsize 4096"));
    live.wait_to_say("jack:system at 48000 Hz, 4096 frames", 1);
    assert_like_render(&studio, 2, &flags);

    studio.desk.succeed(studio.command("jack_connect overhall:out_1 system:playback_4"));
    studio.desk.succeed(studio.command("jack_bufsize 256"));
    live.wait_to_say("256 frames", 1);
    for (times, signal, rate) in [(1, "-TERM", 44_100), (2, "-KILL", 96_000)] {
        studio.stop(signal);
        live.wait_to_say("The JACK server has gone away", times);
        studio.launch(rate);
        live.wait_to_say(&format!("at {rate} Hz, 512 frames"), 1);
        let connections = studio.ports("-c overhall:out_1");
        assert_eq!(connections.matches("system:playback_").count(), 2, "{connections}");
        studio.desk.write_at("in.wav", rate, &studio.desk.input);
        assert_like_render(&studio, 2, &flags);
    }
    assert_eq!(live.end("-INT"), Some(0));
}

#[test]
fn under_pipewire_it_is_the_same() {
    let mut studio = Studio::pipewire();
    let flags = format!("{BARE} --mix 100");
    let mut live = studio.live(&flags);
    for times in [1, 2] {
        live.wait_to_say("jack:Card at 48000 Hz", times);
        assert_eq!(studio.ports("-c overhall:out_2"), "overhall:out_2 Card:playback_FR");
        assert_like_render(&studio, 2, &flags);
        if times == 1 {
            studio.stop("-TERM");
            live.wait_to_say("has gone away", 1);
            studio.start(RATE);
        }
    }
    assert_eq!(live.end("-TERM"), Some(0));
}

#[test]
fn a_guitar_in_input_2_reaches_both_of_the_chosen_outputs() {
    let studio = Studio::jackd();
    studio.desk.write("in.wav", &studio.desk.input[..1]);
    let flags = "--ir cabinet --mix 100";
    let _live = studio.live(&format!("--input-channels 2 --output-channels 3,4 {flags}"));
    assert_eq!(
        studio.ports("-c overhall:"),
        "overhall:in_1 system:capture_2 \
         overhall:out_1 system:playback_3 overhall:out_2 system:playback_4 overhall:midi_in"
    );
    assert_like_render(&studio, 1, &format!("{flags} --bus stereo"));

    let mut command = studio.command("overhall live --no-window --input-channels 5");
    command.env("XDG_CONFIG_HOME", studio.desk.path("user"));
    studio.desk.fail(command, 1, "jack:system: has no input 5; it has 4");
}

#[test]
fn a_program_change_chooses_a_preset_but_none_in_a_crossovers_place() {
    let studio = Studio::jackd();
    let send = |program: u8| {
        let probe = env!("CARGO_BIN_EXE_jack_probe");
        studio.desk.succeed(studio.command(&format!("'{probe}' {program} overhall:midi_in")));
    };
    std::fs::create_dir_all(studio.desk.path("user/overhall/presets")).unwrap();
    let flags = format!("{BARE} --mix 90");
    studio
        .desk
        .succeed(&format!("overhall preset -o 'user/overhall/presets/12 Lead.overhall' {flags}"));
    let mut live = studio.live("--ir cabinet");
    for (program, said) in [(0, "1: Concert Hall"), (127, "128: there is no"), (11, "12: 12 Lead")]
    {
        send(program);
        live.wait_to_say(&format!("program {said}"), 1);
    }
    assert_like_render(&studio, 2, &flags);
    assert_eq!(live.end("-INT"), Some(0));
    assert!(!studio.desk.path("user/overhall/live.overhall").exists());

    let mut live = studio.live(write_crossover(&studio.desk));
    send(11);
    live.wait_to_say("12 Lead cannot take a crossover's place", 1);
}

#[test]
fn aligns_delay_is_reported() {
    let studio = Studio::jackd();
    let late = Vec::from_iter((0..2000).map(|frame| f32::from(frame == 700)));
    studio.desk.write("ir.wav", &[late]);
    let _live = studio.live(&format!("{BARE} --align"));
    // The dummy card has one buffer of its own on the way in.
    let is_told = || studio.ports("-l overhall:out_1").contains("capture latency = [ 1212 1212 ]");
    wait_for("the latency", is_told);
}

#[test]
fn it_takes_buses_and_matrices() {
    let studio = Studio::jackd();
    studio.desk.write("packed.wav", &decaying_noise(5, 5, 3 * 200));
    for (inputs, flags) in [
        (2, "--ir room --bus 5.1"),
        (6, "--ir room --in-bus 5.1 --bus stereo"),
        (3, "--ir packed.wav --ir-inputs 3"),
    ] {
        studio.desk.write("in.wav", &noise(3, inputs, 5000));
        let _live = studio.live(&format!("--no-connect --mix 100 {flags}"));
        assert!(!studio.ports("-c overhall:").contains("system"));
        assert_like_render(&studio, inputs, flags);
    }
}

/// Plays a tone of 1 kHz, and returns when it can be heard.
fn play_tone(studio: &Studio, preload: &str) -> Running {
    let tone = (0..32_000).map(|n| 0.5 * (std::f32::consts::TAU * (n % 32) as f32 / 32.0).sin());
    studio.desk.write_at("in.wav", 32_000, &[tone.collect()]);
    let mut command = studio.command(&format!("overhall play in.wav --loop {BARE} --mix 0"));
    command.env("LD_PRELOAD", preload);
    let mut play = Running::start(&studio.desk, "play", command);
    play.wait_to_say("runs at 48000 Hz", 1);
    wait_for("the sound", || studio.ports("-c system:playback_1").contains("out_0"));
    play
}

#[test]
fn a_server_that_ends_does_not_hang_its_clients_on_a_busy_machine() {
    let mut studio = Studio::jackd();
    std::fs::write(studio.desk.path("slow.c"), include_str!("slow_notices.c")).unwrap();
    studio.desk.succeed("cc -shared -fPIC -o slow.so slow.c");
    let preload = studio.desk.path("slow.so").to_str().unwrap().to_owned();
    let mut play = play_tone(&studio, &preload);
    studio.stop("-TERM");
    play.wait_to_say("JACK server shut down", 1);
    drop(play);

    studio.start(RATE);
    let mut command = studio.command("overhall live --no-window");
    command.env("LD_PRELOAD", preload);
    let mut live = Running::start(&studio.desk, "live", command);
    live.wait_to_say(" Hz", 1);
    studio.stop("-TERM");
    live.wait_to_say("The JACK server has gone away", 1);
    assert_eq!(live.end("-INT"), Some(0));
}

#[test]
fn play_goes_on_when_its_device_returns_at_another_rate() {
    let mut studio = Studio::jackd();
    let mut play = play_tone(&studio, "");
    studio.stop("-TERM");
    studio.launch(44_100);
    play.wait_to_say("playing on through jack:output", 1);

    let ports = studio.ports("-c system:playback_1");
    let (probe, port) = (env!("CARGO_BIN_EXE_jack_probe"), ports.rsplit(' ').next().unwrap());
    studio.desk.succeed(studio.command(&format!("'{probe}' in.wav heard.wav 22050 - {port}")));
    let heard = &studio.desk.read("heard.wav")[0];
    let cycles = heard.windows(2).filter(|pair| pair[0] < 0.0 && pair[1] >= 0.0).count();
    assert!((499..=500).contains(&cycles), "{cycles} cycles in half a second");
    // A server that outlived it would wait for its turn for minutes.
    studio.stop("-TERM");
}

/// lilv restores a state that names a file, and then sets the ports.
#[test]
fn the_lv2_in_jalv_is_what_render_gives() {
    let studio = Studio::jackd();
    let state = "@prefix lv2: <http://lv2plug.in/ns/lv2core#> .
        @prefix pset: <http://lv2plug.in/ns/ext/presets#> .
        <> a pset:Preset ; lv2:appliesTo <urn:overhall:stereo> ;
            lv2:port [ lv2:symbol 'mix' ; pset:value 70.0 ] , [ lv2:symbol 'size' ; pset:value 120.0 ] ;
            <http://lv2plug.in/ns/ext/state#state> [ <urn:overhall:response-a> <ir.wav> ] .";
    std::fs::write(studio.desk.path("state.ttl"), state).unwrap();
    let mut jalv = studio.command("jalv -i -n host -l state.ttl");
    jalv.env("LV2_PATH", paths::lv2().parent().unwrap());
    let _jalv = Running::start(&studio.desk, "jalv", jalv);
    wait_for("the ports", || studio.ports("").contains("host:out_r"));
    let rendered = studio.desk.render("--ir ir.wav --mix 70 --size 120");
    // The first pass gives the worker its time for Size.
    let ports = "host:in_l host:in_r host:out_l host:out_r";
    let [_, heard] = [(); 2].map(|()| studio.hear_between(ports, &rendered));
    let difference_db = difference_db(&heard, &rendered);
    println!("jalv: {difference_db:.1} dB");
    assert!(difference_db < -120.0, "{difference_db:.1} dB");
}
