//! The worst callback while the response changes, in real time, with the worker beside it.
//!
//! A change lands wherever the worker happens to finish, so it has no position in the schedule. Its
//! figure is the median, over changes, of the longest callback from the request until after the
//! fade. That keeps more of the system's noise than the steady worst that it is divided by, so the
//! same figure is also taken with nothing changing.

use anyhow::{Result, ensure};

use crate::case::{Case, Standard, Truth};
use crate::contenders::overhall::{self, Overhall, Setup};
use crate::measure::{Callbacks, median, quantile};
use crate::options::Bench;
use crate::report::{Bound, Report, print_table, row};
use crate::stream::Stream;

/// Longer than a worker takes to wake and prepare, and the fade after that.
const CHANGE_FRAMES: usize = 16_384;

pub fn run(bench: &Bench, report: &mut Report) -> Result<()> {
    let mut rows = Vec::new();
    let cases = [0.1, 5.0].map(|seconds| Case { seconds, ..Case::USUAL });
    for case in cases.into_iter().filter(|case| bench.wants(&case.name())) {
        let mut stream = overhall::stream(&bench.build()?, case, Setup::PLAIN)?;
        let truth = case.truth();
        stream.settle();
        let (mut steady, mut unchanged, mut changes) = (Vec::new(), Vec::new(), Vec::new());
        for _ in 0..bench.paced_rounds() {
            steady.push(steady_pass(&mut stream));
            unchanged.push(stream.time_callbacks(CHANGE_FRAMES));
            for decay in ["95", "100"] {
                changes.push(change(&mut stream, &truth, decay)?);
            }
        }
        let steady_us = Callbacks::of(&steady).worst_us;
        let longest = |times: &[f64]| quantile(times.to_vec(), 1.0);
        let unchanged_us = median(unchanged.iter().map(|times| longest(times)).collect());
        let request_us = median(changes.iter().map(|times| times[0]).collect());
        let after_us = median(changes.iter().map(|times| longest(&times[1..])).collect());
        let ratio = median(changes.iter().map(|times| longest(times)).collect()) / steady_us;
        rows.push(row(&case.name(), [steady_us, request_us, after_us, unchanged_us]));
        let measure = "worst callback in a change / steady worst";
        report.target(&case.name(), measure, ratio, Bound::AtMost(3.0));
    }
    let head = ["case", "steady worst", "the one that asks", "worst of the rest", "with no change"];
    print_table("Callbacks while Decay changes, in µs", &head, &rows);
    cut_blocks(bench)
}

/// The first call that is cut, after many whole ones, makes the engine's small stages catch up.
fn cut_blocks(bench: &Bench) -> Result<()> {
    let mut rows = Vec::new();
    let cases =
        [(0.2, 256), (3.0, 512)].map(|(seconds, block)| Case { seconds, block, ..Case::USUAL });
    for case in cases.into_iter().filter(|case| bench.wants(&case.name())) {
        let mut stream = overhall::stream(&bench.build()?, case, Setup::PLAIN)?;
        stream.settle();
        let mut passes = Vec::new();
        for _ in 0..bench.paced_rounds() {
            stream.run(48 * case.block);
            let mut times = stream.time_callbacks(16 * case.block);
            let instance = &mut stream.convolvers[0].instance;
            let event = instance.plugin.change(case.block / 3, "Mix", "100");
            instance.events.push(event);
            times.extend(stream.time_callbacks(case.block));
            passes.push((times.pop().unwrap_or_default(), median(times)));
        }
        let (cut, whole): (Vec<_>, Vec<_>) = passes.into_iter().unzip();
        let [whole_us, cut_us] = [whole, cut].map(median);
        rows.push(row(&case.name(), [whole_us, cut_us, cut_us / whole_us]));
    }
    let head = ["case", "a whole block", "the first that an event cuts", "ratio"];
    print_table("Callbacks when automation begins, in µs", &head, &rows);
    Ok(())
}

/// One period from its beginning.
fn steady_pass(stream: &mut Stream<Overhall>) -> Vec<f64> {
    stream.time_callbacks(stream.rest_of_period());
    stream.time_callbacks(stream.period())
}

/// The output shows whether the change was over in time, since only 100 % is the plain response.
fn change(stream: &mut Stream<Overhall>, truth: &Truth, decay: &str) -> Result<Vec<f64>> {
    let instance = &mut stream.convolvers[0].instance;
    let event = instance.plugin.change(0, "Decay", decay);
    instance.events.push(event);
    let times = stream.time_callbacks(CHANGE_FRAMES);
    let is_plain = truth.check("", &stream.next_output(), Standard::Peer).is_ok();
    ensure!(is_plain == (decay == "100"), "a change of Decay outlasted {CHANGE_FRAMES} frames");
    Ok(times)
}
