//! A response from its onset on, measured in bands, and put together again with other decays.

use std::f32::consts::{SQRT_2, TAU};
use std::ops::Range;

use super::band::{Band, Step};
use super::envelope::Envelope;
use super::stretch::Stretch;
use crate::Cancelled;
use crate::analysis::Decay;
use crate::dsp::{Complex32, Stft, power};
use crate::random::random;
use crate::shape::taps::Taps;

/// Bands are about a third of an octave wide, and at least two bins.
const BAND_WIDTH: f64 = 0.26;
/// The response ends where every band is this far under the loudest slice of any.
const END_DB: f64 = -120.0;
/// No room rings longest up here, but a converter's noise may be too loud for Denoise to tell.
const TOP_HZ: f64 = 18_000.0;
/// T20 is read from sums of energy that are this much finer than the slices.
const STEPS_PER_HOP: usize = 8;

pub(super) struct Tail<'a> {
    pub channels: Vec<&'a [f32]>,
    rate: f64,
    stft: Stft,
    /// For each channel, its slices one after another.
    spectra: Vec<Vec<Complex32>>,
    pub bands: Vec<Band>,
    /// No stretch makes it longer than this. It is its own length at first.
    pub most_frames: usize,
    /// With Decay Time, what carries a band on is [scattered](Step::scattered), and the top of the
    /// spectrum takes no longer than this.
    pub time_s: Option<f64>,
    cancelled: Cancelled<'a>,
}

impl<'a> Tail<'a> {
    pub fn measure(
        taps: &'a Taps,
        onset: usize,
        hop: usize,
        cancelled: Cancelled<'a>,
    ) -> Option<Self> {
        Self::measure_at(taps, taps.rate, onset, hop, cancelled)
    }

    /// As if it had another rate.
    pub fn measure_at(
        taps: &'a Taps,
        rate: f64,
        onset: usize,
        hop: usize,
        cancelled: Cancelled<'a>,
    ) -> Option<Self> {
        let channels: Vec<_> = taps.channels.iter().map(|channel| &channel[onset..]).collect();
        let (mut stft, most_frames) = (Stft::new(hop), channels[0].len());
        let analysed = |channel: &&[f32]| {
            let mut spectra = vec![Complex32::ZERO; stft.slices(channel.len()) * stft.bins()];
            for (slice, spectrum) in spectra.chunks_exact_mut(stft.bins()).enumerate() {
                (!cancelled()).then(|| stft.analyse(channel, slice, spectrum))?;
            }
            Some(spectra)
        };
        let spectra: Vec<_> = channels.iter().map(analysed).collect::<Option<_>>()?;
        let bands = bands(&spectra, rate, &stft);
        Some(Self { channels, rate, stft, spectra, bands, most_frames, time_s: None, cancelled })
    }

    /// The T20 of this tail, or of what was made from it, in an octave or else in all.
    pub fn t20_s(&self, channels: &[impl AsRef<[f32]>], octave_hz: Option<f64>) -> Option<f64> {
        let step_frames = self.stft.hop() / STEPS_PER_HOP;
        Decay::in_steps(channels, self.rate, octave_hz, step_frames)?.figures().t20_s
    }

    pub fn stretched(&mut self, stretch: Stretch) -> Option<Vec<Vec<f32>>> {
        let Self { channels, stft, bands, most_frames, time_s, rate, .. } = self;
        let frames = channels[0].len();
        let new_frames = audible_frames(bands, stretch, stft.hop(), frames).min(*most_frames);
        let slices = stft.slices(new_frames);
        let plan = |band: &Band| {
            let mut plan = band.plan(stretch.at(band.centre_hz), time_s.is_some(), slices);
            if let Some(time_s) = time_s.filter(|_| band.centre_hz > TOP_HZ) {
                band.keep_under_a_line(&mut plan, time_s * *rate / stft.hop() as f64);
            }
            plan
        };
        let plans: Vec<_> = bands.iter().map(plan).collect();
        self.rebuilt(&plans, new_frames)
    }

