use super::voice::{Playable, Voice};
use crate::response::{Response, Slots};
use crate::settings::{Setting, Settings};
use crate::shape::{Format, shape};
use crate::signals::{RATE, STEREO, outside_band_db, seeded_noise};
use crate::{Baton, Controls, Pace, Prepared, Processor, Rack, Renderer, Status};
use assert_no_alloc::{AllocDisabler, assert_no_alloc, violation_count};
use overhall_convolution::Kernel;
use std::f64::consts::TAU;
use std::ops::Range;
use std::sync::Arc;

#[global_allocator]
static ALLOCATOR: AllocDisabler = AllocDisabler;

type Stereo = [Vec<f32>; 2];

fn noise(seed: u64, frames: usize) -> Vec<f32> {
    seeded_noise(seed).take(frames).collect()
}

fn stereo_noise(frames: usize) -> Stereo {
    [noise(100, frames), noise(101, frames)]
}

/// Noise that falls by 60 dB over its length.
fn room(channels: u64, frames: usize) -> Slots {
    let channel = |seed| {
        let taps = noise(seed + frames as u64, frames).into_iter().enumerate();
        taps.map(|(tap, value)| value * 1e-3_f32.powf(tap as f32 / frames as f32)).collect()
    };
    Response::new("room", RATE as f64, (0..channels).map(channel).collect()).into()
}

fn wet() -> Settings {
    Settings::default().with(Setting::Mix, 100.0)
}

fn start(slots: &Slots, offline: bool) -> (Rack, Processor) {
    let rack = Rack::new(slots.clone());
    let mut processor = rack.activate(STEREO, &wet());
    processor.set_offline(offline);
    (rack, processor)
}

/// Processes `frames` of `audio` in place, under the allocation guard.
fn play(processor: &mut Processor, audio: &mut Stereo, frames: Range<usize>, settings: Settings) {
    let mut channels = audio.each_mut().map(|channel| &mut channel[frames.clone()]);
    let violations = violation_count();
    assert_no_alloc(|| processor.process(&mut channels, &settings.into()));
    assert_eq!(violation_count(), violations);
}

fn render(slots: &Slots, settings: Settings, pace: Pace, mut audio: Stereo) -> Stereo {
    let prepared = Prepared::new(&shape(slots, &settings, STEREO).unwrap(), pace, None);
    let mut renderer = Renderer::new(&prepared, &Controls::from(settings));
    renderer.process(&mut audio.each_mut().map(Vec::as_mut_slice));
    audio
}

fn energy(samples: impl Iterator<Item = f32>) -> f64 {
    samples.map(|sample| f64::from(sample).powi(2)).sum()
}

fn residue_db(audio: &Stereo, truth: &Stereo, frames: Range<usize>) -> f64 {
    let pairs = || (0..2).flat_map(|c| frames.clone().map(move |f| (audio[c][f], truth[c][f])));
    10.0 * (energy(pairs().map(|(a, b)| a - b)) / energy(pairs().map(|(_, b)| b))).log10()
}

#[test]
fn the_renderer_gives_the_processors_bits_and_the_same_sound_at_its_fastest() {
    let (slots, input) = (room(4, 30_000), stereo_noise(70_000));
    let settings = wet().with(Setting::Predelay, 7.0).with(Setting::Bass, 3.0);
    let mut audio = input.clone();
    let mut processor = Rack::new(slots.clone()).activate(STEREO, &settings);
    (0..700).for_each(|block| {
        play(&mut processor, &mut audio, block * 100..block * 100 + 100, settings)
    });
    assert!(audio == render(&slots, settings, Pace::RealTime, input.clone()));
    assert!(
        residue_db(&render(&slots, settings, Pace::Fastest, input), &audio, 0..70_000) < -120.0
    );
}

