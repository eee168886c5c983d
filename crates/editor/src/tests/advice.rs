//! The lines that lead a user from the neutral defaults to the right sound.

use overhall_reverb::settings::{Phase, Setting};

use super::host::Call;
use super::rig::{Rig, click_at, recorded_room};

#[test]
fn one_click_removes_a_direct_sound_that_doubles_the_dry_signal() {
    let mut rig = Rig::new();
    assert!(rig.model().advice().is_none());
    rig.open_path(&rig.wav("church.wav", &[recorded_room()]));
    rig.enter("Mix value", "100");
    assert!(!rig.shows("doubles the dry signal"), "there is no dry signal");
    rig.enter("Mix value", "50");
    assert!(rig.shows("doubles the dry signal, 20 ms later") && !rig.shows("Room page, changed"));

    rig.calls();
    rig.click("Remove it and trim");
    let sets: Vec<_> = rig.calls().into_iter().filter(|it| matches!(it, Call::Set(..))).collect();
    assert_eq!((sets.len(), rig.get(Setting::Direct), rig.get(Setting::Trim)), (2, -60.0, 1.0));
    assert!(!rig.shows("doubles the dry signal") && rig.shows("Room page, changed"));
}

#[test]
fn one_click_mends_a_hole_and_another_sets_a_cabinets_mix() {
    let mut rig = Rig::new();
    rig.enter("Mix value", "40");
    rig.open_path(&rig.wav("one.wav", &[click_at(40, 1.0)]));
    rig.click("Slot B");
    rig.open_path(&rig.wav("two.wav", &[click_at(52, -1.0)]));
    assert!(rig.shows("A and B cancel"));
    rig.click("Align them");
    assert_eq!(rig.host.instance.settings().phase(), Phase::Aligned);
    assert!(!rig.shows("A and B cancel") && rig.shows("A + B page, changed"));
    rig.click("Set Mix to 100 %");
    assert_eq!((rig.get(Setting::Mix), rig.model().advice()), (100.0, None));
}

#[test]
fn dismissed_advice_changes_nothing_and_stays_away() {
    let mut rig = Rig::new();
    rig.enter("Mix value", "40");
    rig.click("Cabinet");
    assert!(rig.shows("A cabinet or a filter"));
    rig.calls();
    rig.click("No more of this advice");
    assert_eq!(rig.calls(), []);
    rig.open_path(&rig.wav("other.wav", &[click_at(3, 1.0)]));
    assert_eq!((rig.get(Setting::Mix), rig.model().advice()), (40.0, None));
    rig.open_path(&rig.wav("church.wav", &[recorded_room()]));
    assert!(rig.shows("doubles the dry signal"), "other kinds still come");
}
