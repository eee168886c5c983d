//! The plots, and the handles in them.

use egui::{Role, vec2};
use egui_kittest::kittest::{NodeT, Queryable};
use overhall_preset::Parameter;
use overhall_reverb::settings::Setting;

use super::host::Call;
use super::rig::{PAGES, Rig, click_at, recorded_room};
use crate::model::plots::picture::{Detail, FREQUENCIES};

impl Rig {
    /// Where a flag's pole stands, if it hangs to the right.
    fn pole(&self, name: &str) -> f32 {
        self.ui.get_by_label(name).rect().left() + 2.0
    }

    fn load_two_clicks(&mut self) {
        self.open_path(&self.wav("one.wav", &[click_at(40, 1.0)]));
        self.click("Slot B");
        self.open_path(&self.wav("two.wav", &[click_at(52, 1.0)]));
    }
}

#[test]
fn split_stands_after_the_first_arrival_and_follows_the_pointer() {
    let mut rig = Rig::new();
    rig.open_path(&rig.wav("church.wav", &[recorded_room()]));
    let second = rig.ui.get_by_label("Timeline").rect().width();
    let split_s = (rig.pole("Split handle") - rig.pole("Start handle")) / second;
    assert!((split_s - 0.1).abs() < 0.003, "{split_s}");
    rig.drag("Split handle", vec2(0.05 * second, 0.0));
    assert_eq!(rig.get(Setting::Split), 130.0);
    rig.open_path(&rig.wav("cabinet.wav", &[click_at(3, 1.0)]));
    assert!(!rig.shows("Split handle"));
}

#[test]
fn zoomed_in_to_frames_two_cabinets_are_lined_up_by_their_handle() {
    let mut rig = Rig::new();
    rig.load_two_clicks();
    assert!(!rig.shows("B Delay handle"));
    (0..3).for_each(|_| rig.click("Zoom in"));
    let loudest_frames = |rig: &Rig| {
        let picture = rig.model().pictures.latest().unwrap();
        picture.pair().unwrap().each_ref().map(|it| (it.loudest_s * 48_000.0).round())
    };
    assert_eq!(loudest_frames(&rig), [40.0, 52.0]);

    // Three clicks leave a 64th of the 4096 frames in sight.
    let frame = rig.ui.get_by_label("Timeline").rect().width() / 64.0;
    rig.drag("B Delay handle", vec2(-12.0 * frame, 0.0));
    assert_eq!((rig.get(Setting::DelayB), loudest_frames(&rig)), (-0.25, [52.0, 52.0]));

    let before = rig.pole("B Delay handle");
    rig.drag("Timeline", vec2(40.0, 0.0));
    assert!((rig.pole("B Delay handle") - before - 40.0).abs() < 1.0);
    rig.ui.run_steps(40);
    rig.click_times("Timeline", 2);
    assert!(!rig.shows("B Delay handle") && rig.shows("Length handle"));
}

#[test]
fn the_wheel_zooms_as_far_as_single_frames_anywhere_and_back() {
    let mut rig = Rig::new();
    rig.wheel("Timeline", 60.0);
    rig.settle();
    assert!(rig.model().selection.shows_frames && !rig.shows("Start handle"));
    rig.wheel("Timeline", -60.0);
    rig.settle();
    assert!(rig.shows("Start handle") && rig.shows("Length handle"));
}

#[test]
fn the_frequency_plot_has_a_and_b_at_the_level_at_which_they_make_the_sum() {
    let mut rig = Rig::new();
    rig.load_two_clicks();
    rig.click("Frequency");
    let picture = rig.model().pictures.latest().unwrap();
    let Detail::Spectrum(spectrum) = &picture.detail else { panic!("no spectrum") };
    let [a_db, b_db] = spectrum.pair_db.as_ref().unwrap();
    for index in (0..FREQUENCIES.points).filter(|&index| FREQUENCIES.hz(index) < 1500.0) {
        let comb = 2.0 * (std::f64::consts::PI * FREQUENCIES.hz(index) * 12.0 / 48_000.0).cos();
        let sum_db = a_db[index] + 20.0 * comb.log10() as f32;
        assert!(
            (a_db[index] - b_db[index]).abs() < 0.01
                && (spectrum.mean_db[index] - sum_db).abs() < 0.1
        );
    }
}

