//! The instance owns the sound, so the editor, the host and a saved state agree on it.

use std::io::{self, Write};
use std::sync::{Arc, mpsc};

use egui::{Key, vec2};
use overhall_instance::Event;
use overhall_preset::{Framing, Parameter, Purpose, State};
use overhall_reverb::Sound;
use overhall_reverb::settings::Setting;

use super::rig::Rig;

const MIX: Parameter = Parameter::Setting(Setting::Mix);

impl Rig {
    /// Saves a preset, and reads it back.
    fn saved_preset(&mut self, name: &str) -> Sound {
        self.click("Save");
        self.write(name);
        self.press(Key::Enter);
        overhall_preset::read(&self.path(&format!(".user/presets/{name}.overhall"))).unwrap()
    }

    pub fn saved_project(&self) -> Sound {
        State::decode(&self.host.save()).unwrap().sound
    }
}

#[test]
fn modulation_is_heard_once_and_never_saved() {
    let mut rig = Rig::new();
    let mixes =
        |rig: &Rig| (rig.get(Setting::Mix), rig.host.instance.heard().settings.get(Setting::Mix));
    rig.host.instance.apply(Event::Modulation(MIX, 0.2));
    assert_eq!(mixes(&rig), (30.0, 50.0));
    assert_eq!(rig.saved_preset("Modulated").settings.get(Setting::Mix), 30.0);
    assert_eq!(rig.saved_project().settings.get(Setting::Mix), 30.0);

    rig.click("Compare");
    rig.drag("Mix", vec2(0.0, -20.0));
    assert_eq!(mixes(&rig), (40.0, 60.0));
    rig.click("Compare");
    assert_eq!(mixes(&rig), (30.0, 50.0));
    rig.host.instance.apply(Event::Modulation(MIX, 0.0));
    assert_eq!(mixes(&rig), (30.0, 30.0));
}

#[test]
fn a_value_that_no_block_has_brought_yet_is_shown_and_saved_but_not_heard() {
    let mut rig = Rig::new();
    rig.host.instance.promise(MIX, 0.75);
    assert_eq!(rig.saved_project().settings.get(Setting::Mix), 75.0);
    assert_eq!(rig.saved_preset("Promised").settings.get(Setting::Mix), 75.0);
    assert_eq!(rig.model().edits.get(Setting::Mix), 75.0);
    assert_eq!(rig.host.instance.heard().settings.get(Setting::Mix), 30.0);
    rig.enter("Mix value", "30");
    assert_eq!(rig.saved_project().settings.get(Setting::Mix), 30.0);
}

#[test]
fn a_preset_brings_its_own_flags_whatever_was_there() {
    let mut rig = Rig::new();
    let plain = rig.host.instance.sound();
    let mut old = Sound { slots: overhall_files::load::built_in("room").unwrap().into(), ..plain };
    old.settings.legacy.warped_high_cut = true;
    for (name, sound) in [("old", &old), ("plain", &plain), ("old", &old)] {
        let file = rig.path(&format!("{name}.overhall"));
        overhall_preset::write(&file, sound).unwrap();
        rig.open_path(&file);
        assert_eq!(rig.host.instance.heard().settings, sound.settings, "{name}");
    }
    rig.click("Undo");
    assert_eq!(rig.saved_project().settings, plain.settings);
}

/// A host's stream that stops in the middle of a save.
struct Stalling(Option<(mpsc::Sender<()>, mpsc::Receiver<()>)>);

impl Write for Stalling {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if let Some((begun, go_on)) = self.0.take() {
            begun.send(()).unwrap();
            go_on.recv_timeout(std::time::Duration::from_secs(60)).map_err(io::Error::other)?;
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[test]
fn the_editor_goes_on_while_the_host_saves() {
    let mut rig = Rig::new();
    let ((begun, has_begun), (release, go_on)) = (mpsc::channel(), mpsc::channel());
    let (instance, mut stream) = (Arc::clone(&rig.host.instance), Stalling(Some((begun, go_on))));
    let save =
        std::thread::spawn(move || instance.save(&mut stream, Framing::Bare, Purpose::Project));
    has_begun.recv().unwrap();
    rig.enter("Mix value", "40");
    rig.click("Cabinet");
    rig.click("Compare");
    rig.host.instance.keep_editor_size((1100, 700));
    release.send(()).unwrap();
    assert!(save.join().unwrap() && rig.saved_project().slots.a.name == "cabinet");
}

#[test]
fn a_refused_state_is_kept_and_announced_until_the_user_changes_the_sound() {
    let mut rig = Rig::fresh();
    let later = br#"{"fields": {"format": "99"}}"#;
    assert!(!rig.host.restore(later));
    rig.click_times("Compare", 3);
    rig.act(|model| model.clear_slot_b());
    assert!(rig.shows("It is kept") && rig.host.save() == later);
    rig.enter("Mix value", "40");
    assert!(!rig.shows("It is kept") && rig.saved_project().settings.get(Setting::Mix) == 40.0);
    rig.click("Undo");
    assert!(rig.shows("It is kept") && rig.host.save() == later);

    rig.open_path(&rig.short_wav("mine.wav"));
    assert!(!rig.host.restore(later));
    rig.settle();
    assert!(rig.shows("newer Overhall") && !rig.shows("It is kept"));
    assert_eq!(rig.saved_project().slots.a.name, "mine.wav");
}