#[test]
fn a_renderers_legs_give_its_bits() {
    let settings = wet().with(Setting::Mix, 40.0).with(Setting::Duck, 9.0);
    let settings = settings.with(Setting::Motion, 50.0).with(Setting::Predelay, 3.0);
    let mut input = stereo_noise(20_000);
    (input[0][77], input[1][9_000]) = (f32::NAN, 1e30);
    for (channels, engine_legs) in [(2, 2), (4, 2), (4, 1)] {
        let slots = room(channels, 3_000);
        let prepared =
            Prepared::new(&shape(&slots, &settings, STEREO).unwrap(), Pace::Fastest, None);
        let renderer = Renderer::new(&prepared, &settings.into());
        let (stretch, mut baton) = (2 * renderer.cheapest_frames(), Baton::new(2));
        let (mut legs, mut output) = (renderer.into_legs(engine_legs), Stereo::default());
        assert_eq!(legs.len(), engine_legs + 1);
        for (left, right) in input[0].chunks(stretch).zip(input[1].chunks(stretch)) {
            baton.channels = vec![left.to_vec(), right.to_vec()];
            legs.iter_mut().for_each(|leg| leg(&mut baton));
            output.iter_mut().zip(&baton.channels).for_each(|(all, part)| all.extend(part));
        }
        assert!(output == render(&slots, settings, Pace::Fastest, input.clone()));
    }
}

#[test]
fn swapping_in_the_same_response_changes_nothing() {
    let (slots, input) = (room(2, 5 * RATE), stereo_noise(12 * RATE));
    let truth = render(&slots, wet(), Pace::Fastest, input.clone());
    for offline in [true, false] {
        let (rack, mut processor) = start(&slots, offline);
        let mut audio = input.clone();
        let (mut frame, first_tape) = (0, Arc::clone(&processor.changeover().voice().tape));
        for swap in [RATE + 17, 8 * RATE + 5, 9 * RATE] {
            play(&mut processor, &mut audio, frame..swap, wet());
            rack.set_slots(slots.clone());
            play(&mut processor, &mut audio, swap..swap + 64, wet());
            processor.changeover().wait_for_worker();
            frame = swap + 64;
        }
        play(&mut processor, &mut audio, frame..12 * RATE, wet());
        assert!(!Arc::ptr_eq(&first_tape, &processor.changeover().voice().tape));
        assert!(residue_db(&audio, &truth, 0..12 * RATE) < -120.0);
    }
}

#[test]
fn a_ringing_tail_becomes_the_tail_of_the_new_decay() {
    let (slots, halved) = (room(2, 5 * RATE), wet().with(Setting::Decay, 50.0));
    let mut input = stereo_noise(RATE / 2);
    input.iter_mut().for_each(|channel| channel.resize(2 * RATE, 0.0));
    let truth = render(&slots, halved, Pace::Fastest, input.clone());
    let (_rack, mut processor) = start(&slots, false);
    let mut audio = input;
    play(&mut processor, &mut audio, 0..RATE, wet());
    play(&mut processor, &mut audio, RATE..RATE + 64, halved);
    processor.changeover().wait_for_worker();
    for block in RATE / 64 + 1..2 * RATE / 64 {
        play(&mut processor, &mut audio, block * 64..block * 64 + 64, halved);
    }
    assert!(residue_db(&audio, &truth, RATE - 4800..RATE) > -10.0);
    assert!(residue_db(&audio, &truth, RATE + 4800..2 * RATE) < -100.0);
}