#[test]
fn each_filter_is_dragged_by_its_handle() {
    use Setting::*;
    let mut rig = Rig::new();
    rig.click("Frequency");
    // The axes span three decades, and 72 dB. The cuts' handles begin at the ends, 3 dB down.
    let decade = (rig.at("High Cut handle").x - rig.at("Low Cut handle").x) / 3.0;
    let decibel = (rig.at("Bass handle").y - rig.at("Low Cut handle").y) / 3.0;
    let octave = decade * 2f32.log10();
    rig.drag("Bell 1 handle", vec2(octave, 6.0 * decibel));
    let calls = rig.calls();
    for parameter in [Eq1Freq, Eq1Gain].map(Parameter::Setting) {
        let count = |call| calls.iter().filter(|&&each| each == call).count();
        assert_eq!([count(Call::Begin(parameter)), count(Call::End(parameter))], [1, 1]);
    }
    rig.drag("Bell 2 handle", vec2(-octave, -4.0 * decibel));
    rig.drag("Bass handle", vec2(-octave, 30.0 * decibel));
    rig.drag("Treble handle", vec2(octave, -2.0 * decibel));
    rig.drag("Low Cut handle", vec2(octave, 9.0 * decibel));
    rig.drag("High Cut handle", vec2(-decade, 0.0));
    let settings =
        [Eq1Freq, Eq1Gain, Eq2Freq, Eq2Gain, BassFreq, Bass, TrebleFreq, Treble, LowCut, HighCut];
    let values = [1000.0, 6.0, 1500.0, -4.0, 125.0, 12.0, 8000.0, -2.0, 40.0, 2000.0];
    assert_eq!(settings.map(|setting| rig.get(setting)), values);

    rig.wheel("Bell 1 handle", 5.0);
    rig.wheel("Low Cut handle", 1.0);
    assert!(rig.get(Eq1Q) > 0.8 && rig.get(LowSlope) == 1.0);
    rig.ui.run_steps(40);
    rig.click_times("Bell 1 handle", 2);
    assert_eq!([Eq1Freq, Eq1Gain, Eq1Q].map(|setting| rig.get(setting)), [500.0, 0.0, 0.7]);
}

#[test]
fn no_run_of_clicks_drags_and_turns_upsets_the_plots_or_leaves_a_gesture_open() {
    let mut random = fastrand::Rng::with_seed(16);
    for taps in [vec![1.0], recorded_room()[..9600].to_vec()] {
        let mut rig = Rig::new();
        rig.open_path(&rig.wav("a.wav", &[taps]));
        rig.click("Slot B");
        rig.open_path(&rig.wav("b.wav", &[click_at(52, -1.0)]));
        for _ in 0..120 {
            let others =
                ["Timeline", "Zoom in", "Envelope", "Frequency", "Reverse", "Trim", "Compare"];
            let names =
                |role| rig.ui.query_all_by_role(role).filter_map(|it| it.accesskit_node().label());
            let mut choices: Vec<_> = names(Role::Slider).collect();
            let others = others.into_iter().filter(|it| rig.ui.query_all_by_label(it).count() > 0);
            choices.extend(others.cycle().take(20).map(String::from));
            let name = random.choice(choices).unwrap();
            let mut spread = |most: f32| (random.f32() * 2.0 - 1.0) * most;
            match (spread(1.0), vec2(spread(400.0), spread(150.0))) {
                (..-0.4, _) => rig.click(&name),
                (..0.2, by) => rig.wheel(&name, (by.x / 20.0).round()),
                (_, by) => rig.drag(&name, by),
            }
            if random.u8(..10) == 0 {
                rig.open_page(random.choice(PAGES).unwrap());
            }
            assert_eq!(rig.model().notices.shown(), None, "after {name}");
        }
        let balance = |call: &Call| {
            i32::from(matches!(call, Call::Begin(_))) - i32::from(matches!(call, Call::End(_)))
        };
        assert_eq!(rig.calls().iter().map(balance).sum::<i32>(), 0);
    }
}

#[test]
fn the_frequency_plot_parts_sides_that_differ_fits_its_scale_and_reads_out_the_pointer() {
    let mut rig = Rig::new();
    rig.click("Normalize");
    rig.click("Off");
    rig.click("Frequency");
    for (right, shown, unseen) in
        [(1.0, "Wet 0.0 dB", "Left"), (0.5, "Left 0.0 dB   Right -6.0 dB", "Wet 0")]
    {
        rig.open_path(&rig.wav(&format!("{right}.wav"), &[vec![1.0, 0.0], vec![right, 0.0]]));
        let between = rig.at("Bell 1 handle").lerp(rig.at("Bell 2 handle"), 0.5);
        rig.ui.hover_at(between + vec2(0.0, 30.0));
        rig.settle();
        let texts = rig.painted();
        assert!(texts.iter().any(|it| it.contains("Hz") && it.ends_with(shown)), "{texts:?}");
        assert!(!texts.iter().any(|it| it.contains(unseen) || *it == "-12"), "{texts:?}");
    }
}
