//! File to file by the wall clock: `overhall render`, ffmpeg's `afir` and SciPy's `oaconvolve`.

use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use hound::WavReader;
use tempfile::TempDir;

use crate::case::{Case, NOISE_PERIOD, Standard};
use crate::measure::interleaved;
use crate::options::Bench;
use crate::report::{Bound, Report, print_table, row};
use crate::search::{self, Axis};
use crate::tools::{output_of, work_folder, write_wav};

const CASE: Case = Case::USUAL;

/// Speed and memory count as flat if ten times the audio changes them by no more than this.
const FLAT: f64 = 1.2;

#[derive(Clone, Copy, PartialEq)]
enum Tool {
    Overhall,
    Afir { partition: usize, threads: usize },
    Scipy { workers: usize },
}

#[derive(Clone, Copy)]
struct Job {
    tool: Tool,
    minutes: usize,
}

/// The files, all 32-bit float WAV.
struct Studio<'a> {
    bench: &'a Bench,
    folder: TempDir,
}

pub fn run(bench: &Bench, report: &mut Report) -> Result<()> {
    let studio = Studio { bench, folder: TempDir::new_in(work_folder()?)? };
    write_wav(&studio.path("response"), CASE.rate, &CASE.response(0), CASE.taps())?;
    let mut jobs = vec![Job { tool: Tool::Overhall, minutes: 3 }];
    studio.write_input(3)?;
    if !bench.alone {
        jobs.extend(studio.best_peers()?.map(|tool| Job { tool, minutes: 3 }));
    }
    if !bench.quick {
        studio.write_input(30)?;
        jobs.push(Job { tool: Tool::Overhall, minutes: 30 });
    }
    let peaks_mb: Vec<f64> = jobs.iter().map(|&job| studio.check(job)).collect::<Result<_>>()?;
    let times = interleaved(5, &mut jobs, |job| studio.seconds(*job))?;

    let mut rows = Vec::new();
    for ((job, &time), &peak_mb) in jobs.iter().zip(&times).zip(&peaks_mb) {
        rows.push(row(&job.name(), [time, 60.0 * job.minutes as f64 / time, peak_mb]));
        if let Tool::Afir { .. } = job.tool {
            let lead = time / times[0];
            report.target("render, 3 minutes", "afir's time / ours", lead, Bound::AtLeast(6.0));
        } else if job.minutes == 30 {
            let (name, flat) = ("render, 30 minutes", Bound::AtMost(FLAT));
            report.target(name, "time a minute / that at 3 minutes", time / times[0] / 10.0, flat);
            report.target(name, "memory / that at 3 minutes", peak_mb / peaks_mb[0], flat);
        }
    }
    let head = ["tool", "seconds", "times real time", "peak MB"];
    print_table("Rendering through a 5 s stereo response", &head, &rows);
    Ok(())
}

impl Job {
    fn name(self) -> String {
        let tool = match self.tool {
            Tool::Overhall => "Overhall".to_owned(),
            Tool::Afir { partition, threads } => {
                format!("afir (partitions of {partition}, threads: {threads})")
            }
            Tool::Scipy { workers } => format!("oaconvolve (workers: {workers})"),
        };
        format!("{tool}, {} minutes", self.minutes)
    }
}

