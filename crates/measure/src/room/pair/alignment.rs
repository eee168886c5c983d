//! Finds a dry take in a recording of it: roughly by its syllables, and then by its waveform.

use overhall_reverb::dsp::{Complex32, Fourier, energy};

use crate::correlation::best_offset;
use crate::room::excerpts::RATE;
use crate::room::model::EARLY_S;
use crate::room::octaves::{FRAME_S, mean, octave_powers, quantile};

/// Rises count down to this share of an octave's mean power.
const FAINT: f64 = 0.03;
/// Within a block, even a drifting clock or a swaying talker keeps the waveform.
const BLOCK: usize = 24_576;
/// How far the rough delay may be off, and the width of the cells in which the fine one is found.
const REACH: usize = 4096;
const CELL: usize = 32;
const BAND_HZ: (f64, f64) = (200.0, 4000.0);
/// It covers film's pull-down of 0.1 %.
const MOST_DRIFT: f64 = 1.2e-3;
/// The direct sound is the first that has this share of the strongest arrival's energy.
const DIRECT: f32 = 0.2;
/// Another performance of the same words stays under this many times the chance level.
const LEAST_CONTRAST: f32 = 3.0;

/// Frame `n` of the recording holds the direct sound of frame `offset + n x step` of the dry take.
#[derive(Clone, Copy)]
pub struct Alignment {
    pub offset: f64,
    pub step: f64,
}

/// How steeply the sound rises in each frame, with a mean of zero.
pub fn rises(samples: &[f32]) -> Vec<f32> {
    let octaves = octave_powers(samples);
    let mut rises = vec![0.0; octaves[0].len()];
    for powers in &octaves[1..6] {
        let floor = FAINT * mean(powers) + f64::MIN_POSITIVE;
        for (rise, near) in rises.iter_mut().zip(powers.windows(3)) {
            *rise += ((near[2] + floor) / (near[0] + floor)).ln().max(0.0) as f32;
        }
    }
    let usual = mean(&rises) as f32;
    rises.into_iter().map(|rise| rise - usual).collect()
}

/// How well the rises of the two agree at best, and the offset in frames at which they do.
pub fn roughly(recorded: &[f32], dry: &[f32]) -> (f32, isize) {
    let (likeness, offset) = best_offset(recorded, dry);
    (likeness, offset * (FRAME_S * RATE) as isize)
}

/// `None` if the recording does not hold this very performance near the `rough` offset.
pub fn exactly(recorded: &[f32], dry: &[f32], rough: isize) -> Option<Alignment> {
    let (first, last) =
        ((-rough).max(0), (dry.len() as isize - rough).min(recorded.len() as isize));
    let middle = (first + last) as f64 / 2.0;
    let fourier = Fourier::<f32>::new(BLOCK + 2 * REACH);
    let block = |start: isize| {
        let said = dry.get((start + rough) as usize..)?.get(..BLOCK)?;
        let heard =
            (start - REACH as isize..).map(|at| recorded.get(at as usize).copied().unwrap_or(0.0));
        let profile = arrivals(&fourier, phases(&fourier, heard, said));
        Some((start as f64 + BLOCK as f64 / 2.0 - middle, profile))
    };
    let blocks: Vec<_> = (first..last).step_by(BLOCK).filter_map(block).collect();

    let along = |drift: f64| {
        let mut sums = vec![0.0; 2 * REACH / CELL];
        for (time, profile) in &blocks {
            let (shift, cells) =
                ((drift * time / CELL as f64).round() as isize, sums.len() as isize);
            (0..)
                .zip(&mut sums)
                .for_each(|(at, sum)| *sum += profile[(at + shift).rem_euclid(cells) as usize]);
        }
        (sums.iter().copied().fold(0.0, f32::max), drift, sums)
    };
    // Each trial moves the ends by half a cell more, and of equals the least drift wins.
    let trials = (MOST_DRIFT * (last - first).max(0) as f64 / CELL as f64).ceil() as i32;
    let drifts = (0..=trials).rev().flat_map(|it| [it, -it]);
    let drifts = drifts.map(|trial| MOST_DRIFT * f64::from(trial) / f64::from(trials.max(1)));
    let (top, drift, sums) = drifts.map(along).max_by(|a, b| a.0.total_cmp(&b.0))?;
    let chance = quantile(&mut sums.clone(), 0.25);
    let direct =
        sums.iter().position(|sum| sum - chance >= (DIRECT * (top - chance)).max(1.5 * chance))?;
    let delay = (direct * CELL + CELL / 2) as f64 - REACH as f64;
    let alignment = Alignment { offset: rough as f64 - delay + drift * middle, step: 1.0 - drift };
    (top > LEAST_CONTRAST * chance * (1.0 + 2.0 / blocks.len() as f32)).then_some(alignment)
}

/// How many times stronger than its surroundings the most distinct late arrival is.
pub fn echo_contrast(recorded: &[f32], dry: &[f32], Alignment { offset, step }: Alignment) -> f64 {
    let fourier = Fourier::<f32>::new(3 * BLOCK);
    let mut sums = vec![Complex32::ZERO; fourier.bins()];
    for start in (0..recorded.len()).step_by(BLOCK) {
        let in_dry = usize::try_from((offset + step * start as f64) as isize).ok();
        let Some(said) = in_dry.and_then(|first| dry.get(first..first + BLOCK)) else { continue };
        let own = phases(&fourier, recorded[start..].iter().copied(), said);
        sums.iter_mut().zip(own).for_each(|(sum, phase)| *sum += phase);
    }
    let sums = arrivals(&fourier, sums.into_iter());
    let early = (EARLY_S * RATE) as usize / CELL;
    let contrast = |near: &[f32]| near[early / 2] / quantile(&mut near.to_vec(), 0.5);
    sums[early / 2..].windows(early).map(contrast).fold(1.0, f32::max).into()
}

/// What lies between the two, by the phases alone (Knapp and Carter's phase transform).
fn phases(
    fourier: &Fourier<f32>,
    heard: impl Iterator<Item = f32>,
    said: &[f32],
) -> impl Iterator<Item = Complex32> {
    let (heard, said) = (fourier.forward(heard), fourier.forward(said.iter().copied()));
    let bin_hz = RATE / fourier.size() as f64;
    let unit =
        |bin: Complex32| if bin.norm().is_normal() { bin / bin.norm() } else { Complex32::ZERO };
    let bins = heard.into_iter().zip(said).take((BAND_HZ.1 / bin_hz) as usize).enumerate();
    bins.map(move |(bin, (heard, said))| {
        if bin as f64 * bin_hz < BAND_HZ.0 {
            Complex32::ZERO
        } else {
            unit(heard) * unit(said).conj()
        }
    })
}

/// The energy at each delay at which a whole block fits.
fn arrivals(fourier: &Fourier<f32>, phases: impl Iterator<Item = Complex32>) -> Vec<f32> {
    let delays = fourier.size() - BLOCK;
    fourier.inverse(phases)[..delays].chunks(CELL).map(|cell| energy(cell) as f32).collect()
}
