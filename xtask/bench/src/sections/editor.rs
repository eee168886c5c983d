//! Saving and opening a project, and the CPU time of the editor.
//!
//! The editor runs in a process of its own, on a virtual display and with preferences of its own.
//! The time of the software that stands in for a graphics card is left out where it has a thread.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::thread::sleep;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use cpu_time::ThreadTime;
use overhall_testing::host::Instance as _;
use tempfile::TempDir;

use crate::block::Block;
use crate::case::Case;
use crate::host::{self, Instance};
use crate::measure::median;
use crate::options::Bench;
use crate::report::{print_table, row};
use crate::tools::{output_of, work_folder, write_wav};

const SECONDS: [f64; 2] = [2.0, 60.0];
const FILES: usize = 10_000;
const BLOCK: usize = 512;
const TICK: Duration = Duration::from_millis(250);
/// Less CPU time than this in a tick counts as rest.
const REST_S: f64 = 0.004;
/// What a user does, as `xdotool` is told it. The last search matches a tenth of the files.
const BROWSING: [&str; 2] =
    ["mousemove 165 77 click 1", "mousemove 90 114 click 1 type --delay 150 take-7"];

pub fn run(bench: &Bench) -> Result<()> {
    let (mut projects, mut editors) = (Vec::new(), Vec::new());
    let folder = TempDir::new_in(work_folder()?)?;
    prepare_user(folder.path())?;
    for length in SECONDS {
        let case = Case { seconds: length, ..Case::USUAL };
        for build in bench.builds()? {
            let name = format!("{length} s stereo, {}", build.name);
            let (library, state) = (host::load(&build.bundle), build.state(case, 0, "")?);
            let round = |_| {
                let mut plugin = Instance::new(&library);
                [
                    thread_seconds(|| plugin.restore(&state)),
                    thread_seconds(|| plugin.plugin.save()),
                    thread_seconds(|| plugin.plugin.save()),
                ]
            };
            let rounds: Vec<_> = (0..bench.rounds()).map(round).collect();
            projects.push(row(
                &name,
                (0..3).map(|at| 1e3 * median(rounds.iter().map(|it| it[at]).collect())),
            ));

            let file = folder.path().join("state");
            fs::write(&file, state)?;
            // Each run measures the files anew.
            fs::remove_file(folder.path().join("overhall/figures.json")).ok();
            let mut command = Command::new("xvfb-run");
            command
                .args(["--auto-servernum", "--server-args=-screen 0 1600x1000x24 -nolisten tcp"]);
            command.env("XDG_CONFIG_HOME", folder.path()).env("LP_NUM_THREADS", "1");
            command.arg(std::env::current_exe()?).arg("--edit").arg(&build.bundle).arg(file);
            let figures: Result<Vec<f64>, _> =
                output_of(&mut command)?.split_whitespace().map(str::parse).collect();
            editors.push(row(&name, figures?));
        }
    }
    print_table(
        "A project's state, in ms of CPU",
        &["response", "opening", "first save", "later saves"],
        &projects,
    );
    let head = [
        "response",
        "first opening",
        "opening again",
        "each idle second",
        "each second of audio",
        "listing 10,000 files",
        "searching them",
    ];
    print_table("The editor, in ms of CPU", &head, &editors);
    Ok(())
}

fn thread_seconds<T>(work: impl FnOnce() -> T) -> f64 {
    let start = ThreadTime::now();
    let _result = std::hint::black_box(work());
    start.elapsed().as_secs_f64()
}

/// Preferences whose last folder has [`FILES`] responses.
fn prepare_user(folder: &Path) -> Result<()> {
    let (files, case) = (folder.join("responses"), Case { seconds: 1.0, ..Case::USUAL });
    fs::create_dir_all(&files)?;
    fs::create_dir_all(folder.join("overhall"))?;
    let file = |number: usize| -> PathBuf { files.join(format!("hall take-{number}.wav")) };
    write_wav(&file(0), case.rate, &case.response(0), case.taps())?;
    (1..FILES).try_for_each(|number| fs::hard_link(file(0), file(number)))?;
    Ok(fs::write(folder.join("overhall/editor.json"), format!(r#"{{"folder": {files:?}}}"#))?)
}

/// Prints one row of the editor's table.
pub fn print_figures(bundle: &Path, state: &Path) -> Result<()> {
    let xdotool = |script: &str| output_of(Command::new("xdotool").args(script.split(' ')));
    let place = xdotool("mousemove 1500 900 getmouselocation")?;
    let root = place.rsplit(':').next().context("no root window")?.trim().parse()?;
    let mut instance = Instance::new(&host::load(bundle));
    instance.restore(&fs::read(state)?)?;
    instance.activate(Case::USUAL.rate, BLOCK);

    let mut clock = Clock(0.0);
    for is_open in [false, true] {
        if is_open {
            instance.plugin.close_editor();
        }
        clock.lap()?;
        ensure!(instance.plugin.open_editor(root, 1.0), "the editor did not open");
        print!("{} ", clock.until_rest()? * 1e3);
    }
    sleep(8 * TICK);
    let idle = clock.lap()? / 2.0;

    let (input, mut output) = (Case::USUAL.input(), vec![vec![0.0; BLOCK]; 2]);
    let (begun, block_s) = (Instant::now(), BLOCK as f64 / Case::USUAL.rate);
    for number in 0..(2.0 / block_s) as usize {
        let start = number * BLOCK % (input[0].len() - BLOCK);
        instance.process(Block { input: &input, start, output: &mut output, frames: BLOCK });
        sleep(Duration::from_secs_f64(number as f64 * block_s).saturating_sub(begun.elapsed()));
    }
    let busy = clock.lap()? / begun.elapsed().as_secs_f64();
    clock.until_rest()?;

    print!("{} {}", idle * 1e3, busy * 1e3);
    for script in BROWSING {
        xdotool(script)?;
        print!(" {}", clock.until_rest()? * 1e3);
    }
    instance.plugin.close_editor();
    Ok(())
}

/// Reads the editor's CPU time in laps.
struct Clock(f64);

impl Clock {
    fn lap(&mut self) -> Result<f64> {
        let now = cpu_s()?;
        Ok(now - std::mem::replace(&mut self.0, now))
    }

    fn until_rest(&mut self) -> Result<f64> {
        let (mut sum, mut rests) = (0.0, 0);
        for _ in 0..240 {
            sleep(TICK);
            let lap = self.lap()?;
            (sum, rests) = (sum + lap, if lap < REST_S { rests + 1 } else { 0 });
            if rests == 4 {
                return Ok(sum);
            }
        }
        anyhow::bail!("the editor does not come to rest")
    }
}

/// Of every thread but this one, which is the host's, and the software renderer's.
fn cpu_s() -> Result<f64> {
    let mut nanoseconds = 0.0;
    for task in fs::read_dir("/proc/self/task")?.flatten() {
        let read = |name| fs::read_to_string(task.path().join(name)).unwrap_or_default();
        if task.file_name() != *std::process::id().to_string()
            && !read("comm").starts_with("llvmpipe")
        {
            nanoseconds +=
                read("schedstat").split(' ').next().and_then(|it| it.parse().ok()).unwrap_or(0.0);
        }
    }
    Ok(nanoseconds / 1e9)
}
