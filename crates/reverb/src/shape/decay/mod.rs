//! Decay, Low Decay and High Decay: each band's envelope is stretched in time, and its echoes stay
//! where they are. All channels get the same gains, so their balance stays too.

mod band;
mod envelope;
mod rumble;
mod stretch;

use std::ops::Range;

use realfft::num_complex::Complex32;

use super::stft::{Stft, power};
use super::{Cancelled, Taps, energy};
use crate::analysis;
use band::{Band, Step};
use envelope::{Envelope, analyse};
pub(super) use stretch::Stretch;

/// Slices are short enough for the level to fall by only a decibel or two from one to the next.
const HOPS_PER_REVERBERATION: f64 = 64.0;
const LONGEST_HOP_S: f64 = 0.016;
/// Shorter slices would mix a room's bass with its mids. Only a very short response gets them.
const ROOM_HOP_S: f64 = 0.0025;
/// Telling the lows from the rest takes slices of at least this hop.
const BANDED_HOP_S: f64 = 0.008;
const SHORTEST_HOP: usize = 16;
/// The resolution of the first estimate, which only chooses the hop.
const ESTIMATE_STEP_S: f64 = 0.001;

/// Bands are about a third of an octave wide, and at least two bins.
const BAND_WIDTH: f64 = 0.26;
/// The response ends where every band is this far under the loudest slice of any.
const END_DB: f64 = -120.0;

pub(super) fn apply(taps: &mut Taps, stretch: Stretch, cancelled: Cancelled) -> Option<()> {
    if stretch.all == 1.0 && stretch.is_even() {
        return Some(());
    }
    let onset = analysis::onset(&taps.channels);
    let frames = taps.frames() - onset;
    let mut stft = Stft::new(hop(taps, stretch));
    taps.channels.iter_mut().for_each(|channel| rumble::remove(&mut channel[onset..], taps.rate));
    let tails: Vec<&[f32]> = taps.channels.iter().map(|channel| &channel[onset..]).collect();
    let bands = measure(&tails, taps.rate, &mut stft, cancelled)?;
    let longest = (frames as f64 * stretch.growth()) as usize;
    let stretch = stretch.calibrated(&bands, taps.rate / stft.hop() as f64);
    let new_frames = audible_frames(&bands, stretch, stft.hop(), frames).min(longest);
    let slices = stft.slices(new_frames);
    let plans: Vec<_> = bands.iter().map(|b| b.plan(stretch.at(b.centre_hz), slices)).collect();

    let bins = stft.bins();
    let mut spectra = vec![Complex32::ZERO; stft.slices(frames).min(slices) * bins];
    let mut spectrum = vec![Complex32::ZERO; bins];
    for channel in &mut taps.channels {
        for (slice, spectrum) in spectra.chunks_exact_mut(bins).enumerate() {
            stft.analyse(&channel[onset..], slice, spectrum);
        }
        channel.truncate(onset);
        channel.resize(onset + new_frames, 0.0);
        for slice in 0..slices {
            if cancelled() {
                return None;
            }
            for (band, plan) in bands.iter().zip(&plans) {
                let Step { source, gain, backwards } = plan[slice];
                let target = &mut spectrum[band.bins.clone()];
                let source = spectra.get(source * bins + band.bins.start..).unwrap_or_default();
                // Conjugating a slice's spectrum reverses it in time.
                let imaginary = if backwards { -gain } else { gain };
                target.fill(Complex32::ZERO);
                for (bin, from) in target.iter_mut().zip(source) {
                    *bin = Complex32::new(from.re * gain, from.im * imaginary);
                }
            }
            stft.add(&mut spectrum, slice, &mut channel[onset..]);
        }
    }
    Some(())
}

fn hop(taps: &Taps, stretch: Stretch) -> usize {
    let length_s = taps.frames() as f64 / taps.rate;
    let step = (taps.rate * ESTIMATE_STEP_S).ceil() as usize;
    let mut energies = vec![0.0; taps.frames().div_ceil(step)];
    for channel in &taps.channels {
        energies.iter_mut().zip(channel.chunks(step)).for_each(|(sum, part)| *sum += energy(part));
    }
    let measured = analyse(&energies, taps.rate / step as f64).figures().reverberation_s();
    let reverberation_s = measured.unwrap_or(length_s).min(4.0 * length_s);
    let hop_s = reverberation_s * (2.0 * stretch.all).min(1.0) / HOPS_PER_REVERBERATION;
    let even_s = ROOM_HOP_S.min(length_s / HOPS_PER_REVERBERATION);
    let hop_s = hop_s.clamp(if stretch.is_even() { even_s } else { BANDED_HOP_S }, LONGEST_HOP_S);
    ((hop_s * taps.rate) as usize).next_power_of_two().max(SHORTEST_HOP)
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

fn measure(
    channels: &[&[f32]],
    rate: f64,
    stft: &mut Stft,
    cancelled: Cancelled,
) -> Option<Vec<Band>> {
    let (bins, slices) = (stft.bins(), stft.slices(channels[0].len()));
    let from = |first: usize| first..bins.min(first + 2.max((first as f64 * BAND_WIDTH) as usize));
    let next = |band: &Range<usize>| (band.end < bins).then(|| from(band.end));
    let ranges: Vec<Range<usize>> = std::iter::successors(Some(from(0)), next).collect();

    let mut energies = vec![vec![0.0; slices]; ranges.len()];
    let mut spectrum = vec![Complex32::ZERO; bins];
    for channel in channels {
        for slice in 0..slices {
            if cancelled() {
                return None;
            }
            stft.analyse(channel, slice, &mut spectrum);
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
    Some(ranges.into_iter().zip(energies).map(band).collect())
}
