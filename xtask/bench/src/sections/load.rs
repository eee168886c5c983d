//! Overhall against itself: each case beside the one that it is a variation of.

use anyhow::{Result, ensure};

use crate::build::Build;
use crate::case::{Case, Layout, Standard};
use crate::contender::Contender;
use crate::contenders::overhall::{self, Overhall, Setup};
use crate::measure::{Callbacks, interleaved};
use crate::options::Bench;
use crate::report::{Bound, Report, print_table, row};
use crate::stream::Stream;

const USUAL: Case = Case::USUAL;

/// Long enough for every filter to come to rest.
const PAUSE_FRAMES: usize = 1 << 16;

const FILTERED: &str =
    "--mix 100 --normalize off --low-cut 200 --high-cut 8000 --bass 3 --treble -3";

type Make = fn(&Build) -> Result<Stream<Overhall>>;

/// A name, the most that it may cost over the usual case, and how to set it up.
const VARIATIONS: [(&str, Option<f64>, Make); 17] = [
    ("true stereo", Some(1.7), |b| {
        checked(b, Case { layout: Layout::TrueStereo, ..USUAL }, 64, vec![64])
    }),
    ("50 s response", Some(3.0), |b| checked(b, Case { seconds: 50.0, ..USUAL }, 64, vec![64])),
    ("8192 frames declared, 64 sent", Some(1.3), |b| checked(b, USUAL, 8192, vec![64])),
    ("blocks of 1 to 700 frames", Some(1.3), |b| checked(b, USUAL, 1024, random_blocks())),
    ("512 frames, every 40th block cut", Some(1.3), |b| checked(b, USUAL, 512, seldom_cut())),
    ("512 frames, Mix automated in each", Some(1.3), automated),
    ("silence after the tail", Some(0.1), |b| after_noise(b, 0.0)),
    ("denormal input", Some(1.3), |b| after_noise(b, 1e-39)),
    ("input at -380 dB", Some(1.3), |b| after_noise(b, 1e-19)),
    ("Mix 30 %", None, |b| with(b, "--mix 30 --normalize off")),
    ("Pre-delay", None, |b| with(b, "--mix 100 --normalize off --predelay 100")),
    ("Width", None, |b| with(b, "--mix 100 --normalize off --width 150")),
    ("Duck", None, |b| with(b, "--mix 100 --normalize off --duck 12")),
    ("all four filters", None, |b| with(b, FILTERED)),
    ("Muffle", None, |b| with(b, "--mix 100 --normalize off --muffle 50")),
    ("Freeze", None, frozen),
    ("Motion", Some(1.2), |b| with(b, "--mix 100 --normalize off --motion 50")),
];

/// A name, the most that it may cost per second of audio, and how to set up both it and its like.
const AWKWARD: [(&str, f64, [Make; 2]); 5] = [
    (
        "0.2 s, 256 frames, after one odd block",
        1.15,
        [|b| shifted(b, 0.2, 256), |b| even(b, 0.2, 256)],
    ),
    (
        "3 s, 512 frames, after one odd block",
        1.15,
        [|b| shifted(b, 3.0, 512), |b| even(b, 3.0, 512)],
    ),
    ("3 s, 480 frames against 512", 1.25, [|b| even(b, 3.0, 480), |b| even(b, 3.0, 512)]),
    ("3 s, 96 frames against 128", 1.35, [|b| even(b, 3.0, 96), |b| even(b, 3.0, 128)]),
    ("the hall, 96 kHz against 48", 1.7, [|b| hall(b, 96_000.0), |b| hall(b, 48_000.0)]),
];

pub fn run_awkward(bench: &Bench, report: &mut Report) -> Result<()> {
    let (builds, mut rows) = (bench.builds()?, Vec::new());
    for (name, limit, pair) in AWKWARD.into_iter().filter(|each| bench.wants(each.0)) {
        let streams = builds.iter().flat_map(|build| pair.map(|make| make(build)));
        let mut streams: Vec<_> = streams.collect::<Result<_>>()?;
        let each_second = |it: &mut Stream<Overhall>| Ok(it.cost_ns()? * it.case.rate / 1e6);
        let ms = interleaved(2 * bench.rounds(), &mut streams, each_second)?;
        report.target(name, "CPU / that of the plain case", ms[0] / ms[1], Bound::AtMost(limit));
        rows.push(row(name, ms[..2].iter().copied().chain(ms.chunks(2).map(|it| it[0] / it[1]))));
    }
    let head = ["case", "Overhall", "the plain case", "ratio", "the baseline's ratio"];
    print_table("Awkward hosts, in ms of CPU per second", &head[..3 + builds.len()], &rows);
    Ok(())
}

