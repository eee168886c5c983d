//! What is convolved, and what must come out.
//!
//! The input is noise that repeats. Once a convolver has settled, its output is therefore the
//! circular convolution with the response folded to that period: a truth that every tap enters,
//! and that plain f64 sums give quickly for a response of any length.

use anyhow::{Result, ensure};

/// Odd, so that a partition out of place shows; short, so that the input stays in the cache, as a
/// host's does.
pub const NOISE_PERIOD: usize = 6075;

pub type Stereo = [Vec<f32>; 2];

#[derive(Clone, Copy, PartialEq)]
pub struct Case {
    pub seconds: f64,
    pub rate: f64,
    pub block: usize,
    pub true_stereo: bool,
    /// How many convolvers are run in turn, each with its own copy of the response.
    pub instances: usize,
}

impl Case {
    /// The case that the others are variations of.
    pub const USUAL: Self =
        Self { seconds: 5.0, rate: 48_000.0, block: 64, true_stereo: false, instances: 1 };

    pub fn name(&self) -> String {
        let mut name = format!("{} s, {} frames", self.seconds, self.block);
        if self.rate != Self::USUAL.rate {
            name += &format!(", {} kHz", self.rate / 1000.0);
        }
        if self.true_stereo {
            name += ", true stereo";
        }
        if self.instances > 1 {
            name += &format!(", {} instances", self.instances);
        }
        name
    }

    pub fn taps(&self) -> usize {
        (self.seconds * self.rate).round() as usize
    }

    /// The input and the output of each channel of the response.
    pub fn routes(&self) -> &'static [(usize, usize)] {
        if self.true_stereo { &[(0, 0), (0, 1), (1, 0), (1, 1)] } else { &[(0, 0), (1, 1)] }
    }

    /// Noise that decays by 60 dB, with a gain of about one.
    pub fn response(&self) -> Vec<Vec<f32>> {
        let taps = self.taps() as f32;
        let envelope = |tap: usize| (166.0 / taps).sqrt() * (-6.9 * tap as f32 / taps).exp();
        let mut channels: Vec<_> =
            (0..self.routes().len()).map(|path| noise(100 + path as u64, self.taps())).collect();
        for channel in &mut channels {
            channel.iter_mut().enumerate().for_each(|(tap, sample)| *sample *= envelope(tap));
        }
        channels
    }

    /// One period of the settled output.
    pub fn truth(&self) -> Truth {
        let (input, mut output) = (input(), [(); 2].map(|()| vec![0.0; NOISE_PERIOD]));
        for (taps, &(from, to)) in self.response().iter().zip(self.routes()) {
            let twice: Vec<f64> = input[from].repeat(2).into_iter().map(f64::from).collect();
            for lag in 0..NOISE_PERIOD {
                let folded: f64 =
                    taps.iter().skip(lag).step_by(NOISE_PERIOD).copied().map(f64::from).sum();
                let delayed = &twice[NOISE_PERIOD - lag..];
                output[to].iter_mut().zip(delayed).for_each(|(sum, x)| *sum += folded * x);
            }
        }
        Truth(output.concat())
    }
}

fn noise(seed: u64, frames: usize) -> Vec<f32> {
    let mut random = fastrand::Rng::with_seed(seed);
    (0..frames).map(|_| random.f32() - 0.5).collect()
}

/// One period of the input.
pub fn input() -> Stereo {
    [1, 2].map(|seed| noise(seed, NOISE_PERIOD))
}

pub struct Truth(Vec<f64>);

/// What an output must meet before it is timed.
#[derive(Clone, Copy, PartialEq)]
pub enum Standard {
    /// A residue of at most -120 dB.
    Overhall,
    /// At most -100 dB, at any gain, since some peers cannot be kept from normalising.
    Peer,
}

impl Truth {
    /// The residue in dB of one period of output, or an error if it is too large.
    pub fn check(&self, name: &str, output: &Stereo, standard: Standard) -> Result<f64> {
        let output: Vec<f64> = output.iter().flatten().map(|&x| f64::from(x)).collect();
        ensure!(output.len() == self.0.len(), "{name}: the output has the wrong length");
        let pairs = || output.iter().zip(&self.0);
        let energy: f64 = self.0.iter().map(|x| x * x).sum();
        let (gain, limit_db) = match standard {
            Standard::Overhall => (1.0, -120.0),
            Standard::Peer => (energy / pairs().map(|(x, truth)| x * truth).sum::<f64>(), -100.0),
        };
        let error: f64 = pairs().map(|(x, truth)| (gain * x - truth).powi(2)).sum();
        let residue_db = 10.0 * (error / energy).log10();
        ensure!(residue_db <= limit_db, "{name}: wrong output, a residue of {residue_db:.1} dB");
        Ok(residue_db)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_check_notices_one_missing_tap_and_allows_only_peers_a_gain() {
        let case = Case { seconds: 0.15, ..Case::USUAL };
        let (truth, response, input) = (case.truth(), case.response(), input());
        let output = |taps: usize, gain: f64| {
            [0, 1].map(|channel| {
                let at = |frame: usize| {
                    let past = input[channel].iter().rev().cycle().skip(NOISE_PERIOD - 1 - frame);
                    let pairs = response[channel][..taps].iter().zip(past);
                    (gain * pairs.map(|(&h, &x)| f64::from(h) * f64::from(x)).sum::<f64>()) as f32
                };
                (0..NOISE_PERIOD).map(at).collect()
            })
        };
        let passes = |output: Stereo| {
            [Standard::Overhall, Standard::Peer].map(|each| truth.check("", &output, each).is_ok())
        };
        assert_eq!(passes(output(case.taps(), 1.0)), [true, true]);
        assert_eq!(passes(output(case.taps(), 0.5)), [false, true]);
        assert_eq!(passes(output(case.taps() - 1, 1.0)), [false, false]);
        assert_eq!(passes(output(0, 1.0)), [false, false]);
    }
}
