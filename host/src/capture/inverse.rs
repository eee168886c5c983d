//! Division by the sweep's spectrum, within the band that the sweep covers.

use anyhow::ensure;
use overhall_reverb::analysis;
use overhall_transforms::{Complex32, Complex64, Real};

use super::{MAX_FRAMES, Take};

/// Where the sweep has less than this share of its full power, dividing would only raise the noise.
const BAND_EDGE_POWER: f64 = 0.05;
/// Where the sweep starts and ends, as a share of its peak.
const SOUNDING: f32 = 1e-3;
const MIN_SECONDS: f64 = 0.1;
const MIN_OCTAVES: f64 = 2.0;

/// The filter that turns one sweep into an impulse, at the rate of one recording.
pub struct Inverse {
    bins: Vec<Complex32>,
    size: usize,
    /// The length of the sweep without its silence, and so the filter's delay.
    pub sweep_frames: usize,
    pub band_hz: (f64, f64),
}

impl Inverse {
    pub fn new(sweep: &Take, recording: &Take) -> anyhow::Result<Self> {
        let (start, samples) = sounding_part(&sweep.channels);
        let seconds = samples.len() as f64 / f64::from(sweep.rate);
        ensure!(seconds >= MIN_SECONDS, "not a sweep: it sounds for only {seconds:.3} s");
        let rate = f64::from(recording.rate);
        let sweep_frames = (seconds * rate).ceil() as usize;
        // At another rate the sweep starts between two frames, which must not delay the response.
        let delay_frames =
            sweep_frames as f64 - (start as f64 * rate / f64::from(sweep.rate)).fract();

        // Two transforms that span the same time have their bins at the same frequencies, so the
        // sweep and the recording need not have the same rate.
        let common = greatest_common_divisor(sweep.rate, recording.rate);
        let [sweep_unit, unit] = [sweep.rate, recording.rate].map(|rate| (rate / common) as usize);
        let units = quick_size((recording.frames() + sweep_frames).div_ceil(unit));
        let (sweep_size, size) = (units * sweep_unit, units * unit);
        ensure!(
            sweep_size.max(size) <= 3 * MAX_FRAMES,
            "too long to convert from {} Hz to the recording's {rate} Hz",
            sweep.rate
        );
        let mut bins = spectrum(samples, sweep_size);
        bins.resize(size / 2 + 1, Complex32::ZERO);

        // Full power is that of a pink spectrum, or of a white one for a linear sweep.
        let power = |bin: Complex32| f64::from(bin.re).powi(2) + f64::from(bin.im).powi(2);
        let (white, pink) = bins.iter().zip(0..).fold((0f64, 0f64), |most, (&bin, index)| {
            (most.0.max(power(bin)), most.1.max(power(bin) * f64::from(index)))
        });
        let scale = sweep_size as f64 / (size as f64).powi(2);
        let mut band_hz = (f64::INFINITY, 0.0);
        for (index, bin) in bins.iter_mut().enumerate() {
            let (power, cycles) = (power(*bin), index as f64 / size as f64);
            let share = (power / white).max(power * index as f64 / pink) / BAND_EDGE_POWER;
            if share > 1.0 && index > 0 {
                band_hz = (band_hz.0.min(cycles * rate), cycles * rate);
            }
            let gain = if power > 0.0 { scale / power / (1.0 + share.powi(-4)) } else { 0.0 };
            let delay = -std::f64::consts::TAU * (cycles * delay_frames).fract();
            let inverse = Complex64::new(bin.re.into(), (-bin.im).into())
                * Complex64::from_polar(gain, delay);
            *bin = Complex32::new(inverse.re as f32, inverse.im as f32);
        }
        let inverse = Self { bins, size, sweep_frames, band_hz };
        ensure!(
            inverse.octaves() >= MIN_OCTAVES,
            "not a sweep: it spans under {MIN_OCTAVES} octaves"
        );
        Ok(inverse)
    }

    /// How far the second harmonic runs ahead: the time that the sweep takes for an octave.
    pub fn harmonic_lead_frames(&self) -> usize {
        (self.sweep_frames as f64 / self.octaves()) as usize
    }

    fn octaves(&self) -> f64 {
        (self.band_hz.1 / self.band_hz.0).log2()
    }

    pub fn apply(&self, channel: &[f32]) -> Vec<f32> {
        let mut bins = spectrum(channel, self.size);
        bins.iter_mut().zip(&self.bins).for_each(|(bin, inverse)| *bin *= inverse);
        bins[0].im = 0.0;
        bins[self.size / 2].im = 0.0;
        let plan = f32::inverse(self.size);
        let mut samples = plan.make_output_vec();
        plan.process(&mut bins, &mut samples).expect("the buffers fit the plan");
        samples.truncate(channel.len() + self.sweep_frames);
        samples
    }
}

/// The loudest channel, without the silence or the dither around the sweep, and where it starts.
fn sounding_part(channels: &[Vec<f32>]) -> (usize, &[f32]) {
    let peak = analysis::peak(channels);
    let Some(samples) = channels.iter().find(|channel| analysis::peak(&[channel]) == peak) else {
        return (0, &[]);
    };
    let sounds = |sample: &f32| sample.abs() >= SOUNDING * peak;
    let start = samples.iter().position(sounds).unwrap_or(0);
    (start, &samples[start..=samples.iter().rposition(sounds).unwrap_or(start)])
}

fn spectrum(samples: &[f32], size: usize) -> Vec<Complex32> {
    let plan = f32::forward(size);
    let (mut padded, mut bins) = (plan.make_input_vec(), plan.make_output_vec());
    padded[..samples.len()].copy_from_slice(samples);
    plan.process(&mut padded, &mut bins).expect("the buffers fit the plan");
    bins
}

/// The next even number that is 5, 6, 7 or 8 times a power of two.
fn quick_size(at_least: usize) -> usize {
    at_least.next_multiple_of((at_least.next_power_of_two() / 8).max(2))
}

fn greatest_common_divisor(a: u32, b: u32) -> u32 {
    if b == 0 { a } else { greatest_common_divisor(b, a % b) }
}
