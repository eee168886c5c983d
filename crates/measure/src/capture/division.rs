//! Divides a recording's spectrum by the excitation's.
//!
//! The quotient has each response at the frame where the recording has the excitation's end. It is
//! always taken within the band that the excitation covers. Beyond that, dividing raises the noise,
//! so it goes only as far as the recording is clean (Wiener's deconvolution).

use std::ops::Range;

use overhall_reverb::dsp::window::rise;
use overhall_reverb::dsp::{Complex32, Fourier, power, quick_size};

use super::excitation::Excitation;

/// Added to a bin's power before dividing, as a share of its band's: in the covered band, and when
/// only looking for the noise. This keeps the gaps in the spectrum of noise or music finite.
const FLOORS: (f64, f64) = (3e-4, 1e-6);
/// Under this share of the strongest band's power, a bin holds only the transform's rounding.
const ROUNDING: f64 = 1e-12;
/// An offset in the recording must not count as bass.
const LOWEST_HZ: f64 = 6.0;
/// The noise that may come in beyond a sweep's band, as a share of the response's power at
/// `TOLERATED_AT_HZ`. It is the same in each octave.
const TOLERATED: f64 = 1e-6;
const TOLERATED_AT_HZ: f64 = 20_000.0;
/// Music has no clear band, so all is kept that has less noise than this share.
const TOLERATED_WITHOUT_SWEEP: f64 = 0.1;
/// The notes that stay in step however the clocks drift.
const STEADY_HZ: (f64, f64) = (60.0, 300.0);

pub struct Division<'a> {
    excitation: &'a Excitation,
    fourier: Fourier<f32>,
    recorded_frames: usize,
    /// The spectra of the recording's channels.
    recording: Vec<Vec<Complex32>>,
    /// The excitation's, with its end at time zero.
    played: Vec<Complex32>,
    /// The samples of its markers alone, and the frame that is at time zero.
    markers: Option<(Vec<f32>, usize)>,
}

impl<'a> Division<'a> {
    pub fn new(recording: Vec<Vec<f32>>, excitation: &'a Excitation) -> Self {
        let recorded_frames = recording[0].len();
        let fourier = Fourier::new(Self::size(recorded_frames, excitation));
        let recording = recording.into_iter().map(|channel| fourier.forward(channel)).collect();
        let (played, markers) = Default::default();
        let mut division =
            Self { excitation, fourier, recorded_frames, recording, played, markers };
        division.set_drift(0.0);
        division
    }

    /// The size of its transforms, with room for any drift.
    pub fn size(recorded_frames: usize, excitation: &Excitation) -> usize {
        quick_size(recorded_frames + excitation.samples.len() + excitation.samples.len() / 500)
    }

    /// The quotients stay on the recorder's clock.
    pub fn set_drift(&mut self, stretch: f64) {
        let (samples, end) = self.excitation.stretched(stretch);
        self.markers = self.excitation.markers(&samples, end).map(|markers| (markers, end));
        self.played = self.spectrum(samples, end);
    }

    fn spectrum(&self, mut samples: Vec<f32>, zero: usize) -> Vec<Complex32> {
        samples.resize(self.fourier.size(), 0.0);
        samples.rotate_left(zero);
        self.fourier.forward(samples)
    }

    /// Peaks roughly where the channel has a response, even while the drift is not known.
    pub fn likeness(&self, channel: usize) -> Vec<f32> {
        let filter = self.filter(self.bins().map(|(hz, power, mean)| {
            let weight = hz * hz / (hz * hz + STEADY_HZ.0.powi(2)) / (1.0 + hz / STEADY_HZ.1);
            weight * self.excitation.coverage.of_bin(hz, power) / (power + mean)
        }));
        self.apply(&filter, &self.recording[channel])
    }

    /// The quotients within the covered band.
    pub fn covered(&self) -> Vec<Vec<f32>> {
        let filter = self.filter(self.bins().map(|bin| self.covered_weight(bin)));
        self.recording.iter().map(|channel| self.apply(&filter, channel)).collect()
    }

