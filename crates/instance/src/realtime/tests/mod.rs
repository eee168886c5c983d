mod changes;
mod freeze;
mod tap;
mod tempo;

use super::preparation::Preparer;
use super::voice::{Order, Voice, fade_gain};
use crate::{Processor, Reverb, Status, Stream, Timing, shared_shape};
use assert_no_alloc::{AllocDisabler, assert_no_alloc, violation_count};
use overhall_files::render::{Pace, in_memory};
use overhall_reverb::Sound;
use overhall_reverb::bus::Bus;
use overhall_reverb::response::{Response, Slots};
use overhall_reverb::settings::{Setting, Settings};
use overhall_reverb::shape::{Format, shape};
use overhall_testing::outside_band_db;
use overhall_testing::{difference_db, mono_noise, noise, residue_db};
use std::f64::consts::TAU;
use std::ops::Range;
use std::sync::Arc;

const RATE: usize = 48_000;
const STEREO: Format = Format::plain(RATE as f64, 2, 2);

#[global_allocator]
static ALLOCATOR: AllocDisabler = AllocDisabler;

type Stereo = [Vec<f32>; 2];

fn stereo_noise(frames: usize) -> Stereo {
    [mono_noise(100, frames), mono_noise(101, frames)]
}

/// Noise that falls by 60 dB over its length.
fn room(channels: u64, frames: usize) -> Slots {
    let channel = |seed| {
        let taps = mono_noise(seed + frames as u64, frames).into_iter().enumerate();
        taps.map(|(tap, value)| value * 1e-3_f32.powf(tap as f32 / frames as f32)).collect()
    };
    Response::new("room", RATE as f64, (0..channels).map(channel).collect()).into()
}

fn wet() -> Settings {
    Settings::default().with(Setting::Mix, 100.0)
}

/// A reverb, and its processor.
struct Rig {
    reverb: Reverb,
    processor: Processor,
}

impl Rig {
    fn new(slots: &Slots, offline: bool) -> Self {
        Self::with(slots, wet(), STEREO, offline)
    }

    fn with(slots: &Slots, settings: Settings, format: Format, offline: bool) -> Self {
        let reverb = Reverb::new(Sound { slots: slots.clone(), settings });
        let mut processor = reverb.activate(Stream::new(format, 512));
        processor.set_offline(offline);
        Self { reverb, processor }
    }

    /// Loads a copy, which the caches do not know.
    fn load(&self, slots: &Slots, settings: Settings) {
        self.reverb.load(Sound { slots: Response::clone(&slots.a).into(), settings });
    }

    fn automate(&self, settings: Settings) {
        assert_no_alloc(|| Setting::ALL.map(|it| self.reverb.set(it, settings.get(it))));
    }

    /// Processes `frames` of `audio` in place, under the allocation guard.
    fn play(&mut self, audio: &mut Stereo, frames: Range<usize>) {
        let mut channels = audio.each_mut().map(|channel| &mut channel[frames.clone()]);
        assert_no_alloc(|| self.processor.process(&mut channels));
        assert_eq!(violation_count(), 0);
    }

    fn play_blocks(&mut self, audio: &mut Stereo, frames: Range<usize>, block: usize) {
        frames
            .clone()
            .step_by(block)
            .for_each(|at| self.play(audio, at..frames.end.min(at + block)));
    }
}

fn render(slots: &Slots, settings: Settings, pace: Pace, audio: Stereo) -> Stereo {
    let shaped = shape(slots, &settings, STEREO).unwrap();
    in_memory(&shaped, &settings.into(), pace, &audio).unwrap().try_into().unwrap()
}

fn span_residue_db(audio: &Stereo, truth: &Stereo, frames: Range<usize>) -> f64 {
    let [audio, truth] =
        [audio, truth].map(|it| [&it[0][frames.clone()], &it[1][frames.clone()]].concat());
    residue_db(&audio, &truth)
}

fn level_db(channels: &[Vec<f32>], frames: Range<usize>) -> f64 {
    let samples = channels.iter().flat_map(|channel| &channel[frames.clone()]);
    let energy: f64 = samples.map(|&sample| f64::from(sample).powi(2)).sum();
    10.0 * (energy / (channels.len() * frames.len()) as f64).log10()
}

