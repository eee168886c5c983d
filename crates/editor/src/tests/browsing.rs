use egui::{Key, Role};
use egui_kittest::kittest::Queryable;
use overhall_reverb::settings::Setting;

use super::host::Call;
use super::rig::{Rig, decay};
use crate::model::browse::browser::Tab;
use crate::model::browse::origin::Origin;
use crate::view::app::FileDrag;

impl Rig {
    fn listed(&self) -> Vec<&str> {
        self.model().browser.entries().iter().map(|entry| entry.name.as_str()).collect()
    }

    /// Until every row in sight has its figures.
    pub fn measure(&mut self) {
        self.wait_until(|rig| {
            let browser = &rig.model().browser;
            browser
                .entries()
                .iter()
                .take(browser.in_sight.end)
                .skip(browser.in_sight.start)
                .flat_map(|it| it.origin())
                .all(|it| browser.figures(it).is_some())
        });
    }

    fn drop_file(&mut self, path: std::path::PathBuf) {
        self.ui.state_mut().drag(FileDrag::Dropped(path));
        self.settle();
    }
}

#[test]
fn choosing_a_space_loads_it_and_marks_the_project_changed() {
    let mut rig = Rig::new();
    rig.click("Studio");
    assert_eq!(rig.slots().a.name, "studio");
    assert_eq!(rig.calls(), [Call::MarkChanged]);
    assert!(rig.shows("Taken for true stereo") && rig.shows("48 kHz") && rig.shows("synthesised"));
}

#[test]
fn previous_and_next_go_round_in_natural_order_and_skip_what_does_not_load() {
    let mut rig = Rig::new();
    let first = rig.short_wav("Take 2.wav");
    rig.junk("take 9.wav");
    rig.short_wav("take 10.wav");
    rig.short_wav("take 11.wav");
    rig.junk("photo.jpg");
    rig.open_path(&first);
    assert_eq!(rig.listed(), ["Take 2.wav", "take 9.wav", "take 10.wav", "take 11.wav"]);

    rig.press(Key::ArrowDown);
    assert_eq!(rig.slots().a.name, "take 10.wav");
    assert!(rig.shows("Skipped"));
    rig.click("Next response");
    rig.press(Key::ArrowRight);
    assert_eq!(rig.slots().a.name, "Take 2.wav");
    rig.click("Previous response");
    rig.press(Key::ArrowUp);
    rig.press(Key::ArrowLeft);
    assert_eq!(rig.slots().a.name, "Take 2.wav");
}

#[test]
fn a_file_that_does_not_load_is_named_and_the_old_response_stays() {
    let mut rig = Rig::new();
    let silent = rig.wav("hush.wav", &[vec![0.0; 100]]);
    for (path, cause) in
        [(silent, "silent"), (rig.path("gone.wav"), "gone.wav"), (rig.junk("a.overhall"), "preset")]
    {
        rig.drop_file(path.clone());
        let (_, message) = rig.model().notices.shown().unwrap();
        assert!(message.contains(path.file_name().unwrap().to_str().unwrap()), "{message}");
        assert!(message.contains(cause) && rig.shows(message), "{message}");
        assert_eq!((rig.slots().a.name.as_str(), rig.calls()), ("first.wav", vec![]));
    }
    rig.click("Dismiss");
    assert!(!rig.shows("a.overhall"));
}

#[test]
fn a_pair_is_joined_named_and_stepped_over_as_one() {
    let mut rig = Rig::new();
    let stereo = [decay(0.05, 0.05, 1), decay(0.05, 0.05, 2)];
    let left = rig.wav("nave L.wav", &stereo);
    rig.wav("nave R.wav", &[decay(0.05, 0.05, 3), decay(0.05, 0.05, 4)]);
    rig.short_wav("porch.wav");
    rig.drop_file(left);
    assert!(rig.shows("Joined with nave R.wav") && rig.shows("Taken for true stereo"));
    rig.press(Key::ArrowDown);
    assert_eq!(rig.slots().a.name, "porch.wav");
}

