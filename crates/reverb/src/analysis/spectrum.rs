//! A response against frequency.

use super::{frames, mean, plotted_db, sounding_frames, spans};
use crate::dsp::{Complex64, Fourier, window};

/// Bounds on the transform of a whole response. A longer response is folded, which gives the same
/// spectrum at fewer points.
const WHOLE_SIZES: (usize, usize) = (1 << 15, 1 << 21);
const LONGEST_WINDOW_S: f64 = 0.04;

/// Frequencies that are evenly spaced in pitch, with both ends included.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Axis {
    pub low_hz: f64,
    pub high_hz: f64,
    pub points: usize,
}

impl Axis {
    pub fn hz(&self, index: usize) -> f64 {
        self.hz_between(index as f64)
    }

    fn hz_between(&self, index: f64) -> f64 {
        self.low_hz * (self.high_hz / self.low_hz).powf(index / (self.points.max(2) - 1) as f64)
    }

    /// Where each point's band starts, in bins, and then where the last one ends.
    fn edges(&self, bin_hz: f64) -> Vec<f64> {
        (0..=self.points).map(|index| self.hz_between(index as f64 - 0.5) / bin_hz).collect()
    }
}

/// The mean power gain around each point, over all channels.
pub fn frequency_response_db(channels: &[impl AsRef<[f32]>], rate: f64, axis: Axis) -> Vec<f32> {
    let mut transform = Folding::for_whole(channels);
    let mut power = vec![0.0; transform.bins.len()];
    channels.iter().for_each(|channel| transform.add_power(widen(channel), &mut power));
    let edges = axis.edges(rate / transform.samples.len() as f64);
    bands(&power, &edges, mean).map(|power| plotted_db(power / channels.len() as f64)).collect()
}

/// The highest gain into any output around each point. Each has its paths, whose inputs may be in any
/// phase, so their gains add.
pub fn peak_response_db(outputs: &[Vec<&[f32]>], rate: f64, axis: Axis) -> Vec<f32> {
    let mut transform = Folding::for_whole(&outputs.concat());
    let mut power = vec![0.0_f64; transform.bins.len()];
    for paths in outputs {
        let mut gains = vec![0.0; power.len()];
        for path in paths {
            let bins = transform.run(widen(path));
            gains.iter_mut().zip(bins).for_each(|(sum, bin)| *sum += bin.norm_sqr().sqrt());
        }
        power.iter_mut().zip(gains).for_each(|(most, gain)| *most = most.max(gain * gain));
    }
    let edges = axis.edges(rate / transform.samples.len() as f64);
    bands(&power, &edges, highest).map(plotted_db).collect()
}

/// Levels by column and then by point of the axis, with 0 dB for the loudest.
pub fn spectrogram_db(
    channels: &[impl AsRef<[f32]>],
    rate: f64,
    columns: usize,
    axis: Axis,
) -> Vec<Vec<f32>> {
    let frames = frames(channels);
    let size = (frames / 16).min((LONGEST_WINDOW_S * rate) as usize).max(64).next_power_of_two();
    let hann: Vec<f64> = window::hann(size).collect();
    let mut transform = Folding::new(size);
    let edges = axis.edges(rate / size as f64);

    let column = |span: std::ops::Range<usize>| -> Vec<f64> {
        let mut power = vec![0.0; transform.bins.len()];
        // A wide column averages as many windows as it takes to miss nothing.
        let windows = span.len().div_ceil(size / 2);
        for window in spans(span.len(), windows) {
            let centre = span.start + window.start.midpoint(window.end);
            for channel in channels {
                let samples =
                    super::part(channel, centre.saturating_sub(size / 2)..centre + size / 2);
                let weights = &hann[(size / 2).saturating_sub(centre)..];
                transform.add_power(widen(&samples).zip(weights).map(|(x, w)| x * w), &mut power);
            }
        }
        bands(&power, &edges, mean).map(|power| power / windows as f64).collect()
    };
    let cells: Vec<Vec<f64>> = spans(frames, columns).map(column).collect();
    let loudest = cells.iter().map(|column| highest(column)).fold(0.0, f64::max);
    cells
        .iter()
        .map(|column| column.iter().map(|cell| plotted_db(cell / loudest)).collect())
        .collect()
}

/// Sums up the bins in each band. A band that is narrower than a bin lies between two.
fn bands<'a>(
    power: &'a [f64],
    edges: &'a [f64],
    sum_up: fn(&[f64]) -> f64,
) -> impl Iterator<Item = f64> + 'a {
    let last = power.len() - 1;
    edges.windows(2).map(move |edge| {
        let centre = (edge[0] * edge[1]).sqrt();
        if centre > last as f64 {
            return 0.0;
        }
        match power.get(edge[0].ceil() as usize..=(edge[1] as usize).min(last)) {
            Some(bins) if bins.len() > 1 => sum_up(bins),
            _ => {
                let (below, above) = (power[centre as usize], power[centre.ceil() as usize]);
                below + (above - below) * centre.fract()
            }
        }
    })
}

fn highest(power: &[f64]) -> f64 {
    power.iter().copied().fold(0.0, f64::max)
}

/// Spectra of signals that may be longer than the transform.
struct Folding {
    fourier: Fourier,
    samples: Vec<f64>,
    bins: Vec<Complex64>,
}

impl Folding {
    fn new(size: usize) -> Self {
        let fourier = Fourier::new(size);
        Self { samples: vec![0.0; size], bins: vec![Complex64::ZERO; fourier.bins()], fourier }
    }

    fn for_whole(channels: &[impl AsRef<[f32]>]) -> Self {
        let size = 2 * sounding_frames(channels);
        Self::new(size.clamp(WHOLE_SIZES.0, WHOLE_SIZES.1).next_power_of_two())
    }

    fn run(&mut self, samples: impl Iterator<Item = f64>) -> &[Complex64] {
        self.samples.fill(0.0);
        let mask = self.samples.len() - 1;
        samples.enumerate().for_each(|(frame, sample)| self.samples[frame & mask] += sample);
        self.fourier.forward_into(&mut self.samples, &mut self.bins);
        &self.bins
    }

    fn add_power(&mut self, samples: impl Iterator<Item = f64>, power: &mut [f64]) {
        power.iter_mut().zip(self.run(samples)).for_each(|(sum, bin)| *sum += bin.norm_sqr());
    }
}

fn widen(channel: &impl AsRef<[f32]>) -> impl Iterator<Item = f64> {
    channel.as_ref().iter().map(|&sample| f64::from(sample))
}