impl Studio<'_> {
    fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(format!("{name}.wav"))
    }

    fn write_input(&self, minutes: usize) -> Result<()> {
        let path = self.path(&minutes.to_string());
        write_wav(&path, CASE.rate, &CASE.input(), frames_of(minutes))?;
        // So that no timing has to wait for the disk.
        Ok(std::fs::File::open(path)?.sync_all()?)
    }

    fn best_peers(&self) -> Result<[Tool; 2]> {
        let cores = std::thread::available_parallelism()?.get();
        let threads = || Axis::powers_of_two(1, cores, 2);
        let time = |tool| self.seconds(Job { tool, minutes: 3 });
        let afir = |[partition, threads]: [usize; 2]| Tool::Afir { partition, threads };
        let scipy = |[workers]: [usize; 1]| Tool::Scipy { workers };
        let axes = [Axis::powers_of_two(1 << 10, 1 << 15, 1 << 15), threads()];
        Ok([
            afir(search::best(self.bench, "afir", axes, |values| time(afir(values)))?),
            scipy(search::best(self.bench, "scipy", [threads()], |values| time(scipy(values)))?),
        ])
    }

    /// Also removes the last output, so that no tool pays for replacing it.
    fn command(&self, Job { tool, minutes }: Job) -> Result<Command> {
        let [input, response, output] =
            [&minutes.to_string(), "response", "output"].map(|name| self.path(name));
        if output.exists() {
            std::fs::remove_file(&output)?;
        }
        let mut command;
        match tool {
            Tool::Overhall => {
                command = Command::new(&self.bench.build()?.command);
                command.arg("render").arg(input).arg("--ir").arg(response);
                command.args(["--normalize", "off", "-o"]);
            }
            Tool::Afir { partition, threads } => {
                // afir stops with its input, so the padding gives it the tail to render.
                let pad = format!("[0]apad=pad_len={}[dry]", CASE.taps() - 1);
                let graph =
                    format!("{pad};[dry][1]afir=gtype=none:minp={partition}:maxp={partition}");
                command = Command::new("ffmpeg");
                command.args(["-nostdin", "-v", "error", "-filter_complex_threads"]);
                command.arg(threads.to_string());
                // Its WAV reader hands on 4 KB at a time unless told otherwise.
                command.args(["-max_size", "262144", "-i"]).arg(input).arg("-i").arg(response);
                command.args(["-filter_complex", &graph, "-c:a", "pcm_f32le"]);
            }
            Tool::Scipy { workers } => {
                command = self.bench.python("oaconvolve.py");
                command.arg(workers.to_string()).args([input, response]);
            }
        }
        command.arg(output);
        Ok(command)
    }

    fn seconds(&self, job: Job) -> Result<f64> {
        let mut command = self.command(job)?;
        let start = Instant::now();
        let printed = output_of(&mut command)?;
        Ok(match job.tool {
            Tool::Scipy { .. } => printed.trim().parse()?,
            _ => start.elapsed().as_secs_f64(),
        })
    }

    /// Renders once, untimed, and checks the output's length and its last settled period. Returns
    /// the peak of resident memory in MB.
    fn check(&self, job: Job) -> Result<f64> {
        let name = job.name();
        eprintln!("measuring {name}");
        let peak_mb = peak_mb(&mut self.command(job)?).with_context(|| name.clone())?;
        let mut reader = WavReader::open(self.path("output"))?;
        let (frames, due) = (reader.duration() as usize, frames_of(job.minutes) + CASE.taps() - 1);
        ensure!(frames == due, "{name}: wrote {frames} frames, not {due}");
        reader.seek(((frames_of(job.minutes) / NOISE_PERIOD - 1) * NOISE_PERIOD) as u32)?;
        let samples: Vec<f32> =
            reader.samples().take(2 * NOISE_PERIOD).collect::<Result<_, _>>()?;
        let output: [Vec<f32>; 2] =
            [0, 1].map(|channel| samples[channel..].iter().step_by(2).copied().collect());
        let standard = if job.tool == Tool::Overhall { Standard::Overhall } else { Standard::Peer };
        CASE.truth().check(&name, &output.into(), standard)?;
        Ok(peak_mb)
    }
}

fn frames_of(minutes: usize) -> usize {
    minutes * 60 * CASE.rate as usize
}

/// Watches Linux's own high-water mark. The one that `wait` reports starts at the parent's size.
fn peak_mb(command: &mut Command) -> Result<f64> {
    let mut child = command.stdout(Stdio::null()).stderr(Stdio::null()).spawn()?;
    let mut peak_kib = f64::NAN;
    while child.try_wait()?.is_none() {
        let status = std::fs::read_to_string(format!("/proc/{}/status", child.id()));
        let value = status.as_deref().ok().and_then(|status| status.split_once("VmHWM:"));
        let value = value.and_then(|(_, rest)| rest.split_whitespace().next()?.parse().ok());
        peak_kib = value.unwrap_or(peak_kib);
        std::thread::sleep(Duration::from_millis(2));
    }
    ensure!(child.wait()?.success(), "failed: {command:?}");
    Ok(peak_kib * 1024.0 / 1e6)
}
