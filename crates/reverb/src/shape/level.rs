//! How loud a response is, by the measure of each Normalize mode.

use std::collections::{BTreeMap, BTreeSet};
use std::f64::consts::FRAC_1_SQRT_2;

use super::taps::{Route, Taps};
use crate::Cancelled;
use crate::dsp::{Complex32, Fourier, Stft, energy, power};
use crate::settings::{Normalize, Settings};

const PINK_LOW_HZ: f64 = 20.0;
const PINK_HIGH_HZ: f64 = 20_000.0;

/// Slices twice this long resolve the lower edge of the pink band to a few hertz.
const PINK_HOP_S: f64 = 0.125;

/// What Normalize `loudness` measures against: the first `outputs` together get `power` times that
/// of one input.
#[derive(Clone, Copy)]
pub(super) struct Reference {
    pub outputs: usize,
    pub power: usize,
}

impl Reference {
    pub fn all(outputs: usize) -> Self {
        Self { outputs, power: outputs }
    }

    /// Outputs that a matrix leaves silent do not count.
    pub fn reached(routes: &[Route]) -> Self {
        let reached: BTreeSet<_> = routes.iter().map(|route| route.output).collect();
        Self { outputs: usize::MAX, power: reached.len() }
    }
}

/// The gain by Normalize's measure, of what lies under `top_hz`. It is 1 when that is off.
pub(super) fn measure(
    taps: &Taps,
    settings: &Settings,
    reference: Reference,
    top_hz: f64,
    cancelled: Cancelled,
) -> Option<f64> {
    match settings.normalize() {
        Normalize::Off => Some(1.0),
        Normalize::Loudness => {
            let powers = pink_powers(taps, top_hz.min(PINK_HIGH_HZ), cancelled)?;
            // Inputs are taken as uncorrelated, so the powers of an output's paths add.
            let counted = taps.routes.iter().filter(|route| route.output < reference.outputs);
            let sum: f64 = counted.map(|route| powers[route.channel]).sum();
            Some((sum / reference.power as f64).sqrt())
        }
        Normalize::Peak => {
            // Inputs may be in any phase, so the magnitudes of an output's paths add.
            let mut sums = BTreeMap::<usize, Vec<usize>>::new();
            for route in &taps.routes {
                sums.entry(route.output).or_default().push(route.channel);
            }
            peak_gain(taps, sums.into_values().collect(), top_hz / taps.rate, cancelled)
        }
    }
}

/// The highest gain of any one path, at any frequency under `top_hz`.
pub(super) fn highest_path_gain(taps: &Taps, top_hz: f64) -> f64 {
    let each = taps.routes.iter().map(|route| vec![route.channel]).collect();
    peak_gain(taps, each, top_hz / taps.rate, &|| false).unwrap_or(0.0)
}

/// The highest power gain of these paths together, in any octave, in dB. `None` if it is sure to be
/// under `above_db`, which is quick to tell.
pub(super) fn loudest_octave_db(paths: &[&[f32]], rate: f64, above_db: f64) -> Option<f64> {
    let whole: f64 = paths.iter().map(|taps| energy(taps)).sum();
    // The lowest octave is taken from 0 Hz, and is the narrowest.
    if 10.0 * (whole * (2 * pink_hop(rate) / lowest_end(rate)) as f64).log10() < above_db {
        return None;
    }
    Some(10.0 * loudest_octave(paths, rate, 0).log10()).filter(|&db| db > above_db)
}

/// The highest power gain of all channels together, in any octave from 20 Hz up.
pub(super) fn loudest_audible_octave(taps: &Taps) -> f64 {
    loudest_octave(&taps.channels, taps.rate, lowest_end(taps.rate).div_ceil(2))
}

/// The bin where the lowest octave ends.
fn lowest_end(rate: f64) -> usize {
    ((2.0 * PINK_LOW_HZ / rate * (2 * pink_hop(rate)) as f64) as usize).max(2)
}

fn loudest_octave(paths: &[impl AsRef<[f32]>], rate: f64, first_bin: usize) -> f64 {
    let (mut stft, lowest) = (Stft::new(pink_hop(rate)), lowest_end(rate));
    let mut powers = vec![0.0; stft.bins()];
    for taps in paths {
        add_powers(&mut stft, taps.as_ref(), &mut powers, &|| false);
    }
    let ends =
        std::iter::successors(Some(lowest), |end| Some(2 * end).filter(|_| *end < powers.len()));
    let octaves = ends
        .map(|end| &powers[if end == lowest { first_bin } else { end / 2 }..end.min(powers.len())]);
    octaves.map(|bins| bins.iter().sum::<f64>() / bins.len() as f64).fold(0.0, f64::max)
}

