//! CPU time and callbacks, beside the real-time peers.

use anyhow::{Context, Result};
use overhall_convolution::Kernel;

use crate::Bench;
use crate::case::Case;
use crate::chart::{self, Panel};
use crate::contenders::{self, NAMES, overhall};
use crate::measure::{Callbacks, interleaved};
use crate::report::{Bound, Report, figure, print_table, row};

const USUAL: Case = Case::USUAL;

/// Each case, with the lead over the best peer that Overhall aims for.
pub const CASES: [(Case, Option<f64>); 8] = [
    (Case { seconds: 0.1, ..USUAL }, Some(3.0)),
    (Case { seconds: 2.0, ..USUAL }, Some(3.0)),
    (USUAL, Some(3.0)),
    (Case { seconds: 20.0, ..USUAL }, Some(3.0)),
    (Case { block: 256, ..USUAL }, Some(2.0)),
    (Case { block: 1024, ..USUAL }, Some(1.3)),
    (Case { rate: 96_000.0, ..USUAL }, None),
    (Case { instances: 32, ..USUAL }, None),
];

const FORCED: &str = "Overhall on AVX2";

struct Outcome {
    name: &'static str,
    settings: String,
    residue_db: f64,
    cost_ns: f64,
    callbacks: Option<Callbacks>,
}

pub fn run(bench: &Bench, report: &mut Report) -> Result<()> {
    let mut results = Vec::new();
    for (case, aim) in CASES.into_iter().filter(|(case, _)| bench.wants(&case.name())) {
        let outcomes = race(bench, case)?;
        if let (Some(aim), Some(lead)) = (aim, lead(&outcomes, overhall::NAME)) {
            report.target(&case.name(), "best peer's CPU / ours", lead, Bound::AtLeast(aim));
        }
        if let (Some(_), Some(ours)) = (aim, outcomes[0].callbacks) {
            let ratio = ours.worst_us / ours.mean_us;
            report.target(&case.name(), "worst callback / mean", ratio, Bound::AtMost(4.0));
        }
        let on_avx2 = if Kernel::best() == Kernel::Avx2 { overhall::NAME } else { FORCED };
        if let (Some(_), 64, Some(lead)) = (aim, case.block, lead(&outcomes, on_avx2)) {
            report.target(
                &case.name(),
                "best peer's CPU / ours on AVX2",
                lead,
                Bound::AtLeast(2.0),
            );
        }
        results.push((case, outcomes));
    }
    print(&results);
    if let Some(path) = &bench.chart {
        std::fs::write(path, draw(&results)).with_context(|| path.display().to_string())?;
    }
    Ok(())
}

/// Overhall comes first.
fn race(bench: &Bench, case: Case) -> Result<Vec<Outcome>> {
    let mut entries = vec![overhall::entry(overhall::NAME, Kernel::best(), case)?];
    if Kernel::available().skip(1).any(|kernel| kernel == Kernel::Avx2) {
        entries.push(overhall::entry(FORCED, Kernel::Avx2, case)?);
    }
    if !bench.alone {
        entries.extend(contenders::peers(bench, case)?);
    }
    let (truth, mut residues) = (case.truth(), Vec::new());
    for entry in &mut entries {
        let name = format!("{} ({})", entry.name, case.name());
        residues.push(truth.check(&name, &entry.contender.settled_output()?, entry.standard)?);
    }
    let costs = interleaved(bench.rounds(), &mut entries, |entry| entry.contender.cost_ns())?;
    let mut passes = vec![Vec::new(); entries.len()];
    for _ in 0..bench.rounds() {
        for (entry, passes) in entries.iter_mut().zip(&mut passes) {
            passes.extend(entry.contender.callback_passes());
        }
    }
    let outcomes = entries.into_iter().zip(residues).zip(costs).zip(passes);
    Ok(outcomes
        .map(|(((entry, residue_db), cost_ns), passes)| {
            let callbacks = (!passes.is_empty()).then(|| Callbacks::of(&passes));
            Outcome { name: entry.name, settings: entry.settings, residue_db, cost_ns, callbacks }
        })
        .collect())
}

fn find<'a>(outcomes: &'a [Outcome], name: &str) -> Option<&'a Outcome> {
    outcomes.iter().find(|outcome| outcome.name == name)
}

/// The cheapest peer's cost over that of the named contender.
fn lead(outcomes: &[Outcome], name: &str) -> Option<f64> {
    let peers = NAMES[1..].iter().filter_map(|peer| find(outcomes, peer));
    Some(peers.map(|peer| peer.cost_ns).reduce(f64::min)? / find(outcomes, name)?.cost_ns)
}

fn print(results: &[(Case, Vec<Outcome>)]) {
    let table = |title, names: &[&str], cell: &dyn Fn(&Outcome) -> Option<String>| {
        let line = |(case, outcomes): &(Case, Vec<Outcome>)| {
            let cells = names.iter().map(|name| find(outcomes, name).and_then(cell));
            row(&case.name(), []).into_iter().chain(cells.map(Option::unwrap_or_default)).collect()
        };
        let rows: Vec<Vec<String>> = results.iter().map(line).collect();
        print_table(title, &[&["case"], names].concat(), &rows);
    };
    table("CPU, in ns a stereo frame", &NAMES, &|outcome| Some(figure(outcome.cost_ns)));
    table("Callbacks, in µs: mean / worst / p99.9", &NAMES[..3], &|outcome| {
        let Callbacks { mean_us, worst_us, p999_us } = outcome.callbacks?;
        Some([mean_us, worst_us, p999_us].map(figure).join(" / "))
    });
    table("Residue against f64, and the settings found", &NAMES, &|outcome| {
        Some(format!("{:.0} dB; {}", outcome.residue_db, outcome.settings))
    });
}

fn draw(results: &[(Case, Vec<Outcome>)]) -> String {
    let shown =
        || results.iter().filter(|(case, _)| *case == Case { seconds: case.seconds, ..USUAL });
    let panel = |title, value: &dyn Fn(&Outcome) -> Option<f64>| {
        let line = |name| {
            let point = |(case, outcomes): &(Case, Vec<_>)| {
                Some((case.seconds, value(find(outcomes, name)?)?))
            };
            (name, shown().filter_map(point).collect())
        };
        Panel { title, lines: NAMES.map(line).into() }
    };
    chart::draw(
        "length of a stereo response, at 48 kHz in 64-frame blocks",
        &[
            panel("CPU, in ns a stereo frame", &|outcome| Some(outcome.cost_ns)),
            panel("Worst callback, in µs", &|outcome| Some(outcome.callbacks?.worst_us)),
        ],
    )
}
