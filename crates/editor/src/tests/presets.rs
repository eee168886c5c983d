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
fn the_export_is_what_is_heard_in_the_form_that_is_chosen() {
    let mut rig = Rig::new();
    rig.open_path(&rig.wav("nave.wav", &[decay(0.05, 0.05, 1), decay(0.05, 0.05, 2)]));
    for (field, text) in [("Decay value", "50"), ("Pre-delay value", "4"), ("Mix value", "60")] {
        rig.enter(field, text);
    }
    let read =
        |rig: &Rig, name| overhall_audio_file::read::<f32>(&rig.path(name), 1 << 20).unwrap();
    rig.click("Export WAV…");
    rig.write("heard");
    rig.press(Key::Enter);
    let exported = read(&rig, "heard.wav").channels;
    let mut heard = overhall_testing::resized(&[vec![1.0], vec![1.0]], exported[0].len());
    let mut processor = rig.activate();
    processor.set_offline(true);
    processor.process(&mut Vec::from_iter(heard.iter_mut().map(Vec::as_mut_slice)));
    assert!(overhall_testing::difference_db(&exported, &heard) < -110.0);

    rig.act(|model| {
        model.instance.apply(overhall_instance::Event::Value(
            overhall_preset::Parameter::Setting(Setting::Motion),
            30.0,
        ))
    });
    rig.click("Export WAV…");
    assert!(rig.shows("cannot hold Motion"));
    rig.write("pedal");
    ["Mono", "24 bits", "44.1k", "1024"].into_iter().for_each(|choice| rig.click(choice));
    rig.enter("dBFS", "loud");
    assert!(rig.shows("The peak must be a number") && !rig.path("pedal.wav").exists());
    rig.click("-6 dB");
    rig.click("Save file");
    let pedal = read(&rig, "pedal.wav");
    assert_eq!((pedal.rate, pedal.channels.len()), (Some(44_100.0), 1));
    assert_eq!(rig.path("pedal.wav").metadata().unwrap().len(), 44 + 3 * 1024);
    assert!((overhall_reverb::analysis::peak(&pedal.channels) - 0.5012).abs() < 1e-4);
}
