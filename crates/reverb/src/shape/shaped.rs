//! What shaping is for, and what it gives.

use super::level;
use super::taps::Taps;
use crate::bus::{Bus, Gains};
use crate::dsp::energy;
use crate::settings::Setting;

/// The audio that a response is shaped for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Format {
    pub rate: f64,
    pub input: Bus,
    pub output: Bus,
}

impl Format {
    /// Mono, stereo, or channels without a meaning.
    pub const fn plain(rate: f64, inputs: usize, outputs: usize) -> Self {
        Self { rate, input: Bus::plain(inputs), output: Bus::plain(outputs) }
    }

    #[inline]
    pub const fn inputs(self) -> usize {
        self.input.channels()
    }

    #[inline]
    pub const fn outputs(self) -> usize {
        self.output.channels()
    }

    /// The channels that are sent to the convolution: the inputs, and after those of a surround or
    /// ambisonic bus their fold-down to left and right.
    #[inline]
    pub const fn sends(self) -> usize {
        self.inputs() + if self.input.is_spatial() { 2 } else { 0 }
    }

    /// The send that a response's left (0) or right (1) input hears.
    pub(crate) fn send_for(self, side: usize) -> usize {
        if self.input.is_spatial() { self.inputs() + side } else { side.min(self.inputs() - 1) }
    }

    /// For each input, its share in the left and the right send.
    pub(crate) fn fold(self) -> Vec<Gains> {
        self.input.fold(!self.output.is_spatial())
    }

    /// The inputs that make up a send.
    pub fn inputs_in(self, send: usize) -> Gains {
        let Some(side) = send.checked_sub(self.inputs()) else { return vec![(send, 1.0)] };
        let share = |(input, gains): (usize, Gains)| {
            gains.into_iter().find(|&(to, _)| to == side).map(|(_, gain)| (input, gain))
        };
        self.fold().into_iter().enumerate().filter_map(share).collect()
    }

    pub fn is_spatial(self) -> bool {
        self.input.is_spatial() || self.output.is_spatial()
    }
}

impl Setting {
    /// Whether it can change anything on these buses.
    pub fn acts_on(self, Format { input, output, .. }: Format) -> bool {
        let speakers = if output == Bus::Mono { &[] } else { output.speakers() };
        match self {
            Self::Centre | Self::Rear | Self::Height => {
                speakers.iter().any(|&speaker| Self::for_speaker(speaker) == Some(self))
            }
            Self::Width => !speakers.is_empty(),
            Self::PanA | Self::PanB => output == Bus::Stereo || output.is_spatial(),
            Self::InputWidth => input == Bus::Stereo || input.is_spatial(),
            _ => true,
        }
    }
}

/// The taps from one input to one output. The input is one of [`Format::sends`].
#[derive(Clone, Debug, PartialEq)]
pub struct Path {
    pub input: usize,
    pub output: usize,
    pub taps: Vec<f32>,
}

/// A response ready for the engine: at the running rate, routed, shaped and normalised.
#[derive(Clone, Debug, PartialEq)]
pub struct Shaped {
    pub format: Format,
    /// The length of every path.
    pub frames: usize,
    /// At most one for each input and output; an absent path is silent.
    pub paths: Vec<Path>,
    /// The response's own delay in frames, which Align gives to the dry signal.
    pub delay: usize,
    /// The response leaves the LFE out, so Mix must not turn that down.
    pub passes_lfe: bool,
    /// No dry signal may pass, at any Mix or in bypass.
    pub is_crossover: bool,
}

impl Shaped {
    /// The highest gain of any one path, at any frequency under `top_hz`.
    pub fn highest_path_gain(self, top_hz: f64) -> f64 {
        let paths = self.paths.into_iter().map(|path| (path.input, path.output, path.taps));
        level::highest_path_gain(&Taps::from_paths(self.format.rate, paths.collect()), top_hz)
    }

    /// The RMS gain from each input to each output, indexed `[input][output]`.
    pub fn reach(&self) -> Vec<Vec<f32>> {
        let mut grid = vec![vec![0.0_f32; self.format.outputs()]; self.format.inputs()];
        for path in &self.paths {
            let gain = energy(&path.taps).sqrt() as f32;
            for (input, share) in self.format.inputs_in(path.input) {
                grid[input][path.output] = grid[input][path.output].hypot(gain * share);
            }
        }
        grid
    }
}
