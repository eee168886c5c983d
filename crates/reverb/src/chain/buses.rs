//! The final sum on surround and ambisonic buses.
//!
//! ```text
//! dry ─► onto the output's bus ─┬─► the LFE: Output alone ─┐
//!                               └───────────────────► Mix ─┴─► output
//! wet ─► Centre, Rear, Height ─────────────────────────┘
//! ```

use std::ops::Range;

use overhall_convolution::vectorized;

use super::DryPath;
use super::fade::{Pacing, RAMP_S, Ramp};
use super::mix::Mix;
use super::sample::{buffer, mix_into};
use crate::Controls;
use crate::bus::{Gains, Speaker};
use crate::settings::Setting;
use crate::shape::Format;

const LEVELS: [Setting; 3] = [Setting::Centre, Setting::Rear, Setting::Height];

pub struct SpatialMix {
    /// For each input; empty if the output is on the same bus.
    dry_gains: Vec<Gains>,
    /// One for each output.
    scratch: Vec<Vec<f32>>,
    levels: Ramp<3>,
    /// An output, and the one of [`LEVELS`] that it follows.
    levelled: Vec<(usize, usize)>,
    lfe: Option<usize>,
    lfe_mix: Mix,
}

impl SpatialMix {
    pub fn new(format: Format, max_frames: usize) -> Self {
        let Format { rate, input, output } = format;
        let level = |(channel, speaker)| {
            let setting = Setting::for_speaker(speaker).filter(|it| it.acts_on(format))?;
            Some((channel, LEVELS.iter().position(|&each| each == setting)?))
        };
        Self {
            dry_gains: if input == output { Vec::new() } else { input.mix_to(output) },
            scratch: vec![buffer(max_frames); output.channels()],
            levels: Ramp::new([1.0; 3], RAMP_S * rate),
            levelled: output.full_range().filter_map(level).collect(),
            lfe: output.channel_of(Speaker::Lfe),
            lfe_mix: Mix::new(rate),
        }
    }

    pub fn set(&mut self, controls: &Controls, dry: DryPath, pacing: Pacing) {
        self.levels.set(LEVELS.map(|level| controls.settings.gain_or_silence(level)), pacing);
        let all_dry = Controls { settings: controls.settings.with(Setting::Mix, 0.0), ..*controls };
        self.lfe_mix.set(if dry.passes_lfe { &all_dry } else { controls }, dry.passing, pacing);
    }

    pub fn next_event(&self) -> Option<usize> {
        self.levels.next_event().into_iter().chain(self.lfe_mix.next_event()).min()
    }

    #[inline(never)]
    pub fn process(
        &mut self,
        channels: &mut [&mut [f32]],
        piece: Range<usize>,
        wet: &mut [Vec<f32>],
        mix: &mut Mix,
    ) {
        vectorized(
            #[inline(always)]
            |_| {
                let frames = piece.len();
                self.balance(wet, frames);
                if !self.dry_gains.is_empty() {
                    mix_into(&mut self.scratch, &self.dry_gains, channels, piece.clone());
                    for (channel, dry) in channels.iter_mut().zip(&self.scratch) {
                        channel[piece.clone()].copy_from_slice(&dry[..frames]);
                    }
                }
                let (lfe, kept) = (self.lfe.unwrap_or(0), &mut self.scratch[0][..frames]);
                kept.copy_from_slice(&channels[lfe][piece.clone()]);
                self.lfe_mix.process(&mut [kept], 0..frames, &wet[lfe..]);
                mix.process(channels, piece.clone(), wet);
                if self.lfe.is_some() {
                    channels[lfe][piece.clone()].copy_from_slice(&self.scratch[0][..frames]);
                }
            },
        );
    }

    #[inline(always)]
    fn balance(&mut self, wet: &mut [Vec<f32>], frames: usize) {
        for &(channel, level) in &self.levelled {
            let samples = wet[channel][..frames].iter_mut();
            match self.levels.at_rest().map(|gains| gains[level] as f32) {
                Some(1.0) => {}
                Some(gain) => samples.for_each(|sample| *sample *= gain),
                None => samples
                    .enumerate()
                    .for_each(|(frame, x)| *x *= self.levels.at(frame)[level] as f32),
            }
        }
        self.levels.advance(frames);
    }
}
