//! `overhall completions`

use clap::CommandFactory;

use crate::terminal;

const EXAMPLES: &str = "\
Examples:
  overhall completions bash > ~/.local/share/bash-completion/completions/overhall
  overhall completions fish > ~/.config/fish/completions/overhall.fish
  overhall completions zsh > ~/.zfunc/_overhall";

/// Print a completion script for a shell
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The shell that will read the script
    shell: clap_complete::Shell,
}

pub fn run(args: Args) -> anyhow::Result<()> {
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut crate::Cli::command(), "overhall", &mut script);
    terminal::print(String::from_utf8(script)?)
}
