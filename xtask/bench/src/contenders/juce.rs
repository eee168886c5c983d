//! JUCE's convolver, in a Python process that runs `peers/juce.py` and waits for its turns.

use std::io::{BufRead, BufReader, Lines, Write};
use std::process::{Child, ChildStdout, Stdio};

use anyhow::{Context, Result};
use overhall_testing::Channels;
use tempfile::TempDir;

use super::entry::{Entry, trial};
use crate::case::{Case, NOISE_PERIOD};
use crate::contender::Contender;
use crate::options::Bench;
use crate::search::{self, Axis};
use crate::tools::work_folder;

pub const NAME: &str = "JUCE";

/// Its work repeats every three partitions at most, and a timing covers a whole number of those.
const SLICE_PARTITIONS: usize = 12;

struct Juce {
    python: Child,
    replies: Lines<BufReader<ChildStdout>>,
    folder: TempDir,
    taps: usize,
    slice_frames: usize,
}

pub fn best(bench: &Bench, case: Case) -> Result<Entry> {
    let mut juce = Juce::start(bench, case)?;
    let axes = [Axis::powers_of_two(case.block, 1 << 15, 8 * case.block)];
    let [partition] = search::best(bench, &format!("{NAME}, {}", case.name()), axes, |[size]| {
        juce.prepare(size)?;
        trial(case, &mut juce)
    })?;
    juce.prepare(partition)?;
    Ok(Entry::peer(NAME, format!("prepared for {partition} frames"), juce))
}

impl Juce {
    fn start(bench: &Bench, case: Case) -> Result<Self> {
        let folder = TempDir::new_in(work_folder()?)?;
        let paths = ["response", "input", "output"].map(|name| folder.path().join(name));
        for (path, samples) in paths.iter().zip([case.response(0).concat(), case.input().concat()])
        {
            let bytes: Vec<u8> = samples.into_iter().flat_map(f32::to_ne_bytes).collect();
            std::fs::write(path, bytes)?;
        }
        let mut command = bench.python("juce.py");
        command.args(paths).args([case.rate.to_string(), case.block.to_string()]);
        let mut python = (command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn())
            .with_context(|| format!("cannot start {}", bench.python.display()))?;
        let replies = BufReader::new(python.stdout.take().context("no pipe from Python")?).lines();
        Ok(Self { python, replies, folder, taps: case.taps(), slice_frames: 0 })
    }

    fn prepare(&mut self, partition: usize) -> Result<()> {
        self.slice_frames = SLICE_PARTITIONS * partition.max(1024);
        self.ask("prepare", partition).map(drop)
    }

    /// Returns the CPU seconds that the command took.
    fn ask(&mut self, command: &str, number: usize) -> Result<f64> {
        const STOPPED: &str = "juce.py stopped; it needs a Python with pedalboard";
        writeln!(self.python.stdin.as_mut().context(STOPPED)?, "{command} {number}")
            .context(STOPPED)?;
        Ok(self.replies.next().context(STOPPED)??.parse()?)
    }
}

impl Contender for Juce {
    fn settled_output(&mut self) -> Result<Channels> {
        self.ask("capture", self.taps.next_multiple_of(NOISE_PERIOD) + NOISE_PERIOD)?;
        let bytes = std::fs::read(self.folder.path().join("output"))?;
        let mut left: Vec<f32> =
            bytes.as_chunks().0.iter().map(|x| f32::from_ne_bytes(*x)).collect();
        let right = left.split_off(left.len() / 2);
        Ok(vec![left, right])
    }

    fn cost_ns(&mut self) -> Result<f64> {
        Ok(self.ask("run", self.slice_frames)? * 1e9 / self.slice_frames as f64)
    }

    /// A call from Python costs more than some callbacks do.
    fn callback_passes(&mut self) -> Vec<Vec<f64>> {
        Vec::new()
    }
}

impl Drop for Juce {
    fn drop(&mut self) {
        // Waiting closes its stdin first, which ends it.
        let _ = self.python.wait();
    }
}
