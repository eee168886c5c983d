//! The parts of the benchmark. Each prints its tables, and adds its targets to the report.

mod change;
mod commands;
mod cpu;
pub mod editor;
mod formats;
mod limit;
mod load;
pub mod memory;
mod methods;
mod prepare;
mod render;
mod transform;

use anyhow::Result;

use crate::options::Bench;
use crate::report::Report;

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum Section {
    /// CPU time and callbacks of projects and single instances, beside the real-time peers
    Cpu,
    /// The same for stereo into 7.1.4, 7.1 into two ears, and 16 × 16, beside zita-convolver
    Matrix,
    /// How far the CPU time is from what memory and bare transforms allow
    Limit,
    /// One stage of the engine, beside the same stage built on realfft
    Transform,
    /// What odd blocks, 480 and 96 frames, and 96 kHz cost
    Awkward,
    /// What true stereo, ragged calls, silence, length, denormals and the controls cost
    Load,
    /// A change of response: its worst callback, its delay, and a bounce with it
    Change,
    /// What an instance weighs: memory, time to open, threads and state
    Memory,
    /// Saving and opening a project; opening the editor, its frames, and browsing 10,000 files
    Editor,
    /// The time from a file of each format to a response
    Formats,
    /// The time from a response to a running processor
    Prepare,
    /// File to file, beside ffmpeg's afir and SciPy's oaconvolve
    Render,
    /// Each format, shaping step and command, with responses of 1, 5 and 50 s
    Commands,
    /// The textbook methods, beside each other and beside SciPy
    Methods,
}

impl Section {
    pub fn run(self, bench: &Bench, report: &mut Report) -> Result<()> {
        match self {
            Self::Cpu => cpu::run(bench, report),
            Self::Matrix => cpu::run_matrices(bench, report),
            Self::Limit => limit::run(bench),
            Self::Transform => transform::run(bench),
            Self::Awkward => load::run_awkward(bench, report),
            Self::Load => load::run(bench, report),
            Self::Change => change::run(bench, report),
            Self::Memory => memory::run(bench, report),
            Self::Editor => editor::run(bench),
            Self::Formats => formats::run(bench),
            Self::Prepare => prepare::run(bench, report),
            Self::Render => render::run(bench, report),
            Self::Commands => commands::run(bench, report),
            Self::Methods => methods::run(bench, report),
        }
    }
}
