//! Whether a response shares the sound out among its outputs, as a crossover or a decoder does.
//! The dry signal would then reach a driver or a speaker that is not meant to get it.

use super::{MAX_CHANNELS, Reading, Response, Role, Slots, USUAL_RATE};
use crate::bus::Speaker::Lfe;
use crate::dsp::Fourier;
use crate::settings::{Combine, Group, Layout, Setting, Settings};

/// A path blocks an octave if it is 20 dB weaker there than another path, against their loudest.
const BLOCKED: f32 = 0.01;
/// An output that is 50 dB under the loudest has only hum or noise.
const DEAD: f32 = 1e-5;
/// Of the lowest octave.
const LOWEST_HZ: f64 = 40.0;
const OCTAVES: usize = 9;
/// The taps around the peak that are looked at.
const WINDOW_S: f64 = 0.3;

impl Slots {
    pub fn is_crossover(&self) -> bool {
        self.responses().any(|response| response.is_crossover())
    }

    /// Of slots with a crossover, the responses that may be heard. Another one can come before it,
    /// or be a filter after it, but would get round it from anywhere else. Headphones may follow a
    /// decoder, whose outputs all take the whole band.
    pub fn safe_with_a_crossover(&self, combine: Combine) -> Self {
        let Some(b) = &self.b else { return self.clone() };
        let is_series = combine == Combine::Series;
        let may_follow = || match b.role {
            Role::Headphones => !self.a.splits_bands_as(self.a.role),
            role => role == Role::Filter,
        };
        match (self.a.is_crossover(), b.is_crossover()) {
            (false, true) if !is_series => b.clone().into(),
            (true, false) if !is_series || !may_follow() => self.a.clone().into(),
            _ => self.clone(),
        }
    }
}

impl Setting {
    /// Whether it could bring to an output what a crossover keeps from it: by reshaping the taps,
    /// by mixing outputs, or by letting the dry signal through. A pan would silence a driver.
    pub fn spoils_a_crossover(self) -> bool {
        matches!(self.spec().group, Group::Shape | Group::Room)
            || matches!(self, Self::Mix | Self::Width | Self::Freeze | Self::PanA | Self::PanB)
    }
}

impl Settings {
    /// As a crossover is played with them.
    pub(crate) fn for_a_crossover(&self) -> Self {
        let spoiling = Setting::ALL.into_iter().filter(|setting| setting.spoils_a_crossover());
        let reset = |settings: Self, it: Setting| settings.with(it, it.spec().default);
        spoiling.fold(*self, reset).with(Setting::Mix, 100.0)
    }
}

impl Response {
    pub fn is_crossover(&self) -> bool {
        self.is_decoder() || self.splits_bands_as(self.role)
    }

    fn is_decoder(&self) -> bool {
        let Some(Reading::Matrix { inputs, outputs, cells }) = &self.reading else { return false };
        let mixes = cells.iter().any(|(input, output)| input != output);
        self.role == Role::Filter && mixes && *inputs.max(outputs) > 2
    }

    /// Whether its outputs share out the band, if it has this role. A cabinet needs more proof.
    pub fn splits_bands_as(&self, role: Role) -> bool {
        let (reading, channels) = self.read(Layout::Auto);
        let is_filter = role == Role::Filter;
        let outputs: Vec<usize> = match &reading {
            Reading::Matrix { cells, .. } => cells.iter().map(|cell| cell.1).collect(),
            Reading::Parallel(_)
            | Reading::Speakers(_)
            | Reading::Filters(_)
            | Reading::TrueStereo
                if is_filter || role == Role::Cabinet =>
            {
                let ways = if reading == Reading::TrueStereo { 2 } else { channels.len() };
                (0..channels.len()).map(|channel| channel % ways).collect()
            }
            _ => return false,
        };
        if !(2..=MAX_CHANNELS).contains(&channels.len()) {
            return false;
        }
        let passed = passed_octaves(&channels, &outputs, self.rate.unwrap_or(USUAL_RATE));
        // Two cabinets or rooms may differ that much at one end, but never at both.
        let blocks = |one: &[f32; OCTAVES], other: &[f32; OCTAVES]| {
            one.iter().zip(other).any(|(one, other)| *other > 0.1 && *one < BLOCKED * other)
        };
        // What the LFE keeps from its subwoofer is not in its signal anyway.
        let lfe = match &reading {
            Reading::Speakers(all) | Reading::Filters(all) => all.iter().position(|&it| it == Lfe),
            _ => None,
        };
        let ways = passed.iter().filter(|(output, _)| Some(*output) != lfe);
        let mut pairs = ways.flat_map(|(_, one)| passed.iter().map(move |(_, other)| (one, other)));
        pairs.any(|(one, other)| blocks(one, other) && (is_filter || blocks(other, one)))
    }
}

/// Each output that has sound, and its power gain in each octave against its loudest octave.
fn passed_octaves(
    channels: &[&[f32]],
    outputs: &[usize],
    rate: f64,
) -> Vec<(usize, [f32; OCTAVES])> {
    let size = ((WINDOW_S * rate) as usize).next_power_of_two();
    let fourier = Fourier::<f32>::new(size);
    let mut passed = vec![[0.0; OCTAVES]; MAX_CHANNELS];
    for (taps, &output) in channels.iter().zip(outputs) {
        let peak = (0..taps.len()).max_by(|&a, &b| taps[a].abs().total_cmp(&taps[b].abs()));
        let first = peak.unwrap_or(0).saturating_sub(size / 2);
        let bins = fourier.forward(taps[first..].iter().copied());
        for (octave, power) in passed[output].iter_mut().enumerate() {
            let low = (LOWEST_HZ * f64::from(1 << octave) / rate * size as f64) as usize;
            let band = &bins[low.min(bins.len())..(2 * low).min(bins.len())];
            *power += band.iter().map(|bin| bin.norm_sqr()).sum::<f32>() / low as f32;
        }
    }
    let dead = DEAD * passed.as_flattened().iter().copied().fold(0.0, f32::max);
    let against_loudest = |(output, powers): (usize, [f32; OCTAVES])| {
        let loudest = powers.into_iter().fold(0.0, f32::max);
        (loudest > dead).then(|| (output, powers.map(|power| power / loudest)))
    };
    passed.into_iter().enumerate().filter_map(against_loudest).collect()
}
