use egui::{Key, Modifiers, vec2};
use overhall_reverb::settings::Setting::{Bass, Decay, Mix};

use super::rig::Rig;
use crate::view::keys::Keys;

impl Rig {
    fn state(&self) -> (String, overhall_reverb::settings::Settings) {
        (self.slots().names(), self.host.instance.settings())
    }

    fn shortcut(&mut self, modifiers: Modifiers, key: Key) {
        self.ui.key_press_modifiers(modifiers, key);
        self.settle();
    }
}

#[test]
fn knobs_responses_and_presets_are_undone_and_redone_in_order() {
    let mut rig = Rig::new();
    let actions: [fn(&mut Rig); 7] = [
        |rig| rig.drag("Mix", vec2(0.0, -40.0)),
        |rig| (0..3).for_each(|_| rig.wheel("Bass", 1.0)),
        |rig| rig.click("Cabinet"),
        |rig| rig.click("Next preset"),
        |rig| rig.enter("Decay value", "50"),
        |rig| {
            rig.click("Slot B");
            rig.click("Room");
        },
        |rig| rig.click("Empty slot B"),
    ];
    let mut states = vec![rig.state()];
    for action in actions {
        action(&mut rig);
        states.push(rig.state());
    }
    assert!(states.windows(2).all(|pair| pair[0] != pair[1]));
    for state in states.iter().rev().skip(1).chain([&states[0]]) {
        rig.click("Undo");
        assert_eq!(rig.state(), *state);
    }
    for state in &states[1..] {
        rig.click("Redo");
        assert_eq!(rig.state(), *state);
    }
}

#[test]
fn an_edit_marks_its_preset_and_comes_back_after_the_next_one() {
    let mut rig = Rig::fresh();
    rig.enter("Decay value", "50");
    assert!(rig.shows("Concert Hall *"));
    rig.click("Next preset");
    rig.shortcut(Modifiers::COMMAND, Key::Z);
    assert!(rig.shows("Concert Hall *") && rig.get(Decay) == 50.0);
    rig.shortcut(Modifiers::COMMAND | Modifiers::SHIFT, Key::Z);
    assert!(!rig.shows("Concert Hall"));
    rig.shortcut(Modifiers::COMMAND, Key::Z);
    rig.shortcut(Modifiers::COMMAND, Key::Z);
    assert!(rig.shows("Concert Hall") && !rig.shows("Concert Hall *"));
    rig.shortcut(Modifiers::COMMAND, Key::Y);
    assert_eq!(rig.get(Decay), 50.0);
}

#[test]
fn automation_is_no_step_and_undo_leaves_it_alone() {
    let mut rig = Rig::new();
    rig.enter("Mix value", "40");
    rig.host.automate(Bass, 3.0);
    assert!(rig.host.restore(&rig.host.save()), "as some hosts do after every change");
    rig.click("Undo");
    assert_eq!([rig.get(Mix), rig.get(Bass)], [30.0, 3.0]);
    rig.click("Undo");
    assert_eq!([rig.get(Mix), rig.get(Bass)], [30.0, 3.0]);
}

#[test]
fn in_a_plugin_the_keys_are_the_hosts_unless_the_pointer_is_over_the_editor() {
    let mut rig = Rig::new();
    rig.enter("Mix value", "40");
    assert_eq!(rig.ui.state().keys(), Keys::ArrowsAndUndo);
    rig.ui.remove_cursor();
    rig.settle();
    rig.shortcut(Modifiers::COMMAND, Key::Z);
    assert_eq!((rig.ui.state().keys(), rig.get(Mix)), (Keys::Arrows, 40.0));
}
