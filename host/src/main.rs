//! The `overhall` command. Each subcommand is a module with an `Args` and a `run`.

mod buses;
mod capture;
mod completions;
mod convolve;
#[cfg(feature = "devices")]
mod device;
#[cfg(feature = "devices")]
mod devices;
mod export;
#[cfg(all(target_os = "linux", target_env = "gnu"))]
mod heap;
mod impulses;
mod info;
mod input;
mod library;
#[cfg(feature = "devices")]
mod live;
mod matching;
mod output;
#[cfg(feature = "devices")]
mod play;
mod preset;
mod presets;
mod render;
mod sound;
mod sweep;
mod terminal;

use std::env;
use std::ffi::OsString;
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
    Render(render::Args),
    #[cfg(feature = "devices")]
    Play(play::Args),
    #[cfg(feature = "devices")]
    Live(live::Args),
    Export(export::Args),
    Preset(preset::Args),
    Presets(presets::Args),
    Info(info::Args),
    Sweep(sweep::Args),
    Capture(capture::Args),
    Match(matching::Args),
    Convolve(convolve::Args),
    Impulses(impulses::Args),
    Library(library::Args),
    #[cfg(feature = "devices")]
    Devices(devices::Args),
    Completions(completions::Args),
}

/// macOS opens an app without arguments, and `Overhall.app` is `overhall live`.
fn arguments() -> Vec<OsString> {
    let mut arguments = Vec::from_iter(env::args_os());
    let is_in_an_app =
        || env::current_exe().is_ok_and(|it| it.ends_with("Contents/MacOS/Overhall"));
    if cfg!(target_os = "macos") && arguments.len() == 1 && is_in_an_app() {
        arguments.push("live".into());
    }
    arguments
}

fn main() -> ExitCode {
    let command = match Cli::try_parse_from(arguments()) {
        Ok(cli) => cli.command,
        Err(error) => terminal::exit_with_usage(&error),
    };
    let is_offline = matches!(command, Command::Render(_) | Command::Export(_) | Command::Info(_));
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    let map_heap = is_offline.then(heap::prepare);
    terminal::hide_caught_panics();
    output::clean_up_on_signals();
    // Started on first use, the pool could only panic.
    if is_offline && let Err(error) = rayon::ThreadPoolBuilder::new().build_global() {
        return terminal::fail(&anyhow::anyhow!(
            "there is not enough memory for a thread: {error}"
        ));
    }
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    map_heap.into_iter().for_each(rayon::spawn);
    let result = match command {
        Command::Render(args) => render::run(args),
        #[cfg(feature = "devices")]
        Command::Play(args) => play::run(args),
        #[cfg(feature = "devices")]
        Command::Live(args) => live::run(args),
        Command::Export(args) => export::run(args),
        Command::Preset(args) => preset::run(args),
        Command::Presets(args) => presets::run(args),
        Command::Info(args) => info::run(args),
        Command::Sweep(args) => sweep::run(args),
        Command::Capture(args) => capture::run(args),
        Command::Match(args) => matching::run(args),
        Command::Convolve(args) => convolve::run(args),
        Command::Impulses(args) => impulses::run(args),
        Command::Library(args) => library::run(args),
        #[cfg(feature = "devices")]
        Command::Devices(args) => devices::run(args),
        Command::Completions(args) => completions::run(args),
    };
    result.map_or_else(|error| terminal::fail(&error), |()| ExitCode::SUCCESS)
}
