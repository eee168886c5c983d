//! Makes the low octaves at the start of a new tail rise and fall with those of the given one.
//!
//! A tail of random phases has a level that wavers. A wide band or a slow decay averages that out,
//! but a low octave of a small room is over in a few cycles, and comes out up to 5 dB off. So each
//! low octave is moved down into a small transform of its own, where a slow gain brings it to the
//! level that it should have. Only levels are corrected, so the phases stay unrelated.

use crate::dsp::window::rise;
use crate::dsp::{Complex32, Fourier};

/// How much of a tail is corrected, at least. A decay that is still loud by then is slow.
const HEAD_S: f64 = 0.5;
const OCTAVES_HZ: [f64; 6] = [31.25, 62.5, 125.0, 250.0, 500.0, 1000.0];
/// Neighbouring octaves overlap by twice this, in octaves, so that they ring only briefly.
const EDGE: f64 = 0.2;
/// A gain is set once in this many cycles of an octave's centre, and at most once in `STEP_S`.
const STEP_CYCLES: f64 = 0.85;
const STEP_S: f64 = 0.005;
/// A correction spills into the neighbouring octaves, which the next round sets right.
const ROUNDS: usize = 3;

pub struct Lows {
    head: Fourier<f32>,
    window: Vec<f32>,
    octaves: Vec<Octave>,
}

impl Lows {
    /// Of the powers of `signals` together. Their first `fade_in` frames count less.
    pub fn new(signals: &[Vec<f32>], fade_in: usize, rate: f64) -> Self {
        let size = ((rate * HEAD_S) as usize).next_power_of_two();
        let up = |frame: usize| frame as f32 / fade_in as f32;
        let fall = |frame: usize| 4.0 * (size - frame) as f32 / size as f32;
        let window = (0..size).map(|frame| up(frame).min(fall(frame)).min(1.0)).collect();
        let octaves = OCTAVES_HZ.iter().filter(|&&hz| 8.0 * hz <= rate);
        let octaves = octaves.map(|&hz| Octave::new(hz, size as f64 / rate)).collect();
        let mut lows = Self { head: Fourier::new(size), window, octaves };
        for signal in signals {
            let spectrum = lows.spectrum(signal, 1.0);
            for octave in &mut lows.octaves {
                let powers = octave.powers(&octave.samples(&spectrum));
                octave.wanted.resize(powers.len(), 0.0);
                octave.wanted.iter_mut().zip(powers).for_each(|(sum, power)| *sum += power);
            }
        }
        lows
    }

    /// `signal` should have `level` times the given ones' amplitude.
    pub fn correct(&self, signal: &mut [f32], level: f32) {
        let before = self.spectrum(signal, 1.0 / level.max(f32::MIN_POSITIVE));
        let mut after = before.clone();
        for _ in 0..ROUNDS {
            self.octaves.iter().for_each(|octave| octave.correct(&mut after));
        }
        let changes = after.iter().zip(before).map(|(after, before)| after - before);
        let changes = self.head.inverse(changes).into_iter().zip(&self.window);
        signal
            .iter_mut()
            .zip(changes)
            .for_each(|(tap, (change, fade))| *tap += change * fade * level);
    }

    fn spectrum(&self, signal: &[f32], gain: f32) -> Vec<Complex32> {
        self.head.forward(signal.iter().zip(&self.window).map(|(tap, fade)| tap * fade * gain))
    }
}

struct Octave {
    /// Of the head's bins, from `first` on.
    weights: Vec<f32>,
    first: usize,
    /// The octave lies in the middle half of this, which leaves room for what a gain adds.
    moved: Fourier<f32>,
    /// The samples from one gain to the next.
    step: usize,
    wanted: Vec<f32>,
}

impl Octave {
    fn new(hz: f64, head_s: f64) -> Self {
        let [first, end] =
            [-1.0, 1.0].map(|side| (hz * head_s * (side * (0.5 + EDGE)).exp2()) as usize);
        let weight = |bin: usize| {
            let outside = (bin as f64 / (hz * head_s)).log2().abs() - 0.5;
            rise(0.5 - 0.5 * outside / EDGE) as f32
        };
        let size = (4 * (end - first)).next_power_of_two();
        Self {
            weights: (first..end).map(weight).collect(),
            first,
            moved: Fourier::new(size),
            step: ((STEP_CYCLES / hz).max(STEP_S) / head_s * size as f64).ceil() as usize,
            wanted: Vec::new(),
        }
    }

    /// Where the octave's first bin lies in `moved`.
    fn offset(&self) -> usize {
        (self.moved.bins() - self.weights.len()) / 2
    }

    fn samples(&self, spectrum: &[Complex32]) -> Vec<f32> {
        let own =
            spectrum[self.first..].iter().zip(&self.weights).map(|(bin, weight)| bin * weight);
        self.moved.inverse(std::iter::repeat_n(Complex32::ZERO, self.offset()).chain(own))
    }

    /// The power around each step.
    fn powers(&self, samples: &[f32]) -> Vec<f32> {
        let mut powers = vec![0.0; samples.len() / self.step + 2];
        for (index, samples) in samples.chunks(self.step).enumerate() {
            for (place, sample) in samples.iter().enumerate() {
                powers[index] += sample * sample * (self.step - place) as f32;
                powers[index + 1] += sample * sample * place as f32;
            }
        }
        powers
    }

    fn correct(&self, spectrum: &mut [Complex32]) {
        let gain = |(got, wanted): (f32, &f32)| (wanted / got.max(f32::MIN_POSITIVE)).sqrt();
        let mut own = self.samples(spectrum);
        let gains = self.powers(&own).into_iter().zip(&self.wanted).map(gain);
        let changes: Vec<_> = gains.map(|gain| gain.clamp(0.25, 4.0) - 1.0).collect();
        for (samples, ends) in own.chunks_mut(self.step).zip(changes.windows(2)) {
            let slope = (ends[1] - ends[0]) / self.step as f32;
            for (place, sample) in samples.iter_mut().enumerate() {
                *sample *= ends[0] + slope * place as f32;
            }
        }
        let (offset, below) = (self.offset(), self.offset().min(self.first - 1));
        let changes = &self.moved.forward(own)[offset - below..];
        spectrum[self.first - below..].iter_mut().zip(changes).for_each(|(bin, it)| *bin += it);
    }
}