#[test]
fn the_renderer_gives_the_processors_sound_at_either_pace() {
    let (slots, input) = (room(4, 30_000), stereo_noise(70_000));
    let settings = wet().with(Setting::Predelay, 7.0).with(Setting::Bass, 3.0);
    let mut audio = input.clone();
    let mut rig = Rig::with(&slots, settings, STEREO, false);
    rig.play_blocks(&mut audio, 0..70_000, 100);
    assert!(
        difference_db(&audio, &render(&slots, settings, Pace::Blocks(512), input.clone())) < -120.0
    );
    assert!(
        span_residue_db(&render(&slots, settings, Pace::Fastest, input), &audio, 0..70_000)
            < -120.0
    );
}

#[test]
fn on_a_wide_bus_the_processor_and_a_render_agree() {
    let (slots, settings) =
        (room(4, 12_000), wet().with(Setting::Mix, 60.0).with(Setting::Rear, -4.0));
    let buses =
        [(Bus::Surround51, Bus::Surround51), (Bus::Mono, Bus::Ambi1), (Bus::Ambi1, Bus::Stereo)];
    for (input, output) in buses {
        let format = Format { input, output, ..STEREO };
        let mut audio = noise(9, format.inputs().max(format.outputs()), 1 << 14);
        let shaped = shape(&slots, &settings, format).unwrap();
        let rendered = in_memory(&shaped, &settings.into(), Pace::Fastest, &audio).unwrap();

        let mut rig = Rig::with(&slots, settings, format, false);
        for start in (0..1 << 14).step_by(512) {
            let mut block: Vec<_> = audio.iter_mut().map(|it| &mut it[start..][..512]).collect();
            assert_no_alloc(|| rig.processor.process(&mut block));
        }
        let [live, rendered] = [&audio, &rendered].map(|it| it[..format.outputs()].concat());
        assert!(violation_count() == 0 && residue_db(&live, &rendered) < -120.0, "{format:?}");
    }
}

#[test]
fn swapping_in_the_same_response_changes_nothing() {
    let (slots, input) = (room(2, 5 * RATE), stereo_noise(12 * RATE));
    let truth = render(&slots, wet(), Pace::Fastest, input.clone());
    for offline in [true, false] {
        let mut rig = Rig::new(&slots, offline);
        let mut audio = input.clone();
        let (mut frame, first_history) = (0, Arc::clone(rig.processor.history()));
        for swap in [RATE + 17, 8 * RATE + 5, 9 * RATE] {
            rig.play(&mut audio, frame..swap);
            rig.load(&slots, rig.reverb.settings());
            rig.play(&mut audio, swap..swap + 64);
            rig.reverb.wait_until_prepared();
            frame = swap + 64;
        }
        rig.play(&mut audio, frame..12 * RATE);
        assert!(!Arc::ptr_eq(&first_history, rig.processor.history()));
        assert!(span_residue_db(&audio, &truth, 0..12 * RATE) < -120.0);
    }
}

#[test]
fn a_ringing_tail_becomes_the_tail_of_the_new_decay() {
    let (slots, halved) = (room(2, 5 * RATE), wet().with(Setting::Decay, 50.0));
    let mut input = stereo_noise(RATE / 2);
    input.iter_mut().for_each(|channel| channel.resize(2 * RATE, 0.0));
    let truth = render(&slots, halved, Pace::Fastest, input.clone());
    let mut rig = Rig::new(&slots, false);
    let mut audio = input;
    rig.play(&mut audio, 0..RATE);
    rig.automate(halved);
    rig.play(&mut audio, RATE..RATE + 64);
    rig.reverb.wait_until_prepared();
    for block in RATE / 64 + 1..2 * RATE / 64 {
        rig.automate(halved);
        rig.play(&mut audio, block * 64..block * 64 + 64);
    }
    assert!(span_residue_db(&audio, &truth, RATE - 4800..RATE) > -10.0);
    assert!(span_residue_db(&audio, &truth, RATE + 4800..2 * RATE) < -100.0);
}

