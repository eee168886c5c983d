//! From an open file to its samples, within the limits.

use std::path::Path;

use overhall_audio_file::{Audio, Reader};

use super::error::{LoadError, Refusal};
use super::limits::{check_samples, check_size, check_total};
use super::{MAX_SAMPLES, MAX_SECONDS, Response};
use overhall_reverb::memory;

/// What a file that does not state its length is expected to hold.
const USUAL_SAMPLES: u64 = 1 << 22;

pub fn decode(reader: Reader) -> Result<Audio, LoadError> {
    let name = reader.name().to_owned();
    let audio = decode_even_if_silent(reader, 1)?;
    check_samples(audio.rate, &audio.channels).map_err(|refusal| refusal.of(&name))?;
    Ok(audio)
}

/// Checks what the header claims before decoding, and stops at the limit in case it lied. Each
/// channel holds `parts` responses, one after another.
pub fn decode_even_if_silent(reader: Reader, parts: usize) -> Result<Audio, LoadError> {
    let (name, rate, channels) = (reader.name().to_owned(), reader.rate(), reader.channels());
    let claimed = reader.claimed_frames().unwrap_or(0);
    check_size(rate, channels, claimed / parts as u64)
        .and_then(|()| check_total(claimed.saturating_mul(channels as u64)))
        .map_err(|refusal| refusal.of(&name))?;
    let by_time = rate.map(|rate| (rate * MAX_SECONDS) as usize * channels * parts);
    let (max_samples, refusal) = match by_time.filter(|&samples| samples <= MAX_SAMPLES) {
        Some(samples) => (samples, Refusal::SecondsUnknown),
        None => (MAX_SAMPLES, Refusal::SamplesUnknown),
    };
    let samples = reader.claimed_frames().map_or(USUAL_SAMPLES, |frames| frames * channels as u64);
    let _memory = memory::reserve(4 * samples).map_err(|e| Refusal::Memory(e).of(&name))?;
    match reader.read_to_end(max_samples) {
        Err(error) if error.is_too_long() => Err(refusal.of(&name)),
        result => Ok(result?),
    }
}

pub fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or(path.as_os_str()).to_string_lossy().into_owned()
}

/// A response that is named after its file, and knows where that is.
pub fn response_of_file(path: &Path, rate: Option<f64>, channels: Vec<Vec<f32>>) -> Response {
    let path_hint = std::path::absolute(path).ok().map(|it| it.to_string_lossy().into_owned());
    Response { path_hint, rate, ..Response::new(&file_name(path), 0.0, channels) }
}
