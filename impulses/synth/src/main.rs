//! Synthesises the built-in spaces and the demo's dry phrase, the same on every run.

mod cabinet;
mod catalogue;
mod curve;
mod master;
mod phrase;
mod plate;
mod random;
mod room;
mod spectrum;
mod spring;
#[cfg(test)]
mod tests;

use std::path::Path;

use anyhow::{Context, Result, bail};
use overhall_audio_file::{Bits, Spec, Writer};

const RATE: f64 = 48_000.0;
const FULL_SCALE: f64 = (1 << 23) as f64;

type Channels = Vec<Vec<f64>>;

fn frames_in(seconds: f64) -> usize {
    (seconds * RATE).round() as usize
}

fn main() -> Result<()> {
    let arguments: Vec<_> = std::env::args_os().skip(1).collect();
    match arguments.as_slice() {
        [job, folder] if job == "spaces" => write_spaces(Path::new(folder)),
        [job, file] if job == "phrase" => write(Path::new(file), &phrase::play()),
        _ => bail!("usage: overhall-synth spaces FOLDER | overhall-synth phrase OUT.wav"),
    }
}

fn write_spaces(folder: &Path) -> Result<()> {
    std::fs::create_dir_all(folder).with_context(|| folder.display().to_string())?;
    for (name, synthesise) in catalogue::SPACES {
        let file = folder.join(format!("{name}.flac"));
        // A released name keeps its bits, which another system's sine might round the other way.
        if file.exists() {
            continue;
        }
        write(&file, &synthesise())?;
        println!("{}", file.display());
    }
    Ok(())
}

/// To 24 bits and without dither, so that a response ends in exact zeros.
fn steps(sample: f64) -> i32 {
    (sample * FULL_SCALE).round() as i32
}

fn write(file: &Path, channels: &Channels) -> Result<()> {
    let spec = Spec { rate: RATE as u32, channels: channels.len(), bits: Bits::Int24 };
    let rounded = |channel: &Vec<f64>| -> Vec<f64> {
        channel.iter().map(|&sample| f64::from(steps(sample)) / FULL_SCALE).collect()
    };
    let mut writer = Writer::create(file, spec)?;
    writer.write(&Vec::from_iter(channels.iter().map(rounded)))?;
    Ok(writer.finish().map(drop)?)
}