#[test]
fn slot_b_is_filled_heard_and_emptied() {
    let mut rig = Rig::new();
    rig.click("Slot B");
    rig.ui.state_mut().drag(FileDrag::Over);
    rig.settle();
    assert!(rig.shows("Drop to load into slot B"));
    rig.drop_file(rig.short_wav("second.wav"));
    let slots = rig.slots();
    assert_eq!([&slots.a.name, &slots.b.unwrap().name], ["first.wav", "second.wav"]);
    assert_eq!(rig.get(Setting::Blend), 50.0);

    rig.calls();
    rig.click("Empty slot B");
    assert!(rig.slots().b.is_none());
    assert_eq!(rig.calls(), [Call::MarkChanged]);
}

#[test]
fn folders_are_entered_left_and_searched_through() {
    let mut rig = Rig::new();
    rig.short_wav("irs/Halls/Large/Vienna.wav");
    rig.short_wav("irs/Halls/Oslo.wav");
    rig.short_wav("irs/Plates/large 東京.wav");
    rig.open_path(&rig.path("irs"));
    rig.click("Halls");
    assert_eq!(rig.listed(), ["Large", "Oslo.wav"]);
    rig.click("Parent folder");
    rig.click("Search");
    rig.write("LARGE .wav");
    assert_eq!(rig.listed(), ["large 東京.wav", "Vienna.wav"]);
    rig.write(" hall");
    rig.press(Key::Enter);
    assert_eq!(rig.slots().a.name, "Vienna.wav");
}

#[test]
fn favourites_and_the_last_folder_are_there_for_other_instances() {
    let mut rig = Rig::new();
    let mut second = rig.another();
    rig.open_path(&rig.short_wav("mine/one.wav"));
    rig.click("Favourite: one.wav");
    second.click("Cabinet");
    second.click("Favourite: Cabinet");

    let mut third = rig.another();
    third.click("Files");
    assert_eq!(third.listed(), ["one.wav"]);
    third.click("Favourites");
    assert_eq!(third.listed(), ["one.wav", "Cabinet"]);
    third.click("Favourite: Cabinet");
    assert_eq!(third.listed(), ["one.wav"]);
}

#[test]
fn damaged_preferences_are_kept_aside_and_reported() {
    let rig = Rig::new();
    rig.junk(".user/editor.json");
    assert!(rig.another().shows("editor.damaged"));
    assert!(rig.path(".user/editor.damaged").exists());
}

#[test]
fn of_five_thousand_files_only_those_in_sight_are_laid_out() {
    let mut rig = Rig::new();
    let last = rig.short_wav("many/4999.wav");
    for index in 0..4999 {
        std::fs::hard_link(&last, last.with_file_name(format!("{index}.wav"))).unwrap();
    }
    rig.open_path(&last);
    assert_eq!(rig.listed().len(), 5000);
    assert!(rig.ui.query_all_by_role(Role::ListItem).count() < 20);
    assert!(rig.shows("4998.wav"), "the list has scrolled to the response");
    rig.press(Key::ArrowDown);
    assert!(rig.slots().a.name == "0.wav" && !rig.shows("4998.wav"));
}

