use egui::{Event, Key, Modifiers, Role, vec2};
use egui_kittest::kittest::{NodeT, Queryable};
use overhall_preset::Parameter;
use overhall_reverb::settings::{Kind, Setting};

use super::host::Call;
use super::rig::{PAGES, Rig};

const MIX: Parameter = Parameter::Setting(Setting::Mix);

fn whole_gesture(parameter: Parameter, value: f32) -> [Call; 3] {
    [Call::Begin(parameter), Call::Set(parameter, value), Call::End(parameter)]
}

#[test]
fn a_drag_is_one_gesture_and_shift_makes_it_fine() {
    let mut rig = Rig::new();
    rig.drag("Mix", vec2(0.0, -80.0));
    let sets = [40.0, 50.0, 60.0, 70.0].map(|value| Call::Set(MIX, value));
    assert_eq!(rig.calls(), [&[Call::Begin(MIX)][..], &sets, &[Call::End(MIX)]].concat());

    rig.ui.event(Event::ModifiersChanged(Modifiers::SHIFT));
    rig.drag("Mix", vec2(0.0, 50.0));
    assert_eq!(rig.get(Setting::Mix), 67.5);
}

#[test]
fn a_click_changes_nothing_and_a_double_click_resets() {
    let mut rig = Rig::new();
    rig.wheel("Mix", 3.0);
    assert_eq!(rig.calls(), whole_gesture(MIX, 36.0));
    rig.click("Mix");
    assert_eq!(rig.calls(), []);
    rig.ui.run_steps(40);
    rig.click_times("Mix", 2);
    assert_eq!(rig.calls(), whole_gesture(MIX, 30.0));
}

#[test]
fn every_setting_has_a_control_that_the_mouse_moves_and_a_tooltip() {
    let mut rig = Rig::new();
    rig.ui.ctx.all_styles_mut(|style| style.interaction.tooltip_delay = 0.0);
    for setting in Setting::ALL {
        let spec = setting.spec();
        // It shares its control with the same setting in another unit.
        if let Some(least) = setting.least_on() {
            rig.act(|model| model.edits.set(setting, least));
            rig.calls();
        }
        let before = rig.get(setting);
        let is_control = |node: &egui_kittest::Node| node.accesskit_node().role() != Role::Label;
        let count = |rig: &Rig| rig.ui.query_all_by_label(spec.name).filter(is_control).count();
        for page in PAGES {
            if count(&rig) == 0 {
                rig.open_page(page);
            }
        }
        assert_eq!(count(&rig), 1, "{}", spec.name);
        rig.ui.hover_at(rig.at(spec.name));
        rig.ui.run_steps(12);
        assert!(rig.shows(spec.help), "{}", spec.name);

        match spec.kind {
            Kind::Switch => rig.click(spec.name),
            _ if matches!(setting, Setting::LowSlope | Setting::HighSlope) => {
                rig.wheel(spec.name, 1.0)
            }
            Kind::Choice(_) => rig.wheel(spec.name, -1.0),
            Kind::Number { max, .. } => {
                rig.wheel(spec.name, if spec.default == max { -1.0 } else { 1.0 })
            }
        }
        assert_ne!(rig.get(setting), before, "{}", spec.name);
        assert_eq!(rig.calls(), whole_gesture(Parameter::Setting(setting), rig.get(setting)));
        rig.ui.remove_cursor();
        rig.ui.run_steps(2);
    }
}

#[test]
fn everything_that_can_be_clicked_has_a_tooltip_of_one_line() {
    let mut rig = Rig::new();
    rig.ui.ctx.all_styles_mut(|style| style.interaction.tooltip_delay = 0.0);
    rig.click("Cabinet");
    let roles = [Role::Button, Role::Slider, Role::CheckBox, Role::TextInput];
    let mut seen = Vec::new();
    for page in PAGES {
        rig.open_page(page);
        let nodes = roles.into_iter().flat_map(|role| rig.ui.query_all_by_role(role));
        let mut widgets: Vec<_> =
            nodes.map(|it| (it.accesskit_node().label(), it.rect())).collect();
        widgets.retain(|widget| !seen.contains(widget));
        for (name, rect) in &widgets {
            rig.ui.remove_cursor();
            rig.ui.run_steps(2);
            rig.ui.hover_at(rect.center());
            rig.ui.run_steps(10);
            let tooltip = rig.ui.ctx.memory(|memory| {
                let layers = memory.areas().visible_layer_ids();
                memory.area_rect(layers.iter().find(|it| it.order == egui::Order::Tooltip)?.id)
            });
            assert!(tooltip.is_some_and(|it| it.height() < 40.0), "{name:?}: {tooltip:?}");
        }
        seen.extend(widgets);
    }
    assert!(seen.len() > 100);
}

