//! What the user has chosen for an export of the sound.

use overhall_audio_file::Bits;
use overhall_files::export::{MAX_FRAMES, Options, PEAKS_DB};
use overhall_files::render::Buses;
use overhall_reverb::response::{MAX_RATE, MIN_RATE};
use overhall_reverb::shape::Format;

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Channels {
    #[default]
    Track,
    Mono,
    /// The response's own buses.
    All,
}

/// The texts are as they were typed. An empty one leaves that as it is heard.
#[derive(Default)]
pub struct ExportChoices {
    pub channels: Channels,
    pub bits: Option<Bits>,
    pub rate: String,
    pub frames: String,
    pub peak: String,
}

#[derive(Debug, thiserror::Error)]
#[error("{name} must be a number from {least} to {most}, or empty.")]
pub struct ChoiceError {
    name: &'static str,
    least: f64,
    most: f64,
}

impl ExportChoices {
    pub fn options(&self, track: Format) -> Result<Options, ChoiceError> {
        let number = |name, text: &str, (least, most): (f64, f64)| match text.trim() {
            "" => Ok(None),
            text => match text.replace(',', ".").parse() {
                Ok(number) if (least..=most).contains(&number) => Ok(Some(number)),
                _ => Err(ChoiceError { name, least, most }),
            },
        };
        let rate = number("The rate", &self.rate, (MIN_RATE, MAX_RATE))?.unwrap_or(track.rate);
        let frames = number("The length", &self.frames, (1.0, MAX_FRAMES.into()))?;
        let buses = Buses { input: Some(track.input), output: Some(track.output) };
        Ok(Options {
            buses: if self.channels == Channels::Track { buses } else { Buses::default() },
            mono: self.channels == Channels::Mono,
            rate: Some(rate.round() as u32),
            bits: self.bits,
            frames: frames.map(|frames| frames as usize),
            peak_db: number("The peak", &self.peak, PEAKS_DB)?,
        })
    }
}
