//! The lock, compare and audition.

use std::time::Duration;

use overhall_instance::Processor;
use overhall_reverb::settings::Setting::{LowCut, Mix, Output, Wet};

use super::rig::Rig;
use crate::model::file_request::FilePurpose;

/// Half a second of what comes out while nothing goes in.
fn output(processor: &mut Processor) -> Vec<f32> {
    let (mut left, mut right) = (vec![0.0; 24_000], vec![0.0; 24_000]);
    for (left, right) in left.chunks_mut(500).zip(right.chunks_mut(500)) {
        processor.process(&mut [left, right]);
    }
    left
}

fn peak(samples: &[f32]) -> f32 {
    samples.iter().fold(0.0, |peak, sample| sample.abs().max(peak))
}

#[test]
fn the_lock_keeps_the_levels_while_presets_change() {
    let mut rig = Rig::new();
    for (name, typed) in [("Mix value", "100"), ("Wet value", "-3"), ("Output value", "2")] {
        rig.enter(name, typed);
    }
    rig.click("Lock");
    rig.click("Next preset");
    rig.click("Next preset");
    assert_eq!([Mix, Wet, Output, LowCut].map(|it| rig.get(it)), [100.0, -3.0, 2.0, 120.0]);
    assert!(rig.shows("Tight Ambience") && !rig.shows("Tight Ambience *"));
    rig.click("Lock");
    rig.click("Previous preset");
    assert_eq!([Mix, Wet, Output].map(|it| rig.get(it)), [30.0, 0.0, 0.0]);
}

#[test]
fn compare_changes_between_two_whole_sounds() {
    let mut rig = Rig::new();
    rig.enter("Decay value", "50");
    let sound = |rig: &Rig| (rig.slots().names(), rig.host.instance.settings());
    let first = sound(&rig);
    rig.click("Compare");
    assert_eq!(sound(&rig), first);
    rig.click("Presets");
    rig.click("Cabinet in a Room");
    rig.enter("Mix value", "90");
    let second = sound(&rig);
    rig.click("Compare");
    assert!(sound(&rig) == first && !rig.shows("Cabinet in a Room"));
    rig.click("Compare");
    assert!(sound(&rig) == second && rig.shows("Cabinet in a Room *"));
}

#[test]
fn an_audition_rings_through_the_reverb_but_not_in_a_bounce() {
    let mut rig = Rig::new();
    let mut processor = rig.activate();
    rig.click("Audition");
    let clap = output(&mut processor);
    assert!(peak(&clap[..2000]) > 0.1 && peak(&clap) < 0.7);
    assert!(peak(&clap[12_000..]) > 1e-4, "the clap is over by now, and this is its tail");

    rig.enter("Mix value", "0");
    processor.reset();
    rig.click("Choose what to audition");
    rig.click("Phrase");
    let phrase = output(&mut processor);
    assert!(peak(&phrase[15_000..]) > 0.1 && peak(&phrase) < 0.7, "the third note");

    processor.reset();
    processor.set_offline(true);
    rig.click("Audition");
    assert_eq!(peak(&output(&mut processor)), 0.0);
}

#[test]
fn the_users_file_is_auditioned_at_the_running_rate_until_it_is_stopped_and_is_remembered() {
    let mut rig = Rig::new();
    rig.enter("Mix value", "0");
    let mut processor = rig.activate();
    let tone =
        |rate: f32, frame: usize| 0.5 * (std::f32::consts::TAU * 440.0 * frame as f32 / rate).sin();
    let (file, samples) =
        (rig.path("voice.flac"), Vec::from_iter((0..88_200).map(|at| tone(44_100.0, at))));
    overhall_audio_file::write(&file, 44_100, &[samples], overhall_audio_file::Bits::Int16)
        .unwrap();
    rig.act(|model| model.take_chosen_file(FilePurpose::OpenAudition, file));
    rig.settle();
    let heard = output(&mut processor);
    // It begins with the block after the one that takes it.
    let errors: Vec<_> = (2000..24_000).map(|at| heard[at] - tone(48_000.0, at - 500)).collect();
    assert!(peak(&errors) < 1e-3, "{}", peak(&errors));
    rig.click("Audition");
    assert_eq!(peak(&output(&mut processor)[1000..]), 0.0);

    let mut other = rig.another();
    other.click("Choose what to audition");
    std::fs::remove_file(rig.path("voice.flac")).unwrap();
    other.click("voice.flac");
    assert!(other.model().notices.shown().is_some_and(|(_, text)| text.contains("voice.flac")));
}

#[test]
fn drums_can_play_after_each_choice() {
    let mut rig = Rig::new();
    let mut processor = rig.activate();
    for item in ["Drums", "Play after each choice"] {
        rig.click("Choose what to audition");
        rig.click(item);
    }
    assert!((0.2..1.0).contains(&peak(&output(&mut processor))));
    processor.reset();
    assert_eq!(peak(&output(&mut processor)), 0.0);
    rig.click("Cabinet");
    assert!(peak(&output(&mut processor)) > 0.02);
}

#[test]
fn an_audition_that_the_host_does_not_run_is_taken_back_with_a_word() {
    let mut rig = Rig::new();
    let mut processor = rig.activate();
    rig.click("Audition");
    while !rig.shows("no audio is running") {
        std::thread::sleep(Duration::from_millis(50));
        rig.settle();
    }
    assert_eq!(peak(&output(&mut processor)), 0.0);
}
