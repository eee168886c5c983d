//! Gives the lowest octaves of a new tail, as a whole, the level that they have in the given one.
//!
//! Short slices spill a loud octave into a faint one beside it, as in a plate or a spring. A steady
//! gain for each octave takes that back. Where the spectrum is too steep for that, its faint bass is
//! the given tail's own, under a turn of its phase. All is found in a transform that holds only the bass.

use crate::dsp::window::rise;
use crate::dsp::{Complex32, Fourier, energy, power};

const OCTAVES_HZ: [f64; 3] = [31.25, 62.5, 125.0];
/// Neighbouring octaves overlap by twice this, in octaves.
const EDGE: f64 = 0.07;
/// 9 dB from one octave to the next.
const STEEP: f64 = 8.0;
/// The bass is faint up to where it holds this share of the tail. It is what the speakers then have
/// in common, and so bounds what it adds to their correlation.
const FAINT: f64 = 0.05;
const HIGHEST_FAINT_HZ: f64 = 177.0;
/// The octaves below that point in which the new tail takes over.
const CROSSOVER: f64 = 0.5;
const KEPT_HZ: f64 = 300.0;
/// The levels are taken once the handover is well over: they fade in from the first to the second.
const COUNTS_FROM_S: (f64, f64) = (0.02, 0.05);
/// No more of a tail than this is corrected, and this much room is left for the gains to ring.
const LONGEST_S: f64 = 2.7;
const RINGING_S: f64 = 0.2;
const ROUNDS: usize = 3;

pub struct Bass {
    whole: Fourier<f32>,
    small: Fourier<f32>,
    /// At the small transform's rate.
    counted: Vec<f32>,
    /// Each octave's share of each bin, and the power that it should have.
    octaves: Vec<(Vec<f64>, f64)>,
    /// For each faint bin, the given tail's part, and the gain of the new one.
    faint: Vec<(Complex32, f32)>,
}

impl Bass {
    /// Of the powers of `signals` together. The tail starts at their frame `lead`.
    pub fn new(signals: &[Vec<f32>], lead: usize, rate: f64) -> Self {
        let seconds = (signals[0].len() as f64 / rate + RINGING_S).min(LONGEST_S);
        let whole = Fourier::new(((seconds * rate) as usize).next_power_of_two());
        let whole_s = whole.size() as f64 / rate;
        let small = Fourier::new(((2.0 * KEPT_HZ * whole_s) as usize).next_power_of_two());
        let counts = |frame: usize| {
            let (at_s, (from, to)) = (frame as f64 / small.size() as f64 * whole_s, COUNTS_FROM_S);
            let begun = ((at_s - lead as f64 / rate - from) / (to - from)).clamp(0.0, 1.0);
            // What rings ahead of the start comes round to the end.
            (begun * rise(2.0 * (whole_s - at_s) / RINGING_S - 1.0)) as f32
        };
        let shares = |hz: f64| {
            let outside = |bin: usize| (bin as f64 / whole_s / hz).log2().abs() - 0.5;
            (0..small.bins()).map(|bin| rise(0.5 - 0.5 * outside(bin) / EDGE)).collect()
        };
        let octaves = OCTAVES_HZ.iter().map(|&hz| (shares(hz), 0.0)).collect();
        let counted = (0..small.size()).map(counts).collect();
        let mut bass = Self { whole, small, counted, octaves, faint: Vec::new() };
        let spectra: Vec<_> = signals.iter().map(|signal| bass.spectrum(signal)).collect();
        for spectrum in &spectra {
            let powers = bass.powers(spectrum);
            bass.octaves.iter_mut().zip(powers).for_each(|(octave, power)| octave.1 += power);
        }
        let all = signals.iter().map(|it| energy(it)).sum::<f64>() * bass.whole.size() as f64 / 2.0;
        // In a flat spectrum, each octave has half the power of the next.
        let mut steps = bass.octaves.windows(2).map(|pair| 2.0 * pair[0].1 / pair[1].1);
        let is_steep = steps.any(|step| !(1.0 / STEEP..STEEP).contains(&step));
        let most = if is_steep { (HIGHEST_FAINT_HZ * whole_s) as usize } else { 0 };
        Self { faint: faint_bins(&spectra, most, all), ..bass }
    }

    /// `signal` should have `level` times the given ones' amplitude, and their faint bass at this `turn`.
    pub fn correct(&self, signal: &mut [f32], level: f32, turn: Complex32) {
        let before = self.spectrum(signal);
        let mut after = before.clone();
        for (bin, &(given, own)) in after.iter_mut().zip(&self.faint) {
            *bin = *bin * own + given * turn * level;
        }
        for _ in 0..ROUNDS {
            let mut gains = vec![1.0; after.len()];
            for ((shares, wanted), got) in self.octaves.iter().zip(self.powers(&after)) {
                let gain = f64::from(level) * (wanted / got.max(f64::MIN_POSITIVE)).sqrt();
                let change = gain.clamp(0.1, 2.0) - 1.0;
                gains.iter_mut().zip(shares).for_each(|(gain, share)| *gain += change * share);
            }
            after.iter_mut().zip(gains).for_each(|(bin, gain)| *bin *= gain as f32);
        }
        let changes = self.whole.inverse(after.iter().zip(before).map(|(new, old)| new - old));
        let changes = changes.into_iter().enumerate().map(|(at, it)| it * self.fade(at));
        signal.iter_mut().zip(changes).for_each(|(tap, change)| *tap += change);
    }

    /// A longer tail is let go over the transform's last quarter.
    fn fade(&self, frame: usize) -> f32 {
        (4.0 - 4.0 * frame as f32 / self.whole.size() as f32).min(1.0)
    }

    fn spectrum(&self, signal: &[f32]) -> Vec<Complex32> {
        let faded = signal.iter().enumerate().map(|(at, tap)| tap * self.fade(at));
        let mut bins = self.whole.forward(faded);
        bins.truncate(self.small.bins());
        bins
    }

    fn powers(&self, spectrum: &[Complex32]) -> Vec<f64> {
        let samples = self.small.inverse(spectrum.iter().copied());
        let bins = self.small.forward(samples.iter().zip(&self.counted).map(|(x, fade)| x * fade));
        let within =
            |shares: &[f64]| bins.iter().zip(shares).map(|(bin, it)| power(bin) * it).sum();
        self.octaves.iter().map(|(shares, _)| within(shares)).collect()
    }
}

/// Of the first bins, up to `most`, those that are faint beside the power of `all` together.
fn faint_bins(spectra: &[Vec<Complex32>], most: usize, all: f64) -> Vec<(Complex32, f32)> {
    let mut so_far = 0.0;
    let is_faint = |&bin: &usize| {
        so_far += spectra.iter().map(|spectrum| power(&spectrum[bin])).sum::<f64>();
        so_far < FAINT * all
    };
    let count = (0..most).take_while(is_faint).count();
    let part = |bin: usize| {
        let own = rise(1.0 + (bin as f64 / count as f64).log2() / CROSSOVER) as f32;
        // A quarter turn apart, two paths add their powers even where they are alike.
        let given = spectra.iter().rfold(Complex32::ZERO, |sum, it| sum * Complex32::I + it[bin]);
        (given * (1.0 - own).sqrt(), own.sqrt())
    };
    (0..count).map(part).collect()
}