#[test]
fn going_between_unlike_responses_gives_no_click_gap_or_overshoot() {
    let (cabinet, cathedral) = (room(1, 900), room(4, 7 * RATE));
    let frames = 10 * RATE;
    let sine: Vec<f32> =
        (0..frames).map(|f| (TAU * 997.0 * f as f64 / RATE as f64).sin() as f32).collect();
    let (input, change) = ([sine.clone(), sine], 9 * RATE + 31);
    for (from, to) in [(&cabinet, &cathedral), (&cathedral, &cabinet)] {
        // A bounced cabinet keeps 3.1 s of input and twice its own length, and the cathedral that
        // follows hears only that, faded in.
        let mut kept = input.clone();
        if from.is(&cabinet) {
            let first = change - 31 * RATE / 10 - 2 * 900;
            let gain = |frame: usize| fade_gain(frame.saturating_sub(first).min(4096), 4096);
            kept.iter_mut()
                .flat_map(|it| it.iter_mut().enumerate())
                .for_each(|(frame, x)| *x *= gain(frame));
        }
        let [old, new] = [(from, &input), (to, &kept)]
            .map(|it| render(it.0, wet(), Pace::Fastest, it.1.clone()));
        let mut rig = Rig::new(from, true);
        let mut audio = input.clone();
        rig.play(&mut audio, 0..change);
        rig.load(to, rig.reverb.settings());
        rig.play(&mut audio, change..frames);
        let around = change - 8192..change + 8192;
        let outside = outside_band_db(&audio[0][around.clone()], 997.0, 200.0);
        assert!(outside < -70.0, "{outside} dB");
        let slack = 1e-4 * new[0][around.clone()].iter().fold(0.0_f32, |a, b| a.max(b.abs()));
        for frame in around {
            let (a, b) = (old[0][frame], new[0][frame]);
            assert!((a.min(b) - slack..=a.max(b) + slack).contains(&audio[0][frame]), "{frame}");
        }
        assert!(span_residue_db(&audio, &new, change + 2400..frames) < -110.0);
    }
}

#[test]
fn a_thousand_changes_end_on_the_last_and_leave_nothing_behind() {
    let (slots, input) = (room(2, RATE / 2), stereo_noise(3 * RATE));
    let mut rig = Rig::new(&slots, false);
    let (mut audio, mut random) = (input.clone(), fastrand::Rng::with_seed(1));
    let mut settings = wet();
    let mut histories = Vec::new();
    for change in 0..1000 {
        settings = wet().with(Setting::Length, 20.0 + 80.0 * random.f32());
        if change % 100 == 0 {
            rig.load(&slots, rig.reverb.settings());
        }
        rig.automate(settings);
        rig.play(&mut audio, change * 96..change * 96 + 96);
        histories.push(Arc::downgrade(rig.processor.history()));
        histories.dedup_by(|a, b| a.ptr_eq(b));
        assert!(histories.iter().filter(|it| it.strong_count() > 0).count() <= 3);
        std::thread::yield_now();
    }
    rig.processor.set_offline(true);
    rig.automate(settings);
    rig.play(&mut audio, 2 * RATE..3 * RATE);
    let truth = render(&slots, settings, Pace::Fastest, input);
    assert!(span_residue_db(&audio, &truth, 2 * RATE + 3 * 2400..3 * RATE) < -120.0);
    drop(rig);
    assert!(histories.iter().all(|it| it.strong_count() == 0));
}

#[test]
fn bounces_of_the_same_automation_have_the_same_sound_in_any_blocks_and_bits_in_the_same() {
    let (slots, input) = (room(2, RATE / 2), stereo_noise(RATE));
    let mut random = fastrand::Rng::with_seed(2);
    let mut events = vec![(0, wet())];
    for setting in Setting::ALL.into_iter().chain(Setting::ALL) {
        let (&(frame, settings), (min, max)) =
            (events.last().unwrap(), setting.spec().kind.range());
        let value = min + (max - min) * if setting == Setting::Start { 0.01 } else { random.f32() };
        events.push((frame + random.usize(1..650), settings.with(setting, value)));
    }
    events.push((RATE, wet()));
    let mut rig = Rig::new(&slots, true);
    let bounces = [64, 64, usize::MAX / 2, 441].map(|block| {
        let mut audio = input.clone();
        assert_no_alloc(|| rig.processor.reset());
        for [(first, settings), (end, _)] in events.array_windows() {
            for frame in (*first..*end).step_by(block) {
                rig.automate(*settings);
                rig.play(&mut audio, frame..(frame + block).min(*end));
            }
        }
        audio
    });
    assert!(bounces[0] == bounces[1]);
    assert!(bounces[2..].iter().all(|other| difference_db(other, &bounces[0]) < -120.0));
    assert!(
        span_residue_db(&bounces[0], &render(&slots, wet(), Pace::Fastest, input), 0..RATE) > -10.0
    );
    assert_eq!(violation_count(), 0);
}