#[test]
fn a_value_can_be_typed_and_nonsense_or_escape_leaves_it() {
    let mut rig = Rig::new();
    rig.enter("High Cut value", "2.5k");
    assert_eq!(rig.calls(), whole_gesture(Parameter::Setting(Setting::HighCut), 2500.0));
    rig.enter("Wet value", "-900 dB");
    assert_eq!(rig.get(Setting::Wet), -60.0);

    rig.calls();
    rig.enter("Mix value", "plenty");
    rig.click("Mix value");
    rig.write("55");
    rig.press(Key::Escape);
    assert_eq!(rig.calls(), []);
}

#[test]
fn menus_and_bypass_reach_the_host() {
    let mut rig = Rig::new();
    rig.click("Normalize");
    rig.click("Peak");
    assert_eq!(rig.calls(), whole_gesture(Parameter::Setting(Setting::Normalize), 2.0));
    rig.click("Bypass");
    assert_eq!(rig.calls(), whole_gesture(Parameter::Bypass, 1.0));
    assert!(rig.host.instance.controls().bypass);
}

#[test]
fn the_handles_follow_the_pointer_along_the_time_axis() {
    let mut rig = Rig::new();
    let edges = |rig: &Rig, name| rig.ui.get_by_label(name).rect().shrink(2.0).x_range();
    let second = edges(&rig, "Length handle").max - edges(&rig, "Start handle").min;
    rig.drag("Start handle", vec2(0.2 * second, 0.0));
    rig.drag("Attack handle", vec2(0.1 * second, 0.0));
    rig.drag("Length handle", vec2(-0.4 * second, 0.0));
    let values =
        |rig: &Rig| [Setting::Start, Setting::Attack, Setting::Length].map(|it| rig.get(it));
    assert_eq!(values(&rig), [200.0, 100.0, 50.0]);
    assert!(rig.shows("400 ms"), "the shaped length");

    rig.click("Reverse");
    rig.drag("Start handle", vec2(-0.1 * second, 0.0));
    assert_eq!(values(&rig), [300.0, 100.0, 50.0]);
}

#[test]
fn closing_in_the_middle_of_a_drag_ends_the_gesture() {
    let mut rig = Rig::new();
    rig.hold_and_move("Mix", vec2(0.0, -20.0));
    let Rig { ui, host, .. } = rig;
    drop(ui);
    assert_eq!(host.calls.lock().unwrap().last(), Some(&Call::End(MIX)));
}

#[test]
fn the_plots_give_the_shaped_reverb_time_and_the_headroom() {
    let mut rig = Rig::new();
    rig.enter("Size value", "200");
    let time = rig.model().pictures.latest().unwrap().shaped_reverberation_s.unwrap();
    assert!((time - 1.0).abs() < 0.05 && rig.shows("2.00 s"), "{time}");
    rig.wait_until(|rig| rig.model().selection.times.octaves()[6].is_some());
    let file = &rig.model().selection.times;
    assert!(
        [file.broadband().unwrap(), file.octaves()[6]]
            .iter()
            .all(|time| (time.unwrap() - 0.5).abs() < 0.03)
    );
    rig.click("Spectrogram");
    assert!(rig.ui.ctx.tex_manager().read().allocated().any(|(_, it)| it.name == "spectrogram"));

    // One tap at half of full scale passes everything at -6 dB.
    rig.open_path(&rig.wav("half.wav", &[vec![0.5, 0.0, 0.0, 0.0]]));
    rig.enter("Size value", "100");
    rig.click("Normalize");
    rig.click("Off");
    rig.click("Frequency");
    assert!(rig.shows("+6.0 dB"));
    rig.enter("Bass value", "9");
    rig.enter("Wet value", "2");
    assert!(rig.shows("-5.0 dB"));
    rig.enter("Width value", "200");
    assert!(rig.shows("-11.0 dB"));
    // Two inputs reach each output.
    rig.open_path(&rig.wav("half true stereo.wav", &vec![vec![0.5, 0.0, 0.0, 0.0]; 4]));
    assert!(rig.shows("-17.0 dB"));
}