    /// `plans` has a step for each band and each slice of `new_frames`.
    pub fn rebuilt(&mut self, plans: &[Vec<Step>], new_frames: usize) -> Option<Vec<Vec<f32>>> {
        let Self { spectra, stft, bands, cancelled, .. } = self;
        let (bins, slices) = (stft.bins(), stft.slices(new_frames));
        let mut spectrum = vec![Complex32::ZERO; bins];
        // The second window takes half the power of a slice that has lost the first's shape.
        let turns: [_; 256] =
            std::array::from_fn(|at| Complex32::from_polar(SQRT_2, TAU * at as f32 / 256.0));
        let stretch_channel = |spectra: &Vec<Complex32>| {
            let mut stretched = vec![0.0; new_frames];
            for slice in 0..slices {
                if cancelled() {
                    return None;
                }
                for (band, plan) in bands.iter().zip(plans) {
                    let Step { source, gain, backwards, scattered } = plan[slice];
                    let target = &mut spectrum[band.bins.clone()];
                    let source = spectra.get(source * bins + band.bins.start..).unwrap_or_default();
                    // Conjugating a slice's spectrum reverses it in time.
                    let imaginary = if backwards { -gain } else { gain };
                    target.fill(Complex32::ZERO);
                    for (bin, from) in target.iter_mut().zip(source) {
                        *bin = Complex32::new(from.re * gain, from.im * imaginary);
                    }
                    // All channels turn alike, so what they have in common stays.
                    for (group, bins) in target.chunks_mut(8).enumerate().filter(|_| scattered) {
                        let seed = (slice as u64) << 32 | (band.bins.start + 8 * group) as u64;
                        let turned = bins.iter_mut().zip(random(seed).to_le_bytes());
                        turned.for_each(|(bin, turn)| *bin *= turns[usize::from(turn)]);
                    }
                }
                stft.add(&mut spectrum, slice, &mut stretched);
            }
            Some(stretched)
        };
        spectra.iter().map(stretch_channel).collect()
    }
}

/// How long a response of `frames` is when stretched.
fn audible_frames(bands: &[Band], stretch: Stretch, hop: usize, frames: usize) -> usize {
    let loudest = bands.iter().flat_map(|band| &band.energies).copied().fold(0.0, f64::max);
    let end_db = 10.0 * loudest.log10() + END_DB;
    let end = |band: &Band| match (&band.envelope, stretch.at(band.centre_hz)) {
        (_, 1.0) => frames,
        (None, _) => frames.min(2 * hop),
        (Some(envelope), stretch) => {
            let audible = (envelope.time_at(end_db) * stretch + 2.0) * hop as f64;
            audible.min(frames as f64 * stretch.max(1.0)) as usize
        }
    };
    bands.iter().map(end).max().unwrap_or(frames)
}

fn bands(spectra: &[Vec<Complex32>], rate: f64, stft: &Stft) -> Vec<Band> {
    let (bins, slices) = (stft.bins(), spectra[0].len() / stft.bins());
    let from = |first: usize| first..bins.min(first + 2.max((first as f64 * BAND_WIDTH) as usize));
    let next = |band: &Range<usize>| (band.end < bins).then(|| from(band.end));
    let ranges: Vec<Range<usize>> = std::iter::successors(Some(from(0)), next).collect();

    let mut energies = vec![vec![0.0; slices]; ranges.len()];
    for spectra in spectra {
        for (slice, spectrum) in spectra.chunks_exact(bins).enumerate() {
            for (range, energies) in ranges.iter().zip(&mut energies) {
                energies[slice] += spectrum[range.clone()].iter().map(power).sum::<f64>();
            }
        }
    }

    let slices_per_s = rate / stft.hop() as f64;
    let band = |(bins, energies): (Range<usize>, Vec<f64>)| Band {
        centre_hz: (bins.start + bins.end - 1) as f64 / 4.0 * slices_per_s,
        envelope: Envelope::fit(&energies, slices_per_s),
        energies,
        bins,
    };
    ranges.into_iter().zip(energies).map(band).collect()
}
