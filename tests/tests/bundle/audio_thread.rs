//! The audio thread's promise, in the bundles as they ship. The test hosts fail any test in which
//! that thread uses the heap; these tests add system calls and calls to the host.

use std::sync::mpsc::{self, TryRecvError};
use std::thread;
use std::time::{Duration, Instant};

use clack_extensions::params::{ParamInfoFlags, PluginParams};
use overhall_tests::clap::{self, Plugin};
use overhall_tests::host::{Audio, Buffers, Change, Instance, Transport};
use overhall_tests::paths;
use overhall_tests::signal::{decaying_noise, noise};
use overhall_tests::watch::{self, Findings, system_calls};

use crate::support::*;

/// Runs `play` on a new audio thread, whose system calls are watched, and `meanwhile` on this one.
fn on_the_audio_thread(
    plugin: &mut dyn Instance,
    audio: &mut Audio,
    play: impl FnOnce(&mut Audio) + Send,
    mut meanwhile: impl FnMut(&mut dyn Instance),
) {
    thread::scope(|scope| {
        let thread = scope.spawn(|| {
            system_calls::watch_this_thread();
            play(audio);
        });
        while !thread.is_finished() {
            meanwhile(plugin);
            plugin.idle();
            thread::sleep(Duration::from_millis(1));
        }
    });
    assert_eq!(plugin.asked().misplaced_call(), None);
}

/// CLAP's `tail.changed` belongs on the audio thread, and happens only for a new length.
fn assert_kept_its_promise(found: Findings, tail_changes: usize) {
    assert_eq!(found.system_call, None, "{found:?}");
    assert!(matches!(found.latest_host_call, None | Some("tail.changed")), "{found:?}");
    assert!(found.host_calls <= tail_changes, "{found:?}");
}

#[test]
fn the_watch_sees_the_bundle_allocate_free_wait_and_call_the_host() {
    let mut plugin = Plugin::new(&clap::load(&paths::clap()));
    let (params, id) = (plugin.extension::<PluginParams>(), plugin.id("Mix"));
    let (handle, mut text) = (plugin.instance.plugin_handle(), [0; 64]);
    watch::take();
    watch::during(|| params.value_to_text(&handle, id, 0.5, &mut text).map(drop)).unwrap();
    let found = watch::take();
    assert!(found.allocations > 0 && found.frees > 0, "formatting a value: {found:?}");

    // A bounce waits for a new shape, and a new latency needs a restart.
    plugin.set_offline(true);
    let mut delay = decaying_noise(1, 2, 100_000);
    delay.iter_mut().for_each(|channel| channel[..300].fill(0.0));
    delay.iter_mut().for_each(|channel| channel[300] = 10.0);
    assert!(plugin.restore(&preset(&delay, "")));
    let mut audio = plugin.activate(RATE.into());
    let changes = [plugin.change(0, "Size", "150"), plugin.change(0, "Align", "on")];
    let play = |audio: &mut Audio| drop(audio.process(&noise(2, 2, 9000), || 512, &changes));
    on_the_audio_thread(&mut plugin, &mut audio, play, |_| {});
    let found = audio.findings;
    assert!(found.system_call.is_some() && found.host_calls > 0, "a bounce: {found:?}");
}

#[test]
fn automation_makes_no_system_call_and_no_call_to_the_host() {
    const LIVE: [&str; 11] = [
        "Mix", "Wet", "Output", "Duck", "Width", "Low Cut", "High Cut", "Bass", "Treble", "Motion",
        "Bypass",
    ];
    let state = preset(&decaying_noise(3, 4, 9000), "--mix 50");
    in_every_format(|_, instance| {
        let mut plugin = instance(&state);
        let mut audio = plugin.activate(RATE.into());
        let mut rng = fastrand::Rng::with_seed(4);
        let ids = LIVE.map(|name| plugin.id(name));
        let mut change =
            |frame| Change { frame, id: ids[rng.usize(..ids.len())], value: rng.f64() };
        // The first block has more points than any list that could have been made ready for it.
        let flood = (0..20_000).map(|point| point / 40);
        let changes: Vec<_> = flood.chain((512..100_000).step_by(37)).map(&mut change).collect();
        let play = |audio: &mut Audio| {
            (audio.transport, audio.tempo_bpm) = (Transport::Playing, Some(120.0));
            audio.process(&noise(5, 2, 100_000), || 512, &changes);
            audio.flush(&changes[..20]);
            audio.reset();
            audio.stop();
            audio.play(&noise(6, 2, 1000));
        };
        on_the_audio_thread(&mut *plugin, &mut audio, play, |_| {});
        // Motion and the filters add to the tail, which is announced as it grows.
        assert_kept_its_promise(audio.findings, 8);
    });
}

