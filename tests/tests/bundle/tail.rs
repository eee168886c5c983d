//! What the host is told about time: the tail, the latency, and when the plugin may sleep.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::SeqCst;
use std::thread::sleep;
use std::time::{Duration, Instant};

use overhall_tests::Channels;
use overhall_tests::format::Format;
use overhall_tests::host::{Audio, Instance, Requests, Transport};
use overhall_tests::signal::{self, decaying_noise, noise, resized};

use crate::support::*;

/// Far longer than any answer takes.
const PATIENCE: Duration = Duration::from_secs(60);

fn silence(frames: usize) -> Channels {
    vec![vec![0.0; frames]; 2]
}

/// Resampling adds the length of its filter.
fn is_about(tail: usize, frames: usize) -> bool {
    (frames - 1..frames + 256).contains(&tail)
}

/// Plays silence and serves the main thread until the plugin raises `flag`, and lowers it again.
fn until_told(plugin: &mut dyn Instance, audio: &mut Audio, flag: fn(&Requests) -> &AtomicBool) {
    let start = Instant::now();
    while !flag(plugin.asked()).swap(false, SeqCst) {
        assert!(
            start.elapsed() < PATIENCE,
            "the host was never told; the tail is {}",
            plugin.tail()
        );
        audio.play(&silence(2048));
        plugin.idle();
        sleep(Duration::from_millis(2));
    }
}

/// Plays and serves the main thread for several turns of its timer.
fn carry_on(plugin: &mut dyn Instance, audio: &mut Audio, input: &[Vec<f32>]) {
    for _ in 0..30 {
        audio.play(input);
        plugin.idle();
        sleep(Duration::from_millis(10));
    }
}

/// Ardour keeps the first answer that it gets.
#[test]
fn the_tail_is_safe_before_activation_and_real_from_then_on() {
    let state = preset(&decaying_noise(1, 2, 96_000), "--size 200");
    in_both_formats(|_, instance| {
        let mut plugin = instance(&state);
        assert!(plugin.tail() >= 8 * 192_000, "before activation: {}", plugin.tail());
        for (rate, frames) in [(48_000.0, 192_000), (12_000.0, 48_000)] {
            let mut audio = plugin.activate(rate);
            let mut answers = vec![plugin.tail()];
            audio.reset();
            answers.push(audio.tail());
            audio.play(&noise(2, 2, 100));
            answers.push(audio.tail());
            audio.stop();
            answers.push(plugin.tail());
            assert!(answers.iter().all(|&tail| is_about(tail, frames)), "{answers:?}");
            plugin.deactivate(audio);
        }
    });
}

#[test]
fn each_change_of_the_tail_is_announced() {
    let [short, long] = [4800, 30_000].map(|frames| preset(&decaying_noise(3, 2, frames), BARE));
    in_both_formats(|_, instance| {
        let mut plugin = instance(&short);
        let mut audio = plugin.activate(RATE.into());
        assert!(is_about(plugin.tail(), 4800));
        let steps = [("Size", "200", 9600), ("Pre-delay", "100", 14_400), ("", "", 30_000)];
        for (name, typed, frames) in steps {
            if name.is_empty() {
                assert!(plugin.restore(&long));
            } else {
                audio.block(&noise(4, 2, 64), &[plugin.change(0, name, typed)]);
            }
            // A host asks again only when it is told.
            until_told(&mut *plugin, &mut audio, |asked| &asked.tail_changed);
            while !is_about(plugin.tail(), frames) {
                until_told(&mut *plugin, &mut audio, |asked| &asked.tail_changed);
            }
        }
        assert_eq!(plugin.asked().misplaced_call(), None);
    });
}

/// VST3 can announce a tail only as a change of latency, at which many hosts restart the plugin.
#[test]
fn a_new_tail_never_restarts_a_plugin_that_is_heard() {
    let state = preset(&decaying_noise(5, 2, 4800), BARE);
    in_both_formats(|_, instance| {
        let mut plugin = instance(&state);
        let mut audio = plugin.activate(RATE.into());
        assert!(is_about(plugin.tail(), 4800));
        audio.transport = Transport::Playing;
        audio.block(&noise(6, 2, 64), &[plugin.change(0, "Pre-delay", "100")]);
        carry_on(&mut *plugin, &mut audio, &silence(2048));
        assert!(!plugin.asked().restart.load(SeqCst), "while the transport runs");
        audio.play(&noise(6, 2, 512));
        audio.transport = Transport::Stopped;
        carry_on(&mut *plugin, &mut audio, &noise(6, 2, 512));
        assert!(!plugin.asked().restart.load(SeqCst), "while there is input");
        until_told(&mut *plugin, &mut audio, |asked| &asked.tail_changed);
    });
}

