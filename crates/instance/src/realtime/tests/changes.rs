//! From one whole sound to another.

use overhall_reverb::response::{Reading, Role};
use overhall_reverb::settings::Kind;
use overhall_reverb::settings::Setting::*;

use super::*;

fn scaled(slots: &Slots, db: f32) -> Slots {
    let mut response = Response::clone(&slots.a);
    response.channels.iter_mut().flatten().for_each(|tap| *tap *= 10f32.powf(db / 20.0));
    response.into()
}

/// The level of the loudest 20 ms.
fn loudest_db(audio: &Stereo, frames: Range<usize>) -> f64 {
    let level = |start: usize| level_db(audio, start..start + 960);
    (frames.start..frames.end - 960).step_by(240).map(level).fold(f64::MIN, f64::max)
}

/// Much is left at its default, and the rest is anywhere, its ends included.
fn random_settings(random: &mut fastrand::Rng) -> Settings {
    let mut settings = wet();
    for setting in Setting::ALL.into_iter().filter(|it| !matches!(it, Freeze | Start | Denoise)) {
        let decides_level = matches!(setting, Wet | Normalize | Predelay | Mix);
        if random.f32() < if decides_level { 0.7 } else { 0.2 } {
            let beyond = if matches!(setting.spec().kind, Kind::Number { .. }) { 0.2 } else { 0.0 };
            settings
                .set(setting, setting.at_position(random.f32() * (1.0 + 2.0 * beyond) - beyond));
        }
    }
    let at_most = |settings: Settings, (it, most): (Setting, f32)| {
        settings.with(it, settings.get(it).min(most))
    };
    [(Predelay, 500.0), (DecayTime, 0.3), (LengthTime, 300.0)].into_iter().fold(settings, at_most)
}

#[test]
fn no_change_between_two_sounds_is_3_db_louder_than_the_louder() {
    let (change, end) = (RATE, 2 * RATE);
    let input = stereo_noise(end);
    for seed in 0..96 {
        let mut random = fastrand::Rng::with_seed(seed);
        let (offline, is_loaded) = (seed % 2 == 0, seed % 4 < 2);
        let mut response = || {
            let slots = room(1 << random.u64(..3), [700, 9_000][random.usize(..2)]);
            scaled(&slots, 60.0 * random.f32() - 40.0)
        };
        let first = response();
        // A host's undo and automation, and often Compare, bring other settings alone.
        let second = if is_loaded && seed % 8 < 4 { response() } else { first.clone() };
        let [old, new] = [(); 2].map(|()| random_settings(&mut random));
        let (mut rig, mut audio) = (Rig::with(&first, old, STEREO, offline), input.clone());
        rig.play(&mut audio, 0..change);
        let ask = |rig: &mut Rig| match is_loaded {
            true => rig.reverb.load(Sound { slots: second.clone(), settings: new }),
            false => rig.automate(new),
        };
        let late = if offline { change } else { change + RATE / 10 };
        match offline {
            true => ask(&mut rig),
            false => while_the_worker_is_slow(&mut rig, |rig| {
                ask(rig);
                rig.play_blocks(&mut audio, change..late, 256);
            }),
        }
        rig.play_blocks(&mut audio, late..end, 256);
        let [before, after] = [(&first, old), (&second, new)].map(|(slots, settings)| {
            let mut alone = input.clone();
            Rig::with(slots, settings, STEREO, false).play(&mut alone, 0..end);
            loudest_db(&alone, change..end)
        });
        let over = loudest_db(&audio, change..end) - before.max(after);
        assert!(over <= 3.0, "seed {seed}: {over} dB, from {old:?} to {new:?}");
    }
}

#[test]
fn a_loud_file_that_is_turned_down_keeps_its_wet_while_it_fades() {
    let (raw, input) = (scaled(&room(2, RATE), 12.0), stereo_noise(3 * RATE));
    let new = wet().with(Predelay, 500.0);
    let old = new.with(Normalize, 0.0).with(Wet, -36.0);
    for by_automation in [false, true] {
        let (mut rig, mut audio) = (Rig::with(&raw, old, STEREO, false), input.clone());
        rig.play(&mut audio, 0..2 * RATE);
        while_the_worker_is_slow(&mut rig, |rig| {
            if by_automation {
                rig.automate(new)
            } else {
                rig.load(&raw, new)
            }
            rig.play_blocks(&mut audio, 2 * RATE..2 * RATE + 4_800, 64);
        });
        rig.play_blocks(&mut audio, 2 * RATE + 4_800..3 * RATE, 64);
        let [before, after] = [old, new].map(|it| render(&raw, it, Pace::Fastest, input.clone()));
        assert!(span_residue_db(&audio, &before, 0..2 * RATE + 4_800) < -120.0);
        assert!(span_residue_db(&audio, &after, 2 * RATE + 7_400..3 * RATE) < -120.0);
    }
}

