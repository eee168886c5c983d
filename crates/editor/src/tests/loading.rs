//! What a load does to a sound that is playing, or that changes while the load is on its way.

use std::sync::Arc;

use overhall_instance::{Instance, Processor, Slot, Stream};
use overhall_preset::PresetId;
use overhall_preset::factory::PRESETS;
use overhall_reverb::Sound;
use overhall_reverb::response::{Response, Slots};
use overhall_reverb::settings::Setting;
use overhall_testing::{Channels, first_difference, noise};

use super::rig::{Rig, STEREO};
use crate::model::browse::origin::Origin;

fn factory(name: &str) -> Sound {
    PRESETS.iter().find(|preset| preset.name == name).unwrap().build().unwrap()
}

/// Offline, so that every change is heard from the next block.
fn play(processor: &mut Processor, seed: u64) -> Channels {
    let mut audio = noise(seed, 2, 9600);
    processor.set_offline(true);
    processor.process(&mut audio.iter_mut().map(Vec::as_mut_slice).collect::<Vec<_>>());
    audio
}

impl Rig {
    fn names(&self) -> Vec<String> {
        self.slots().responses().map(|response| response.name.clone()).collect()
    }

    /// As a host's undo does.
    fn restore(&self, a: &Arc<Response>, b: Option<&Arc<Response>>) {
        let slots = Slots { a: Arc::clone(a), b: b.cloned() };
        self.host.restore_sound(Sound { slots, settings: self.host.instance.settings() });
    }
}

fn wire(name: &str) -> Arc<Response> {
    Arc::new(Response::new(name, 48_000.0, vec![vec![1.0]]))
}

#[test]
fn a_preset_is_heard_as_one_load_however_late_the_host_applies_its_parameters() {
    let (mut rig, truth) = (Rig::new(), Instance::new(factory("Reverse Swell")));
    rig.host.restore_sound(factory("Reverse Swell"));
    let (mut heard, mut meant) = (rig.activate(), truth.processor(Stream::new(STEREO, 512)));
    assert_eq!(first_difference(&play(&mut heard, 1), &play(&mut meant, 1)), None);

    let bloom = PresetId::factory().find(|id| id.name() == "Slow Bloom").unwrap();
    rig.act(|model| model.load_preset(bloom));
    while rig.slots().a.name != "cathedral" {
        std::thread::sleep(std::time::Duration::from_millis(2));
        rig.ui.state_mut().poll();
    }
    truth.load(factory("Slow Bloom"));
    for seed in [2, 3] {
        assert_eq!(first_difference(&play(&mut heard, seed), &play(&mut meant, seed)), None);
        rig.host.apply_parameters();
    }
}

#[test]
fn a_slow_load_does_not_undo_clear_b() {
    let mut rig = Rig::new();
    rig.restore(&wire("one"), Some(&wire("two")));
    rig.act(|model| model.load(Origin::BuiltIn("cabinet")));
    rig.act(|model| model.clear_slot_b());
    rig.settle();
    assert_eq!(rig.names(), ["cabinet"]);

    rig.restore(&wire("one"), Some(&wire("two")));
    rig.act(|model| model.choose_slot(Slot::B));
    rig.act(|model| model.load(Origin::BuiltIn("cabinet")));
    rig.act(|model| model.clear_slot_b());
    rig.settle();
    assert_eq!(rig.names(), ["one"]);
}

#[test]
fn a_slow_load_does_not_undo_what_the_host_restored_or_automated_meanwhile() {
    let mut rig = Rig::new();
    rig.act(|model| model.load(Origin::BuiltIn("cabinet")));
    rig.restore(&rig.slots().a, Some(&wire("undone b")));
    rig.host.automate(Setting::Mix, 77.0);
    rig.settle();
    assert_eq!(
        (rig.names(), rig.get(Setting::Mix)),
        (vec!["cabinet".into(), "undone b".into()], 77.0)
    );

    rig.calls();
    rig.act(|model| model.load(Origin::BuiltIn("room")));
    rig.restore(&wire("undone a"), None);
    rig.settle();
    assert_eq!(rig.names(), ["undone a"]);
    rig.act(|model| model.load_preset(PresetId::Factory(1)));
    rig.restore(&wire("undone again"), None);
    rig.settle();
    assert_eq!((rig.names(), rig.calls()), (vec!["undone again".into()], vec![]));
}

#[test]
fn the_plot_and_the_worker_share_one_shaped_response() {
    let mut rig = Rig::new();
    let _processor = rig.activate();
    rig.enter("Length value", "50");
    let Sound { slots, settings } = rig.host.instance.sound();
    let never_shape = || true;
    let cached =
        overhall_instance::shared_shape(&slots, &settings, STEREO, &never_shape).unwrap().unwrap();
    // The worker's, the plot's and this one.
    assert_eq!((cached.frames, Arc::strong_count(&cached)), (24_000, 3));
}

#[test]
fn the_workers_failure_is_shown_and_is_not_hidden_by_a_dismissed_notice() {
    let mut rig = Rig::new();
    let _processor = rig.activate();
    let loud = Response::new("loud.wav", 48_000.0, vec![vec![1e30]]);
    rig.host.instance.load(Sound { slots: loud.into(), settings: rig.host.instance.settings() });
    assert!(!rig.host.restore(b"{\"cut\": \"off"));
    rig.settle();
    rig.click("Dismiss");
    let failure = rig.host.instance.status().error.unwrap().to_string();
    assert!(failure.contains("loud.wav") && rig.shows(&failure), "{failure}");
    rig.click("Cabinet");
    assert_eq!(rig.model().notices.shown(), None);
}
