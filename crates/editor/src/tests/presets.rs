use egui::Key;
use overhall_reverb::settings::Setting;

use super::host::Call;
use super::rig::{Rig, decay};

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
    rig.click("Previous preset");
    assert!(rig.shows("Plate and Spring"));
}

#[test]
fn previous_and_next_tell_presets_of_one_name_apart() {
    let mut rig = Rig::new();
    rig.enter("Mix value", "11");
    for name in ["Concert Hall", "Mine.overhall.overhall", "Mine.vstpreset"] {
        rig.click("Save");
        rig.write(name);
        rig.press(Key::Enter);
        rig.enter("Mix value", &(rig.get(Setting::Mix) + 1.0).to_string());
    }
    let mut rig = rig.another();
    let mixes = ["Next", "Previous", "Previous", "Previous", "Next", "Next", "Next"].map(|way| {
        rig.click(&format!("{way} preset"));
        rig.get(Setting::Mix)
    });
    assert_eq!(mixes, [30.0, 12.0, 13.0, 11.0, 13.0, 12.0, 30.0]);
}

#[test]
fn a_saved_preset_loads_in_another_instance_without_the_file_of_its_response_or_its_path() {
    let mut rig = Rig::new();
    let file = rig.short_wav("booth.wav");
    rig.open_path(&file);
    rig.enter("Pre-delay value", "12.5");
    rig.click("Save");
    rig.write("Booth v1.2");
    rig.press(Key::Enter);
    let saved = std::fs::read_to_string(rig.path(".user/presets/Booth v1.2.overhall")).unwrap();
    let folder = file.parent().unwrap().file_name().unwrap().to_str().unwrap();
    assert!(saved.contains("booth.wav") && !saved.contains(folder));
    std::fs::remove_file(file).unwrap();

    let mut other = rig.another();
    other.click("Presets");
    other.click("Booth v1.2");
    assert_eq!(other.host.instance.settings(), rig.host.instance.settings());
    assert_eq!(other.slots().a.channels, rig.slots().a.channels);
    assert!(other.shows("Booth v1.2") && !other.shows("Booth v1.2 *"));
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
    assert!(rig.shows("Mine.overhall exists already") && overhall_preset::read(&taken).is_err());
    rig.click("Replace");
    assert_eq!(overhall_preset::read(&taken).unwrap().slots.a, rig.slots().a);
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