    /// The quotients as far as the recording is clean, and the band that they then have. It takes
    /// the frames that hold the responses, and how many more to either side may ring.
    pub fn widened(
        mut self,
        responses: &[Range<usize>],
        ringing: usize,
    ) -> (Vec<Vec<f32>>, (f64, f64)) {
        let (coverage, bin_hz) = (&self.excitation.coverage, self.bin_hz());
        let noise = self.separate(responses, ringing);
        let energy = |bins: &Vec<Complex32>| bins.iter().map(power).sum::<f64>();
        let response_power = self.recording.iter().map(energy).sum::<f64>()
            / (energy(&self.played) * responses.len() as f64);
        let weights = self.bins().zip(coverage.bands.spread(&noise, bin_hz)).map(|(bin, noise)| {
            let ((hz, power, mean), noise) = (bin, noise / response_power);
            let wider = if coverage.is_sweep {
                let tolerated = TOLERATED * (TOLERATED_AT_HZ / hz.max(LOWEST_HZ)).max(1.0);
                1.0 / (power + noise / tolerated + self.rounding())
            } else {
                let excess = noise / (mean * TOLERATED_WITHOUT_SWEEP);
                1.0 / ((power + noise + self.rounding()) * (1.0 + excess * excess))
            };
            wider.max(self.covered_weight(bin))
        });
        let filter = self.filter(weights);

        let gains = coverage.bands.means(bin_hz, |bin| (filter[bin] * self.played[bin]).re.into());
        let (middle, passes) = (coverage.middle, |band: &usize| gains[*band] > 0.5);
        let first = (0..middle).rev().take_while(passes).last().unwrap_or(middle);
        let last = (middle..gains.len()).take_while(passes).last().unwrap_or(middle);
        let (wider, covered) = (coverage.bands.span_hz(first, last), coverage.band_hz());
        let quotients = self.recording.iter().map(|channel| self.apply(&filter, channel));
        (quotients.collect(), (wider.0.min(covered.0), wider.1.max(covered.1)))
    }

    /// The power, in each band, of the noise that falls within a response. Whatever the responses
    /// do not explain is noise, and so is distortion.
    ///
    /// It also takes the markers out of both sides. Dividing by them would give the sweep's harmonics
    /// a faint echo, which falls in the tail.
    fn separate(&mut self, responses: &[Range<usize>], ringing: usize) -> Vec<f64> {
        let mut window = vec![0f32; self.fourier.size()];
        for response in responses {
            let frames = response.start.saturating_sub(ringing)..response.end + ringing;
            for (frame, weight) in frames.clone().zip(&mut window[frames.start..]) {
                let inside = (frame - frames.start).min(frames.end - frame);
                *weight = weight.max(rise(inside as f64 / ringing as f64) as f32);
            }
        }
        let inside = window.iter().map(|&weight| f64::from(weight)).sum::<f64>();
        let outside = (self.recorded_frames as f64 - inside).max(0.25 * inside);
        let share = inside / responses.len() as f64 / outside;

        let plain =
            self.bins().map(|(_, power, mean)| 1.0 / (power + FLOORS.1 * mean + self.rounding()));
        let (plain, bands) = (self.filter(plain), &self.excitation.coverage.bands);
        let markers = self.markers.take().map(|(samples, end)| self.spectrum(samples, end));
        let (mut noise, mut recording) =
            (vec![0.0; bands.count()], std::mem::take(&mut self.recording));
        for channel in &mut recording {
            let quotient = self.apply(&plain, channel).into_iter().zip(&window);
            let kept = self.fourier.forward(quotient.map(|(sample, weight)| sample * weight));
            let rest =
                bands.means(self.bin_hz(), |at| power(&(channel[at] - kept[at] * self.played[at])));
            noise.iter_mut().zip(rest).for_each(|(sum, rest)| *sum += share * rest);
            for (bin, (marker, kept)) in channel.iter_mut().zip(markers.iter().flatten().zip(kept))
            {
                *bin -= marker * kept;
            }
        }
        self.recording = recording;
        self.played
            .iter_mut()
            .zip(markers.iter().flatten())
            .for_each(|(bin, marker)| *bin -= marker);
        noise
    }

    fn covered_weight(&self, (hz, power, mean): (f64, f64, f64)) -> f64 {
        let above_lowest = 1.0 - 1.0 / (1.0 + (hz / LOWEST_HZ).powi(8));
        above_lowest * self.excitation.coverage.of_bin(hz, power) / (power + FLOORS.0 * mean)
    }

    /// Each bin's frequency, its power in the excitation, and the mean power around it.
    fn bins(&self) -> impl Iterator<Item = (f64, f64, f64)> {
        let (coverage, bin_hz) = (&self.excitation.coverage, self.bin_hz());
        let means = coverage.bands.spread(&coverage.powers, bin_hz);
        self.played.iter().zip(means).enumerate().map(move |(index, (bin, mean))| {
            (index as f64 * bin_hz, power(bin), mean + self.rounding())
        })
    }

    fn rounding(&self) -> f64 {
        let coverage = &self.excitation.coverage;
        ROUNDING * coverage.powers[coverage.middle]
    }

    fn bin_hz(&self) -> f64 {
        self.excitation.rate / self.fourier.size() as f64
    }

    /// With a weight of one over the power, this is the excitation's inverse.
    fn filter(&self, weights: impl Iterator<Item = f64>) -> Vec<Complex32> {
        let scaled = |(bin, weight): (&Complex32, f64)| {
            Complex32::new(
                (f64::from(bin.re) * weight) as f32,
                (f64::from(-bin.im) * weight) as f32,
            )
        };
        self.played.iter().zip(weights).map(scaled).collect()
    }

    fn apply(&self, filter: &[Complex32], channel: &[Complex32]) -> Vec<f32> {
        let mut samples = self.fourier.inverse(channel.iter().zip(filter).map(|(a, b)| a * b));
        samples.truncate(self.recorded_frames + self.excitation.sounding.len());
        samples
    }
}
