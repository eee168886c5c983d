//! What the convolution hears.

use std::ops::Range;

use super::fade::{Pacing, RAMP_S, Ramp};
use super::sample::{flushed, mix_into, sanitise};
use super::width::Width;
use crate::Controls;
use crate::bus::Gains;
use crate::settings::Setting;
use crate::shape::Format;

/// Sanitises the input in place, and copies it for the convolution, at Input Width, unless bypassed.
/// It fills all of [`Format::sends`].
pub struct ReverbSend {
    gain: Ramp<1>,
    width: Width,
    /// Empty unless the input has a fold-down.
    fold: Vec<Gains>,
}

impl ReverbSend {
    pub fn new(format: Format) -> Self {
        Self {
            gain: Ramp::new([1.0], RAMP_S * format.rate),
            width: Width::of_whole(format.rate, format.input),
            fold: if format.input.is_spatial() { format.fold() } else { Vec::new() },
        }
    }

    /// A send that will only meet these controls.
    pub fn fixed(format: Format, controls: &Controls) -> Self {
        let mut send = Self::new(format);
        send.set(controls, Pacing::AtOnce);
        send
    }

    pub fn set(&mut self, controls: &Controls, pacing: Pacing) {
        self.gain.set([if controls.bypass { 0.0 } else { 1.0 }], pacing);
        self.width.set(controls.settings.get(Setting::InputWidth), pacing);
    }

    /// Whether it only sanitises.
    pub fn is_plain(&self) -> bool {
        self.gain.at_rest() == Some([1.0]) && self.width.is_off() && self.fold.is_empty()
    }

    #[inline(always)]
    pub fn process(
        &mut self,
        channels: &mut [&mut [f32]],
        piece: Range<usize>,
        sent: &mut [Vec<f32>],
    ) {
        let inputs = if self.fold.is_empty() { sent.len() } else { self.fold.len() };
        let (sent, folded) = sent.split_at_mut(inputs);
        for (input, sent) in channels.iter_mut().zip(&mut *sent) {
            let sent = &mut sent[..piece.len()];
            sanitise(&mut input[piece.clone()], sent);
            match self.gain.at_rest() {
                Some([0.0]) => sent.fill(0.0),
                Some(_) => {}
                None => {
                    for (frame, sample) in sent.iter_mut().enumerate() {
                        *sample = flushed(*sample * self.gain.at(frame)[0] as f32);
                    }
                }
            }
        }
        self.gain.advance(piece.len());
        self.width.process(sent, piece.len());
        if !folded.is_empty() {
            mix_into(folded, &self.fold, sent, 0..piece.len());
        }
    }
}
