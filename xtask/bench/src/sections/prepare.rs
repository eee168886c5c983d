//! The time to activate an instance that holds a decoded response, beside one FFT of its length;
//! and on 7.1.4, beside stereo.

use anyhow::Result;
use realfft::RealFftPlanner;

use super::cpu::STEREO_TO_714;
use crate::case::Case;
use crate::contenders::overhall::Setup;
use crate::host::{self, Instance};
use crate::measure::{interleaved, seconds};
use crate::options::Bench;
use crate::report::{Bound, Report, print_table, row};

pub fn run(bench: &Bench, report: &mut Report) -> Result<()> {
    let (case, build) = (Case::USUAL, bench.build()?);
    let (library, channel) = (host::load(&build.bundle), case.response(0).remove(0));
    let transform = RealFftPlanner::new().plan_fft_forward(case.taps());
    let (mut spectrum, mut scratch) = (transform.make_output_vec(), transform.make_scratch_vec());

    // No two rounds have the same response, so nothing that was prepared can be used again.
    let mut responses = 0;
    let mut jobs = [Some(""), Some(Setup::PLAIN.flags), None];
    let times = interleaved(2 * bench.rounds(), &mut jobs, |job| {
        if let Some(flags) = *job {
            responses += 1;
            let mut instance = Instance::new(&library);
            instance.restore(&build.state(case, responses, flags)?)?;
            return Ok(seconds(|| instance.activate(case.rate, case.block)));
        }
        // The second of two, so that the yardstick has its tables in the cache.
        let mut time_one = || {
            let mut taps = channel.clone();
            seconds(|| transform.process_with_scratch(&mut taps, &mut spectrum, &mut scratch))
        };
        Ok(time_one().min(time_one()))
    })?;

    let names = ["Overhall at its defaults", "with Normalize off", "one real FFT of one channel"];
    let rows: Vec<_> = names.iter().zip(&times).map(|(name, s)| row(name, [s * 1e3])).collect();
    print_table("Preparing a 5 s stereo response", &["job", "ms"], &rows);
    let ratio = times[0] / times[2];
    report.target("preparing 5 s", "time / that of one FFT", ratio, Bound::AtMost(20.0));
    fill(bench, report)
}

fn fill(bench: &Bench, report: &mut Report) -> Result<()> {
    let (Case { rate, block, .. }, build) = (Case::USUAL, bench.build()?);
    let (library, state) = (host::load(&build.bundle), build.state_of("hall".as_ref(), "")?);
    let mut layouts = ["Stereo", STEREO_TO_714, "7.1.4"];
    // What was prepared goes with the last instance that uses it.
    let times = interleaved(2 * bench.rounds(), &mut layouts, |layout| {
        let mut instance = Instance::new(&library);
        instance.select_layout(layout)?;
        instance.restore(&state)?;
        Ok(seconds(|| instance.activate(rate, block)))
    })?;
    let rows: Vec<_> = layouts.iter().zip(&times).map(|(name, s)| row(name, [s * 1e3])).collect();
    print_table("Preparing the hall", &["layout", "ms"], &rows);
    for (layout, time) in layouts.iter().zip(&times).skip(1) {
        let name = format!("preparing the hall, {layout}");
        report.target(&name, "time / that for stereo", time / times[0], Bound::AtMost(10.0));
    }
    Ok(())
}
