//! The time from a decoded response to a running processor, beside one FFT of the response's length.

use anyhow::Result;
use overhall_reverb::Rack;
use overhall_reverb::settings::Settings;
use realfft::RealFftPlanner;

use crate::Bench;
use crate::case::Case;
use crate::contenders::overhall::{self, plain};
use crate::measure::{interleaved, seconds};
use crate::report::{Bound, Report, print_table, row};

pub fn run(bench: &Bench, report: &mut Report) -> Result<()> {
    let case = Case::USUAL;
    let slots = overhall::slots(case);
    let transform = RealFftPlanner::new().plan_fft_forward(case.taps());
    let (mut spectrum, mut scratch) = (transform.make_output_vec(), transform.make_scratch_vec());

    let mut jobs = [Some(Settings::default()), Some(plain()), None];
    let times = interleaved(3 * bench.rounds(), &mut jobs, |job| {
        if let Some(settings) = *job {
            let (rack, mut processor) = (Rack::new(slots.clone()), None);
            let time = seconds(|| processor = Some(overhall::activate(&rack, case, &settings)));
            return processor.transpose().map(|_| time);
        }
        // The second of two, so that the yardstick has its tables in the cache.
        let mut time_one = || {
            let mut taps = slots.a.channels[0].clone();
            seconds(|| transform.process_with_scratch(&mut taps, &mut spectrum, &mut scratch))
        };
        Ok(time_one().min(time_one()))
    })?;

    let names = ["Overhall at its defaults", "with Normalize off", "one real FFT of one channel"];
    let rows: Vec<_> = names.iter().zip(&times).map(|(name, s)| row(name, [s * 1e3])).collect();
    print_table("Preparing a 5 s stereo response", &["job", "ms"], &rows);
    let ratio = times[0] / times[2];
    report.target("preparing 5 s", "time / that of one FFT", ratio, Bound::AtMost(20.0));
    Ok(())
}
