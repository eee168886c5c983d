//! The `overhall` command. Each subcommand is a module with an `Args` and a `run`.

#![forbid(unsafe_code)]

mod completions;

mod terminal;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

const EXAMPLES: &str = "\
Examples:
  overhall render voice.wav -o wet.wav --ir cathedral --mix 30
  overhall play guitar.wav --ir my-cabinet.wav
  overhall help render";

#[derive(Parser)]
#[command(name = "overhall", version, about, after_help = EXAMPLES, max_term_width = 100)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Completions(completions::Args),
}

fn main() -> ExitCode {
    let result = match Cli::parse().command {
        Command::Completions(args) => completions::run(args),
    };
    result.map_or_else(|error| terminal::fail(&error), |()| ExitCode::SUCCESS)
}
