//! What instances weigh: resident memory after playing, time to open, threads and saved state.
//! Each project is opened in a process of its own, whose heap no other has shaped.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use tempfile::TempDir;

use crate::block::Block;
use crate::build::Build;
use crate::case::{Case, Layout};
use crate::contenders::overhall::Setup;
use crate::host::{self, Instance};
use crate::measure::median;
use crate::options::Bench;
use crate::report::{Bound, Report, figure, print_table};
use crate::tools::{output_of, work_folder};

const HALLS: &str = "100 × the built-in hall";
const CABINETS: Case = Case { seconds: 0.1, block: BLOCK, instances: 32, ..Case::USUAL };
const BLOCK: usize = 256;
/// Longer than the recent input that an instance keeps, so that all of that has been touched.
const PLAYED_S: f64 = 5.0;

#[derive(Clone, Copy)]
struct Weight {
    mb_each: f64,
    open_s: f64,
    threads: f64,
    state_kb: f64,
}

pub fn run(bench: &Bench, report: &mut Report) -> Result<()> {
    let (builds, mut rows) = (bench.builds()?, Vec::new());
    let mut weigh = |name: &str, case: Option<Case>| -> Result<Vec<Weight>> {
        let wanted = if bench.wants(name) { &builds[..] } else { &[] };
        let weights: Vec<_> = wanted.iter().map(|it| weigh(it, case)).collect::<Result<_>>()?;
        for (build, Weight { mb_each, open_s, threads, state_kb }) in wanted.iter().zip(&weights) {
            let [mb, open, state] = [*mb_each, *open_s, *state_kb].map(figure);
            rows.push(vec![name.into(), build.name.into(), mb, open, threads.to_string(), state]);
        }
        Ok(weights)
    };
    if let [ours, baseline @ ..] = &weigh(HALLS, None)?[..] {
        report.target(HALLS, "MB each", ours.mb_each, Bound::AtMost(7.0));
        report.target(HALLS, "threads", ours.threads, Bound::AtMost(4.0));
        report.target(HALLS, "kB of state each", ours.state_kb, Bound::AtMost(8.0));
        if let [baseline] = baseline {
            let ratio = ours.open_s / baseline.open_s;
            report.target(HALLS, "time to open / the baseline's", ratio, Bound::AtMost(0.1));
        }
    }
    if let [ours, ..] = weigh(&CABINETS.name(), Some(CABINETS))?[..] {
        report.target(&CABINETS.name(), "MB each", ours.mb_each, Bound::AtMost(1.0));
    }
    let long = |seconds| Case { seconds, instances: 8, ..CABINETS };
    for case in [long(2.0), long(5.0), long(20.0), Case { layout: Layout::TrueStereo, ..long(5.0) }]
    {
        if let [ours, ..] = weigh(&case.name(), Some(case))?[..] {
            // Beside the file's own samples, the engine may take 24 bytes per tap.
            let allowed_mb = 4.0 + (24.0 + 4.0) * (case.taps() * case.routes().len()) as f64 / 1e6;
            let measure = "memory / (the samples + 24 bytes per tap and path + 4 MB)";
            report.target(&case.name(), measure, ours.mb_each / allowed_mb, Bound::AtMost(1.0));
        }
    }
    let head = ["project", "build", "MB each", "seconds to open", "threads", "kB of state each"];
    print_table("What instances weigh", &head, &rows);
    Ok(())
}

/// Without a case, the project is that of [`HALLS`].
fn weigh(build: &Build, case: Option<Case>) -> Result<Weight> {
    let folder = TempDir::new_in(work_folder()?)?;
    let write = |number: usize, state: Vec<u8>| {
        let path = folder.path().join(number.to_string());
        std::fs::write(&path, state).map(|()| path).context("cannot write a state")
    };
    let states = match case {
        None => vec![write(0, Instance::new(&host::load(&build.bundle)).plugin.save())?; 100],
        Some(case) => (0..case.instances)
            .map(|number| write(number, build.state(case, number, Setup::PLAIN.flags)?))
            .collect::<Result<_>>()?,
    };
    let mut command = Command::new(std::env::current_exe()?);
    let printed = output_of(command.arg("--weigh").arg(&build.bundle).args(states))?;
    let numbers: Vec<f64> = printed.split_whitespace().map(str::parse).collect::<Result<_, _>>()?;
    let [mb_each, open_s, threads, state_kb] = numbers[..].try_into()?;
    Ok(Weight { mb_each, open_s, threads, state_kb })
}

/// Opens an instance for each state, plays them, and prints the fields of a [`Weight`].
pub fn print_weight(bundle: &Path, states: &[PathBuf]) -> Result<()> {
    let (library, rate) = (host::load(bundle), Case::USUAL.rate);
    let (kib_before, threads_before) = (status("RssAnon:")?, status("Threads:")?);
    let (mut instances, mut opening) = (Vec::new(), Duration::ZERO);
    for path in states {
        let (state, start) = (std::fs::read(path)?, Instant::now());
        let mut instance = Instance::new(&library);
        instance.restore(&state)?;
        instance.activate(rate, BLOCK);
        opening += start.elapsed();
        instances.push(instance);
    }
    let (input, mut output) = (Case::USUAL.input(), vec![vec![0.0; BLOCK]; 2]);
    for instance in &mut instances {
        for _ in 0..(PLAYED_S * rate) as usize / BLOCK {
            instance.process(Block { input: &input, start: 0, output: &mut output, frames: BLOCK });
        }
    }
    let mb_each = (status("RssAnon:")? - kib_before) * 1024e-6 / states.len() as f64;
    let threads = status("Threads:")? - threads_before;
    let sizes = instances.iter_mut().map(|instance| instance.plugin.save().len() as f64 / 1e3);
    let state_kb = median(sizes.collect());
    println!("{mb_each} {} {threads} {state_kb}", opening.as_secs_f64());
    Ok(())
}

/// A number from Linux's account of this process.
fn status(field: &str) -> Result<f64> {
    let status = std::fs::read_to_string("/proc/self/status")?;
    let value = status.split_once(field).and_then(|(_, rest)| rest.split_whitespace().next());
    Ok(value.with_context(|| format!("no {field} in /proc/self/status"))?.parse()?)
}
