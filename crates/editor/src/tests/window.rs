use egui::{Key, Rect, Role, Vec2};
use egui_kittest::kittest::{NodeT, Queryable};
use overhall_reverb::settings::Setting;

use super::rig::{PAGES, Rig};
use crate::model::preferences::Preferences;
use crate::view::keys::Keys;
use crate::view::layout::{LARGEST, SMALLEST};

impl Rig {
    /// Nothing overlaps, or leaves a window of this size.
    #[track_caller]
    pub fn assert_tidy(&self, size: Vec2) {
        let roles = [
            Role::Slider,
            Role::Button,
            Role::Label,
            Role::CheckBox,
            Role::TextInput,
            Role::Meter,
            Role::Grid,
        ];
        let widgets: Vec<_> = roles
            .into_iter()
            .flat_map(|role| self.ui.query_all_by_role(role))
            .map(|node| (node.accesskit_node().label().or(node.value()), node.rect()))
            .collect();
        assert!(widgets.len() > 55);
        for (index, (name, rect)) in widgets.iter().enumerate() {
            assert!(Rect::from_min_size(egui::Pos2::ZERO, size).contains_rect(*rect), "{name:?}");
            for (other, other_rect) in &widgets[..index] {
                // The preset's name is written on its button.
                let is_caption = other.as_deref() == Some("Presets");
                let is_apart = !rect.shrink(0.1).intersects(*other_rect);
                assert!(is_apart || is_caption, "{name:?} on {other:?} at {size}");
            }
        }
    }
}

#[test]
fn at_both_extremes_of_size_nothing_overlaps_or_leaves_the_window() {
    for (size, page) in [SMALLEST, LARGEST].into_iter().flat_map(|it| PAGES.map(|page| (it, page)))
    {
        let mut rig = Rig::sized(size);
        let long =
            "A response with a very long name, recorded at the far end of the nave ".repeat(3);
        rig.wav(&format!("{long}L.wav"), &[vec![1.0, 0.5]]);
        rig.open_path(&rig.wav(&format!("{long}R.wav"), &[vec![1.0, 0.5]]));
        rig.open_page(page);
        rig.assert_tidy(size);
    }
}

#[test]
fn an_idle_editor_asks_for_no_repaint_until_the_host_changes_something() {
    let mut rig = Rig::new();
    rig.measure();
    rig.wait_until(|rig| rig.model().selection.times.octaves()[6].is_some());
    assert_eq!(rig.ui.run(), 1);
    assert!(!rig.ui.state_mut().poll() && !rig.ui.ctx.has_requested_repaint());
    rig.host.automate(Setting::Mix, 80.0);
    assert!(rig.ui.state_mut().poll() && !rig.ui.state_mut().poll());
    rig.settle();
    assert_eq!(rig.ui.get_by_label("Mix").accesskit_node().numeric_value(), Some(80.0));
}

#[test]
fn the_clip_light_stays_until_it_is_clicked_and_a_closed_editor_measures_nothing() {
    let mut rig = Rig::new();
    rig.host.automate(Setting::Mix, 0.0);
    rig.host.automate(Setting::Output, 6.0);
    let mut processor = rig.activate();
    processor.process(&mut [&mut [0.05], &mut [-0.6]]);
    rig.ui.state_mut().poll();
    let [left, right, ..] = rig.model().levels.output.peaks_db;
    assert!((left + 20.02).abs() < 0.01 && right == 0.0);
    rig.settle();
    assert!(rig.shows("Out clipped") && !rig.shows("In clipped"));
    rig.click("Out clipped");
    assert!(!rig.shows("Out clipped"));

    let Rig { ui, host, .. } = rig;
    drop(ui);
    processor.process(&mut [&mut [1.0], &mut [1.0]]);
    assert_eq!(host.instance.take_peaks().input[..2], [0.0; 2]);
}

#[test]
fn the_keyboard_is_taken_only_for_typing_and_menus() {
    let mut rig = Rig::new();
    let keys = |rig: &Rig| rig.ui.state().keys();
    rig.drag("Mix", Vec2::splat(20.0));
    rig.press(Key::Tab);
    assert_eq!(keys(&rig), Keys::ArrowsAndUndo);
    rig.click("Search");
    assert_eq!(keys(&rig), Keys::All);
    rig.press(Key::ArrowLeft);
    rig.press(Key::Escape);
    assert_eq!((keys(&rig), rig.slots().a.name.as_str()), (Keys::ArrowsAndUndo, "first.wav"));
    rig.click("Presets");
    assert_eq!(keys(&rig), Keys::ArrowsAndEscape);
    rig.press(Key::Escape);
    assert_eq!(keys(&rig), Keys::ArrowsAndUndo);
}

#[test]
fn a_panic_restarts_the_editor_and_endless_panics_stop_it() {
    let mut rig = Rig::new();
    let fail = |rig: &mut Rig| rig.ui.state_mut().with_model(|_| panic!("a planted fault"));
    fail(&mut rig);
    rig.settle();
    assert!(rig.shows("restarted after an internal error: a planted fault"));
    rig.enter("Mix value", "40");
    assert_eq!(rig.get(Setting::Mix), 40.0);

    (0..3).for_each(|_| _ = fail(&mut rig));
    rig.ui.run_steps(2);
    assert!(rig.shows("The editor has stopped"));
    assert_eq!(rig.slots().a.name, "first.wav");
}

#[test]
fn a_zoom_is_asked_of_the_window_and_remembered_for_the_user() {
    let mut rig = Rig::new();
    rig.click("Zoom");
    assert!(rig.shows("60 %") && rig.shows("200 %"));
    rig.click("125 %");
    let remembered = Preferences::peek(&rig.path(".user/editor.json")).zoom;
    assert_eq!((rig.ui.state_mut().take_wishes().zoom, remembered), (Some(125.into()), 125.into()));
}

#[test]
fn the_corner_asks_for_the_size_that_it_is_dragged_to() {
    let mut rig = Rig::new();
    rig.click("Resize");
    assert_eq!(rig.ui.state_mut().take_wishes().pixels, None);
    rig.drag("Resize", Vec2::new(-100.0, -40.0));
    assert_eq!(rig.ui.state_mut().take_wishes().pixels, Some(Vec2::new(1100.0, 700.0)));
}
