//! `live --sink`, with PipeWire's own programs and its session manager.

use std::fs;

use overhall_tests::signal::{decaying_noise, noise};
use serde_json::Value;

use super::servers::Studio;
use super::{Running, difference_db, from_first_sound, wait_for};
use crate::support::*;

impl Studio {
    fn make_default(&self, name: &str) {
        let line = format!(r#"pw-metadata 0 default.configured.audio.sink '{{"name":"{name}"}}'"#);
        self.desk.succeed(self.command(&format!("{line} Spa:String:JSON")));
    }

    fn state_of(&self, name: &str) -> String {
        let dump = self.desk.succeed(self.command("pw-dump")).stdout;
        let lists = serde_json::Deserializer::from_slice(&dump).into_iter::<Vec<Value>>();
        let mut all = lists.flat_map(Result::unwrap).map(|mut object| object["info"].take());
        let node = all.find(|info| info["props"]["node.name"] == name).expect("a node's name");
        node["state"].as_str().unwrap().to_owned()
    }

    /// Plays `in.wav` to the default output once that is Ears, and compares what this card gets with `render`.
    #[track_caller]
    fn assert_card_gets(&self, card: &str, flags: &str) {
        let (rendered, file) = (self.desk.render(flags), self.desk.path("heard.raw"));
        let default = || self.desk.succeed(self.command("pw-metadata 0 default.audio.sink")).stdout;
        wait_for("the default", || String::from_utf8_lossy(&default()).contains("Ears"));
        let monitor = "-P '{stream.capture.sink=true}'";
        let record = format!("pw-record --target {card} {monitor} --format f32 --latency 8192 -");
        let mut record = self.command(&record);
        record.stdout(fs::File::create(&file).unwrap());
        let _recorder = Running { child: record.spawn().unwrap(), log: self.desk.path("live.log") };
        wait_for("the recorder", || fs::metadata(&file).unwrap().len() > 0);
        // pw-play loses its last buffer.
        let (input, silence) = (self.desk.read("in.wav"), [0.0; 16_384]);
        let padded = input.iter().map(|channel| [&silence, &channel[..], &silence].concat());
        self.desk.write("padded.wav", &Vec::from_iter(padded));
        let speakers = ["FL", "FR", "FC", "LFE", "RL", "RR", "SL", "SR"][..input.len()].join(",");
        let play = format!("pw-play --latency 8192 --channel-map {speakers} padded.wav");
        self.desk.succeed(self.command(&play));
        let difference_db =
            difference_db(&from_first_sound(&file, 2, rendered[0].len()), &rendered);
        println!("{flags}: {difference_db:.1} dB");
        assert!(difference_db < -120.0, "{flags}: {difference_db:.1} dB");
    }
}

#[test]
fn as_the_default_it_plays_to_the_last_real_one_and_rests_in_silence() {
    let studio = Studio::desktop();
    let flags = format!("{BARE} --mix 100");
    let mut live = studio.live(&format!("--sink Ears {flags}"));
    live.wait_to_say("pipewire:Ears to pipewire:card at 48000 Hz", 1);
    studio.make_default("Ears");
    studio.assert_card_gets("card", &flags);
    wait_for("a rest", || ["Ears", "card"].iter().all(|it| studio.state_of(it) != "running"));

    studio.make_default("headset");
    live.wait_to_say("to pipewire:headset", 1);
    studio.make_default("Ears");
    studio.assert_card_gets("headset", &flags);
    let mut twin = studio.command("overhall live --no-window --sink Ears --ir cabinet");
    twin.env("XDG_CONFIG_HOME", studio.desk.path("user"));
    studio.desk.fail(twin, 1, "pipewire: already has an output called Ears");

    // After a restart the default is still the sink, and the card has the higher priority.
    assert_eq!(live.end("-TERM"), Some(0));
    let mut live = studio.live(&format!("--sink Ears {flags}"));
    live.wait_to_say("to pipewire:headset", 1);
    studio.desk.succeed(studio.command("pw-cli destroy headset"));
    live.wait_to_say("to pipewire:card", 1);
}

#[test]
fn two_sinks_do_not_play_through_each_other() {
    let studio = Studio::desktop();
    let other = studio.command("overhall live --no-window --sink Other --ir cabinet");
    let mut other = Running::start(&studio.desk, "other", other);
    other.wait_to_say("to pipewire:card", 1);
    studio.make_default("Other");
    let mut live = studio.live(&format!("--sink Ears {BARE} --mix 100"));
    live.wait_to_say("to pipewire:card", 1);
    studio.make_default("Ears");
    studio.assert_card_gets("card", &format!("{BARE} --mix 100"));
    assert!(!live.said().contains("Other") && !other.said().contains("Ears"));
}

#[test]
fn a_tail_rings_out_after_the_last_program_has_left() {
    let studio = Studio::desktop();
    studio.desk.write("ir.wav", &decaying_noise(3, 2, 4 * RATE as usize));
    let _live = studio.live("--sink Ears --ir ir.wav");
    studio.desk.write("in.wav", &noise(4, 2, 40_000));
    studio.desk.succeed(studio.command("pw-play --target Ears in.wav"));
    assert_eq!(studio.state_of("card"), "running");
    wait_for("a rest", || studio.state_of("card") != "running");
}

#[test]
fn it_takes_surround_and_outlasts_the_server() {
    let mut studio = Studio::desktop();
    studio.desk.write("hesuvi.wav", &decaying_noise(1, 14, 500));
    studio.make_default("Ears");
    for (channels, flags, bus) in [
        (8, "--ir hesuvi.wav --layout hesuvi", "--in-bus 7.1"),
        (6, "--ir room --mix 50 --in-bus 5.1 --bus stereo", ""),
    ] {
        let mut live = studio.live(&format!("--sink Ears --output-device head {flags}"));
        live.wait_to_say("to pipewire:headset", 1);
        if channels == 6 {
            studio.stop("-TERM");
            live.wait_to_say("PipeWire has gone away", 1);
            studio.start(RATE);
            studio.make_default("Ears");
            wait_for("its return", || {
                live.said().rsplit("away").next().unwrap().contains(":headset")
            });
        }
        studio.desk.write("in.wav", &noise(2, channels, 9000));
        studio.assert_card_gets("headset", &format!("{flags} {bus}"));
    }
}

#[test]
fn what_cannot_work_is_refused() {
    let mut studio = Studio::desktop();
    for (flags, code, message) in [
        ("--sink a/b", 2, "--sink needs a short name"),
        ("--sink Ears --input-device card", 2, "cannot be used with"),
        ("--sink Ears --output-device nagra", 1, "pipewire: has no output nagra"),
        ("--sink Ears", 1, "pipewire: is not running"),
    ] {
        if message.contains("running") {
            studio.stop("-TERM");
        }
        let mut command =
            studio.command(&format!("overhall live --no-window --ir cabinet {flags}"));
        command.env("XDG_CONFIG_HOME", studio.desk.path("user"));
        let outcome = studio.desk.run(command);
        assert!(
            outcome.code == Some(code) && outcome.stderr.contains(message),
            "{}",
            outcome.stderr
        );
    }
}
