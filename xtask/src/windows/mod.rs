//! Makes the Windows release on Linux, and tries it under Wine.
//!
//! The tests find what they try by their own place, so the zip is unpacked into a folder that looks
//! like `target/`:
//!
//! ```text
//! target/windows/trial/release/overhall.exe    from the zip
//!                      release/deps/           the test programs
//!                      bundled/                from the zip
//!                      venv/Scripts/           Python, with pedalboard
//! ```

mod installer;
mod wine;

use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{env, fs};

use anyhow::{Context, Result, ensure};
use cargo_metadata::Message;
use wine::{Graphics, Screen, Wine, windows_path};

use crate::cross::{self, Purpose};
use crate::package::{self, Build};
use crate::system::System;
use crate::workspace::Running;
use crate::{bundle, lv2, setup, tree, workspace};

const TARGET: &str = "x86_64-pc-windows-gnu";
const PACKAGES: &[&str] = &[
    "ffmpeg",
    "flac",
    "gcc-mingw-w64-x86-64-win32|gcc-mingw-w64-x86-64",
    "nsis",
    "sox",
    "unzip",
    "wine",
    "wine64",
    "zip",
];

/// The test program that needs a pointer, a keyboard and a screen to itself.
const DESKTOP_TESTS: &str = "windows";
/// Other test programs may have no test for Windows.
const NEVER_EMPTY: [&str; 2] = ["command", "bundle"];

/// Screens besides the usual one, and the tests in `tests/tests/windows` for each.
const SCREENS: [(Screen, &str); 4] = [
    (Screen { dpi: 144, ..Screen::USUAL }, "screens::"),
    (Screen { size: "1366x768", ..Screen::USUAL }, "screens::"),
    (Screen { graphics: Graphics::Ancient, ..Screen::USUAL }, "no_graphics::"),
    (Screen { graphics: Graphics::Missing, ..Screen::USUAL }, "no_graphics::"),
];

#[derive(clap::Args)]
pub struct Args {
    /// Make the zip and the installer, and try neither
    #[arg(long)]
    untried: bool,
}

pub fn run(args: &Args) -> Result<()> {
    ensure!(
        System::THIS == System::Linux,
        "this is for Linux; on Windows, use `test` and `package`"
    );
    setup::build_packages()?;
    setup::packages(&[setup::DISPLAY_PACKAGES, PACKAGES].concat())?;

    let for_windows = cross::cargo_arguments(TARGET, Purpose::Link)?;
    let tests = compile(&for_windows, "--tests")?;
    let linux_tests = compile(&[], &format!("--test={DESKTOP_TESTS}"))?;
    bundle::wrap()?;
    let build = Build {
        system: System::Windows,
        architecture: "x86_64",
        targets: vec![TARGET.to_owned()],
        folder: workspace::target().join(TARGET).join("release"),
        windowless: None,
    };
    let folder = build.gather()?;
    let zip = package::archive(System::Windows, &folder)?;
    let installer = package::installer::make(&folder)?;

    if !args.untried {
        let mut trial = Trial::new(&zip, &tests)?;
        trial.run(&tests, &linux_tests[0].file, &installer)?;
        println!("\nAll passed under Wine.\n{}", home().join("editor.png").display());
    }
    println!("{}\n{}", zip.display(), installer.display());
    Ok(())
}

fn home() -> PathBuf {
    workspace::target().join("windows")
}

struct TestProgram {
    name: String,
    file: PathBuf,
    /// That of its package, where cargo would run it.
    folder: PathBuf,
}

impl TestProgram {
    fn place_in(&self, trial: &Path) -> PathBuf {
        trial.join("release/deps").join(self.file.file_name().unwrap_or_default())
    }
}

/// Builds the release and the test programs that `selection` names. The selection of packages is
/// that of `cargo xtask test`, so that nothing is compiled again.
fn compile(target: &[String], selection: &str) -> Result<Vec<TestProgram>> {
    let mut build = workspace::cargo("build");
    build.args(target).args(["--workspace", "--exclude=xtask", "--lib", "--bin=overhall"]);
    build.args(["--bin", lv2::DESCRIBER, selection, "--message-format=json-render-diagnostics"]);
    let messages = workspace::output(&mut build)?;
    let programs = Message::parse_stream(messages.as_bytes()).filter_map(|message| match message {
        Ok(Message::CompilerArtifact(it)) if it.profile.test => Some(TestProgram {
            name: it.target.name,
            file: it.executable?.into(),
            folder: it.manifest_path.parent()?.into(),
        }),
        _ => None,
    });
    Ok(programs.collect())
}

struct Trial {
    wine: Wine,
    folder: PathBuf,
    /// The zip's one folder.
    unpacked: PathBuf,
    /// What has failed so far.
    misses: Vec<String>,
}

