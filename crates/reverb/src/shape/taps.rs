//! The samples that the steps of shaping work on.

use std::collections::BTreeSet;

use crate::Cancelled;
use crate::dsp::{Fourier, energy, minimum_phase};
use crate::settings::{Setting, Settings};

#[derive(Clone, Copy)]
pub struct Route {
    pub input: usize,
    pub output: usize,
    /// Which of the mixed channels holds the taps.
    pub channel: usize,
}

/// A response on its way through the steps.
#[derive(Clone)]
pub struct Taps {
    pub rate: f64,
    /// One or more, of one length.
    pub channels: Vec<Vec<f32>>,
    pub routes: Vec<Route>,
}

impl Taps {
    pub fn frames(&self) -> usize {
        self.channels[0].len()
    }

    pub fn scale(&mut self, gain: f64) {
        if gain != 1.0 {
            for channel in &mut self.channels {
                channel.iter_mut().for_each(|tap| *tap = (f64::from(*tap) * gain) as f32);
            }
        }
    }

    /// Pads every channel to the length of the longest.
    pub fn even_out(&mut self) {
        let frames = self.channels.iter().map(Vec::len).max().unwrap_or(0);
        self.channels.iter_mut().for_each(|channel| channel.resize(frames, 0.0));
    }

    pub fn delay(&mut self, frames: usize) {
        if frames > 0 {
            self.channels.iter_mut().for_each(|it| *it = [&vec![0.0; frames], &it[..]].concat());
        }
    }

    /// Delays the shorter of the two, so that both end together.
    pub fn end_with(&mut self, other: &mut Self) {
        self.delay(other.frames().saturating_sub(self.frames()));
        other.delay(self.frames() - other.frames());
    }

    pub fn reverse_if_asked(&mut self, settings: &Settings) {
        if settings.is_on(Setting::Reverse) {
            self.channels.iter_mut().for_each(|channel| channel.reverse());
        }
    }

    /// Keeps what comes before `frame`.
    pub fn replace_from(&mut self, frame: usize, rest: Vec<Vec<f32>>) {
        for (channel, rest) in self.channels.iter_mut().zip(rest) {
            channel.truncate(frame);
            channel.extend(rest);
        }
    }

    pub fn energy(&self) -> f64 {
        self.routes.iter().map(|route| energy(&self.channels[route.channel])).sum()
    }

    pub fn make_minimum_phase(&mut self, cancelled: Cancelled) -> Option<()> {
        let fourier = Fourier::new(minimum_phase::transform_size(self.frames()));
        for channel in &mut self.channels {
            *channel = minimum_phase::of(&fourier, channel);
            (!cancelled()).then_some(())?;
        }
        self.even_out();
        Some(())
    }

    /// The taps from an input to an output, if there are any.
    pub fn path(&self, input: usize, output: usize) -> Option<&[f32]> {
        let route =
            self.routes.iter().find(|route| (route.input, route.output) == (input, output))?;
        Some(&self.channels[route.channel])
    }

    /// From `(input, output, taps)` of any lengths. None at all gives one silent path.
    pub fn from_paths(rate: f64, mut paths: Vec<(usize, usize, Vec<f32>)>) -> Self {
        if paths.is_empty() {
            paths.push((0, 0, vec![0.0]));
        }
        let route = |(channel, &(input, output, _))| Route { input, output, channel };
        let routes = paths.iter().enumerate().map(route).collect();
        let mut taps =
            Self { rate, routes, channels: paths.into_iter().map(|path| path.2).collect() };
        taps.even_out();
        taps
    }

    /// Every `(input, output)` that either has.
    pub fn routes_with(&self, other: &Self) -> BTreeSet<(usize, usize)> {
        self.routes.iter().chain(&other.routes).map(|route| (route.input, route.output)).collect()
    }

    /// Both responses at once. They have the same rate, but any lengths and paths.
    pub fn plus(&self, other: &Self) -> Self {
        let frames = self.frames().max(other.frames());
        let mut sum = Self { rate: self.rate, channels: Vec::new(), routes: Vec::new() };
        for (taps, route) in [self, other].iter().flat_map(|t| t.routes.iter().map(move |r| (t, r)))
        {
            let same = |known: &Route| (known.input, known.output) == (route.input, route.output);
            let channel = sum.routes.iter().position(same).unwrap_or(sum.routes.len());
            if channel == sum.routes.len() {
                sum.routes.push(Route { channel, ..*route });
                sum.channels.push(vec![0.0; frames]);
            }
            let added = &taps.channels[route.channel];
            sum.channels[channel].iter_mut().zip(added).for_each(|(sum, tap)| *sum += tap);
        }
        sum
    }
}
