//! `cargo xtask`: sets up, builds, tests and packages Overhall.

mod arm;
mod bench;
mod bundle;
mod cross;
mod demo;
mod display;
mod hosts;
mod install;
mod lint;
mod lv2;
mod package;
mod screenshot;
mod setup;
mod steinberg;
mod studio;
mod system;
mod test;
mod tree;
mod windows;
mod workspace;
mod xruns;

use anyhow::Result;
use clap::Parser;

/// Sets up, builds, tests and packages Overhall
#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Set up, build, and render a phrase through the built-in hall
    Demo,
    /// Build the plugin's bundles and the command
    Bundle,
    /// Build the bundles and copy them into your plugin folders
    Install,
    /// Remove the bundles from your plugin folders
    Uninstall,
    /// Make this system's archive, and its .deb or installer, in target/dist
    Package(package::Args),
    /// On Linux: make the Windows archive and installer, and try them under Wine
    Windows(windows::Args),
    /// Set up, build, and run every test
    Test(test::Args),
    /// Run rustfmt, ruff, mypy, and clippy for all three systems
    Lint,
    /// Measure speed and memory beside other convolvers
    Bench(bench::Args),
    /// Synthesise the built-in spaces again
    Impulses,
    /// Try the bundles in Ardour and Qtractor
    Hosts,
    /// Retake docs/editor.png
    Screenshot,
    /// Count the xruns of `overhall live` on JACK, beside a pass-through client's
    Xruns(xruns::Args),
}

fn main() -> Result<()> {
    let task = Task::parse();
    workspace::enter()?;
    match task {
        Task::Demo => demo::run(),
        Task::Bundle => bundle::run(),
        Task::Install => install::install(),
        Task::Uninstall => install::uninstall(),
        Task::Package(args) => package::run(&args),
        Task::Windows(args) => windows::run(&args),
        Task::Test(args) => test::run(&args),
        Task::Screenshot => screenshot::run(),
        Task::Xruns(args) => xruns::run(&args),
        Task::Lint => lint::run(),
        Task::Bench(args) => bench::run(&args),
        Task::Hosts => hosts::run(),
        Task::Impulses => workspace::run(workspace::cargo("run").args([
            "-p",
            "overhall-synth",
            "--",
            "spaces",
            "impulses/audio",
        ])),
    }
}
