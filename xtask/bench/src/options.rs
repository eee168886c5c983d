//! What a run was asked to do.

use std::path::PathBuf;
use std::process::Command;

use anyhow::Result;

use crate::build::Build;
use crate::tools::peer_source;

#[derive(clap::Args)]
pub struct Bench {
    /// Takes fewer rounds, and reuses the peers' best settings from an earlier run
    #[arg(long)]
    pub quick: bool,
    /// Leaves out the peers that packages offer
    #[arg(long)]
    pub alone: bool,
    /// Also races the convolver in this shared library, which has the interface of
    /// xtask/bench/peers/convolver.h; may be repeated
    #[arg(long, value_name = "LIBRARY")]
    pub peer: Vec<PathBuf>,
    /// Measures only the cases whose name contains this; may be repeated
    #[arg(long, value_name = "TEXT")]
    only: Vec<String>,
    /// Also measures another build: a folder with its `overhall` and its `Overhall.clap`
    #[arg(long, value_name = "FOLDER")]
    baseline: Option<PathBuf>,
    /// Where the cpu section draws its chart
    #[arg(long, value_name = "FILE.svg")]
    pub chart: Option<PathBuf>,
    /// A Python that has pedalboard, SciPy and Matplotlib
    #[arg(long, value_name = "PATH", default_value = "python3")]
    pub python: PathBuf,
}

impl Bench {
    /// How many timings each median is taken over.
    pub fn rounds(&self) -> usize {
        if self.quick { 5 } else { 11 }
    }

    /// The same for paced callbacks, which take their real time.
    pub fn paced_rounds(&self) -> usize {
        if self.quick { 3 } else { 7 }
    }

    pub fn wants(&self, case: &str) -> bool {
        let wanted = self.only.is_empty() || self.only.iter().any(|text| case.contains(text));
        if wanted {
            eprintln!("measuring {case}");
        }
        wanted
    }

    /// The build that is measured.
    pub fn build(&self) -> Result<Build> {
        Build::beside_this_program()
    }

    /// That build, and then the baseline if there is one.
    pub fn builds(&self) -> Result<Vec<Build>> {
        Ok([self.build()?]
            .into_iter()
            .chain(self.baseline.as_deref().map(Build::baseline))
            .collect())
    }

    /// Runs one of the scripts in `peers/`.
    pub fn python(&self, script: &str) -> Command {
        let mut command = Command::new(&self.python);
        command.arg(peer_source(script));
        command
    }
}
