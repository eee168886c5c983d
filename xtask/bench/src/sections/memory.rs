//! The bytes that an instance holds, by counting allocations.

use anyhow::Result;
use overhall_reverb::Rack;
use peak_alloc::PeakAlloc;

use crate::Bench;
use crate::case::Case;
use crate::contenders::overhall::{self, plain};
use crate::report::{Bound, Report, print_table, row};

#[global_allocator]
static HEAP: PeakAlloc = PeakAlloc;

pub fn run(bench: &Bench, report: &mut Report) -> Result<()> {
    let of_length = |seconds| Case { seconds, ..Case::USUAL };
    let true_stereo = Case { true_stereo: true, ..Case::USUAL };
    let cases = [0.1, 2.0, 5.0, 20.0, 50.0].map(of_length).into_iter().chain([true_stereo]);
    let mut rows = Vec::new();
    let mut fullest: Option<(f64, String)> = None;
    for case in cases.filter(|case| bench.wants(&case.name())) {
        let (bytes, taps) = (bytes_held(case)?, (case.taps() * case.routes().len()) as f64);
        let allowed = 24.0 * taps + 4e6;
        rows.push(row(&case.name(), [bytes / 1e6, bytes / taps, allowed / 1e6]));
        if fullest.as_ref().is_none_or(|(share, _)| bytes / allowed > *share) {
            fullest = Some((bytes / allowed, case.name()));
        }
    }
    print_table("Memory", &["case", "MB", "bytes a tap and path", "MB allowed"], &rows);
    if let Some((share, name)) = fullest {
        let measure = "memory / (24 bytes a tap and path + 4 MB), at its highest";
        report.target(&name, measure, share, Bound::AtMost(1.0));
        let ratio = bytes_held(of_length(50.0))? / bytes_held(Case::USUAL)?;
        report.target("50 s response", "memory / that of 5 s", ratio, Bound::AtMost(10.0));
    }
    Ok(())
}

/// Everything but the samples of the file itself.
fn bytes_held(case: Case) -> Result<f64> {
    let slots = overhall::slots(case);
    let before = HEAP.current_usage();
    let rack = Rack::new(slots);
    let _processor = overhall::activate(&rack, case, &plain())?;
    Ok((HEAP.current_usage() - before) as f64)
}
