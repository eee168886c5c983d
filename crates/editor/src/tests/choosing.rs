//! What a file is taken for, and the user's say in it.

use std::fs;

use egui::Key;
use overhall_reverb::response::Reading;
use overhall_reverb::settings::{Layout, Setting};

use super::rig::{Rig, click_at, decay};

impl Rig {
    fn reading(&self) -> Reading {
        self.slots().a.read(self.host.instance.settings().layout()).0
    }

    pub fn take_for(&mut self, item: &str) {
        self.click(&format!("Taken for {}", self.reading()));
        self.click(item);
    }
}

fn clicks(channels: usize) -> Vec<Vec<f32>> {
    (0..channels).map(|channel| click_at(channel + 1, 0.5)).collect()
}

#[test]
fn an_unsure_guess_says_so_and_offers_the_other() {
    let mut rig = Rig::new();
    rig.open_path(&rig.wav("seven.wav", &clicks(7)));
    assert!(rig.shows("not sure"));
    rig.click("Take as HeSuVi");
    assert!(rig.reading() == Reading::Hesuvi && !rig.shows("not sure"));
}

#[test]
fn two_likely_readings_are_asked_about() {
    let mut rig = Rig::new();
    let ears = [(10, 0.8), (22, 0.2), (15, 0.5), (15, 0.5), (8, 0.7), (36, 0.1)];
    rig.open_path(&rig.wav("six.wav", &ears.map(|(at, level)| click_at(at, level))));
    assert!(rig.shows("sounds like one ear") && rig.slots().a.name == "first.wav");
    rig.click("as 5.1");
    rig.click("Load");
    assert_eq!(rig.reading().to_string(), "5.1 surround");
}

#[test]
fn a_description_is_known_by_its_content() {
    let mut rig = Rig::new();
    fs::write(rig.path("a.txt"), "/impulse/dirac 1 1 1 0").unwrap();
    fs::rename(rig.wav("a.wav", &clicks(4)), rig.path("a.cfg")).unwrap();
    for (name, is_description) in [("a.txt", true), ("a.cfg", false)] {
        rig.open_path(&rig.path(name));
        assert_eq!(rig.slots().a.name, name);
        assert_eq!(overhall_files::load::is_description(&rig.slots().a), is_description);
    }
    rig.take_for("Quad");
}

#[test]
fn a_choice_stays_with_its_slot_and_needs_no_file() {
    let mut rig = Rig::new();
    let path = rig.wav("four.wav", &clicks(4));
    rig.open_path(&path);
    rig.host.automate(Setting::Layout, Layout::Parallel as u8 as f32);
    rig.settle();
    rig.take_for("B-format (AmbiX)");
    assert_eq!(rig.reading(), Reading::Ambix);
    fs::remove_file(path).unwrap();
    rig.take_for("Quad");
    assert!(rig.shows("Taken for quad surround") && rig.slots().a.channels == clicks(4));
    rig.click("Built-in");
    rig.click("Studio");
    assert_eq!(rig.reading(), Reading::TrueStereo);
}

#[test]
fn a_set_is_one_step_and_any_of_its_files_can_be_alone() {
    let mut rig = Rig::new();
    let names = ["LL", "LR", "RL", "RR"].map(|path| format!("irs/Stage {path}.wav"));
    let paths: Vec<_> =
        names.iter().zip(clicks(4)).map(|(it, taps)| rig.wav(it, &[taps])).collect();
    rig.short_wav("irs/Tower.wav");
    rig.open_path(&paths[1]);
    assert!(rig.reading() == Reading::TrueStereo && rig.shows("Joined with Stage LL.wav"));
    rig.press(Key::ArrowDown);
    assert_eq!(rig.slots().a.name, "Tower.wav");

    rig.click("Stage LR.wav");
    rig.click("Take it alone");
    assert!(rig.slots().a.channels == clicks(4)[1..2]);
    rig.take_for("Automatic");
    assert!(rig.slots().a.channels == clicks(4));
    fs::remove_dir_all(rig.path("irs")).unwrap();
    rig.take_for("The file alone");
    assert!(rig.slots().a.channels == clicks(4)[1..2]);
}

#[test]
fn a_packed_matrix_is_cut_by_the_typed_inputs() {
    let mut rig = Rig::new();
    rig.open_path(&rig.wav("packed.wav", &[vec![0.1, 0.2, 0.3, 0.4]]));
    rig.take_for("Packed matrix…");
    rig.write("0");
    rig.press(Key::Enter);
    assert!(rig.shows("from 1 to 64"));
    rig.write("2");
    rig.press(Key::Enter);
    assert_eq!(rig.slots().a.channels, [[0.1, 0.2], [0.3, 0.4]]);
    assert!(rig.shows("Taken for 2 × 1 matrix"));
}

#[test]
fn a_raw_filter_is_asked_about_and_the_answers_are_offered_again() {
    let mut rig = Rig::new();
    let taps = decay(0.02, 0.02, 5);
    for name in ["raw/a.pcm", "raw/b.pcm"] {
        fs::write(rig.path(name), Vec::from_iter(taps.iter().flat_map(|it| it.to_le_bytes())))
            .unwrap();
    }
    rig.open_path(&rig.path("raw"));
    rig.click("a.pcm");
    assert!(rig.shows("32-bit float"));
    rig.press(Key::Escape);
    assert!(!rig.shows("32-bit float") && rig.slots().a.name == "first.wav");

    rig.click("a.pcm");
    rig.write("88.2 kHz");
    rig.press(Key::Enter);
    assert!(rig.slots().a.rate == Some(88_200.0) && rig.slots().a.channels == [&taps[..]]);
    rig.click("b.pcm");
    rig.click("Load");
    assert_eq!((rig.slots().a.name.as_str(), rig.slots().a.rate), ("b.pcm", Some(88_200.0)));

    rig.take_for("Format and rate…");
    rig.click("96k");
    rig.click("Channels");
    rig.press(Key::Backspace);
    rig.write("2");
    rig.click("Load");
    let response = rig.slots().a;
    assert_eq!((response.rate, response.channels[1][0]), (Some(96_000.0), taps[1]));
}

#[test]
fn an_export_loads_as_what_it_was_taken_for() {
    let mut rig = Rig::new();
    for (channels, item) in
        [(4, "B-format (FuMa)"), (4, "B-format (AmbiX)"), (6, "5.1"), (3, "Packed matrix…")]
    {
        rig.open_path(&rig.wav(&format!("as {item}/a.wav"), &clicks(channels)));
        rig.take_for(item);
        if item.ends_with('…') {
            rig.click("Load");
        }
        rig.click("Export WAV…");
        rig.click("All of the file's");
        rig.click("Save file");
        let (before, path) = (rig.slots().a, rig.path(&format!("as {item}/a export.wav")));
        // Its folder's name must not give it away.
        fs::rename(path, rig.path("b.wav")).unwrap();
        rig.open_path(&rig.path("b.wav"));
        let after = rig.slots().a;
        // B-format is always written as AmbiX.
        let kind =
            |it: &Option<Reading>| it.as_ref().map(|it| it.to_string().replace("FuMa", "AmbiX"));
        assert_eq!((after.name.as_str(), kind(&after.reading)), ("b.wav", kind(&before.reading)));
    }
}
