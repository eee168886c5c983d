//! Mix and Normalize follow what a freshly chosen file is.

use overhall_instance::Slot;
use overhall_reverb::response::{Reading, Response, Role};
use overhall_reverb::settings::{Normalize, Setting, Settings};

use super::rig::Rig;

impl Rig {
    fn levels(&self) -> (f32, Normalize) {
        (self.get(Setting::Mix), self.host.instance.settings().normalize())
    }

    fn open_list(&mut self, name: &str, taps: &str) {
        std::fs::write(self.path(name), taps).unwrap();
        self.open_path(&self.path(name));
    }
}

#[test]
fn a_cabinet_and_a_filter_play_as_such_and_a_room_gets_its_mix_back() {
    let mut rig = Rig::new();
    rig.click("Presets");
    rig.click("Vocal Plate");
    rig.click("Cabinet");
    assert_eq!(rig.levels(), (100.0, Normalize::Loudness));
    assert!(rig.shows("Mix is now 100 %, for a cabinet."));
    rig.open_list("filter.txt", "0.5\n0.25\n0.125\n");
    assert_eq!(rig.levels(), (100.0, Normalize::Off));
    assert!(rig.shows("Normalize is now Off, for a filter."));
    rig.enter("Mix value", "80");
    rig.click("Built-in");
    rig.click("Room");
    assert_eq!(rig.levels(), (25.0, Normalize::Loudness));
    rig.click("Cabinet");
    assert_eq!(rig.levels(), (80.0, Normalize::Loudness));
}

#[test]
fn what_the_user_or_the_host_has_set_stays_and_so_does_what_is_locked() {
    let ways: [fn(&mut Rig); 3] = [
        |rig| rig.enter("Mix value", "45"),
        |rig| rig.host.automate(Setting::Mix, 45.0),
        |rig| rig.click("Lock"),
    ];
    for way in ways {
        let mut rig = Rig::new();
        way(&mut rig);
        let mix = rig.get(Setting::Mix);
        rig.open_list("filter.txt", "0.5\n0.25\n0.125\n");
        assert_eq!(rig.levels(), (mix, Normalize::Off));
        assert!(!rig.shows("Mix is now"));
    }
}

#[test]
fn a_filter_keeps_its_gain_only_past_the_guard() {
    let mut rig = Rig::new();
    rig.open_list("integers.txt", "20000\n10000\n5000\n");
    assert_eq!(
        (rig.slots().a.name.as_str(), rig.levels()),
        ("first.wav", (30.0, Normalize::Loudness))
    );
    rig.act(|model| model.settle_loudness(crate::model::sound::applying::Verdict::Normalize));
    assert_eq!(
        (rig.slots().a.name.as_str(), rig.levels()),
        ("integers.txt", (100.0, Normalize::Peak))
    );
}

#[test]
fn a_room_beside_a_filter_is_never_left_at_its_raw_level() {
    let mut rig = Rig::new();
    rig.open_list("filter.txt", "0.5\n0.25\n0.125\n");
    rig.click("Slot B");
    rig.click("Built-in");
    rig.click("Room");
    assert_eq!(rig.levels(), (100.0, Normalize::Loudness));
    rig.click("Slot A");
    rig.open_list("other.txt", "0.25\n0.5\n0.125\n");
    assert_eq!(rig.levels(), (100.0, Normalize::Loudness));
}

#[test]
fn a_project_remembers_the_lock() {
    let (mut rig, other) = (Rig::new(), Rig::fresh());
    rig.click("Lock");
    assert!(other.host.restore(&rig.host.save()) && other.host.instance.is_locked());
}

#[test]
fn a_crossover_gives_way_to_a_reverb_only_on_the_users_word() {
    let mut rig = Rig::new();
    // Four poles at 2 kHz for each way.
    let pole = |taps: &mut Vec<f32>, is_high: bool| {
        let mut low = 0.0;
        for tap in taps {
            low += 0.23 * (*tap - low);
            *tap = if is_high { *tap - low } else { low };
        }
    };
    let ways = [false, true].map(|is_high| {
        let mut taps = super::rig::click_at(0, 1.0);
        (0..4).for_each(|_| pole(&mut taps, is_high));
        taps
    });
    let crossover = Response {
        role: Role::Filter,
        reading: Some(Reading::Matrix { inputs: 1, outputs: 2, cells: vec![(0, 0), (0, 1)] }),
        ..Response::new("two ways", 48_000.0, ways.into())
    };
    rig.host.instance.replace_slot(Slot::A, crossover.into(), &[]).unwrap();
    assert!(rig.slots().is_crossover());
    for way in ["Next preset", "Next response", "Undo"] {
        rig.click(way);
        assert_eq!(rig.slots().names(), "two ways");
        rig.click("Keep the crossover");
        assert_eq!(rig.slots().names(), "two ways");
    }
    rig.click("Next preset");
    rig.click("Replace it");
    assert_eq!(rig.slots().names(), "hall");

    // The other sound is the hall; this one goes back to the crossover, and then has it in slot B.
    rig.click("Compare");
    rig.click("Compare");
    rig.click("Undo");
    let crossover = rig.slots().a;
    for way in ["Redo", "Compare"] {
        rig.click(way);
        rig.click("Keep the crossover");
        assert_eq!(rig.slots().names(), "two ways");
    }
    rig.click("Compare");
    rig.click("Replace it");
    rig.host.instance.replace_slot(Slot::B, crossover, &[]).unwrap();
    rig.settle();
    let findings = &rig.model().pictures.latest().unwrap().findings.clone();
    let advice = findings.advice(&Settings::default().with(Setting::Mix, 30.0));
    assert_eq!(advice, [overhall_reverb::shape::Advice::BesideACrossover]);
    rig.click("Empty slot B");
    assert_eq!(rig.slots().names(), "hall and two ways");
    rig.click("Replace it");
    assert_eq!(rig.slots().names(), "hall");
}