#[test]
fn offline_a_response_set_before_any_sound_is_right_from_the_first_sample() {
    let (slots, input) = (room(2, 9_000), stereo_noise(20_000));
    let mut rig = Rig::new(&room(1, 500), true);
    rig.load(&slots, rig.reverb.settings());
    let mut audio = input.clone();
    rig.play(&mut audio, 0..20_000);
    assert!(difference_db(&audio, &render(&slots, wet(), Pace::Blocks(512), input)) < -120.0);
    assert_eq!(rig.processor.timing().tail_frames, 8_999);
}

#[test]
fn a_reset_during_a_change_leaves_no_trace_of_the_old_input() {
    let (slots, input) = (room(2, 9_000), stereo_noise(20_000));
    let mut rig = Rig::new(&room(1, 500), false);
    rig.play(&mut input.clone(), 0..19_000);
    rig.load(&slots, rig.reverb.settings());
    rig.play(&mut input.clone(), 0..64);
    rig.reverb.wait_until_prepared();
    rig.processor.reset();
    rig.processor.set_offline(true);
    let mut audio = input.clone();
    rig.play(&mut audio, 0..20_000);
    assert!(difference_db(&audio, &render(&slots, wet(), Pace::Blocks(512), input)) < -120.0);
}

#[test]
fn a_response_that_cannot_be_shaped_is_reported_while_the_old_sound_plays() {
    let (slots, input) = (room(2, 3_000), stereo_noise(9_000));
    let huge = Slots::from(Response::new("slow.wav", 1_000.0, vec![mono_noise(1, 179_000); 4]));
    let fast = Format { rate: 384_000.0, ..STEREO };
    let [mut rig, mut undisturbed] = [(); 2].map(|()| Rig::with(&slots, wet(), fast, true));
    let [mut audio, mut truth] = [input.clone(), input.clone()];
    undisturbed.play(&mut truth, 0..9_000);
    rig.play(&mut audio, 0..4_000);
    rig.load(&huge, wet().with(Setting::Wet, 12.0));
    rig.play(&mut audio, 4_000..9_000);
    assert!(difference_db(&audio, &truth) < -120.0);
    assert!(rig.reverb.status().error.unwrap().to_string().contains("slow.wav"));

    // With nothing to fall back on, the reverb is silent until a response works.
    let (mut rig, mut audio) = (Rig::with(&huge, wet(), fast, true), input);
    rig.play(&mut audio, 0..4_000);
    rig.load(&slots, wet());
    rig.play(&mut audio, 4_000..9_000);
    assert!(audio[0][..4_000].iter().all(|&sample| sample == 0.0) && audio[0][8_000] != 0.0);
    assert_eq!(rig.reverb.status().error, None);
}

#[test]
fn an_engine_that_arrives_late_catches_up_and_is_in_step() {
    let (slots, input) = (room(2, 20_000), stereo_noise(30_000));
    let (sound, stream) = (Sound { slots, settings: wet() }, Stream::new(STEREO, 64));
    let playable =
        Preparer::default().prepare(&sound, stream, &|| false, &|| false).unwrap().unwrap();
    let order = Order { controls: wet().into(), load: 0, replacement: 0, is_small: true };
    let [mut leader, mut follower] = [(); 2].map(|()| Voice::new(playable.clone(), order, 0));
    leader.reset();
    let mut in_step = Vec::new();
    for block in 0..300 {
        let send = input.each_ref().map(|channel| channel[block * 100..][..100].to_vec());
        leader.process_aside(&send, &[], 100);
        if in_step.last() == Some(&true) {
            follower.process_aside(&send, &[], 100);
            assert!(
                (0..2).all(
                    |c| residue_db(&follower.aside[c][..100], &leader.aside[c][..100]) < -120.0
                )
            );
        } else if block >= 50 {
            in_step.push(assert_no_alloc(|| follower.follow(&leader.history, 150)));
        }
    }
    assert_eq!((in_step.len(), violation_count()), (100, 0));
}

