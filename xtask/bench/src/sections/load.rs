//! Overhall against itself: each case beside the one that it is a variation of.

use anyhow::Result;
use overhall_reverb::settings::{Setting, Settings};

use crate::Bench;
use crate::case::{self, Case, Standard, Stereo};
use crate::contenders::Contender;
use crate::contenders::overhall::{self, Overhall, plain};
use crate::measure::{Callbacks, interleaved};
use crate::report::{Bound, Report, print_table, row};
use crate::stream::Stream;

const USUAL: Case = Case::USUAL;

/// Long enough for every filter to come to rest.
const PAUSE_FRAMES: usize = 1 << 16;

type Make = fn() -> Result<Stream<Overhall>>;

/// A name, the most that it may cost over the usual case, and how to set it up.
const VARIATIONS: [(&str, Option<f64>, Make); 12] = [
    ("true stereo", Some(1.7), || checked(Case { true_stereo: true, ..USUAL }, vec![64])),
    ("blocks of 1 to 700 frames", Some(1.3), || checked(USUAL, random_blocks())),
    ("50 s response", Some(3.0), || checked(Case { seconds: 50.0, ..USUAL }, vec![64])),
    ("silence after the tail", Some(0.1), || after_noise(0.0)),
    ("denormal input", Some(1.3), || after_noise(1e-39)),
    ("input at -380 dB", Some(1.3), || after_noise(1e-19)),
    ("Mix 30 %", None, || with(plain().with(Setting::Mix, 30.0))),
    ("Pre-delay", None, || with(plain().with(Setting::Predelay, 100.0))),
    ("Width", None, || with(plain().with(Setting::Width, 150.0))),
    ("Duck", None, || with(plain().with(Setting::Duck, 12.0))),
    ("all four filters", None, || with(filtered())),
    ("Motion", None, || with(plain().with(Setting::Motion, 50.0))),
];

pub fn run(bench: &Bench, report: &mut Report) -> Result<()> {
    let mut rows = Vec::new();
    for (name, limit, make) in VARIATIONS.into_iter().filter(|each| bench.wants(each.0)) {
        let mut pair = [make()?, with(plain())?];
        let costs = interleaved(2 * bench.rounds(), &mut pair, Contender::cost_ns)?;
        let ratio = costs[0] / costs[1];
        if let Some(limit) = limit {
            report.target(name, "CPU / that of the usual case", ratio, Bound::AtMost(limit));
        }
        rows.push(row(name, [costs[0], costs[1], ratio]));
    }
    let title = format!("Variations of the usual case ({})", USUAL.name());
    print_table(&title, &["case", "ns a stereo frame", "the usual case", "ratio"], &rows);

    let name = "a tail decaying through the filters";
    if bench.wants(name) {
        let ratio = decaying_tail(bench)?;
        report.target(name, "worst 1024 frames / those of noise", ratio, Bound::AtMost(1.3));
    }
    Ok(())
}

fn checked(case: Case, blocks: Vec<usize>) -> Result<Stream<Overhall>> {
    let mut stream = overhall::stream(case, plain())?.with_blocks(blocks);
    case.truth().check(&case.name(), &stream.settled_output()?, Standard::Overhall)?;
    Ok(stream)
}

fn with(settings: Settings) -> Result<Stream<Overhall>> {
    let mut stream = overhall::stream(USUAL, settings)?;
    stream.settle();
    Ok(stream)
}

/// Noise, and then the same noise at this gain until the first has rung out.
fn after_noise(gain: f32) -> Result<Stream<Overhall>> {
    let mut input = case::input();
    input.iter_mut().flatten().for_each(|sample| *sample *= gain);
    let mut stream = with(plain())?.with_input(input);
    stream.settle();
    stream.settle();
    Ok(stream)
}

fn random_blocks() -> Vec<usize> {
    let mut random = fastrand::Rng::with_seed(3);
    (0..4001).map(|_| random.usize(1..=700)).collect()
}

fn filtered() -> Settings {
    let cuts = plain().with(Setting::LowCut, 200.0).with(Setting::HighCut, 8000.0);
    cuts.with(Setting::Bass, 3.0).with(Setting::Treble, -3.0)
}

/// A mean would hide a short slow stretch behind the silence after it, so this compares the worst
/// blocks. The response is short, so that the filters are a large part of the cost.
fn decaying_tail(bench: &Bench) -> Result<f64> {
    let case = Case { seconds: 0.1, block: 1024, ..USUAL };
    let mut burst: Stereo = case::input();
    burst.iter_mut().for_each(|channel| channel.resize(PAUSE_FRAMES, 0.0));
    let mut tail = overhall::stream(case, filtered())?.with_input(burst);
    let mut noise = overhall::stream(case, filtered())?;
    let (tails, noises): (Vec<_>, Vec<_>) = (0..4 * bench.rounds())
        .map(|_| (tail.time_callbacks(PAUSE_FRAMES), noise.time_callbacks(PAUSE_FRAMES)))
        .unzip();
    Ok(Callbacks::of(&tails).worst_us / Callbacks::of(&noises).worst_us)
}
