use egui::Key;
use overhall_reverb::settings::Setting;

use super::{Call, Link, Rig, decay};
use crate::editor::model::factory::PRESETS;
use crate::preset::Preset;

#[test]
fn a_factory_preset_sets_everything_through_gestures() {
    let mut rig = Rig::new();
    rig.enter("Bass value", "5");
    rig.calls();
    rig.click("Presets");
    rig.click("Cabinet in a Room");
    let slots = rig.slots();
    assert_eq!([&slots.a.name, &slots.b.unwrap().name], ["cabinet", "room"]);
    assert_eq!([Setting::Mix, Setting::Bass].map(|it| rig.get(it)), [100.0, 0.0]);
    let calls = rig.calls();
    assert_eq!(calls[0], Call::MarkChanged);
    assert!(
        calls[1..].chunks(3).all(|it| matches!(it, [Call::Begin(_), Call::Set(..), Call::End(_)]))
    );

    rig.enter("Mix value", "90");
    assert!(rig.shows("Cabinet in a Room *"));
    rig.click("Next preset");
    assert!(rig.shows("Concert Hall"));
}

#[test]
fn the_dozen_factory_presets_load_and_between_them_use_the_controls() {
    let built: Vec<_> = PRESETS.iter().map(|preset| preset.build().unwrap().settings).collect();
    assert_eq!(built.len(), 12);
    let is_unused = |setting: &Setting| built.iter().all(|it| it.is_default(*setting));
    let unused: Vec<_> = Setting::ALL.into_iter().filter(is_unused).collect();
    use Setting::{Align, Crossfeed, Layout, Normalize, Output, Wet};
    assert_eq!(unused, [Wet, Output, Align, Normalize, Layout, Crossfeed]);
}

#[test]
fn a_saved_preset_loads_in_another_instance_without_the_file_of_its_response() {
    let mut rig = Rig::new();
    let file = rig.short_wav("booth.wav");
    rig.open_path(&file);
    rig.enter("Pre-delay value", "12.5");
    rig.click("Save");
    rig.write("Booth v1.2");
    rig.press(Key::Enter);
    assert!(rig.path(".user/presets/Booth v1.2.overhall").exists());
    std::fs::remove_file(file).unwrap();

    let mut other = rig.another();
    other.click("Presets");
    other.click("Booth v1.2");
    assert_eq!(other.host.controls().settings, rig.host.controls().settings);
    assert_eq!(other.slots().a, rig.slots().a);
}

#[test]
fn saving_asks_before_it_replaces_and_refuses_a_path_for_a_name() {
    let mut rig = Rig::new();
    let taken = rig.junk(".user/presets/Mine.overhall");
    rig.click("Save");
    rig.write("../Mine");
    rig.press(Key::Enter);
    assert!(rig.shows("cannot start with a dot") && !rig.path(".user/Mine.overhall").exists());

    rig.write("Mine");
    rig.click("Save file");
    assert!(rig.shows("Mine.overhall exists already") && Preset::read(&taken).is_err());
    rig.click("Replace");
    assert_eq!(Preset::read(&taken).unwrap().slots.a, rig.slots().a);
}

#[test]
fn a_pair_is_exported_as_one_file_with_every_bit() {
    let mut rig = Rig::new();
    let (mut left, right) = (decay(0.05, 0.04, 1), decay(0.05, 0.05, 2));
    rig.wav("nave left.wav", std::slice::from_ref(&left));
    rig.open_path(&rig.wav("nave right.wav", std::slice::from_ref(&right)));
    rig.enter("Decay value", "50");
    rig.click("Export WAV…");
    rig.write("both");
    rig.press(Key::Enter);

    let exported = overhall_audio_file::read::<f32>(&rig.path("both.wav"), usize::MAX).unwrap();
    left.resize(right.len(), 0.0);
    assert_eq!((exported.rate, exported.channels), (Some(48_000.0), vec![left, right]));
}
