//! A recording of any length, rate and width, as one channel at one rate, a part at a time.

use std::f64::consts::TAU;

use overhall_reverb::dsp::energy;
use overhall_reverb::dsp::rate::Converter;

use crate::{Error, Progress, Recording};

/// It holds the octave at 8 kHz.
pub const RATE: f64 = 32_000.0;
/// Another channel is taken once it has had this many times the energy. A mix of two microphones
/// would be another room than either hears.
const LOUDER: f64 = 4.0;
const OFFSET_CORNER_HZ: f64 = 10.0;

pub struct Excerpts<'a> {
    pub recording: &'a mut Recording,
    /// `None` after the end.
    converter: Option<Converter>,
    energies: Vec<f64>,
    channel: usize,
    offset: Option<f64>,
    ready: [Vec<f32>; 1],
}

impl<'a> Excerpts<'a> {
    pub fn new(recording: &'a mut Recording) -> Self {
        let converter = Some(Converter::new(1, recording.rate(), RATE));
        let energies = vec![0.0; recording.channels()];
        Self { recording, converter, energies, channel: 0, offset: None, ready: [Vec::new()] }
    }

    /// The next `seconds`, or as much as is left.
    pub fn next(&mut self, seconds: f64, progress: Progress) -> Result<Option<Vec<f32>>, Error> {
        let frames = (seconds * RATE) as usize;
        while let Some(converter) =
            self.converter.as_mut().filter(|_| self.ready[0].len() <= frames)
        {
            progress.reach(0.9 * self.recording.share_read())?;
            let Some(mut piece) = self.recording.next_piece()? else {
                converter.finish(&mut self.ready);
                self.converter = None;
                break;
            };
            for (index, channel) in piece.iter().enumerate() {
                self.energies[index] += energy(channel);
            }
            for index in 0..piece.len() {
                if self.energies[index] > LOUDER * self.energies[self.channel] {
                    self.channel = index;
                }
            }
            let samples = &mut piece[self.channel];
            let mean =
                samples.iter().map(|&sample| f64::from(sample)).sum::<f64>() / samples.len() as f64;
            let (offset, step) =
                (self.offset.get_or_insert(mean), TAU * OFFSET_CORNER_HZ / self.recording.rate());
            for sample in samples.iter_mut() {
                *offset += step * (f64::from(*sample) - *offset);
                *sample -= *offset as f32;
            }
            // In silence it would sink into denormals.
            if offset.abs() < 1e-20 {
                *offset = 0.0;
            }
            converter.push(&[samples], &mut self.ready);
        }
        let rest = self.ready[0].split_off(frames.min(self.ready[0].len()));
        let part = std::mem::replace(&mut self.ready[0], rest);
        Ok(Some(part).filter(|part| !part.is_empty()))
    }

    pub fn has_ended(&self) -> bool {
        self.ready[0].is_empty() && self.converter.is_none()
    }
}
