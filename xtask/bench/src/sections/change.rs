//! The worst callback while the response changes, in real time, with the worker beside it.
//!
//! A change lands wherever the worker happens to finish, so it has no position in the schedule. Its
//! figure is the median, over changes, of the longest callback from the request until after the
//! fade. That keeps more of the system's noise than the steady worst that it is divided by, so the
//! same figure is also taken with nothing changing.

use anyhow::{Context, Result, ensure};

use crate::case::{Case, Standard, Truth};
use crate::contenders::overhall::{self, Overhall, Setup};
use crate::measure::{Callbacks, interleaved, median, quantile, seconds};
use crate::options::Bench;
use crate::report::{Bound, Report, print_table, row};
use crate::stream::Stream;

/// Longer than a worker takes to wake and prepare, and the fade after that.
const CHANGE_FRAMES: usize = 16_384;

/// Each with two values to go between.
const KNOBS: [(&str, [&str; 2]); 3] =
    [("Decay", ["70", "80"]), ("Size", ["90", "110"]), ("Length", ["40", "50"])];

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
    cut_blocks(bench, report)?;
    knob(bench, report)?;
    bounce(bench, report)
}

/// The first call that is cut, after many whole ones.
fn cut_blocks(bench: &Bench, report: &mut Report) -> Result<()> {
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
        let measure = "the first cut block / a whole one";
        report.target(&case.name(), measure, cut_us / whole_us, Bound::AtMost(3.0));
    }
    let head = ["case", "a whole block", "the first that an event cuts", "ratio"];
    print_table("Callbacks when automation begins, in µs", &head, &rows);
    Ok(())
}

/// From a turn of a shaping knob to the first block that sounds different.
fn knob(bench: &Bench, report: &mut Report) -> Result<()> {
    let (case, mut rows) = (Case { block: 256, ..Case::USUAL }, Vec::new());
    for (name, values) in KNOBS.into_iter().filter(|(name, _)| bench.wants(name)) {
        let mut streams: Vec<_> = (bench.builds()?.iter())
            .map(|build| Ok((overhall::stream(build, case, Setup::PLAIN)?, values)))
            .collect::<Result<_>>()?;
        let ms = interleaved(bench.paced_rounds(), &mut streams, |(stream, values)| {
            stream.settle();
            let settled = stream.next_output();
            values.reverse();
            let instance = &mut stream.convolvers[0].instance;
            instance.events.push(instance.plugin.change(0, name, values[0]));
            let frames = stream.frames_until_other_than(&settled, 2 * case.rate as usize);
            Ok(frames.with_context(|| format!("{name} was not heard"))? as f64 / case.rate * 1e3)
        })?;
        report.target(&format!("{name}, 5 s"), "ms until it is heard", ms[0], Bound::AtMost(100.0));
        rows.push(row(name, ms));
    }
    let head = &["knob", "Overhall", "baseline"][..=bench.builds()?.len()];
    print_table("From a shaping knob to its sound, with 5 s, in ms", head, &rows);
    Ok(())
}

/// An offline bounce of one second through the hall, while Decay moves in every block.
fn bounce(bench: &Bench, report: &mut Report) -> Result<()> {
    let (case, mut rows) = (Case { seconds: 3.0, block: 512, ..Case::USUAL }, Vec::new());
    let inputs = [("bouncing silence", 0.0), ("bouncing noise", 1.0)];
    for (name, gain) in inputs.into_iter().filter(|(name, _)| bench.wants(name)) {
        let times = interleaved(3, &mut bench.builds()?, |build| {
            let mut input = case.input();
            input.iter_mut().flatten().for_each(|sample| *sample *= gain);
            let state = |_| build.state_of("hall".as_ref(), "");
            let mut stream = overhall::stream_of(build, case, case.block, state)?.with_input(input);
            let Overhall { instance, automation, .. } = &mut stream.convolvers[0];
            instance.plugin.set_offline(true);
            let decay = |percent: usize| instance.plugin.change(0, "Decay", &percent.to_string());
            *automation = (50..150).map(decay).collect();
            Ok(seconds(|| stream.run(case.rate as usize)))
        })?;
        if gain == 0.0 {
            report.target(name, "seconds, with Decay automated", times[0], Bound::AtMost(0.2));
        }
        rows.push(row(name, times));
    }
    let head = &["input", "Overhall", "baseline"][..=bench.builds()?.len()];
    print_table("Bouncing one second while Decay is automated, in seconds", head, &rows);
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