impl Trial {
    fn new(zip: &Path, tests: &[TestProgram]) -> Result<Self> {
        let folder = home().join("trial");
        for old in ["unpacked", "release", "bundled", "exchange", "../editor.png"] {
            tree::remove(&folder.join(old))?;
        }
        fs::create_dir_all(folder.join("exchange"))?;
        let unpacked = folder.join("unpacked");
        workspace::run(Command::new("unzip").arg("-q").arg(zip).arg("-d").arg(&unpacked))?;
        let unpacked = unpacked.join(zip.file_stem().unwrap_or_default());
        for (name, to) in
            [("overhall.exe", "release"), (bundle::CLAP, "bundled"), (bundle::VST3, "bundled")]
        {
            tree::copy(&unpacked.join(name), &folder.join(to).join(name))?;
        }
        for test in tests {
            tree::copy(&test.file, &test.place_in(&folder))?;
        }
        wine::python(&folder.join("venv/Scripts"))?;
        Ok(Self { wine: Wine::start(home().join("wine"))?, folder, unpacked, misses: Vec::new() })
    }

    fn run(&mut self, tests: &[TestProgram], linux_test: &Path, installer: &Path) -> Result<()> {
        let exchange = self.folder.join("exchange");
        let on_linux = |filter: &str| {
            let mut test = Command::new(linux_test);
            test.env("OVERHALL_TEST_EXCHANGE", &exchange).args(["--ignored", filter]);
            test
        };
        // There is one pointer and one keyboard.
        let all = ["--include-ignored", "--test-threads=1"];
        let saving = "exchange::projects_are_saved";
        let opening = "exchange::the_other_system";

        // As `cargo xtask test` runs them on Windows.
        for test in tests {
            let what = format!("{} in {}", test.name, test.folder.display());
            let least = usize::from(NEVER_EMPTY.contains(&test.name.as_str()));
            self.test(&what, self.program(test, &[]), least);
        }
        let desktop = tests.iter().find(|test| test.name == DESKTOP_TESTS);
        let desktop = desktop.context("cargo built no tests of the desktop")?;
        self.test("saving on Linux", on_linux(saving), 1);
        let usual = self.program(desktop, &[&all[..], &["--skip=no_graphics::"]].concat());
        self.test("the plugins", usual, 1);
        self.test("opening on Linux", on_linux(opening), 1);

        let python = self.folder.join("venv/Scripts/python.exe");
        let installed = installer::try_it(&self.wine, installer, &self.unpacked, &python);
        self.note("the installer", installed);

        for (screen, filter) in SCREENS {
            self.wine.change_screen(screen)?;
            let what = format!("{filter} at {} and {} dpi", screen.size, screen.dpi);
            self.test(&what, self.program(desktop, &[&all[..], &[filter]].concat()), 1);
        }
        ensure!(self.misses.is_empty(), "under Wine, these failed:\n{}", self.misses.join("\n"));
        Ok(())
    }

    fn program(&self, program: &TestProgram, arguments: &[&str]) -> Command {
        let mut test = self.wine.command(program.place_in(&self.folder));
        test.current_dir(&program.folder);
        test.env("OVERHALL_TEST_EXCHANGE", windows_path(&self.folder.join("exchange")));
        test.env("OVERHALL_TEST_PICTURES", windows_path(&home()));
        if let Some(audio) =
            env::var_os("OVERHALL_TEST_AUDIO").and_then(|it| fs::canonicalize(it).ok())
        {
            test.env("OVERHALL_TEST_AUDIO", windows_path(&audio));
        }
        test.args(arguments);
        test
    }

    fn test(&mut self, what: &str, test: Command, least: usize) {
        println!("\nTrying {what}");
        self.note(what, run_tests(test, least));
    }

    fn note(&mut self, what: &str, outcome: Result<()>) {
        self.misses.extend(outcome.err().map(|error| format!("{what}: {error:#}")));
    }
}

/// A run also fails if it gives no result, or fewer than `least` tests pass: its filter is wrong, or it
/// has crashed.
fn run_tests(mut program: Command, least: usize) -> Result<()> {
    let mut running = Running::start(program.stdin(Stdio::null()).stdout(Stdio::piped()))?;
    let mut passed: Option<usize> = None;
    for line in BufReader::new(running.0.stdout.take().context("no pipe")?).lines() {
        let line = line?;
        println!("{line}");
        if let Some(result) = line.strip_prefix("test result: ok. ") {
            passed = result.split(' ').next().and_then(|count| count.parse().ok());
        }
    }
    let status = running.0.wait()?;
    ensure!(status.success(), "{status}");
    ensure!(passed.is_some_and(|passed| passed >= least), "no test passed");
    Ok(())
}