#[test]
fn rows_get_their_figures_are_sorted_by_them_and_are_remembered_until_the_file_changes() {
    let mut rig = Rig::new();
    let first = rig.wav("irs/a.wav", &[decay(0.6, 0.7, 1)]);
    rig.wav("irs/b.wav", &[decay(0.3, 0.9, 2), decay(0.3, 0.9, 3)]);
    rig.wav("irs/c.wav", &[1, 2, 3, 4].map(|seed| decay(0.45, 0.5, seed)));
    rig.open_path(first.parent().unwrap());
    rig.measure();
    let figures = |rig: &Rig| {
        let browser = &rig.model().browser;
        browser.figures(browser.entries()[0].origin().unwrap()).unwrap()
    };
    let measured = figures(&rig);
    assert!((measured.reverberation_s.unwrap() - 0.6).abs() < 0.03, "{measured:?}");
    assert_eq!((measured.seconds, measured.channels), (0.7, 1));
    for (key, order) in [
        ("By reverb time", ["b.wav", "c.wav", "a.wav"]),
        ("By length", ["c.wav", "a.wav", "b.wav"]),
        ("By length", ["b.wav", "a.wav", "c.wav"]),
        ("By channels", ["a.wav", "b.wav", "c.wav"]),
    ] {
        rig.click("Sort");
        rig.click(key);
        assert_eq!(rig.listed(), order, "{key}");
    }

    // Other samples under the same size and date show that the file is not read again.
    let date = first.metadata().unwrap().modified().unwrap();
    rig.wav("irs/a.wav", &[decay(0.3, 0.7, 1)]);
    let file = std::fs::File::options().write(true).open(&first).unwrap();
    file.set_modified(date).unwrap();
    let mut other = rig.another();
    drop(rig);
    other = other.another();
    other.click("Files");
    other.measure();
    assert_eq!(figures(&other), measured);
    file.set_modified(date + std::time::Duration::from_secs(5)).unwrap();
    other.click("Files");
    other.measure();
    assert!((figures(&other).reverberation_s.unwrap() - 0.3).abs() < 0.03);
}

#[test]
fn damaged_figures_are_measured_again() {
    let rig = Rig::new();
    rig.junk(".user/figures.json");
    let mut rig = rig.another();
    rig.measure();
    let room = rig.model().browser.figures(&Origin::BuiltIn("room")).unwrap();
    assert_eq!((room.seconds, room.channels), (0.65, 2));
}

#[test]
fn one_search_covers_every_list_and_the_arrows_step_through_it() {
    let mut rig = Rig::new();
    rig.open_path(&rig.short_wav("elsewhere/starred spring.wav"));
    rig.click("Favourite: starred spring.wav");
    rig.short_wav("irs/tanks/spring 2.wav");
    rig.open_path(&rig.path("irs"));
    rig.click("Built-in");
    rig.click("Search");
    rig.write("spring");
    let found = ["starred spring.wav", "Spring", "spring 2.wav", "Plate and Spring"];
    assert_eq!(rig.listed()[..4], found);
    for name in ["spring", "spring 2.wav", "plate and spring"] {
        rig.press(Key::ArrowDown);
        assert_eq!(rig.slots().names(), name);
    }
    rig.press(Key::ArrowUp);
    assert_eq!(
        (rig.slots().a.name.as_str(), rig.model().browser.search()),
        ("spring 2.wav", "spring")
    );
    assert_eq!(rig.ui.state().keys(), crate::view::keys::Keys::All);
}

#[test]
fn a_preset_leaves_the_browser_where_it_is_and_can_be_starred_and_found_again() {
    let mut rig = Rig::new();
    rig.open_path(&rig.short_wav("mine/one.wav"));
    rig.click("Presets");
    rig.click("Drum Room");
    assert_eq!((rig.model().browser.tab(), rig.listed()), (Tab::Files, vec!["one.wav"]));
    rig.click("Presets");
    rig.ui.hover_at(rig.at("Vocal Plate"));
    rig.settle();
    rig.click("Favourite: Vocal Plate");
    assert_eq!(rig.slots().a.name, "wood-room");

    let mut other = rig.another();
    other.click("Recent");
    assert_eq!(other.listed(), ["Drum Room", "one.wav"]);
    other.click("one.wav");
    assert_eq!(other.listed(), ["Drum Room", "one.wav"]);
    other.click("Favourites");
    other.click("Vocal Plate");
    assert_eq!(other.get(Setting::Predelay), 45.0);
}

#[test]
fn long_names_keep_their_ends() {
    let mut rig = Rig::sized(crate::view::layout::SMALLEST);
    for end in ["close-mono", "far-stereo"] {
        rig.short_wav(&format!("irs/arroyo-house-living-room-by-the-window-{end}.wav"));
    }
    rig.open_path(&rig.path("irs"));
    for end in ["close-mono.wav", "far-stereo.wav"] {
        assert!(
            rig.painted()
                .iter()
                .any(|it| it.starts_with("arroyo") && it.contains('…') && it.ends_with(end))
        );
    }
}