pub fn run(bench: &Bench, report: &mut Report) -> Result<()> {
    let (builds, mut rows) = (bench.builds()?, Vec::new());
    for (name, limit, make) in VARIATIONS.into_iter().filter(|each| bench.wants(each.0)) {
        let mut streams = vec![with(&builds[0], Setup::PLAIN.flags)?, make(&builds[0])?];
        // An older build may lack the control.
        streams.extend(builds[1..].iter().flat_map(make));
        let costs = interleaved(2 * bench.rounds(), &mut streams, Contender::cost_ns)?;
        let ratio = costs[1] / costs[0];
        if let Some(limit) = limit {
            report.target(name, "CPU / that of the usual case", ratio, Bound::AtMost(limit));
        }
        if let Some(baseline) = costs.get(2) {
            report.target(name, "CPU / the baseline's", costs[1] / baseline, Bound::AtMost(1.0));
        }
        rows.push(row(name, [costs[1], costs[0], ratio].into_iter().chain(costs.get(2).copied())));
    }
    let title = format!("Variations of the usual case ({}), in ns per stereo frame", USUAL.name());
    let head = ["case", "Overhall", "the usual case", "ratio", "baseline"];
    print_table(&title, &head[..3 + builds.len()], &rows);

    let name = "a tail decaying through the filters";
    if bench.wants(name) {
        let ratio = decaying_tail(bench)?;
        report.target(name, "worst 1024 frames / those of noise", ratio, Bound::AtMost(1.3));
    }
    Ok(())
}

fn checked(
    build: &Build,
    case: Case,
    declared: usize,
    blocks: Vec<usize>,
) -> Result<Stream<Overhall>> {
    let setup = Setup { declared: Some(declared), ..Setup::PLAIN };
    let mut stream = overhall::stream(build, case, setup)?.with_blocks(blocks);
    case.truth().check(&case.name(), &stream.settled_output()?, Standard::Overhall)?;
    Ok(stream)
}

fn even(build: &Build, seconds: f64, block: usize) -> Result<Stream<Overhall>> {
    checked(build, Case { seconds, block, ..USUAL }, block, vec![block])
}

/// As after a loop point: one short block, and then whole ones for as long as the music plays.
fn shifted(build: &Build, seconds: f64, block: usize) -> Result<Stream<Overhall>> {
    let mut stream = even(build, seconds, block)?.with_blocks(vec![77]);
    stream.run(1);
    let mut stream = stream.with_blocks(vec![block]);
    stream.case.truth().check("shifted", &stream.settled_output()?, Standard::Overhall)?;
    Ok(stream)
}

fn hall(build: &Build, rate: f64) -> Result<Stream<Overhall>> {
    let case = Case { seconds: 3.0, rate, block: 256, ..USUAL };
    let state = |_| build.state_of("hall".as_ref(), "");
    let mut stream = overhall::stream_of(build, case, case.block, state)?;
    stream.settle();
    Ok(stream)
}

fn frozen(build: &Build) -> Result<Stream<Overhall>> {
    let mut stream = with(build, Setup::PLAIN.flags)?;
    let instance = &mut stream.convolvers[0].instance;
    ensure!(instance.plugin.parameters().iter().any(|it| it.name == "Freeze"), "no Freeze");
    instance.events.push(instance.plugin.change(0, "Freeze", "On"));
    stream.settle();
    Ok(stream)
}

fn with(build: &Build, flags: &'static str) -> Result<Stream<Overhall>> {
    let mut stream = overhall::stream(build, USUAL, Setup { flags, declared: None })?;
    stream.settle();
    Ok(stream)
}

fn automated(build: &Build) -> Result<Stream<Overhall>> {
    let mut stream = checked(build, USUAL, 512, vec![512])?;
    let Overhall { instance, automation, .. } = &mut stream.convolvers[0];
    *automation = ["40", "50"].map(|mix| instance.plugin.change(0, "Mix", mix)).into();
    Ok(stream)
}

/// Noise, and then the same noise at this gain until the first has rung out.
fn after_noise(build: &Build, gain: f32) -> Result<Stream<Overhall>> {
    let mut input = USUAL.input();
    input.iter_mut().flatten().for_each(|sample| *sample *= gain);
    let mut stream = with(build, Setup::PLAIN.flags)?.with_input(input);
    stream.settle();
    stream.settle();
    Ok(stream)
}

fn random_blocks() -> Vec<usize> {
    let mut random = fastrand::Rng::with_seed(3);
    (0..4001).map(|_| random.usize(1..=700)).collect()
}

/// The engine changes its leader about as often as it can.
fn seldom_cut() -> Vec<usize> {
    [vec![512; 39], vec![200, 312]].concat()
}

/// A mean would hide a short slow stretch behind the silence after it, so this compares the worst
/// blocks. The response is short, so that the filters are a large part of the cost.
fn decaying_tail(bench: &Bench) -> Result<f64> {
    let case = Case { seconds: 0.1, block: 1024, ..USUAL };
    let (build, setup) = (bench.build()?, Setup { flags: FILTERED, declared: None });
    let mut burst = case.input();
    burst.iter_mut().for_each(|channel| channel.resize(PAUSE_FRAMES, 0.0));
    let mut tail = overhall::stream(&build, case, setup)?.with_input(burst);
    let mut noise = overhall::stream(&build, case, setup)?;
    let (tails, noises): (Vec<_>, Vec<_>) = (0..4 * bench.rounds())
        .map(|_| (tail.time_unpaced(PAUSE_FRAMES), noise.time_unpaced(PAUSE_FRAMES)))
        .unzip();
    Ok(Callbacks::of(&tails).worst_us / Callbacks::of(&noises).worst_us)
}
