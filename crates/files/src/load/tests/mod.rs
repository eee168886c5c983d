mod equalisers;
mod joining;
mod judging;
mod roles;

use std::f32::consts::SQRT_2;
use std::path::PathBuf;

use overhall_audio_file::Bits;
use overhall_testing::{Channels, decaying_noise};
use tempfile::TempDir;

use super::*;
use overhall_reverb::bus::{Bus, Speaker};
use overhall_reverb::settings::{Layout, Normalize, Setting, Settings};
use overhall_reverb::shape::{Format, Shaped, shape};

const RATE: u32 = 48_000;

struct Folder(TempDir);

impl Folder {
    fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    fn write(&self, name: &str, channels: &[Vec<f32>]) -> PathBuf {
        // The temporary folder's own name is random, and could spell a hint.
        let path = self.0.path().join("files").join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        let wav = self.0.path().join("new.wav");
        overhall_audio_file::write(&wav, RATE, channels, Bits::Float32).unwrap();
        std::fs::rename(wav, &path).unwrap();
        path
    }

    /// A mono file for each of `tags`, in the place of the `*`.
    fn write_set(&self, pattern: &str, tags: &str, channels: &[Vec<f32>]) -> Vec<PathBuf> {
        let files = tags.split('|').zip(channels.chunks(1));
        files.map(|(tag, taps)| self.write(&pattern.replace('*', tag), taps)).collect()
    }
}

fn reading(loaded: &Loaded) -> Reading {
    loaded.response.read(Layout::Auto).0
}

/// Separate tails at these levels, and in each channel a click at a frame and a level.
fn room(seed: u64, tails: [f32; 4], clicks: [(usize, f32); 4]) -> Channels {
    let mut channels = decaying_noise(seed, 4, 12_000);
    for ((taps, tail), (at, click)) in channels.iter_mut().zip(tails).zip(clicks) {
        taps.iter_mut().for_each(|tap| *tap *= tail);
        taps[..200].fill(0.0);
        taps[at] += click;
    }
    channels
}

/// A plane wave and a diffuse tail, with W at this gain.
fn field(seed: u64, reading: &Reading, w: f32, (azimuth, elevation): (f32, f32)) -> Channels {
    let ((y, x), (z, level)) = (azimuth.to_radians().sin_cos(), elevation.to_radians().sin_cos());
    let (x, y, third) = (x * level, y * level, 1.0 / 3f32.sqrt());
    let gains = if *reading == Reading::Fuma { [w, x, y, z] } else { [w, y, z, x] };
    room(seed, [w, third, third, third], gains.map(|gain| (200, gain)))
}

impl Folder {
    fn text(&self, name: &str, text: &str) -> PathBuf {
        let path = self.write(name, &[vec![1.0]]);
        std::fs::write(&path, text).unwrap();
        path
    }
}

/// In each channel, a click at a frame and a level.
fn clicks(all: &[(usize, f32)]) -> Channels {
    let click =
        |&(at, level): &(usize, f32)| (0..64).map(|n| if n == at { level } else { 0.0 }).collect();
    all.iter().map(click).collect()
}

/// With its own gain.
fn shaped(response: &Response, rate: f64, input: Bus, output: Bus) -> Shaped {
    let settings = Settings::default().with(Setting::Normalize, f32::from(Normalize::Off as u8));
    shape(&response.clone().into(), &settings, Format { rate, input, output }).unwrap()
}

/// The clicks that each output gets of one input, as "0.80@10", with a bar between the outputs.
fn heard(loaded: &Loaded, [input, output]: [Bus; 2], from: usize) -> String {
    let shaped = shaped(&loaded.response, RATE.into(), input, output);
    let output = |to: usize| {
        let paths = shaped.paths.iter().filter(|path| (path.input, path.output) == (from, to));
        let taps =
            paths.flat_map(|path| path.taps.iter().enumerate()).filter(|(_, tap)| tap.abs() > 1e-4);
        taps.map(|(at, tap)| format!("{tap:.2}@{at}")).collect::<Vec<_>>().join(" ")
    };
    (0..shaped.format.outputs()).map(output).collect::<Vec<_>>().join("|")
}

fn is_sure(loaded: &Loaded) -> bool {
    loaded.notes.iter().all(|note| note.is_sure)
}