fn wait_while_busy(reverb: &Reverb) {
    while reverb.status().busy {
        std::thread::sleep(std::time::Duration::from_millis(1));
    }
    assert_eq!(reverb.status(), Status::default());
}

#[test]
fn a_load_and_a_shaping_control_are_prepared_while_no_audio_runs() {
    let (slots, input) = (room(2, 9_000), stereo_noise(20_000));
    let mut rig = Rig::new(&room(1, 500), false);
    rig.load(&slots, wet().with(Setting::Wet, -9.0));
    wait_while_busy(&rig.reverb);
    rig.reverb.set(Setting::Reverse, 1.0);
    wait_while_busy(&rig.reverb);
    let mut audio = input.clone();
    rig.play_blocks(&mut audio, 0..20_000, 64);
    assert!(
        difference_db(&audio, &render(&slots, rig.reverb.settings(), Pace::Blocks(512), input))
            < -120.0
    );
}

/// Holds up the worker while `meanwhile` runs, as a long response would.
fn while_the_worker_is_slow(rig: &mut Rig, meanwhile: impl FnOnce(&mut Rig)) {
    let worker = rig.processor.worker();
    let held = worker.hold();
    meanwhile(rig);
    drop(held);
    rig.reverb.wait_until_prepared();
}

#[test]
fn a_load_is_one_fade_from_the_old_sound_to_the_new_however_late_the_host_echoes_it() {
    let (old, new) = (wet().with(Setting::Reverse, 1.0), wet().with(Setting::Wet, -12.0));
    let (first, second, input) = (room(2, 3_000), room(2, 5_000), stereo_noise(24_000));
    let (mut rig, mut audio) = (Rig::with(&first, old, STEREO, false), input.clone());
    rig.play(&mut audio, 0..6_000);
    while_the_worker_is_slow(&mut rig, |rig| {
        rig.load(&second, new);
        rig.play(&mut audio, 6_000..9_000);
        rig.automate(new);
        rig.play(&mut audio, 9_000..12_000);
    });
    rig.play_blocks(&mut audio, 12_000..24_000, 64);
    let [before, after] =
        [(&first, old), (&second, new)].map(|it| render(it.0, it.1, Pace::Fastest, input.clone()));
    assert!(span_residue_db(&audio, &before, 0..12_000) < -120.0);
    assert!(span_residue_db(&audio, &after, 12_000 + 2_400..24_000) < -120.0);
}

#[test]
fn a_response_that_is_replaced_before_any_sound_is_never_heard() {
    let (slots, input) = (room(2, 5_000), stereo_noise(12_000));
    let (mut rig, mut audio) = (Rig::new(&room(2, 900), false), input.clone());
    while_the_worker_is_slow(&mut rig, |rig| {
        rig.load(&slots, wet());
        rig.play_blocks(&mut audio, 0..3_000, 100);
    });
    rig.play_blocks(&mut audio, 3_000..12_000, 100);
    assert!(audio[0][..3_000].iter().all(|&sample| sample == 0.0));
    let truth = render(&slots, wet(), Pace::Fastest, input);
    assert!(span_residue_db(&audio, &truth, 5_400..12_000) < -120.0);
}

#[test]
fn in_silence_a_load_of_settings_alone_is_not_smoothed_and_a_failed_one_leaves_no_trace() {
    let (slots, input) = (room(2, 900), stereo_noise(3_000));
    let huge = Slots::from(Response::new("huge", RATE as f64, vec![vec![1e20]]));
    let quieter = wet().with(Setting::Wet, -12.0).with(Setting::Predelay, 10.0);
    for (loaded, heard) in [(&slots, quieter), (&huge, wet())] {
        let (mut rig, mut silence) = (Rig::new(&slots, false), [vec![0.0; 64], vec![0.0; 64]]);
        rig.play(&mut silence, 0..64);
        while_the_worker_is_slow(&mut rig, |rig| {
            rig.reverb.load(Sound { slots: loaded.clone(), settings: quieter });
            rig.play(&mut silence, 0..64);
        });
        let mut audio = input.clone();
        rig.play_blocks(&mut audio, 0..3_000, 64);
        let truth = render(&slots, heard, Pace::Fastest, input.clone());
        assert!(span_residue_db(&audio, &truth, 0..3_000) < -120.0);
    }
}

