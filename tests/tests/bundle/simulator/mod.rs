//! A host that does, in a seeded random order, whatever CLAP, VST3 and LV2 allow.
//!
//! ```text
//! main thread    add, remove, activate, unload │ state, editor, queries, timers │ …
//! audio threads                                │ blocks, flushes, resets        │
//!                                              └─────────── a round ────────────┘
//! ```
//!
//! A seed fixes the calls on each thread, but not how the threads interleave. Every block is held
//! to the test hosts' checks. Now and then the sound is compared with the command's, and at the end
//! nothing may be left.

mod project;
mod round;
mod track;

use std::ops::Range;
use std::panic::catch_unwind;
use std::time::{Duration, Instant};
use std::{env, fs, thread};

use overhall_tests::format::Format;
use overhall_tests::process::{self, Held};
use project::{Project, Stock};

/// `FIRST..END`, the seeds to run.
const SEEDS: &str = "OVERHALL_TEST_SEEDS";
const MINUTES: &str = "OVERHALL_TEST_MINUTES";
const STEPS: usize = 120;
const SEEDS_PER_PROCESS: u64 = 4;
const SLACK_BYTES: usize = 32 << 10;
/// Each window leaves about 81 kB, of which 54 kB are a keyboard map that baseview never frees.
const WINDOW_BYTES: usize = 96 << 10;

fn chosen_seeds() -> Option<Range<u64>> {
    let text = env::var(SEEDS).ok()?;
    let (first, end) = text.split_once("..").expect("seeds are FIRST..END");
    Some(first.parse().unwrap()..end.parse().unwrap())
}

fn simulate(seeds: Range<u64>) {
    let stock = Stock::new();
    // The C library unloads a plugin only once the threads that used it have ended.
    let on_a_main_thread = |run: &(dyn Fn() + Sync)| {
        thread::scope(|scope| scope.spawn(run).join().unwrap());
    };
    on_a_main_thread(&|| Project::new(&stock, 0).warm_up());
    for seed in seeds {
        stock.take_openings();
        let before = Held::now();
        println!("seed {seed}");
        on_a_main_thread(&|| Project::new(&stock, seed).run(STEPS));
        before.assert_no_more_now(SLACK_BYTES + stock.take_openings() * WINDOW_BYTES);
    }
    // Those threads have ended, so this unloads them for good.
    on_a_main_thread(&|| Format::ALL.iter().for_each(|format| drop(format.load())));
    assert!(!fs::read_to_string("/proc/self/maps").unwrap().contains("/Overhall."));
}

#[test]
fn a_few_seeds() {
    process::on_a_display(|| simulate(chosen_seeds().unwrap_or(0..SEEDS_PER_PROCESS)));
}

#[test]
#[ignore = "it takes an hour"]
fn for_an_hour() {
    if process::is_child() {
        return process::on_a_display(|| simulate(chosen_seeds().unwrap()));
    }
    let minutes = env::var(MINUTES).map_or(60, |text| text.parse().unwrap());
    let deadline = Instant::now() + Duration::from_secs(60 * minutes);
    let first = chosen_seeds().map_or(SEEDS_PER_PROCESS, |seeds| seeds.start);
    let batches = (first..).step_by(SEEDS_PER_PROCESS as usize);
    let failed = batches.take_while(|_| Instant::now() < deadline).filter_map(|first| {
        let seeds = format!("{first}..{}", first + SEEDS_PER_PROCESS);
        let run = || process::again_on_a_display(&[(SEEDS, seeds.clone())]);
        catch_unwind(run).is_err().then_some(seeds)
    });
    assert_eq!(failed.collect::<Vec<_>>(), [""; 0], "these seeds failed");
}
