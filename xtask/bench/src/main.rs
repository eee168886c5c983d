//! Measures Overhall beside other convolvers, and prints the tables of `docs/performance.md`.
//!
//! `cargo xtask bench` installs the peers and runs this. Tables go to stdout, progress to stderr.
//! Overhall is measured as it ships: the plugin through its CLAP bundle, and the command.

mod block;
mod build;
mod case;
mod contender;
mod contenders;
mod host;
mod measure;
mod options;
mod report;
mod search;
mod sections;
mod stream;
mod tools;

use std::path::PathBuf;

use anyhow::Result;
use clap::Parser;

use options::Bench;
use report::Report;
use sections::{Section, editor, memory};

/// Measures Overhall beside other convolvers, and prints Markdown tables.
#[derive(Parser)]
#[command(bin_name = "cargo xtask bench")]
struct Arguments {
    /// What to measure; everything by default
    sections: Vec<Section>,
    #[command(flatten)]
    bench: Bench,
    /// A bundle and the states to open in it; the memory section runs this in a process of its own
    #[arg(long, hide = true, num_args = 2..)]
    weigh: Vec<PathBuf>,
    /// The same for the editor section, with one state
    #[arg(long, hide = true, num_args = 2)]
    edit: Vec<PathBuf>,
}

fn main() -> Result<()> {
    let Arguments { sections, bench, weigh, edit } = Arguments::parse();
    if let [bundle, states @ ..] = &weigh[..] {
        return memory::print_weight(bundle, states);
    }
    if let [bundle, state] = &edit[..] {
        return editor::print_figures(bundle, state);
    }
    report::print_machine()?;
    let mut report = Report::default();
    let all = <Section as clap::ValueEnum>::value_variants();
    for section in if sections.is_empty() { all } else { &sections } {
        section.run(&bench, &mut report)?;
    }
    report.print_targets();
    Ok(())
}
