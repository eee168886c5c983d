//! The worst callback while the response changes, in real time, with the worker beside it.
//!
//! A change lands wherever the worker happens to finish, so it has no position in the schedule. Its
//! figure is the median, over changes, of the longest callback from the request until after the
//! fade. That keeps more of the system's noise than the steady worst that it is divided by, so the
//! same figure is also taken with nothing changing.

use anyhow::{Result, bail};
use overhall_reverb::settings::Setting;

use crate::Bench;
use crate::case::Case;
use crate::contenders::overhall::{self, Overhall, plain};
use crate::measure::{Callbacks, median, quantile};
use crate::report::{Bound, Report, print_table, row};
use crate::stream::Stream;

/// Longer than the worker takes to wake, and than the fade.
const WATCH_FRAMES: usize = 4096;

pub fn run(bench: &Bench, report: &mut Report) -> Result<()> {
    let mut rows = Vec::new();
    let cases = [0.1, 5.0].map(|seconds| Case { seconds, ..Case::USUAL });
    for case in cases.into_iter().filter(|case| bench.wants(&case.name())) {
        let mut stream = overhall::stream(case, plain())?;
        stream.settle();
        stream.paced = true;
        let (mut steady, mut unchanged, mut changes) = (Vec::new(), Vec::new(), Vec::new());
        for _ in 0..bench.rounds() {
            steady.push(steady_pass(&mut stream));
            unchanged.push(stream.time_callbacks(2 * WATCH_FRAMES));
            for decay in [95.0, 100.0] {
                changes.push(change(&mut stream, decay)?);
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
    Ok(())
}

/// One period from its beginning, well clear of the last change.
fn steady_pass(stream: &mut Stream<Overhall>) -> Vec<f64> {
    stream.time_callbacks(WATCH_FRAMES);
    stream.time_callbacks(stream.rest_of_period());
    stream.time_callbacks(stream.period())
}

fn change(stream: &mut Stream<Overhall>, decay: f32) -> Result<Vec<f64>> {
    stream.convolvers[0].controls.settings.set(Setting::Decay, decay);
    let mut times = stream.time_callbacks(WATCH_FRAMES);
    while stream.convolvers[0].rack.status().busy {
        times.extend(stream.time_callbacks(WATCH_FRAMES));
    }
    times.extend(stream.time_callbacks(WATCH_FRAMES));
    if let Some(error) = stream.convolvers[0].rack.status().error {
        bail!(error);
    }
    Ok(times)
}
