//! Measures Overhall beside other convolvers, and prints the tables of `docs/performance.md`.
//!
//! `cargo xtask bench` installs the peers and runs this. Tables go to stdout, progress to stderr.

mod case;
mod chart;
mod contenders;
mod measure;
mod report;
mod search;
mod sections;
mod stream;

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use clap::Parser;

use report::Report;
use sections::Section;

/// Measures Overhall beside other convolvers, and prints Markdown tables.
#[derive(Parser)]
#[command(bin_name = "cargo xtask bench")]
pub struct Bench {
    /// What to measure; everything by default
    sections: Vec<Section>,
    /// Takes fewer rounds, and reuses the peers' best settings from an earlier run
    #[arg(long)]
    quick: bool,
    /// Leaves out the peers
    #[arg(long)]
    alone: bool,
    /// Measures only the cases whose name contains this; may be repeated
    #[arg(long, value_name = "TEXT")]
    only: Vec<String>,
    /// Where the cpu section draws its chart
    #[arg(long, value_name = "FILE.svg")]
    chart: Option<PathBuf>,
    /// A Python that has pedalboard and SciPy
    #[arg(long, value_name = "PATH", default_value = "python3")]
    python: PathBuf,
}

impl Bench {
    /// How many timings each median is taken over.
    fn rounds(&self) -> usize {
        if self.quick { 5 } else { 11 }
    }

    fn wants(&self, case: &str) -> bool {
        let wanted = self.only.is_empty() || self.only.iter().any(|text| case.contains(text));
        if wanted {
            eprintln!("measuring {case}");
        }
        wanted
    }

    /// Runs one of the scripts in `peers/`.
    fn python(&self, script: &str) -> Command {
        let mut command = Command::new(&self.python);
        command.arg(peer_source(script));
        command
    }
}

fn peer_source(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("peers").join(name)
}

/// A folder beside the executable, for what the benchmark builds, remembers and renders.
fn work_folder() -> Result<PathBuf> {
    let folder = std::env::current_exe()?.with_file_name("bench");
    std::fs::create_dir_all(&folder).with_context(|| folder.display().to_string())?;
    Ok(folder)
}

/// Runs a command to its end, and returns its stdout.
fn output_of(command: &mut Command) -> Result<String> {
    let program = command.get_program().display().to_string();
    let output = command.output().with_context(|| format!("cannot start {program}"))?;
    let errors = String::from_utf8_lossy(&output.stderr);
    ensure!(output.status.success(), "{program} failed ({}): {errors}", output.status);
    Ok(String::from_utf8_lossy(&output.stdout).into_owned())
}

fn main() -> Result<()> {
    let bench = Bench::parse();
    report::print_machine()?;
    let mut report = Report::default();
    let all = <Section as clap::ValueEnum>::value_variants();
    for section in if bench.sections.is_empty() { all } else { &bench.sections } {
        section.run(&bench, &mut report)?;
    }
    report.print_targets();
    Ok(())
}