#[test]
fn going_between_unlike_responses_gives_no_click_gap_or_overshoot() {
    let (cabinet, cathedral) = (room(1, 900), room(4, 7 * RATE));
    let frames = 10 * RATE;
    let sine: Vec<f32> =
        (0..frames).map(|f| (TAU * 997.0 * f as f64 / RATE as f64).sin() as f32).collect();
    let (input, change) = ([sine.clone(), sine], 9 * RATE + 31);
    for (from, to) in [(&cabinet, &cathedral), (&cathedral, &cabinet)] {
        let [old, new] = [from, to].map(|slots| render(slots, wet(), Pace::Fastest, input.clone()));
        let (rack, mut processor) = start(from, true);
        let mut audio = input.clone();
        play(&mut processor, &mut audio, 0..change, wet());
        rack.set_slots(to.clone());
        play(&mut processor, &mut audio, change..frames, wet());
        let around = change - 8192..change + 8192;
        let outside = outside_band_db(&audio[0][around.clone()], 997.0, 200.0);
        assert!(outside < -70.0, "{outside} dB");
        // The cabinet's tape is shorter than the cathedral, whose last 35 dB are thus late.
        let slack = 0.05 * new[0][around.clone()].iter().fold(0.0_f32, |a, b| a.max(b.abs()));
        for frame in around {
            let (a, b) = (old[0][frame], new[0][frame]);
            assert!((a.min(b) - slack..=a.max(b) + slack).contains(&audio[0][frame]), "{frame}");
        }
        assert!(residue_db(&audio, &new, change + 2400..frames) < -25.0);
    }
}

#[test]
fn a_thousand_changes_end_on_the_last_and_leave_nothing_behind() {
    let (slots, input) = (room(2, RATE / 2), stereo_noise(3 * RATE));
    let (rack, mut processor) = start(&slots, false);
    let (mut audio, mut random) = (input.clone(), fastrand::Rng::with_seed(1));
    let mut settings = wet();
    let mut tapes = Vec::new();
    for change in 0..1000 {
        settings = wet().with(Setting::Length, 20.0 + 80.0 * random.f32());
        if change % 100 == 0 {
            rack.set_slots(slots.clone());
        }
        play(&mut processor, &mut audio, change * 96..change * 96 + 96, settings);
        tapes.push(Arc::downgrade(&processor.changeover().voice().tape));
        tapes.dedup_by(|a, b| a.ptr_eq(b));
        assert!(tapes.iter().filter(|tape| tape.strong_count() > 0).count() <= 2);
        std::thread::yield_now();
    }
    processor.set_offline(true);
    play(&mut processor, &mut audio, 2 * RATE..3 * RATE, settings);
    let truth = render(&slots, settings, Pace::Fastest, input);
    assert!(residue_db(&audio, &truth, 2 * RATE + 3 * 2400..3 * RATE) < -120.0);
    drop(processor);
    assert!(tapes.iter().all(|tape| tape.strong_count() == 0));
}

#[test]
fn bounces_of_the_same_automation_have_the_same_bits_in_any_blocks() {
    let (slots, input) = (room(2, RATE / 2), stereo_noise(RATE));
    let mut random = fastrand::Rng::with_seed(2);
    let mut events = vec![(0, wet())];
    for setting in Setting::ALL.into_iter().chain(Setting::ALL) {
        let (&(frame, settings), (min, max)) =
            (events.last().unwrap(), setting.spec().kind.range());
        let value = min + (max - min) * if setting == Setting::Start { 0.01 } else { random.f32() };
        events.push((frame + random.usize(1..1500), settings.with(setting, value)));
    }
    events.push((RATE, wet()));
    let (_rack, mut processor) = start(&slots, true);
    let bounces = [usize::MAX / 2, 64, 441].map(|block| {
        let mut audio = input.clone();
        assert_no_alloc(|| processor.reset());
        for [(first, settings), (end, _)] in events.array_windows() {
            for frame in (*first..*end).step_by(block) {
                play(&mut processor, &mut audio, frame..(frame + block).min(*end), *settings);
            }
        }
        audio
    });
    assert!(bounces[0] == bounces[1] && bounces[0] == bounces[2]);
    assert!(residue_db(&bounces[0], &render(&slots, wet(), Pace::Fastest, input), 0..RATE) > -10.0);
    assert_eq!(violation_count(), 0);
}