#[test]
fn a_swap_in_bypass_keeps_the_tail_and_adds_nothing_of_the_bypassed_input() {
    let (slots, input) = (room(2, RATE), stereo_noise(RATE));
    let [swapped, undisturbed] = [true, false].map(|swaps| {
        let (mut rig, mut audio) = (Rig::new(&slots, true), input.clone());
        for turn in 0..10 {
            rig.reverb.set_bypass(turn % 2 == 1);
            rig.play(&mut audio, 3_000 * turn..3_000 * (turn + 1));
        }
        if swaps {
            rig.load(&slots, wet());
        }
        rig.play(&mut audio, 30_000..RATE);
        audio
    });
    assert!(span_residue_db(&swapped, &undisturbed, 0..RATE) < -120.0);
}

#[test]
fn a_new_shape_keeps_a_cabinet_sounding_after_its_predelay_was_turned_up() {
    let (slots, input, late) = (room(2, 500), stereo_noise(3 * RATE), wet().with(Predelay, 1000.0));
    let (mut rig, mut audio) = (Rig::new(&slots, true), input.clone());
    rig.play(&mut audio, 0..RATE);
    rig.automate(late);
    rig.play(&mut audio, RATE..2 * RATE);
    rig.automate(late.with(Size, 101.0));
    rig.play(&mut audio, 2 * RATE..3 * RATE);
    let truth = render(&slots, rig.reverb.settings(), Pace::Fastest, input);
    assert!(span_residue_db(&audio, &truth, 2 * RATE + 2_400..3 * RATE) < -120.0);
}

#[test]
fn duck_that_comes_with_a_new_shape_has_heard_the_input_that_just_ended() {
    let (slots, mut input) = (room(2, RATE), stereo_noise(RATE));
    input.iter_mut().for_each(|channel| channel[RATE / 2..].fill(0.0));
    let (mut rig, mut audio, change) = (Rig::new(&slots, true), input.clone(), RATE / 2 + 500);
    rig.play(&mut audio, 0..change);
    rig.automate(wet().with(Duck, 24.0).with(Decay, 50.0));
    rig.play(&mut audio, change..RATE);
    let truth = render(&slots, rig.reverb.settings(), Pace::Fastest, input);
    assert!(span_residue_db(&audio, &truth, change + 2_400..RATE) < -100.0);
}

#[test]
fn controls_that_come_with_the_first_block_set_its_level_while_their_shape_is_prepared() {
    let (slots, input) = (room(2, 5_000), stereo_noise(12_000));
    let (mut rig, mut audio) =
        (Rig::with(&slots, Settings::default(), STEREO, false), input.clone());
    let wanted = wet().with(Mix, 50.0).with(Output, -40.0).with(Size, 200.0);
    while_the_worker_is_slow(&mut rig, |rig| {
        rig.automate(wanted);
        rig.play_blocks(&mut audio, 0..3_000, 100);
    });
    rig.play_blocks(&mut audio, 3_000..12_000, 100);
    let dry = input.clone().map(|it| Vec::from_iter(it.iter().map(|sample| 0.005 * sample)));
    assert!(span_residue_db(&audio, &dry, 0..3_000) < -120.0);
    let truth = render(&slots, wanted, Pace::Fastest, input);
    assert!(span_residue_db(&audio, &truth, 5_400..12_000) < -120.0);
}

#[test]
fn a_preset_followed_at_once_by_a_stop_leaves_a_reverb_for_the_next_start() {
    let (slots, input) = (room(2, 5_000), stereo_noise(6_000));
    let (mut rig, mut audio) = (Rig::new(&slots, false), input.clone());
    rig.play(&mut input.clone(), 0..6_000);
    while_the_worker_is_slow(&mut rig, |rig| {
        rig.load(&room(2, 9_000), wet().with(Wet, -6.0));
        rig.processor.reset();
        rig.play_blocks(&mut audio, 0..6_000, 100);
    });
    assert!(difference_db(&audio, &render(&slots, wet(), Pace::Fastest, input)) < -120.0);
}

#[test]
fn bounces_repeat_when_a_cabinets_predelay_passes_half_a_second() {
    let (slots, input) = (room(2, 500), stereo_noise(2 * RATE));
    let (mut rig, late) = (Rig::new(&slots, true), wet().with(Predelay, 800.0));
    let bounces = [(); 2].map(|()| {
        let mut audio = input.clone();
        rig.processor.reset();
        rig.automate(wet());
        rig.play_blocks(&mut audio, 0..RATE, 500);
        rig.automate(late);
        rig.play_blocks(&mut audio, RATE..2 * RATE, 500);
        audio
    });
    assert!(bounces[0] == bounces[1]);
    let truth = render(&slots, late, Pace::Fastest, input);
    assert!(span_residue_db(&bounces[0], &truth, RATE + 1_440..2 * RATE) < -120.0);
}

#[test]
fn a_bounce_shapes_nothing_while_it_is_silent() {
    let (slots, input) = (room(2, RATE), stereo_noise(9_000));
    let (mut rig, mut silence) = (Rig::new(&slots, true), [vec![0.0; 512], vec![0.0; 512]]);
    let first = Arc::clone(rig.processor.history());
    for decay in 50..70 {
        rig.automate(wet().with(Decay, decay as f32));
        rig.play(&mut silence, 0..512);
    }
    assert!(Arc::ptr_eq(&first, rig.processor.history()));
    let mut audio = input.clone();
    rig.play(&mut audio, 0..9_000);
    assert!(
        difference_db(&audio, &render(&slots, rig.reverb.settings(), Pace::Fastest, input))
            < -120.0
    );
}

