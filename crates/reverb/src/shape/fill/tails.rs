//! New tails with the decay and the colour of a given one: its short-time magnitudes, under random
//! phases.

use std::f32::consts::{SQRT_2, TAU};

use super::bass::Bass;
use super::lows::Lows;
use crate::dsp::{Complex32, Stft, energy};
use crate::random::random;

/// Short enough for the decay of a small room, and long enough to tell the lowest octaves apart.
const HOP_S: f64 = 0.02;
/// Below this is a recorder's offset, which random phases would turn into rumble.
const OFFSET_HZ: f64 = 4.0;
/// Below this, a speaker's tails for the left and the right input are a quarter turn apart. Their
/// powers then add for a sound in both; unrelated ones are a few dB off in so narrow a band.
const QUADRATURE_HZ: f64 = 750.0;
const PHASES: usize = 256;
/// The bins that take their phases from one random number.
const GROUP: usize = 8;

pub struct Template {
    stft: Stft,
    lows: Lows,
    bass: Bass,
    /// Indexed `[slice][bin]`, for a tail of unit energy.
    magnitudes: Vec<f32>,
    level: f32,
    quadrature_groups: usize,
    phasors: [Complex32; PHASES],
    /// The tail's place in the response.
    start: usize,
    frames: usize,
}

impl Template {
    /// Of the powers of `paths` together, from `start` on. `None` if they are silent there.
    pub fn new(paths: &[&[f32]], start: usize, rate: f64) -> Option<Self> {
        let hop = ((rate * HOP_S) as usize).next_power_of_two().max(GROUP);
        let (mut stft, frames) = (Stft::new(hop), paths.first()?.len());
        let level = paths.iter().map(|taps| energy(&taps[start..])).sum::<f64>().sqrt() as f32;
        if !level.is_normal() {
            return None;
        }
        let (bins, lead) = (stft.bins(), 2 * hop);
        let signal = |taps: &&[f32]| {
            // A mirror image in front gives back the energy that the first slices smear ahead.
            let mirrored = (start..start + lead).rev().map(|frame| taps.get(frame).unwrap_or(&0.0));
            let mut signal = [&Vec::from_iter(mirrored.copied()), &taps[start..]].concat();
            signal.iter_mut().for_each(|tap| *tap /= level);
            without_offset(signal, rate)
        };
        let signals: Vec<_> = paths.iter().map(signal).collect();
        let mut magnitudes = vec![0.0; stft.slices(lead + frames - start) * bins];
        let mut spectrum = vec![Complex32::ZERO; bins];
        for (slice, powers) in magnitudes.chunks_mut(bins).enumerate() {
            for signal in &signals {
                stft.analyse(signal, slice, &mut spectrum);
                powers.iter_mut().zip(&spectrum).for_each(|(sum, bin)| *sum += bin.norm_sqr());
            }
            // The second window takes half the power of a slice that has lost the first's shape.
            powers.iter_mut().for_each(|power| *power = SQRT_2 * power.sqrt());
            // These two cannot take a phase.
            (powers[0], powers[hop]) = (0.0, 0.0);
        }
        let phasors = std::array::from_fn(|n| Complex32::cis(TAU * n as f32 / PHASES as f32));
        let (lows, bass) = (Lows::new(&signals, hop, rate), Bass::new(&signals, lead, rate));
        let quadrature_groups = (QUADRATURE_HZ / rate * (2 * hop / GROUP) as f64) as usize;
        Some(Self {
            stft,
            lows,
            bass,
            magnitudes,
            level,
            quadrature_groups,
            phasors,
            start,
            frames,
        })
    }

    /// As long as the response, and silent before the start. It is the same every time for an
    /// output and a side. Its faint bass is the given tail's, at `bass_angle`.
    pub fn tail(&mut self, output: usize, side: usize, gain: f32, bass_angle: f32) -> Vec<f32> {
        // Half of the speakers turn the other way, so no phase between the inputs cancels in all.
        let turn = side * (1 + (output & 2)) * PHASES / 4;
        let (bins, lead) = (self.stft.bins(), 2 * self.stft.hop());
        // The lead needs room of its own only if the tail starts very early.
        let extra = lead.saturating_sub(self.start);
        let mut signal = vec![0.0; extra + self.frames];
        let led = &mut signal[extra + self.start - lead..];
        let level = gain * self.level;
        let phasors = [0, turn].map(|turn| -> [_; PHASES] {
            std::array::from_fn(|phase| self.phasors[(phase + turn) % PHASES] * level)
        });
        let mut spectrum = vec![Complex32::ZERO; bins];
        for (slice, magnitudes) in self.magnitudes.chunks(bins).enumerate() {
            let groups = spectrum.as_chunks_mut::<GROUP>().0.iter_mut();
            for (group, (bins, magnitudes)) in
                groups.zip(magnitudes.as_chunks::<GROUP>().0).enumerate()
            {
                let is_low = group < self.quadrature_groups;
                let (phasors, own) = (&phasors[usize::from(is_low)], if is_low { 0 } else { side });
                let seed = ((2 * output + own) as u64) << 56 | (slice as u64) << 24 | group as u64;
                let phases = random(seed).to_le_bytes();
                *bins = std::array::from_fn(|at| phasors[usize::from(phases[at])] * magnitudes[at]);
            }
            spectrum[bins - 1] = Complex32::ZERO;
            self.stft.add(&mut spectrum, slice, led);
        }
        self.lows.correct(led, level);
        self.bass.correct(led, level, Complex32::cis(bass_angle + side as f32 * TAU / 4.0));
        led[..lead].fill(0.0);
        signal.drain(..extra);
        signal
    }
}

fn without_offset(mut signal: Vec<f32>, rate: f64) -> Vec<f32> {
    let pace = f64::from(TAU) * OFFSET_HZ / rate;
    let first = &signal[..signal.len().min((2.0 / pace) as usize)];
    let mut offset = first.iter().map(|&tap| f64::from(tap)).sum::<f64>() / first.len() as f64;
    // It moves so slowly that a step for each group will do.
    for taps in signal.chunks_mut(GROUP) {
        taps.iter_mut().for_each(|tap| *tap -= offset as f32);
        offset += pace * f64::from(taps.iter().sum::<f32>());
    }
    signal
}
