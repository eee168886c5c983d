//! Nothing is left behind, and nothing grows.

use std::fs;
use std::thread;

use overhall_tests::clap::{self, Change, Plugin};
use overhall_tests::paths;
use overhall_tests::signal::{decaying_noise, noise};

use crate::support::*;

/// Far less than one instance, which takes megabytes.
const SLACK_BYTES: usize = 16 << 10;

#[derive(Debug)]
struct Held {
    threads: usize,
    descriptors: usize,
    heap_bytes: usize,
}

impl Held {
    #[expect(unsafe_code, reason = "only the C library knows the heap of a loaded library")]
    fn now() -> Self {
        // A joined thread takes a moment to leave the kernel's list.
        thread::sleep(std::time::Duration::from_millis(50));
        let count = |folder| fs::read_dir(folder).unwrap().count();
        // SAFETY: the call has no arguments and locks what it reads.
        let heap = unsafe { libc::mallinfo2() };
        Self {
            threads: count("/proc/self/task"),
            descriptors: count("/proc/self/fd"),
            heap_bytes: heap.uordblks + heap.hblkhd,
        }
    }

    fn assert_no_more_now(&self) {
        let now = Self::now();
        assert_eq!((now.threads, now.descriptors), (self.threads, self.descriptors));
        assert!(now.heap_bytes <= self.heap_bytes + SLACK_BYTES, "{self:?} became {now:?}");
    }
}

#[test]
fn sixty_four_instances_keep_their_own_sounds_and_leave_nothing() {
    isolated(|| {
        let responses = [1, 2, 3].map(|seed| decaying_noise(seed, 2, 5000));
        let states = responses.each_ref().map(|response| preset(response, BARE));
        let input = noise(4, 2, 6000);
        let library = clap::load(&paths::clap());
        let before = Held::now();
        let instances = (0..64).map(|index| {
            let mut plugin = Plugin::new(&library);
            assert!(plugin.restore(&states[index % 3]));
            (plugin.activate(RATE.into()), plugin)
        });
        let mut instances: Vec<_> = instances.collect();
        for ((audio, _), response) in instances.iter_mut().zip(responses.iter().cycle()) {
            assert!(residue_db(&audio.play(&input), &input, response) < -120.0);
        }
        drop(instances);
        before.assert_no_more_now();
    });
}

#[test]
fn destroying_an_instance_while_it_loads_leaves_nothing() {
    isolated(|| {
        let slow = Studio::new().preset("--ir cathedral --size 180 --decay 150");
        let library = clap::load(&paths::clap());
        let before = Held::now();
        for pause_ms in [0, 1, 5, 20, 80] {
            let mut plugin = Plugin::new(&library);
            let mut audio = plugin.activate(RATE.into());
            assert!(plugin.restore(&slow));
            audio.play(&noise(5, 2, 64));
            thread::sleep(std::time::Duration::from_millis(pause_ms));
            plugin.deactivate(audio);
        }
        before.assert_no_more_now();
    });
}

#[test]
fn unloading_the_library_leaves_nothing() {
    isolated(|| {
        // The thread ends after the library has gone, when a destructor left in it would crash.
        let visit = || {
            let visit = || {
                let mut plugin = Plugin::new(&clap::load(&paths::clap()));
                let mut audio = plugin.activate(RATE.into());
                audio.process(&noise(6, 2, 2000), || 64, &[plugin.change(0, "Decay", "50")]);
                plugin.deactivate(audio);
            };
            thread::spawn(visit).join().unwrap();
        };
        visit();
        let before = Held::now();
        (0..8).for_each(|_| visit());
        before.assert_no_more_now();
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
    let mut minute = || {
        let start = cpu_ns();
        for size in sizes {
            automation[0] = size;
            let output = audio.process(&input, || 256, &automation);
            assert!(output.iter().flatten().all(|x| x.is_finite()));
            assert!(output[0].iter().any(|x| x.abs() > 1e-3));
        }
        cpu_ns() - start
    };
    let first = minute();
    let before = Held::now();
    let last = (1..60).map(|_| minute()).fold(0.0, |_, cost| cost);
    before.assert_no_more_now();
    let heap = (before.heap_bytes, Held::now().heap_bytes);
    println!("The last minute cost {:.2}x the first; heap bytes {heap:?}", last / first);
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
