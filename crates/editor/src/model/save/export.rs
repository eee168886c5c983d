//! A slot's samples as one WAV file, unshaped, and labelled so that it loads as what it is now.

use std::path::Path;

use overhall_audio_file::{Bits, Labels, Spec, Writer};
use overhall_reverb::response::{MAX_SAMPLES, Reading, Response};
use overhall_reverb::settings::Layout;

#[derive(Debug, thiserror::Error)]
pub enum WavError {
    #[error("{0}: too large to pack into one file; a preset holds it")]
    TooLarge(String),
    #[error(transparent)]
    File(#[from] overhall_audio_file::Error),
}

/// A pair or a set becomes one file, and a matrix a packed one.
pub fn export(response: &Response, running_rate: f64, path: &Path) -> Result<(), WavError> {
    let (reading, channels) = response.read(Layout::Auto);
    let frames = channels.iter().map(|channel| channel.len()).max().unwrap_or(0);
    let mut labels = Labels::default();
    // These follow each other in time. Each has some taps, or none, for every channel of the file.
    let mut parts = vec![channels.clone()];
    match reading {
        Reading::Fuma => labels.fuma = true,
        Reading::Ambix => labels.ambix = true,
        Reading::Speakers(speakers) | Reading::Filters(speakers) => {
            let bits = speakers.iter().map(|speaker| speaker.mask());
            labels.mask = bits.clone().is_sorted_by(|one, next| one < next).then(|| bits.sum());
        }
        Reading::Matrix { inputs, outputs, cells } => {
            if (inputs * outputs).saturating_mul(frames) > MAX_SAMPLES {
                return Err(WavError::TooLarge(response.name.clone()));
            }
            labels.keywords = Some(inputs.to_string());
            parts = vec![vec![&[][..]; outputs]; inputs];
            for ((input, output), taps) in cells.into_iter().zip(channels) {
                parts[input][output] = taps;
            }
        }
        _ => {}
    }

    let rate = response.rate.unwrap_or(running_rate).round() as u32;
    let spec = Spec { rate, channels: parts[0].len(), bits: Bits::Float32 };
    let mut writer = Writer::create_labelled(path, spec, &labels)?;
    for part in parts {
        let mut padded: Vec<_> = part.into_iter().map(<[f32]>::to_vec).collect();
        padded.iter_mut().for_each(|channel| channel.resize(frames, 0.0));
        writer.write(&padded)?;
    }
    writer.finish()?;
    Ok(())
}