#[test]
fn a_new_latency_takes_one_restart_and_the_mix_does_not_comb() {
    let mut delay = vec![0.0; 601];
    delay[300] = 1.0;
    let state = preset(&[delay.clone()], "--mix 50 --normalize off");
    in_both_formats(|format, instance| {
        let mut plugin = instance(&state);
        let mut audio = plugin.activate(RATE.into());
        assert_eq!(plugin.latency(), 0);
        audio.transport = Transport::Playing;
        audio.block(&noise(7, 2, 512), &[plugin.change(100, "Align", "on")]);
        until_told(&mut *plugin, &mut audio, |asked| &asked.restart);
        plugin.deactivate(audio);
        plugin.idle();
        let told_early = plugin.asked().latency_changed.load(SeqCst);
        assert_eq!(told_early, format == Format::Vst3, "CLAP allows it only within `activate`");
        let mut audio = plugin.activate(RATE.into());
        assert!(plugin.asked().latency_changed.load(SeqCst));
        assert_eq!(plugin.latency(), 300);

        let input = noise(8, 2, 5000);
        assert!(
            convolution_error_db(&audio.play(&input), &input, &[delay.clone(), delay.clone()])
                < -120.0
        );
        carry_on(&mut *plugin, &mut audio, &silence(512));
        assert!(!plugin.asked().restart.load(SeqCst), "the restarts must end");
        assert_eq!(plugin.asked().misplaced_call(), None);
    });
}

#[test]
#[cfg(target_os = "linux")]
fn a_vst3_host_without_a_run_loop_is_restarted_only_for_latency() {
    use overhall_tests::vst3::{self, RunLoopOffer};

    let mut delay = vec![0.0; 601];
    delay[300] = 1.0;
    let module = vst3::Module::load();
    let mut plugin = vst3::Plugin::with_run_loop(&module, RunLoopOffer::OnlyToViews);
    assert!(plugin.restore(&preset(&[delay], "")));
    plugin.tail();
    let mut audio = plugin.activate(RATE.into());
    carry_on(&mut plugin, &mut audio, &silence(512));
    assert!(!plugin.asked().restart.load(SeqCst));
    audio.flush(&[plugin.change(0, "Align", "on")]);
    until_told(&mut plugin, &mut audio, |asked| &asked.restart);
    assert_eq!(plugin.latency(), 300);
}

/// In VST3, stopping is how a host resets.
#[test]
fn in_clap_the_tail_survives_stopping_and_starting() {
    let response = decaying_noise(9, 2, 9000);
    let mut audio = restored(&preset(&response, BARE)).activate(RATE.into());
    let mut output = silence(0);
    let input = resized(&noise(10, 2, 700), 14 * 700);
    for start in (0..input[0].len()).step_by(700) {
        let block: Channels = input.iter().map(|it| it[start..start + 700].to_vec()).collect();
        output.iter_mut().zip(audio.play(&block)).for_each(|(all, new)| all.extend(new));
        audio.stop();
    }
    assert!(convolution_error_db(&output, &input, &response) < -120.0);
}

/// The test hosts fail any block that is reported as silent and is not.
#[test]
fn silence_is_reported_once_the_tail_has_ended_and_not_before() {
    let state = preset(&decaying_noise(11, 2, 9000), "--mix 50 --predelay 200");
    in_both_formats(|_, instance| {
        let mut plugin = instance(&state);
        let mut audio = plugin.activate(RATE.into());
        audio.stale_silence_flags = true;
        let mut bursts = Vec::new();
        for _ in 0..2 {
            let mut heard = audio.play(&noise(12, 2, 512));
            let tail = audio.tail();
            // The pre-delay is a silence in the middle, which is not the end.
            while !audio.outcome.may_sleep {
                assert!(heard[0].len() < tail + 4 * 512, "still awake after a tail of {tail}");
                let block = audio.play(&silence(512));
                heard.iter_mut().zip(block).for_each(|(all, new)| all.extend(new));
            }
            assert!(heard[0].len() >= 9600 + 9000, "asleep after {} frames", heard[0].len());
            // The host now stops calling, until there is input again.
            bursts.push(heard);
        }
        assert_eq!(bursts[0][0].len(), bursts[1][0].len());
        assert!(signal::residue_db(&bursts[1][0], &bursts[0][0]) < -120.0);
    });
}