#[test]
fn align_follows_a_delay_of_any_length() {
    let late = |frames: usize| {
        let mut taps = vec![0.0; frames + 1];
        taps[frames] = 1.0;
        Slots::from(Response::new("late", RATE as f64, vec![taps]))
    };
    let dry = Settings::default().with(Setting::Mix, 0.0).with(Setting::Align, 1.0);
    let (mut rig, input) = (Rig::with(&late(10), dry, STEREO, true), stereo_noise(8 * RATE));
    let mut audio = input.clone();
    rig.play(&mut audio, 0..RATE);
    rig.load(&late(3 * RATE), dry);
    rig.play_blocks(&mut audio, RATE..8 * RATE, 512);
    assert_eq!(rig.processor.timing().latency_frames, 3 * RATE);
    assert!(audio[0][4 * RATE..] == input[0][RATE..5 * RATE]);
}

#[test]
fn a_cabinets_predelay_reaches_its_whole_range() {
    let (slots, input) = (room(2, 500), stereo_noise(3 * RATE));
    for (predelay_ms, right_from) in [(400.0, RATE + 1_440), (1000.0, 3 * RATE / 2 + 1_440)] {
        let (mut rig, mut audio) = (Rig::new(&slots, true), input.clone());
        rig.play(&mut audio, 0..RATE);
        rig.automate(wet().with(Setting::Predelay, predelay_ms));
        rig.play_blocks(&mut audio, RATE..3 * RATE, 300);
        let truth = render(&slots, rig.reverb.settings(), Pace::Fastest, input.clone());
        assert!(span_residue_db(&audio, &truth, right_from..3 * RATE) < -120.0);
    }
}

#[test]
fn skipping_blocks_while_it_is_quiet_changes_nothing_that_follows() {
    let (slots, gated) = (room(2, RATE), wet().with(Setting::Length, 10.0));
    let outputs = [0, 5 * RATE].map(|further_silence| {
        let mut rig = Rig::with(&slots, gated, STEREO, true);
        rig.play(&mut stereo_noise(1_000), 0..1_000);
        let tail = rig.processor.timing().tail_frames;
        let mut silence = [(); 2].map(|()| vec![0.0; 6 * RATE]);
        rig.play_blocks(&mut silence, 0..tail - 1, 100);
        assert!(!rig.processor.timing().quiet);
        rig.play_blocks(&mut silence, tail - 1..tail + further_silence, 100);
        assert!(rig.processor.timing().quiet);
        let mut audio = stereo_noise(RATE);
        rig.play(&mut audio, 0..100);
        rig.automate(wet().with(Setting::Predelay, 300.0));
        rig.play(&mut audio, 100..RATE);
        audio
    });
    assert!(span_residue_db(&outputs[0], &outputs[1], 0..RATE) < -120.0);
}

#[test]
fn instances_and_an_editor_share_what_one_of_them_has_prepared() {
    let sound = Sound { slots: room(2, 900), settings: wet() };
    let stream = Stream::new(STEREO, 64);
    let preparers = [(); 2].map(|()| Preparer::default());
    let [one, other] = preparers
        .each_ref()
        .map(|preparer| preparer.prepare(&sound, stream, &|| true, &|| false).unwrap().unwrap());
    assert!(Arc::ptr_eq(&one, &other));
    // Shaping again would be cancelled.
    let other_mix = wet().with(Setting::Mix, 5.0);
    assert!(shared_shape(&sound.slots, &other_mix, STEREO, &|| true).unwrap().is_some());
    preparers[0].drop_taps();
    assert!(shared_shape(&sound.slots, &other_mix, STEREO, &|| true).unwrap().is_none());
}
