//! From a room's energies to a stereo response.
//!
//! ```text
//! clicks that thicken into noise ─► colour ─► octaves ─► steady ─► × each one's envelope ─┐
//!                                   colour × each octave's direct share ─► minimum phase ─┴─► Σ
//! ```
//!
//! Noise has a decay time of its own by chance, so each octave is held steady before it is shaped.

use overhall_reverb::dsp::window::rise;
use overhall_reverb::dsp::{Complex32, Fourier, energy, quick_size};
use overhall_reverb::memory::{self, OutOfMemory};
use overhall_reverb::random::random;

use super::model::{Room, STEP_S};
use super::octaves::{OCTAVES, centre_hz, mean};
use crate::{curve, from_db};

/// Reflections are dense after this time, and this share of the frames has one from the start.
const MIXING_S: f64 = 0.045;
const FIRST_DENSITY: f64 = 0.02;
/// Two ears hear a room's tail alike below this frequency.
const ALIKE_HZ: f64 = 200.0;
const LOWEST_HZ: f64 = 35.0;
const CROSSOVER_OCTAVES: f64 = 1.0 / 3.0;
/// An octave is held steady over this many periods of its centre, and at least this many steps.
const STEADY: (f64, usize) = (16.0, 5);
/// Above the measured octaves, the air takes this much more.
const AIR_DB_PER_S: f64 = 50.0;
const DIRECT_S: f64 = 0.04;
const BYTES_PER_POINT: u64 = 64;

pub fn response(room: &Room, rate: f64) -> Result<Vec<Vec<f32>>, OutOfMemory> {
    let steps = room.octaves.iter().map(|it| it.reflected.len()).max().unwrap_or(0);
    let frames = ((steps as f64 * STEP_S).max(DIRECT_S) * rate) as usize;
    let fourier = Fourier::<f32>::new(quick_size(frames + (0.1 * rate) as usize));
    let _granted = memory::reserve(BYTES_PER_POINT * fourier.size() as u64)?;
    let bin_hz = rate / fourier.size() as f64;
    let hz = |bin: usize| bin as f64 * bin_hz;
    let gains: Vec<f32> = (0..fourier.bins()).map(|bin| gain(room, hz(bin)) as f32).collect();

    let [left, other] = [0, 1].map(|side| fourier.forward(reflections(side, rate, fourier.size())));
    let right = (0..fourier.bins()).map(|bin| {
        let alike = 1.0 / (1.0 + (hz(bin) / ALIKE_HZ).powi(2)) as f32;
        left[bin] * alike + other[bin] * (1.0 - alike * alike).sqrt()
    });
    let right: Vec<Complex32> = right.collect();

    let mut channels = vec![direct_sound(room, rate); 2];
    channels.iter_mut().for_each(|channel| channel.resize(frames, 0.0));
    for octave in 0..=OCTAVES {
        let weights: Vec<f32> =
            gains.iter().enumerate().map(|(bin, gain)| gain * share(octave, hz(bin))).collect();
        let expected = energy(&weights) / weights.len() as f64;
        let air = |step: usize| {
            if octave < OCTAVES { 1.0 } else { from_db(-AIR_DB_PER_S * STEP_S * step as f64) }
        };
        let reflected = room.octaves[octave.min(OCTAVES - 1)].reflected.iter().enumerate();
        let powers: Vec<f64> = reflected
            .map(|(step, energy)| air(step) * expected * energy / (STEP_S * rate))
            .collect();
        for (channel, bins) in channels.iter_mut().zip([&left, &right]) {
            let noise =
                fourier.inverse(bins.iter().zip(&weights).map(|(bin, weight)| bin * weight));
            add_shaped(channel, &noise, &powers, centre_hz(octave), rate);
        }
    }
    Ok(channels)
}

/// The colour as a factor, which is 1 in the middle of a voice.
fn gain(room: &Room, hz: f64) -> f64 {
    let power = |hz: f64| from_db(curve::at(&room.colour, hz));
    let middle = (power(centre_hz(1)) + power(centre_hz(2)) + power(centre_hz(3))) / 3.0;
    (power(hz) / middle / (1.0 + (LOWEST_HZ / hz.max(1.0)).powi(4))).sqrt()
}

/// An octave's share of a frequency. The first and the last go on to the ends of the spectrum.
fn share(octave: usize, hz: f64) -> f32 {
    let above = |octave: usize| match hz / centre_hz(octave) {
        ..0.5 => 0.0,
        1.0.. => 1.0,
        ratio => rise((ratio.log2() + 0.5) / CROSSOVER_OCTAVES + 0.5),
    };
    let lower = if octave == 0 { 1.0 } else { above(octave) };
    (lower - if octave == OCTAVES { 0.0 } else { above(octave + 1) }) as f32
}

/// White, with a power of 1 throughout.
fn reflections(side: u64, rate: f64, frames: usize) -> impl Iterator<Item = f32> {
    (0..frames as u64).map(move |frame| {
        let density = (FIRST_DENSITY + (frame as f64 / rate / MIXING_S).powi(3)).min(1.0);
        let bits = random(side << 40 | frame);
        let [chance, parts @ ..] =
            [0, 16, 32, 48].map(|at| f64::from((bits >> at) as u16) / 65_536.0);
        let normal = 2.0 * (parts.iter().sum::<f64>() - 1.5);
        if chance < density { (normal / density.sqrt()) as f32 } else { 0.0 }
    })
}

/// Adds the noise, with the power that each step should have.
fn add_shaped(sum: &mut [f32], noise: &[f32], powers: &[f64], centre_hz: f64, rate: f64) {
    let start = |step: usize| ((step as f64 * STEP_S * rate) as usize).min(sum.len());
    let spans: Vec<_> = (0..powers.len()).map(|step| start(step)..start(step + 1)).collect();
    let own: Vec<f64> =
        spans.iter().map(|it| energy(&noise[it.clone()]) / (STEP_S * rate)).collect();
    let reach = ((STEADY.0 / centre_hz / STEP_S) as usize).max(STEADY.1) / 2;
    let gain = |step: usize| {
        let near =
            &own[step.saturating_sub(reach).max(1).min(step)..own.len().min(step + reach + 1)];
        (powers[step] / mean(near).max(f64::MIN_POSITIVE)).sqrt() as f32
    };
    // Each step's gain is reached in its first quarter.
    let mut before = 0.0;
    for (step, span) in spans.into_iter().enumerate() {
        let (gain, ramp) = (gain(step), 4.0 / span.len() as f32);
        for (at, (sum, noise)) in sum[span.clone()].iter_mut().zip(&noise[span]).enumerate() {
            *sum += noise * (before + (gain - before) * (at as f32 * ramp).min(1.0));
        }
        before = gain;
    }
}

fn direct_sound(room: &Room, rate: f64) -> Vec<f32> {
    let shares = room.octaves.iter().enumerate();
    let shares: Vec<_> =
        shares.map(|(octave, it)| (centre_hz(octave), it.direct.max(1e-4).sqrt())).collect();
    curve::minimum_phase(|hz| gain(room, hz) * curve::at(&shares, hz), rate, DIRECT_S)
}