/// Asleep, it would notice a new tail or latency only with the next sound.
#[test]
fn in_clap_a_change_wakes_a_sleeping_plugin() {
    let [first, second] = [900, 5000].map(|frames| preset(&decaying_noise(13, 2, frames), BARE));
    let mut plugin = restored(&first);
    let mut audio = plugin.activate(RATE.into());
    let size = plugin.change(0, "Size", "200");
    for by_state in [false, true] {
        let start = Instant::now();
        audio.play(&silence(512));
        while !audio.outcome.may_sleep {
            assert!(start.elapsed() < PATIENCE, "it never sleeps");
            audio.play(&silence(512));
        }
        assert!(!plugin.asked().process.load(SeqCst));
        if by_state {
            assert!(plugin.restore(&second));
        } else {
            audio.flush(&[size]);
        }
        assert!(plugin.asked().process.swap(false, SeqCst));
    }
}

#[test]
fn a_control_that_moves_in_silence_has_arrived_after_a_sleep() {
    let (studio, input) = (Studio::new(), noise(16, 2, 2000));
    studio.write("ir.wav", &decaying_noise(17, 2, 900));
    let state = studio.preset("--ir ir.wav --mix 0");
    let expected =
        studio.render(&input, "--ir ir.wav --mix 80 --output -40 --predelay 9 --width 0");
    in_every_format(|_, instance| {
        let mut plugin = instance(&state);
        let mut audio = plugin.activate(RATE.into());
        audio.play(&input);
        audio.play(&silence(4096));
        let changes = [("Mix", "80"), ("Output", "-40"), ("Pre-delay", "9"), ("Width", "0")];
        audio.block(&silence(64), &changes.map(|(name, typed)| plugin.change(0, name, typed)));
        assert!(signal::difference_db(&audio.play(&input), &expected) < -120.0);
    });
}

#[test]
fn motion_drifts_on_through_silence() {
    let (studio, flags) = (Studio::new(), "--ir room --motion 80");
    let input: Channels =
        noise(18, 2, 4000).into_iter().map(|it| [vec![0.0; 9000], it].concat()).collect();
    let (state, expected) = (studio.preset(flags), studio.render(&input, flags));
    in_every_format(|_, instance| {
        let output = instance(&state).activate(RATE.into()).process(&input, || 256, &[]);
        assert!(signal::difference_db(&output, &expected) < -120.0);
    });
}

#[test]
fn freeze_is_an_endless_tail_until_it_is_let_go() {
    let state = preset(&decaying_noise(14, 2, 24_000), BARE);
    in_both_formats(|format, instance| {
        let mut plugin = instance(&state);
        let mut audio = plugin.activate(RATE.into());
        assert!(is_about(plugin.tail(), 24_000));
        audio.play(&noise(15, 2, 24_000));
        plugin.asked().tail_changed.store(false, SeqCst);
        audio.block(&silence(64), &[plugin.change(0, "Freeze", "on")]);
        carry_on(&mut *plugin, &mut audio, &silence(4096));
        let held = audio.play(&silence(512));
        assert!(held[0].iter().any(|x| x.abs() > 0.01) && !audio.outcome.may_sleep);
        // VST3 could say so only by a restart, which would end the sound.
        assert_eq!(plugin.asked().tail_changed.swap(false, SeqCst), format == Format::Clap);
        assert_eq!([plugin.tail(), audio.tail()], [u32::MAX as usize; 2]);

        audio.block(&silence(64), &[plugin.change(0, "Freeze", "off")]);
        until_told(&mut *plugin, &mut audio, |asked| &asked.tail_changed);
        assert!((23_999..100_000).contains(&plugin.tail()), "{}", plugin.tail());
    });
}
