//! CPU time and callbacks of projects and of single instances, beside the real-time peers.

use anyhow::Result;
use serde_json::{Value, json};

use crate::build::NAME;
use crate::case::{Case, Layout, Standard};
use crate::contenders::{Peers, overhall};
use crate::measure::{Callbacks, interleaved};
use crate::options::Bench;
use crate::report::{Bound, Report, figure, print_table};
use crate::tools::output_of;

const USUAL: Case = Case::USUAL;
const PROJECT: Case = Case { instances: 32, ..USUAL };

/// The lead over the best peer that Overhall aims for.
const LEAD: f64 = 2.0;

pub const CASES: [Case; 10] = [
    Case { seconds: 0.1, ..USUAL },
    Case { seconds: 2.0, ..USUAL },
    USUAL,
    Case { seconds: 20.0, ..USUAL },
    Case { block: 256, ..USUAL },
    Case { block: 1024, ..USUAL },
    Case { seconds: 0.2, block: 64, ..PROJECT },
    Case { seconds: 0.2, block: 256, ..PROJECT },
    Case { seconds: 3.0, block: 128, ..PROJECT },
    Case { seconds: 3.0, block: 512, ..PROJECT },
];

pub const STEREO_TO_714: &str = "Stereo to 7.1.4";

/// Surround, headphones and a large matrix.
const MATRICES: [Case; 3] = [
    matrix(3.0, STEREO_TO_714, 2, 12),
    matrix(0.2, "7.1 to Stereo", 8, 2),
    matrix(1.0, "Ambisonic 3", 16, 16),
];

const fn matrix(seconds: f64, name: &'static str, inputs: usize, outputs: usize) -> Case {
    Case { seconds, block: 256, layout: Layout::Matrix { name, inputs, outputs }, ..USUAL }
}

struct Outcome {
    name: String,
    is_peer: bool,
    settings: String,
    residue_db: f64,
    cost_ns: f64,
    callbacks: Option<Callbacks>,
}

/// Overhall comes first.
struct Race {
    case: Case,
    outcomes: Vec<Outcome>,
}

pub fn run(bench: &Bench, report: &mut Report) -> Result<()> {
    let races = race_all(bench, report, &CASES, LEAD)?;
    if let Some(path) = &bench.chart {
        output_of(bench.python("chart.py").arg(path).arg(panels(&races).to_string()))?;
    }
    Ok(())
}

pub fn run_matrices(bench: &Bench, report: &mut Report) -> Result<()> {
    race_all(bench, report, &MATRICES, 2.5).map(drop)
}

fn race_all(bench: &Bench, report: &mut Report, cases: &[Case], aim: f64) -> Result<Vec<Race>> {
    let (peers, mut races) = (Peers::new(bench)?, Vec::new());
    for &case in cases.iter().filter(|case| bench.wants(&case.name())) {
        let race = Race::run(bench, &peers, case)?;
        if let Some(lead) = race.lead() {
            report.target(&case.name(), "best peer's CPU / ours", lead, Bound::AtLeast(aim));
        }
        if let Some(ours) = race.outcomes[0].callbacks {
            let ratio = ours.worst_us / ours.mean_us;
            report.target(&case.name(), "worst callback / mean", ratio, Bound::AtMost(2.5));
        }
        races.push(race);
    }
    print(&races);
    Ok(races)
}

impl Race {
    fn run(bench: &Bench, peers: &Peers, case: Case) -> Result<Self> {
        let builds = bench.builds()?;
        let mut entries: Vec<_> =
            builds.iter().map(|build| overhall::entry(build, case)).collect::<Result<_>>()?;
        entries.extend(peers.entries(case)?);
        let (truth, mut residues) = (case.truth(), Vec::new());
        for entry in &mut entries {
            let name = format!("{} ({})", entry.name, case.name());
            residues.push(truth.check(
                &name,
                &entry.contender.settled_output()?,
                entry.standard,
            )?);
        }
        let costs = interleaved(bench.rounds(), &mut entries, |entry| entry.contender.cost_ns())?;
        let mut passes = vec![Vec::new(); entries.len()];
        for _ in 0..bench.paced_rounds() {
            for (entry, passes) in entries.iter_mut().zip(&mut passes) {
                passes.extend(entry.contender.callback_passes());
            }
        }
        let results = entries.into_iter().zip(residues).zip(costs).zip(passes);
        let outcomes = results.map(|(((entry, residue_db), cost_ns), passes)| Outcome {
            name: entry.name,
            is_peer: entry.standard == Standard::Peer,
            settings: entry.settings,
            residue_db,
            cost_ns,
            callbacks: (!passes.is_empty()).then(|| Callbacks::of(&passes)),
        });
        Ok(Self { case, outcomes: outcomes.collect() })
    }

    fn find(&self, name: &str) -> Option<&Outcome> {
        self.outcomes.iter().find(|outcome| outcome.name == name)
    }

    /// The cheapest peer's cost over Overhall's.
    fn lead(&self) -> Option<f64> {
        let peers = self.outcomes.iter().filter(|outcome| outcome.is_peer);
        Some(peers.map(|peer| peer.cost_ns).reduce(f64::min)? / self.outcomes[0].cost_ns)
    }
}

/// Of the contenders for which `wanted` holds in any race, in the order of their first.
fn names(races: &[Race], wanted: impl Fn(&Outcome) -> bool) -> Vec<&str> {
    let mut names = Vec::<&str>::new();
    for outcome in races.iter().flat_map(|race| &race.outcomes) {
        if wanted(outcome) && !names.contains(&outcome.name.as_str()) {
            names.push(&outcome.name);
        }
    }
    names
}

fn print(races: &[Race]) {
    let table = |title, with_lead: bool, cell: &dyn Fn(&Outcome) -> Option<String>| {
        let names = names(races, |outcome| cell(outcome).is_some());
        let line = |race: &Race| {
            let cells = names.iter().map(|name| race.find(name).and_then(cell));
            let cells = cells.chain(with_lead.then(|| race.lead().map(figure)));
            [race.case.name()].into_iter().chain(cells.map(Option::unwrap_or_default)).collect()
        };
        let head = [&["case"], &names[..], with_lead.then_some("lead").as_slice()].concat();
        print_table(title, &head, &races.iter().map(line).collect::<Vec<_>>());
    };
    table("CPU, in ns per frame and instance", true, &|it| Some(figure(it.cost_ns)));
    table("Paced callbacks, in µs: mean / worst / p99.9", false, &|outcome| {
        let Callbacks { mean_us, worst_us, p999_us } = outcome.callbacks?;
        Some([mean_us, worst_us, p999_us].map(figure).join(" / "))
    });
    table("Residue against f64, and the settings found", false, &|outcome| {
        Some(format!("{:.0} dB; {}", outcome.residue_db, outcome.settings))
    });
}

/// The chart's figures, as `peers/chart.py` takes them.
fn panels(races: &[Race]) -> Value {
    let names = names(races, |outcome| outcome.is_peer || outcome.name == NAME);
    let cases: Vec<_> = races.iter().map(|race| race.case.name()).collect();
    let panel = |title, value: &dyn Fn(&Outcome) -> Option<f64>| {
        let values = |name| races.iter().map(|race| value(race.find(name)?)).collect::<Vec<_>>();
        let series: Vec<_> = names.iter().map(|name| (name, values(name))).collect();
        json!({ "title": title, "cases": cases, "series": series })
    };
    json!([
        panel("CPU, in ns per stereo frame and instance", &|outcome| Some(outcome.cost_ns)),
        panel("Worst paced callback, in µs", &|outcome| Some(outcome.callbacks?.worst_us)),
    ])
}
