//! `live --no-window`, on servers and devices that each test sets up for itself.

#![cfg(target_os = "linux")]

mod alsa;
mod jack;
mod servers;
mod sink;

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::{Child, Command};
use std::thread::sleep;
use std::time::{Duration, Instant};

use overhall_tests::Channels;
use overhall_tests::signal::residue_db;

use crate::support::*;

#[track_caller]
fn wait_for(what: &str, mut is_done: impl FnMut() -> bool) {
    let deadline = Instant::now() + Duration::from_secs(90);
    while !is_done() {
        assert!(Instant::now() < deadline, "gave up waiting for {what}");
        sleep(Duration::from_millis(50));
    }
}

/// The worst channel's.
fn difference_db(heard: &[Vec<f32>], rendered: &[Vec<f32>]) -> f64 {
    assert_eq!((heard.len(), heard[0].len()), (rendered.len(), rendered[0].len()));
    let of = |(heard, rendered): (&Vec<f32>, &Vec<f32>)| match rendered.iter().any(|&x| x != 0.0) {
        true => residue_db(heard, &Vec::from_iter(rendered.iter().map(|&x| f64::from(x)))),
        false if heard.iter().all(|x| x.abs() < 1e-7) => f64::NEG_INFINITY,
        false => 0.0,
    };
    heard.iter().zip(rendered).map(of).fold(f64::NEG_INFINITY, f64::max)
}

/// Two lows and two highs. Returns the flag for it.
fn write_crossover(desk: &Desk) -> &'static str {
    desk.write("ways.wav", &[vec![0.25, 0.5, 0.25], vec![-0.25, 0.5, -0.25]]);
    let cell = |output: usize| {
        let (input, way) = (output % 2 + 1, output / 2 + 1);
        format!("/impulse/read {input} {} 1 0 0 0 {way} ways.wav\n", output + 1)
    };
    let text = "/convolver/new 2 4 64 64\n".to_owned() + &String::from_iter((0..4).map(cell));
    fs::write(desk.path("crossover.conf"), text).unwrap();
    "--ir crossover.conf"
}

/// Waits until a growing file of bare floats has `frames` from its first sound on. The engine's
/// rounding may come earlier in the same block.
#[track_caller]
fn from_first_sound(file: &Path, channels: usize, frames: usize) -> Channels {
    let mut samples = Vec::new();
    wait_for("the sound", || {
        let bytes = fs::read(file).unwrap_or_default();
        let all = Vec::from_iter(bytes.as_chunks().0.iter().map(|&it| f32::from_le_bytes(it)));
        let first = all.iter().position(|sample| sample.abs() > 1e-6).unwrap_or(all.len());
        samples = all[first / channels * channels..].to_vec();
        samples.len() >= frames * channels
    });
    let channel = |at| samples.iter().skip(at).step_by(channels).take(frames).copied().collect();
    (0..channels).map(channel).collect()
}

/// A program in the background, which is asked to end when this is dropped.
struct Running {
    child: Child,
    log: PathBuf,
}

impl Running {
    /// Its user's folder is in the desk's.
    fn start(desk: &Desk, name: &str, mut command: Command) -> Self {
        let log = desk.path(&format!("{name}.log"));
        let file = File::create(&log).unwrap();
        command.env("XDG_CONFIG_HOME", desk.path("user"));
        let child = command.stdout(file.try_clone().unwrap()).stderr(file).spawn();
        Self { child: child.expect("run `cargo xtask test`, which installs it"), log }
    }

    fn said(&self) -> String {
        fs::read_to_string(&self.log).unwrap()
    }

    #[track_caller]
    fn wait_to_say(&mut self, text: &str, times: usize) {
        wait_for(text, || {
            let has_ended = self.child.try_wait().unwrap().is_some();
            let has_said = self.said().matches(text).count() >= times;
            assert!(has_said || !has_ended, "it has ended: {}", self.said());
            has_said
        });
    }

    /// Returns its exit code.
    fn end(&mut self, signal: &str) -> Option<i32> {
        if self.child.try_wait().unwrap().is_none() {
            Command::new("kill").args([signal, &self.child.id().to_string()]).status().unwrap();
        }
        self.child.wait().unwrap().code()
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        self.end("-TERM");
        if std::thread::panicking() {
            println!("{}:\n{}", self.log.display(), self.said());
        }
    }
}
