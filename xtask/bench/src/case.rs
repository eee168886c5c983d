//! What is convolved, and what must come out.
//!
//! The input is noise that repeats. Once a convolver has settled, its output is therefore the
//! circular convolution with the response folded to that period: a truth that every tap enters,
//! and that plain f64 sums give quickly for a response of any length.

use anyhow::{Result, ensure};
use overhall_testing::{Channels, decaying_noise, mono_noise, residue_db};

/// Odd, so that a partition out of place shows; short, so that the input stays in the cache, as a
/// host's does.
pub const NOISE_PERIOD: usize = 6075;

#[derive(Clone, Copy, PartialEq)]
pub enum Layout {
    Stereo,
    TrueStereo,
    /// A path from each input to each output, on the plugin's layout of this name.
    Matrix {
        name: &'static str,
        inputs: usize,
        outputs: usize,
    },
}

#[derive(Clone, Copy, PartialEq)]
pub struct Case {
    pub seconds: f64,
    pub rate: f64,
    pub block: usize,
    pub layout: Layout,
    /// How many convolvers are run in turn, each with a response of its own.
    pub instances: usize,
}

impl Case {
    /// The case that the others are variations of.
    pub const USUAL: Self =
        Self { seconds: 5.0, rate: 48_000.0, block: 64, layout: Layout::Stereo, instances: 1 };

    pub fn name(&self) -> String {
        let mut name = format!("{} s, {} frames", self.seconds, self.block);
        if self.rate != Self::USUAL.rate {
            name += &format!(", {} kHz", self.rate / 1000.0);
        }
        match self.layout {
            Layout::Stereo => {}
            Layout::TrueStereo => name += ", true stereo",
            Layout::Matrix { inputs, outputs, .. } => name += &format!(", {inputs} × {outputs}"),
        }
        if self.instances > 1 {
            name = format!("{} × {name}", self.instances);
        }
        name
    }

    pub fn taps(&self) -> usize {
        (self.seconds * self.rate).round() as usize
    }

    /// How many inputs and outputs.
    pub fn channels(&self) -> [usize; 2] {
        match self.layout {
            Layout::Matrix { inputs, outputs, .. } => [inputs, outputs],
            _ => [2, 2],
        }
    }

    /// The input and the output of each channel of the response.
    pub fn routes(&self) -> Vec<(usize, usize)> {
        let [inputs, outputs] = self.channels();
        let all = (0..inputs * outputs).map(|path| (path / outputs, path % outputs));
        all.filter(|(from, to)| self.layout != Layout::Stereo || from == to).collect()
    }

    /// One period of the input.
    pub fn input(&self) -> Channels {
        (1..=self.channels()[0]).map(|seed| mono_noise(seed as u64, NOISE_PERIOD)).collect()
    }

    /// Noise that decays by 60 dB, with a gain of about one. Each instance has its own.
    pub fn response(&self, instance: usize) -> Channels {
        let mut channels = decaying_noise(100 + instance as u64, self.routes().len(), self.taps());
        let gain = (16_600.0 / self.taps() as f32).sqrt();
        channels.iter_mut().flatten().for_each(|sample| *sample *= gain);
        channels
    }

    pub fn responses(&self) -> Vec<Channels> {
        (0..self.instances).map(|instance| self.response(instance)).collect()
    }

    /// One period of the settled output of instance 0.
    pub fn truth(&self) -> Truth {
        let (input, mut output) = (self.input(), vec![vec![0.0; NOISE_PERIOD]; self.channels()[1]]);
        for (taps, (from, to)) in self.response(0).iter().zip(self.routes()) {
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
    pub fn check(&self, name: &str, output: &Channels, standard: Standard) -> Result<f64> {
        let output = output.concat();
        ensure!(output.len() == self.0.len(), "{name}: the output has the wrong length");
        let along: f64 = output.iter().zip(&self.0).map(|(&x, truth)| f64::from(x) * truth).sum();
        let (gain, limit_db) = match standard {
            Standard::Overhall => (1.0, -120.0),
            Standard::Peer => (along / self.0.iter().map(|x| x * x).sum::<f64>(), -100.0),
        };
        let residue_db = residue_db(&output, &self.0.iter().map(|x| gain * x).collect::<Vec<_>>());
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
        let (truth, response, input) = (case.truth(), case.response(0), case.input());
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
        let passes = |output: [Vec<f32>; 2]| {
            let output = output.into();
            [Standard::Overhall, Standard::Peer].map(|each| truth.check("", &output, each).is_ok())
        };
        assert_eq!(passes(output(case.taps(), 1.0)), [true, true]);
        assert_eq!(passes(output(case.taps(), 0.5)), [false, true]);
        assert_eq!(passes(output(case.taps() - 1, 1.0)), [false, false]);
        assert_eq!(passes(output(0, 1.0)), [false, false]);
    }
}