#[test]
fn offline_a_response_set_before_any_sound_is_right_from_the_first_sample() {
    let (slots, input) = (room(2, 9_000), stereo_noise(20_000));
    let (rack, mut processor) = start(&room(1, 500), true);
    rack.set_slots(slots.clone());
    let mut audio = input.clone();
    play(&mut processor, &mut audio, 0..20_000, wet());
    assert!(audio == render(&slots, wet(), Pace::RealTime, input));
    assert_eq!(processor.tail_frames(), 8_999);
}

#[test]
fn a_reset_during_a_change_leaves_no_trace_of_the_old_input() {
    let (slots, input) = (room(2, 9_000), stereo_noise(20_000));
    let (rack, mut processor) = start(&room(1, 500), false);
    play(&mut processor, &mut input.clone(), 0..19_000, wet());
    rack.set_slots(slots.clone());
    play(&mut processor, &mut input.clone(), 0..64, wet());
    processor.changeover().wait_for_worker();
    processor.reset();
    processor.set_offline(true);
    let mut audio = input.clone();
    play(&mut processor, &mut audio, 0..20_000, wet());
    assert!(audio == render(&slots, wet(), Pace::RealTime, input));
}

#[test]
fn a_response_that_cannot_be_shaped_is_reported_while_the_old_one_plays() {
    let (slots, input) = (room(2, 3_000), stereo_noise(9_000));
    let huge = Slots::from(Response::new("slow.wav", 1_000.0, vec![noise(1, 179_000); 4]));
    let fast = Format { rate: 384_000.0, ..STEREO };
    let rack = Rack::new(slots.clone());
    let [mut processor, mut undisturbed] = [(); 2].map(|()| rack.activate(fast, &wet()));
    let [mut audio, mut truth] = [input.clone(), input.clone()];
    play(&mut undisturbed, &mut truth, 0..9_000, wet());
    processor.set_offline(true);
    play(&mut processor, &mut audio, 0..4_000, wet());
    rack.set_slots(huge);
    play(&mut processor, &mut audio, 4_000..9_000, wet());
    assert!(audio == truth);
    assert!(rack.status().error.unwrap().contains("slow.wav"));

    // With nothing to fall back on, the reverb is silent until a response works.
    let (mut processor, mut audio) = (rack.activate(fast, &wet()), input);
    processor.set_offline(true);
    play(&mut processor, &mut audio, 0..4_000, wet());
    rack.set_slots(slots);
    play(&mut processor, &mut audio, 4_000..9_000, wet());
    assert!(audio[0][..4_000].iter().all(|&sample| sample == 0.0) && audio[0][8_000] != 0.0);
    assert_eq!(rack.status().error, None);
}

#[test]
fn an_engine_that_arrives_late_catches_up_and_is_in_step() {
    let (slots, input) = (room(2, 20_000), stereo_noise(30_000));
    let prepared = Playable::new(&shape(&slots, &wet(), STEREO).unwrap(), Kernel::best());
    let [mut leader, mut follower] = [(); 2].map(|()| Voice::new(&prepared));
    leader.reset();
    let mut in_step = Vec::new();
    for block in 0..300 {
        let send = input.each_ref().map(|channel| channel[block * 100..][..100].to_vec());
        leader.process_aside(&send, 100);
        if in_step.last() == Some(&true) {
            follower.process_aside(&send, 100);
            assert!((0..2).all(|c| follower.output[c][..100] == leader.output[c][..100]));
        } else if block >= 50 {
            in_step.push(assert_no_alloc(|| follower.follow(&leader.tape, 150)));
        }
    }
    assert_eq!((in_step.len(), violation_count()), (100, 0));
}

#[test]
fn live_the_worker_is_woken_and_reports_its_work() {
    let (rack, mut processor) = start(&room(1, 500), false);
    let (sender, events) = std::sync::mpsc::channel();
    rack.on_status(Some(Box::new(move || sender.send(()).unwrap())));
    rack.set_slots(room(2, 900));
    play(&mut processor, &mut stereo_noise(64), 0..64, wet());
    assert_eq!(events.iter().take(2).count(), 2);
    assert_eq!(rack.status(), Status::default());
}
