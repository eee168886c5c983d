//! Finds and removes a recorder's offset or drift.
//!
//! Normalize measures what is audible. Once Attack or Start has taken most of that away, it would
//! lift an offset far over it, and with it whatever the input has under hearing.

use super::level;
use super::taps::Taps;
use crate::dsp::window::rise;
use crate::dsp::{Fourier, energy};

/// What is looked at, and where the removal goes from all to nothing.
const UNDER_HZ: f64 = 16.0;
const EDGE_HZ: (f64, f64) = (18.0, 28.0);
/// An offset has this many times the power gain of the loudest audible octave: 9 dB. A room's modes
/// do not get there by chance, and a low-pass filter not at all.
const OVER_AUDIBLE: f64 = 8.0;
/// What leaves less than this share of its energy is no offset on a response, but a moving average.
const LEAST_LEFT: f64 = 1e-6;
/// Both steps work on the sums of this many blocks a second.
const BLOCKS_PER_S: f64 = 400.0;
/// Anything shorter cannot tell an offset from the bass.
const LEAST_S: f64 = 0.04;

/// The highest power gain under hearing, of all channels together.
pub fn power(taps: &Taps) -> f64 {
    let block = block_frames(taps);
    let fourier = Fourier::<f64>::new((2 * taps.frames().div_ceil(block)).next_power_of_two());
    let bin_hz = taps.rate / (block * fourier.size()) as f64;
    let mut powers = vec![0.0; (UNDER_HZ / bin_hz) as usize + 1];
    for channel in &taps.channels {
        let bins = fourier.forward(channel.chunks(block).map(sum));
        powers.iter_mut().zip(bins).for_each(|(power, bin)| *power += bin.norm_sqr());
    }
    powers.into_iter().fold(0.0, f64::max)
}

/// Whether that gain stands out as an offset does.
pub fn has_offset(taps: &Taps) -> bool {
    if (taps.frames() as f64) < LEAST_S * taps.rate {
        return false;
    }
    // The loudest octave has at least the mean gain, which is quicker to find.
    let mean: f64 = taps.channels.iter().map(|channel| energy(channel)).sum();
    let power = power(taps);
    power > OVER_AUDIBLE * mean && power > OVER_AUDIBLE * level::loudest_audible_octave(taps)
}

/// Subtracts the slow part of each channel. It is found with a mirror image at either end, so that
/// the offset leaves no step there, and the response gets no longer.
pub fn remove(taps: &mut Taps) {
    let block = block_frames(taps);
    let fourier = Fourier::<f64>::new(2 * taps.frames().div_ceil(block));
    let bin_hz = taps.rate / (block * fourier.size()) as f64;
    let share = |bin: usize| rise((EDGE_HZ.1 - bin as f64 * bin_hz) / (EDGE_HZ.1 - EDGE_HZ.0));
    let mut rest = taps.clone();
    for channel in &mut rest.channels {
        let means: Vec<_> = channel.chunks(block).map(|it| sum(it) / it.len() as f64).collect();
        let bins = fourier.forward(means.iter().chain(means.iter().rev()).copied());
        let slow = fourier.inverse(bins.into_iter().enumerate().map(|(at, bin)| bin * share(at)));
        for (frame, tap) in channel.iter_mut().enumerate() {
            let place = ((frame as f64 + 0.5) / block as f64 - 0.5).max(0.0);
            let (before, after) = (slow[place as usize], slow[place as usize + 1]);
            *tap -= (before + (after - before) * place.fract()) as f32;
        }
    }
    if rest.energy() > LEAST_LEFT * taps.energy() {
        *taps = rest;
    }
}

fn block_frames(taps: &Taps) -> usize {
    (taps.rate / BLOCKS_PER_S).ceil() as usize
}

fn sum(taps: &[f32]) -> f64 {
    let (tiles, rest) = taps.as_chunks::<8>();
    let lanes = tiles
        .iter()
        .fold([0.0; 8], |sums: [f32; 8], tile| std::array::from_fn(|lane| sums[lane] + tile[lane]));
    lanes.iter().chain(rest).map(|&it| f64::from(it)).sum()
}
