//! Nothing is left behind, and nothing grows.

use std::fs;
use std::sync::Barrier;
use std::thread;
use std::time::Duration;

use overhall_tests::clap::{self, Change, Plugin};
use overhall_tests::format::Format;
use overhall_tests::paths;
use overhall_tests::process::{Held, heap_bytes};
use overhall_tests::signal::{decaying_noise, noise};

use crate::support::*;

/// Far less than one instance, which takes megabytes.
const SLACK_BYTES: usize = 16 << 10;

/// The library after one instance's life, when what it makes only once has been made.
fn used_once(library: clap::Library) -> clap::Library {
    let mut plugin = Plugin::new(&library);
    // At this rate the hall has to be resampled.
    let mut audio = plugin.activate(44_100.0);
    audio.process(&noise(6, 2, 2000), || 64, &[plugin.change(0, "Decay", "50")]);
    plugin.deactivate(audio);
    library
}

#[test]
fn sixty_four_instances_keep_their_own_sounds_and_leave_nothing() {
    isolated(|| {
        let responses = [1, 2, 3].map(|seed| decaying_noise(seed, 2, 5000));
        let states = responses.each_ref().map(|response| preset(response, BARE));
        let input = noise(4, 2, 6000);
        let library = used_once(clap::load(&paths::clap()));
        let before = Held::now();
        let instances = (0..64).map(|index| {
            let mut plugin = Plugin::new(&library);
            assert!(plugin.restore(&states[index % 3]));
            (plugin.activate(RATE.into()), plugin)
        });
        let mut instances: Vec<_> = instances.collect();
        for ((audio, _), response) in instances.iter_mut().zip(responses.iter().cycle()) {
            assert!(convolution_error_db(&audio.play(&input), &input, response) < -120.0);
        }
        drop(instances);
        before.assert_no_more_now(SLACK_BYTES);
    });
}

#[test]
fn destroying_an_instance_while_it_loads_leaves_nothing() {
    isolated(|| {
        let slow = Studio::new().preset("--ir cathedral --reverse --decay 150");
        let library = used_once(clap::load(&paths::clap()));
        let before = Held::now();
        for pause_ms in [0, 1, 5, 20, 80] {
            let mut plugin = Plugin::new(&library);
            let mut audio = plugin.activate(RATE.into());
            assert!(plugin.restore(&slow));
            audio.play(&noise(5, 2, 64));
            thread::sleep(Duration::from_millis(pause_ms));
            plugin.deactivate(audio);
        }
        before.assert_no_more_now(SLACK_BYTES);
    });
}

#[test]
fn unloading_the_library_leaves_nothing() {
    isolated(|| {
        let path = paths::clap();
        // A destructor left in the unloaded library would crash this thread as it ends.
        let unload_then_end = || drop(used_once(clap::load(&path)));
        thread::scope(|scope| scope.spawn(unload_then_end).join().unwrap());

        // The C library keeps a library loaded for as long as a thread that used it lives.
        let end_then_unload = || {
            let library = clap::load(&path);
            thread::scope(|scope| scope.spawn(|| drop(used_once(library.clone()))).join().unwrap());
            drop(library);
            assert!(!fs::read_to_string("/proc/self/maps").unwrap().contains("Overhall.clap"));
        };
        end_then_unload();
        let before = Held::now();
        end_then_unload();
        before.assert_no_more_now(SLACK_BYTES);
    });
}

/// Hosts load projects on pooled threads, which outlive both the instances and the library.
#[test]
fn a_thread_that_made_an_instance_may_end_after_the_unloading() {
    isolated(|| {
        for format in Format::BOTH {
            let [first_made, second_gone, unloaded] = [(); 3].map(|()| Barrier::new(2));
            thread::scope(|scope| {
                let first = scope.spawn(|| {
                    let _plugin = format.load().instance();
                    first_made.wait();
                    second_gone.wait();
                });
                let pooled = scope.spawn(|| {
                    first_made.wait();
                    drop(format.load().instance());
                    second_gone.wait();
                    unloaded.wait();
                });
                first.join().unwrap();
                drop(format.load());
                unloaded.wait();
                pooled.join().unwrap();
            });
        }
    });
}