/// The left input to a woofer and a tweeter, split at 2 kHz; and to `more` woofers.
fn crossover(more: usize) -> Slots {
    let low: Vec<f32> = (-128..=128)
        .map(|tap| {
            let (x, corner) = (f64::from(tap), 2_000.0 / RATE as f64);
            let sinc =
                if tap == 0 { 2.0 * corner } else { 2.0 * (TAU * corner * x).sin() / (TAU * x) };
            (sinc * (TAU * x / 516.0).cos().powi(4)) as f32
        })
        .collect();
    let mut high: Vec<f32> = low.iter().map(|tap| -tap).collect();
    high[128] += 1.0;
    let channels = [vec![low.clone(), high], vec![low; more]].concat();
    let cells = (0..channels.len()).map(|output| (0, output)).collect();
    let reading = Some(Reading::Matrix { inputs: 1, outputs: channels.len(), cells });
    Response { reading, role: Role::Filter, ..Response::new("crossover", RATE as f64, channels) }
        .into()
}

#[test]
fn a_tweeter_gets_no_bass_at_any_mix_in_bypass_while_loading_or_after_a_failure() {
    let bass: Vec<f32> =
        (0..RATE).map(|at| (TAU * 100.0 * at as f64 / RATE as f64).sin() as f32).collect();
    let settings = Settings::default().with(Normalize, 0.0);
    for (slots, woofer) in [(crossover(0), -3.1..-2.9), (crossover(2), f64::NEG_INFINITY..-200.0)] {
        let (mut rig, mut audio) = (Rig::new(&room(2, 900), false), [bass.clone(), bass.clone()]);
        while_the_worker_is_slow(&mut rig, |rig| {
            rig.load(&slots, settings);
            rig.play_blocks(&mut audio, 0..9_600, 64);
        });
        rig.play_blocks(&mut audio, 9_600..19_200, 64);
        rig.automate(settings.with(Mix, 0.0));
        rig.play_blocks(&mut audio, 19_200..28_800, 64);
        rig.reverb.set_bypass(true);
        rig.play_blocks(&mut audio, 28_800..RATE, 64);
        assert!(audio[1].iter().all(|sample| sample.abs() < 1e-3));
        assert!(woofer.contains(&level_db(&audio[..1], 19_200..RATE)));
    }
}

#[test]
fn cabinets_corrections_and_described_rooms_are_no_crossovers() {
    let as_role =
        |slots: &Slots, role, reading| Response { role, reading, ..Response::clone(&slots.a) };
    let cells = vec![(0, 0), (0, 1), (1, 0), (1, 1)];
    let matrix = Some(Reading::Matrix { inputs: 2, outputs: 2, cells });
    assert!(!as_role(&room(4, 9_000), Role::DescribedRoom, matrix.clone()).is_crossover());
    assert!(!as_role(&room(4, 900), Role::Filter, matrix).is_crossover());
    assert!(!as_role(&room(2, 900), Role::Cabinet, None).is_crossover());
    // As the two channels of a plain file it is still one.
    assert!(as_role(&crossover(0), Role::Cabinet, None).is_crossover());
}

#[test]
fn no_setting_and_no_room_beside_it_brings_a_tweeter_bass() {
    let rising =
        |at: usize| (TAU * 100.0 * at as f64 / RATE as f64).sin() as f32 * fade_gain(at, 9_600);
    let input: Stereo = [(); 2].map(|()| (0..RATE).map(rising).collect());
    let (crossover, room) = (crossover(0).a, room(4, 9_000).a);
    for seed in 0..60 {
        let mut random = fastrand::Rng::with_seed(seed);
        let (a, b) = [(&crossover, None), (&crossover, Some(&room)), (&room, Some(&crossover))]
            [seed as usize % 3];
        let slots = Slots { a: a.clone(), b: b.cloned() };
        // The filters and the pans may turn the woofer down as far as they like.
        let is_kept = |it: &Setting| {
            it.spoils_a_crossover() || matches!(it, Blend | Combine | SeriesMix | Motion)
        };
        let any = |settings: Settings, it: Setting| settings.with(it, it.at_position(random.f32()));
        let settings = Setting::ALL.into_iter().filter(is_kept).fold(wet(), any);
        let mut audio = input.clone();
        Rig::with(&slots, settings, STEREO, false).play(&mut audio, 0..RATE);
        let [woofer, tweeter] = [0, 1].map(|at| level_db(&audio[at..=at], RATE / 2..RATE));
        assert!(tweeter < woofer - 60.0, "seed {seed}: {tweeter} dB against {woofer}");
    }
}

#[test]
fn an_activation_that_has_ended_has_no_timing_although_its_worker_is_still_held() {
    let Rig { reverb, processor } = Rig::new(&room(2, 900), false);
    let _held = processor.worker();
    drop(processor);
    assert_eq!(reverb.timing(), None);
}
