//! Nothing deafening plays before the user has said so.

use egui::Key;
use overhall_reverb::Sound;
use overhall_reverb::response::Response;
use overhall_reverb::settings::{Combine, Normalize, Setting, Settings};

use super::rig::{Rig, click_at};

const QUESTION: &str = "Play it anyway";

impl Rig {
    fn normalize(&self) -> Normalize {
        self.host.instance.settings().normalize()
    }

    fn turn_normalize_off(&mut self) {
        self.click("Normalize");
        self.click("Off");
    }
}

/// No tap is large, but together they have this gain in the bass.
fn filter(gain: f32) -> Vec<f32> {
    vec![gain / 50.0; 50]
}

#[test]
fn a_response_over_40_db_waits_for_the_users_word() {
    let mut rig = Rig::new();
    rig.turn_normalize_off();
    rig.open_path(&rig.wav("39.wav", &[filter(95.0)]));
    assert!(!rig.shows(QUESTION) && rig.slots().a.name == "39.wav");

    let loud = rig.wav("60.wav", &[filter(1000.0)]);
    rig.calls();
    for refuse in [|rig: &mut Rig| rig.click("Do not load"), |rig: &mut Rig| rig.press(Key::Escape)]
    {
        rig.open_path(&loud);
        assert!(rig.shows("up to 60 dB"));
        refuse(&mut rig);
        assert!(!rig.shows(QUESTION) && rig.slots().a.name == "39.wav" && rig.calls().is_empty());
    }
    rig.open_path(&loud);
    rig.click(QUESTION);
    assert_eq!((rig.slots().a.name.as_str(), rig.normalize()), ("60.wav", Normalize::Off));

    rig.click("No more of this advice");
    rig.open_path(&rig.wav("41.wav", &[filter(110.0)]));
    rig.click("Normalize it");
    assert_eq!((rig.slots().a.name.as_str(), rig.normalize()), ("41.wav", Normalize::Peak));
}

#[test]
fn turning_normalize_off_asks_about_either_slot() {
    let mut rig = Rig::new();
    rig.click("Slot B");
    rig.open_path(&rig.wav("loud.wav", &[filter(1000.0)]));
    rig.enter("Blend value", "0");
    rig.calls();
    rig.turn_normalize_off();
    assert!(rig.shows(QUESTION) && rig.normalize() == Normalize::Loudness);
    rig.click("Keep Normalize on");
    assert!(!rig.shows(QUESTION) && rig.calls().is_empty());
    rig.turn_normalize_off();
    rig.click(QUESTION);
    assert_eq!(rig.normalize(), Normalize::Off);
}

#[test]
fn a_response_that_arrives_as_normalize_goes_off_is_asked_about() {
    let mut rig = Rig::new();
    let loud = rig.wav("loud.wav", &[filter(1000.0)]);
    rig.act(|model| {
        model.open(loud);
        model.edits.set(Setting::Normalize, Normalize::Off as u8 as f32);
    });
    rig.settle();
    assert!(rig.shows(QUESTION));
    assert!(rig.normalize() != Normalize::Off || rig.slots().a.name == "first.wav");
}

#[test]
fn a_loud_preset_is_asked_about() {
    let mut rig = Rig::new();
    let slots = Response::new("loud.wav", 48_000.0, vec![filter(1000.0)]).into();
    let settings = Settings::default().with(Setting::Normalize, Normalize::Off as u8 as f32);
    overhall_preset::write(&rig.path("loud.overhall"), &Sound { slots, settings }).unwrap();
    rig.open_path(&rig.path("loud.overhall"));
    assert!(rig.shows(QUESTION) && rig.slots().a.name == "first.wav");
    rig.click("Normalize it");
    assert_eq!((rig.slots().a.name.as_str(), rig.normalize()), ("loud.wav", Normalize::Peak));
}

#[test]
fn paths_that_add_up_in_one_output_are_asked_about() {
    let mut rig = Rig::new();
    rig.turn_normalize_off();
    rig.open_path(&rig.wav("true stereo.wav", &[(); 4].map(|()| filter(90.0))));
    assert!(rig.shows(QUESTION) && rig.slots().a.name == "first.wav");
}

#[test]
fn putting_two_responses_in_series_is_asked_about() {
    let mut rig = Rig::new();
    rig.turn_normalize_off();
    rig.open_path(&rig.wav("one.wav", &[click_at(0, 10.0)]));
    rig.click("Slot B");
    rig.open_path(&rig.wav("two.wav", &[click_at(0, 100.0 / 3.0)]));
    rig.open_page("A + B page");
    let combine = |rig: &Rig| rig.host.instance.settings().combine();
    for (answer, outcome) in [("Leave it", Combine::Blend), ("Normalize it", Combine::Series)] {
        rig.click("Combine");
        rig.click("Series");
        assert!(rig.shows("up to 50 dB") && combine(&rig) == Combine::Blend);
        rig.click(answer);
        assert_eq!(combine(&rig), outcome);
    }
    assert_eq!(rig.normalize(), Normalize::Peak);
}

#[test]
fn what_the_host_makes_loud_gets_a_warning_each_time() {
    let mut rig = Rig::new();
    for (name, gain, warning) in [("a.wav", 1000.0, "by 60 dB"), ("b.wav", 316.0, "by 50 dB")] {
        rig.host.automate(Setting::Normalize, Normalize::Peak as u8 as f32);
        rig.open_path(&rig.wav(name, &[click_at(0, gain)]));
        rig.host.automate(Setting::Normalize, Normalize::Off as u8 as f32);
        rig.settle();
        assert!(rig.shows(warning), "{name}");
        rig.click("No more of this advice");
        assert!(!rig.shows(warning));
    }
}
