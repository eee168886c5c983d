//! `overhall live`.

use std::path::Path;
use std::process::{Command, Stdio};
use std::{env, fs};

use overhall_tests::paths;
use x11rb::protocol::xproto::{ClientMessageEvent, ConfigureWindowAux, ConnectionExt, EventMask};

use crate::desktop::{PANEL, on_a_desktop, wait_for, xdotool};

/// The fill of a notice that is an error.
const ERROR: u32 = 0x32_26_2c;
const TEMPO: &str = "820 708";
const LOCK: &str = "1171 491";
const NEXT_PRESET: &str = "680 27";

#[test]
fn without_a_device_it_opens_says_so_and_keeps_its_size() {
    on_a_desktop("live::without_a_device_it_opens_says_so_and_keeps_its_size", |desktop| {
        let x = &desktop.connection;
        for (size, next_width) in [((1200, 740), 1300), ((1300, 740), 1100)] {
            let mut command = Command::new(paths::command());
            command.args(["live", "--ir", "cabinet", "--output-device", "no-such-card"]);
            // Only a sound system that is not there is asked for its devices.
            command
                .env("ALSA_CONFIG_PATH", "/dev/null")
                .env("JACK_DEFAULT_SERVER", "overhall-none");
            let live = command.stderr(Stdio::piped()).spawn().unwrap();
            let editor = wait_for("the editor", || desktop.drawn_editor(1));
            assert_eq!(desktop.size(editor), size);
            let is_error = |y| desktop.pixel(editor, (660, y)) == Some(ERROR);
            wait_for("the notice", || (320..400).any(is_error).then_some(()));

            // What a window manager does when the edge is dragged, and the close button clicked.
            let wider = ConfigureWindowAux::new().width(next_width);
            x.configure_window(editor, &wider).unwrap();
            let is_panel = |x| desktop.pixel(editor, (x, 724)) == Some(PANEL);
            let edge = next_width as i16 - 12;
            wait_for("the new layout", || {
                (is_panel(edge - 12) && !is_panel(edge + 4)).then_some(())
            });
            let close = [desktop.atom("WM_DELETE_WINDOW"), 0, 0, 0, 0];
            let close = ClientMessageEvent::new(32, editor, desktop.atom("WM_PROTOCOLS"), close);
            x.send_event(false, editor, EventMask::NO_EVENT, close).unwrap().check().unwrap();

            let output = live.wait_with_output().unwrap();
            let said = String::from_utf8_lossy(&output.stderr);
            assert!(output.status.success() && said.contains("no-such-card"), "{said}");
        }
    });
}

#[test]
fn the_window_remembers_a_tempo_and_a_sound_that_was_changed_in_it() {
    on_a_desktop(
        "live::the_window_remembers_a_tempo_and_a_sound_that_was_changed_in_it",
        |desktop| {
            let folder = Path::new(&env::var_os("XDG_CONFIG_HOME").unwrap()).join("overhall");
            let mut command = Command::new(paths::command());
            command.args([
                "live",
                "--ir",
                "cabinet",
                "--wet",
                "-3",
                "--output-device",
                "no-such-card",
            ]);
            command
                .env("ALSA_CONFIG_PATH", "/dev/null")
                .env("JACK_DEFAULT_SERVER", "overhall-none");
            let mut live = command.spawn().unwrap();
            let editor = wait_for("the editor", || desktop.drawn_editor(1));
            let holds = |name, text| fs::read_to_string(folder.join(name)).ok()?.find(text);

            xdotool(&format!("mousemove --window {editor} {TEMPO} click 1 sleep 0.5 type 96,5"));
            xdotool("key Return sleep 2.5");
            wait_for("the tempo", || holds("live.json", "\"tempo_bpm\": 96.5"));
            assert!(!folder.join("live.overhall").exists());

            xdotool(&format!("mousemove --window {editor} {NEXT_PRESET} click 1"));
            wait_for("the sound", || holds("live.overhall", "\"params\""));

            xdotool(&format!("mousemove --window {editor} {LOCK} click 1"));
            wait_for("the lock", || holds("editor.json", "\"live_is_locked\": true"));
            live.kill().unwrap();
            live.wait().unwrap();
        },
    );
}