#[test]
fn a_change_of_response_makes_no_system_call() {
    let gains = [0.25, 0.5, 0.75];
    let [first, second, third] = gains.map(|gain| {
        let mut response = vec![0.0; (gain * 40_000.0) as usize];
        response[0] = gain;
        *response.last_mut().unwrap() = 1e-4;
        preset(&[response], BARE)
    });
    in_every_format(|_, instance| {
        let mut plugin = instance(&first);
        let mut audio = plugin.activate(RATE.into());
        let normalize = plugin.change(0, "Normalize", "peak");
        let (ask, asked) = mpsc::channel::<&[u8]>();
        let play = |audio: &mut Audio| {
            until_the_gain_is(0.25, audio);
            for (state, gain) in [(&second, 0.5), (&third, 0.75)] {
                ask.send(state).unwrap();
                until_the_gain_is(gain, audio);
            }
            audio.flush(&[normalize]);
            until_the_gain_is(1.0, audio);
        };
        on_the_audio_thread(&mut *plugin, &mut audio, play, |plugin| match asked.try_recv() {
            Ok(state) => assert!(plugin.restore(state)),
            Err(TryRecvError::Empty | TryRecvError::Disconnected) => drop(plugin.save()),
        });
        assert_kept_its_promise(audio.findings, 6);
    });
}

#[test]
fn wide_buses_make_no_system_call() {
    let [first, second] = [9, 10].map(|seed| preset(&decaying_noise(seed, 2, 6000), "--mix 50"));
    let wide = [["7.1.4", "7.1.4"], ["5.1", "stereo"], ["mono", "ambi2"], ["ambi3", "ambi3"]];
    in_both_formats(|_, instance| {
        for (index, buses) in wide.into_iter().enumerate() {
            let mut plugin = instance(&first);
            plugin.select_buses(buses);
            let mut audio = plugin.activate(RATE.into());
            let mut parameters = plugin.parameters();
            parameters.retain(|each| each.flags.contains(ParamInfoFlags::IS_AUTOMATABLE));
            let mut rng = fastrand::Rng::with_seed(index as u64);
            let play = |audio: &mut Audio| {
                for (block, parameter) in parameters.iter().cycle().take(100).enumerate() {
                    let value = rng.f64() * parameter.max;
                    let change = Change { frame: rng.usize(..256), id: parameter.id, value };
                    audio.buffers = [Buffers::Whole, Buffers::Whole, Buffers::Crossed][block % 3];
                    audio.in_place ^= true;
                    audio.block(&noise(rng.u64(..), 16, 256), &[change]);
                    thread::sleep(Duration::from_millis(1));
                }
                audio.reset();
            };
            let mut load = Some(&second);
            on_the_audio_thread(&mut *plugin, &mut audio, play, |plugin| {
                assert!(load.take().is_none_or(|state| plugin.restore(state)));
            });
            assert_eq!(audio.findings.system_call, None, "{buses:?}");
        }
    });
}

fn until_the_gain_is(gain: f32, audio: &mut Audio) {
    let start = Instant::now();
    while (audio.play(&[vec![1.0; 256], vec![1.0; 256]])[0][255] - gain).abs() > 0.01 {
        assert!(start.elapsed() < WATCHDOG, "the gain never became {gain}");
        thread::sleep(Duration::from_micros(500));
    }
}

#[test]
fn a_sweep_of_every_control_makes_no_system_call() {
    let state = preset(&decaying_noise(7, 4, 9000), "--ir-b cabinet --mix 50");
    in_every_format(|_, instance| {
        let mut plugin = instance(&state);
        let mut audio = plugin.activate(RATE.into());
        let mut parameters = plugin.parameters();
        parameters.retain(|each| each.flags.contains(ParamInfoFlags::IS_AUTOMATABLE));
        let mut rng = fastrand::Rng::with_seed(8);
        let play = |audio: &mut Audio| {
            for parameter in parameters.iter().cycle().take(300) {
                let value = rng.f64() * parameter.max;
                let change = Change { frame: rng.usize(..512), id: parameter.id, value };
                audio.block(&noise(rng.u64(..), 2, 512), &[change]);
                thread::sleep(Duration::from_millis(1));
            }
        };
        on_the_audio_thread(&mut *plugin, &mut audio, play, |_| {});
        assert_eq!(audio.findings.system_call, None);
    });
}
