//! The CLAP bundle's editor, embedded in a window of ours.

use std::thread;
use std::time::Duration;

use overhall_tests::clap::{self, Audio, Plugin};
use overhall_tests::host::{Gesture, Instance};
use overhall_tests::{paths, signal, wav};
use serde_json::Value;
use x11rb::connection::Connection;
use x11rb::protocol::Event;
use x11rb::protocol::xproto::{ConnectionExt, Window};

use crate::desktop::{Desktop, on_a_desktop, wait_for, xdotool};
use crate::drag::drop_file;

const SPACE_KEYSYM: u32 = 0x20;
const CONTROL_KEYSYM: u32 = 0xffe3;
/// A key that does nothing but cause a frame.
const PAUSE_KEYSYM: u32 = 0xff13;

struct Session<'a> {
    audio: Audio,
    plugin: Plugin,
    desktop: &'a Desktop,
    window: Window,
}

impl<'a> Session<'a> {
    fn new(desktop: &'a Desktop) -> Self {
        let mut plugin = Plugin::new(&clap::load(&paths::clap()));
        Self { audio: plugin.activate(48_000.0), plugin, desktop, window: desktop.window() }
    }

    /// Returns once the editor has drawn itself.
    fn open(&mut self, scale: i16) -> Window {
        assert!(self.plugin.open_editor(self.window as usize, scale.into()));
        self.until("the editor", |session| session.desktop.drawn_editor(scale))
    }

    fn close(&mut self) {
        self.plugin.close_editor();
        assert_eq!(self.desktop.editor(), None);
    }

    fn stop(mut self) {
        self.close();
        self.plugin.deactivate(self.audio);
    }

    /// Serves the plugin as a host does, until `probe` finds something.
    fn until<T>(&mut self, what: &str, mut probe: impl FnMut(&mut Self) -> Option<T>) -> T {
        wait_for(what, || {
            self.plugin.idle();
            self.audio.play(&[vec![0.0; 64], vec![0.0; 64]]);
            probe(self)
        })
    }

    /// Sends input, and waits for the frame that has seen it.
    fn act(&mut self, script: &str) {
        xdotool(script);
        for _ in 0..2 {
            self.desktop.smudge(self.desktop.editor().unwrap());
            xdotool("key Pause");
            self.until("a frame", |session| session.desktop.drawn_editor(1));
        }
    }

    fn field(&mut self, name: &str) -> String {
        let state: Value = serde_json::from_slice(&self.plugin.save()).unwrap();
        state["fields"][name].as_str().unwrap_or_default().to_owned()
    }

    fn until_loaded(&mut self, name: &str) {
        self.until(name, |session| session.field("responses").contains(name).then_some(()));
    }

    /// The events that the host has been sent since the last call, a letter each.
    fn gestures(&mut self) -> String {
        let letters =
            self.plugin.asked().take_gestures().into_iter().map(|gesture| match gesture {
                Gesture::Begin(_) => '(',
                Gesture::Set(..) => 'v',
                Gesture::End(_) => ')',
            });
        let mut letters: Vec<_> = letters.collect();
        letters.dedup();
        letters.into_iter().collect()
    }

    fn until_gesture(&mut self) {
        let mut seen = String::new();
        self.until("a whole gesture", |session| {
            seen += &session.gestures();
            seen.ends_with(')').then_some(())
        });
        assert_eq!(seen, "(v)");
    }
}

#[test]
fn a_user_turns_a_knob_loads_and_drops_files_and_plays_with_the_space_bar() {
    let name = "clap::a_user_turns_a_knob_loads_and_drops_files_and_plays_with_the_space_bar";
    on_a_desktop(name, |desktop| {
        let folder = tempfile::tempdir().unwrap();
        let [typed, next, dropped] =
            ["a.wav", "b.wav", "my drop.wav"].map(|it| folder.path().join(it));
        for (seed, file) in [&typed, &next, &dropped].into_iter().enumerate() {
            wav::write(file, 48_000, &signal::decaying_noise(seed as u64, 2, 2000));
        }
        let mut session = Session::new(desktop);
        session.open(1);

        session.act("mousemove 1132 634 mousedown 1");
        session.act("mousemove 1132 554");
        session.act("mouseup 1");
        session.until_gesture();
        assert_eq!(session.plugin.text("Mix"), "70.0 %");

        session.act("mousemove 110 114 click 1");
        session.act(&format!("type --delay 0 {}", typed.display()));
        session.act("key space Return");
        session.until_loaded("a.wav");
        // The project has been marked as changed.
        session.until_gesture();
        session.act("key Down");
        session.until_loaded("b.wav");
        session.act("key ctrl+z");
        session.until_loaded("a.wav");

        // Of all these keys, the host gets only those that the editor had no use for.
        session.act("mousemove 2000 1000");
        xdotool("key ctrl+z space");
        let (x, mut keys) = (&desktop.connection, Vec::new());
        session.until("the space bar", |_| {
            while let Some(event) = x.poll_for_event().unwrap() {
                if let Event::KeyPress(key) = event {
                    let mapping = x.get_keyboard_mapping(key.detail, 1).unwrap();
                    keys.push(mapping.reply().unwrap().keysyms[0]);
                }
            }
            (keys.last() == Some(&SPACE_KEYSYM)).then_some(())
        });
        keys.retain(|keysym| ![PAUSE_KEYSYM, CONTROL_KEYSYM].contains(keysym));
        assert_eq!(
            keys,
            [u32::from(b'z'), SPACE_KEYSYM],
            "with the pointer away, undo is the host's"
        );
        assert!(session.field("responses").contains("a.wav"));

        drop_file(desktop, session.window, &dropped);
        session.until_loaded("my drop.wav");
        session.stop();
    });
}

#[test]
fn an_idle_window_is_not_repainted_until_automation_moves_a_knob() {
    on_a_desktop(
        "clap::an_idle_window_is_not_repainted_until_automation_moves_a_knob",
        |desktop| {
            let mut session = Session::new(desktop);
            let editor = session.open(1);
            session.until("a second without a repaint", |_| {
                desktop.smudge(editor);
                thread::sleep(Duration::from_secs(1));
                desktop.drawn_editor(1).is_none().then_some(())
            });
            let change = session.plugin.change(0, "Mix", "80");
            session.audio.process(&[vec![0.0; 64], vec![0.0; 64]], || 64, &[change]);
            session.until("a repaint", |_| desktop.drawn_editor(1));
            session.stop();
        },
    );
}

#[test]
fn the_size_is_saved_and_doubles_with_the_scale() {
    on_a_desktop("clap::the_size_is_saved_and_doubles_with_the_scale", |desktop| {
        let mut session = Session::new(desktop);
        let editor = session.open(1);
        assert_eq!(desktop.size(editor), (1200, 740));
        session.act("mousemove 1194 734 mousedown 1");
        session.act("mousemove 1094 434");
        session.until("the new size", |_| (desktop.size(editor) == (1100, 620)).then_some(()));
        xdotool("mouseup 1");
        let state = session.plugin.save();
        session.stop();

        let mut session = Session::new(desktop);
        assert!(session.plugin.restore(&state));
        let editor = session.open(2);
        session.until("twice the size", |_| (desktop.size(editor) == (2200, 1240)).then_some(()));
        assert_eq!(session.field("editor-size"), "[1100,620]");
        session.stop();
    });
}