#[test]
fn a_process_gets_at_most_four_threads_and_keeps_none() {
    isolated(|| {
        let states = [1, 2, 3].map(|seed| preset(&decaying_noise(seed, 2, 20_000), ""));
        for format in Format::BOTH {
            let before = Held::now();
            let library = format.load();
            let mut most = 0;
            let tracks: Vec<_> = (0..12)
                .map(|index| {
                    let mut plugin = library.instance();
                    let mut audio = plugin.activate(RATE.into());
                    audio.play(&noise(4, 2, 64));
                    assert!(plugin.restore(&states[index % 3]));
                    audio.block(&noise(4, 2, 64), &[plugin.change(0, "Size", "150")]);
                    most = most.max(Held::now().threads - before.threads);
                    (audio, plugin)
                })
                .collect();
            assert!((1..=4).contains(&most), "{format:?} has {most} threads");
            drop((tracks, library));
            before.assert_no_more_now(usize::MAX);
        }
    });
}

/// An hour with every live control always moving, and a new shape every ten seconds. Prints the
/// cost of the last minute against that of the first.
fn soak(rate: usize, response_frames: usize) {
    const LIVE: [&str; 11] = [
        "Mix",
        "Wet",
        "Output",
        "Duck",
        "Pre-delay",
        "Width",
        "Motion",
        "Low Cut",
        "High Cut",
        "Bass",
        "Treble",
    ];
    let mut plugin = Plugin::new(&clap::load(&paths::clap()));
    assert!(plugin.restore(&preset(&decaying_noise(7, 2, response_frames), "")));
    plugin.set_offline(true);
    let mut audio = plugin.activate(rate as f64);
    let mut rng = fastrand::Rng::with_seed(8);
    let live = LIVE.map(|name| plugin.change(0, name, "0").id);
    let mut automation: Vec<_> = (0..10 * rate)
        .step_by(rate / 200)
        .map(|frame| Change { frame, id: live[rng.usize(..live.len())], value: rng.f64() })
        .collect();
    let sizes = ["60", "80", "100", "120", "150", "90"].map(|size| plugin.change(0, "Size", size));
    let input = noise(9, 2, 10 * rate);
    let cpu_ns = || -> f64 {
        let statistics = fs::read_to_string("/proc/thread-self/schedstat").unwrap_or_default();
        statistics.split(' ').next().and_then(|ns| ns.parse().ok()).unwrap_or(f64::NAN)
    };
    let mut minute = |number: usize| {
        let start = cpu_ns();
        for size in sizes {
            automation[0] = size;
            let output = audio.process(&input, || 256, &automation);
            assert!(output.iter().flatten().all(|x| x.is_finite()));
            assert!(output[0].iter().any(|x| x.abs() > 1e-3));
        }
        let cost = cpu_ns() - start;
        if !(6..55).contains(&number) {
            // For a worker to free the voice before.
            std::thread::sleep(std::time::Duration::from_millis(100));
        }
        (cost, heap_bytes())
    };
    let (costs, heaps): (Vec<_>, Vec<_>) = (0..60).map(&mut minute).unzip();
    // A response on its way to being freed can raise any one reading, but a leak raises them all.
    let [early, late] = [&heaps[1..6], &heaps[55..]].map(|heaps| *heaps.iter().min().unwrap());
    println!("The last minute cost {:.2}x the first. Heap bytes: {heaps:?}", costs[59] / costs[0]);
    assert!(late <= early + SLACK_BYTES);
}

#[test]
fn memory_is_flat_through_an_hour_of_automation() {
    isolated(|| soak(8000, 24000));
}

#[test]
#[ignore = "a measurement, which takes about a minute"]
fn an_hour_at_48_khz() {
    isolated(|| soak(48000, 96000));
}
