//! WAV files through hound, as a second opinion beside Overhall's own reader.

use std::path::Path;

use hound::{SampleFormat, WavReader, WavSpec, WavWriter};

use crate::Channels;

/// Writes 32-bit float.
pub fn write(path: &Path, rate: u32, audio: &[Vec<f32>]) {
    let spec = WavSpec {
        channels: audio.len() as u16,
        sample_rate: rate,
        bits_per_sample: 32,
        sample_format: SampleFormat::Float,
    };
    let mut writer = WavWriter::create(path, spec).unwrap();
    for frame in 0..audio[0].len() {
        audio.iter().for_each(|channel| writer.write_sample(channel[frame]).unwrap());
    }
    writer.finalize().unwrap();
}

/// The rate and the samples of an integer or float file.
pub fn read(path: &Path) -> (u32, Channels) {
    let reader = WavReader::open(path).unwrap_or_else(|e| panic!("{}: {e}", path.display()));
    let spec = reader.spec();
    let samples: Vec<f32> = match spec.sample_format {
        SampleFormat::Float => reader.into_samples().map(Result::unwrap).collect(),
        SampleFormat::Int => {
            let full_scale = (1u64 << (spec.bits_per_sample - 1)) as f32;
            reader.into_samples::<i32>().map(|x| x.unwrap() as f32 / full_scale).collect()
        }
    };
    let count = usize::from(spec.channels);
    let channel = |index| samples.iter().skip(index).step_by(count).copied().collect();
    (spec.sample_rate, (0..count).map(channel).collect())
}
