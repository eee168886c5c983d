//! Decay and Length in percent, seconds and notes.

use egui::vec2;
use egui_kittest::kittest::Queryable;
use overhall_instance::Event;
use overhall_reverb::settings::Setting::*;

use super::rig::Rig;

fn heard_s(rig: &Rig) -> f32 {
    rig.model().pictures.latest().unwrap().shaped.seconds
}

#[test]
fn typing_a_unit_switches_to_it_and_back() {
    let mut rig = Rig::new();
    rig.enter("Decay value", "1.5 s");
    assert_eq!((rig.get(DecayTime), rig.get(Decay)), (1.5, 100.0));
    let time_s = rig.model().pictures.latest().unwrap().shaped_reverberation_s.unwrap();
    assert!((time_s - 1.5).abs() < 0.1, "{time_s}");
    rig.enter("Decay Time value", "0.8");
    assert_eq!(rig.get(DecayTime), 0.8);
    rig.enter("Decay Time value", "70 %");
    assert_eq!((rig.get(DecayTime), rig.get(Decay)), (0.0, 70.0));

    rig.enter("Length value", "1/8");
    assert!(rig.painted().contains(&"No tempo"));
    rig.host.instance.apply(Event::Tempo(Some(100.0)));
    rig.settle();
    assert_eq!(heard_s(&rig), 0.3);
    rig.enter("Length Sync value", "250 ms");
    assert_eq!((rig.get(LengthSync), rig.get(LengthTime), heard_s(&rig)), (0.0, 250.0, 0.25));
}

#[test]
fn the_menu_starts_from_what_is_heard_and_a_drag_stays_in_its_unit() {
    let mut rig = Rig::new();
    rig.click("Decay unit");
    rig.click("Seconds");
    assert!((rig.get(DecayTime) - 0.5).abs() < 0.03, "{}", rig.get(DecayTime));
    rig.drag("Decay Time", vec2(0.0, 150.0));
    assert_eq!(rig.get(DecayTime), 0.1);
    rig.click("Decay unit");
    rig.click("Percent");
    assert_eq!(rig.get(DecayTime), 0.0);
}

#[test]
fn decay_time_stays_while_browsing_and_a_cabinet_says_that_it_has_none() {
    let mut rig = Rig::new();
    rig.enter("Decay value", "1.2 s");
    rig.click("Next response");
    assert!(rig.get(DecayTime) == 1.2 && !rig.shows("could take a Decay Time"));
    rig.open_path(&rig.short_wav("cabinet.wav"));
    assert!(rig.get(DecayTime) == 1.2 && rig.shows("could take a Decay Time"));
}

#[test]
fn the_plot_zooms_to_a_short_gate() {
    let mut rig = Rig::new();
    rig.enter("Length value", "100 ms");
    let [plot, handle] =
        ["Timeline", "Length Time handle"].map(|it| rig.ui.get_by_label(it).rect());
    let along = (handle.left() - plot.left()) / plot.width();
    assert!((0.6..0.7).contains(&along), "{along}");
}
