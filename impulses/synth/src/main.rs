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

use anyhow::{Context, Result, anyhow, bail};
use flacenc::{component::BitRepr, error::Verify};

const RATE: f64 = 48_000.0;
const BITS: u16 = 24;

type Channels = Vec<Vec<f64>>;

fn frames_in(seconds: f64) -> usize {
    (seconds * RATE).round() as usize
}

fn main() -> Result<()> {
    let arguments: Vec<_> = std::env::args_os().skip(1).collect();
    match arguments.as_slice() {
        [job, folder] if job == "spaces" => write_spaces(Path::new(folder)),
        [job, file] if job == "phrase" => {
            let file = Path::new(file);
            write_wav(file, &phrase::play()).with_context(|| file.display().to_string())
        }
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
        let bytes = encode_flac(&synthesise())?;
        std::fs::write(&file, &bytes).with_context(|| file.display().to_string())?;
        println!("{}: {} bytes", file.display(), bytes.len());
    }
    Ok(())
}

/// Rounds without dither, so that a response ends in exact zeros.
fn interleave(channels: &Channels) -> Vec<i32> {
    let full_scale = f64::from(1 << (BITS - 1));
    (0..channels[0].len())
        .flat_map(|frame| channels.iter().map(move |c| (c[frame] * full_scale).round() as i32))
        .collect()
}

fn encode_flac(channels: &Channels) -> Result<Vec<u8>> {
    let config = flacenc::config::Encoder::default().into_verified().map_err(|(_, error)| error)?;
    let samples = interleave(channels);
    let source = flacenc::source::MemSource::from_samples(
        &samples,
        channels.len(),
        BITS.into(),
        RATE as usize,
    );
    let mut stream = flacenc::encode_with_fixed_block_size(&config, source, config.block_size)
        .map_err(|error| anyhow!("{error}"))?;
    // The encoder counts the short last block, which makes strict decoders take the stream for one
    // of variable block size.
    stream.stream_info_mut().set_block_sizes(config.block_size, config.block_size)?;
    let mut sink = flacenc::bitsink::ByteSink::new();
    stream.write(&mut sink).map_err(|error| anyhow!("{error}"))?;
    Ok(sink.into_inner())
}

fn write_wav(file: &Path, channels: &Channels) -> Result<()> {
    let spec = hound::WavSpec {
        channels: channels.len() as u16,
        sample_rate: RATE as u32,
        bits_per_sample: BITS,
        sample_format: hound::SampleFormat::Int,
    };
    let mut writer = hound::WavWriter::create(file, spec)?;
    interleave(channels).into_iter().try_for_each(|sample| writer.write_sample(sample))?;
    Ok(writer.finalize()?)
}