/// The most memory that [`measure`] takes: for `peak`, a padded transform and its tables.
pub(super) fn bytes(mode: Normalize, frames: u64) -> u64 {
    if mode == Normalize::Peak { 28 * padded_size(frames as usize) as u64 } else { 0 }
}

/// Each channel's power gain for pink noise from 20 Hz to `top_hz`.
fn pink_powers(taps: &Taps, top_hz: f64, cancelled: Cancelled) -> Option<Vec<f64>> {
    let mut stft = Stft::new(pink_hop(taps.rate));
    let bin_hz = taps.rate / (2 * stft.hop()) as f64;
    let edge = |bin: usize| ((bin as f64 - 0.5) * bin_hz).clamp(PINK_LOW_HZ, top_hz);
    // The share of the noise in each bin, ln(high / low), to second order.
    let share = |low: f64, high: f64| 2.0 * (high - low) / (high + low);
    let weights: Vec<f64> = (0..stft.bins()).map(|bin| share(edge(bin), edge(bin + 1))).collect();
    let total: f64 = weights.iter().sum();

    let mut powers = vec![0.0; stft.bins()];
    let pink_power = |channel: &Vec<f32>| {
        powers.fill(0.0);
        add_powers(&mut stft, channel, &mut powers, cancelled)?;
        Some(powers.iter().zip(&weights).map(|(p, weight)| p * weight).sum::<f64>() / total)
    };
    taps.channels.iter().map(pink_power).collect()
}

fn pink_hop(rate: f64) -> usize {
    ((rate * PINK_HOP_S) as usize).next_power_of_two()
}

/// Adds the power gain in each bin.
fn add_powers(
    stft: &mut Stft,
    taps: &[f32],
    powers: &mut [f64],
    cancelled: Cancelled,
) -> Option<()> {
    let mut spectrum = vec![Default::default(); stft.bins()];
    for slice in 0..stft.slices(taps.len()) {
        if cancelled() {
            return None;
        }
        stft.analyse(taps, slice, &mut spectrum);
        powers.iter_mut().zip(&spectrum).for_each(|(sum, bin)| *sum += power(bin));
    }
    Some(())
}

/// The highest sum of any of these sets of channels' magnitudes, from 0 to `top` cycles a frame.
fn peak_gain(
    taps: &Taps,
    sets: BTreeSet<Vec<usize>>,
    top: f64,
    cancelled: Cancelled,
) -> Option<f64> {
    let size = padded_size(taps.frames());
    let mut fourier = Fourier::new(size);
    let (mut padded, mut spectrum) =
        (Vec::with_capacity(size), vec![Complex32::ZERO; fourier.bins()]);
    let mut magnitudes = vec![0.0; (top.min(0.5) * size as f64) as usize + 1];
    sets.iter().try_fold(0.0, |highest: f64, set| {
        magnitudes.fill(0.0);
        for &channel in set.iter().take_while(|_| !cancelled()) {
            taps.channels[channel].clone_into(&mut padded);
            padded.resize(size, 0.0);
            fourier.forward_into(&mut padded, &mut spectrum);
            magnitudes.iter_mut().zip(&spectrum).for_each(|(sum, bin)| *sum += power(bin).sqrt());
        }
        (!cancelled()).then(|| highest.max(highest_of(&magnitudes)))
    })
}

/// Padding puts several bins on the narrowest possible peak. Longer responses get less, to save
/// time and memory: their peaks are many, and some bin always comes close to one.
fn padded_size(frames: usize) -> usize {
    let padding = match frames {
        ..0x1_0000 => 4,
        0x1_0000..0x40_0000 => 2,
        _ => 1,
    };
    (frames * padding).next_power_of_two().max(1 << 12)
}

fn highest_of(band: &[f64]) -> f64 {
    let highest = band.iter().copied().fold(0.0, f64::max);
    // The top of a parabola through the square roots of three magnitudes finds a peak between bins.
    let summit = |bins: &[f64]| {
        let [left, middle, right] = [0, 1, 2].map(|index| bins[index].sqrt());
        let bend = 2.0 * middle - left - right;
        let is_peak = middle >= left && middle >= right && bend > 0.0;
        if is_peak { middle + (left - right).powi(2) / (8.0 * bend) } else { middle }
    };
    let candidates = band.windows(3).filter(|bins| bins[1] > FRAC_1_SQRT_2 * highest);
    candidates.map(|bins| summit(bins).powi(2)).fold(highest, f64::max)
}
