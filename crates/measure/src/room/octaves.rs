//! Each octave's power over time, and the noise under it.

use std::f64::consts::SQRT_2;
use std::ops::Range;

use overhall_reverb::dsp::{Complex32, Stft, power};

use super::excerpts::RATE;

pub const OCTAVES: usize = 7;
/// Those at 500 Hz and 1 kHz.
pub const MID: Range<usize> = 2..4;
pub const FRAME_S: f64 = HOP as f64 / RATE;
const HOP: usize = 512;
/// A frame with less than this share of the mean power is an editor's silence, and not the room's.
const MUTED: f64 = 1e-8;
/// Powers are averaged over this time, before the noise is looked for among them.
const SMOOTHING_S: f64 = 0.096;
/// The search for the noise starts at this quantile, and looks this many times higher and lower.
const NOISE_SEARCH: (f64, f32) = (0.03, 1.8);
/// A frame is loud with this share of the mean power. No room lets it fall to this share within
/// these frames.
const LOUD: f64 = 0.3;
const STEEP: (usize, f64) = (5, 8e-4);
/// In steady sound, the mean power is under this many times the first quartile.
const STEADY: f64 = 1.6;

pub fn centre_hz(octave: usize) -> f64 {
    125.0 * (octave as f64).exp2()
}

/// Of short-time spectra with this hop.
pub fn bins(octave: usize, hop: usize) -> Range<usize> {
    let bin = |hz: f64| (hz * 2.0 * hop as f64 / RATE + 0.5).round() as usize;
    bin(centre_hz(octave) / SQRT_2)..bin(centre_hz(octave) * SQRT_2)
}

/// For each band, its power in the slice around each of `centres`. Outside the samples is silence.
pub fn band_powers(
    samples: &[f32],
    hop: usize,
    centres: impl Iterator<Item = usize>,
    bands: &[Range<usize>],
) -> Vec<Vec<f64>> {
    let (mut stft, mut spectrum) = (Stft::new(hop), vec![Complex32::ZERO; hop + 1]);
    let mut powers = vec![Vec::new(); bands.len()];
    for centre in centres {
        let from = centre.saturating_sub(hop).min(samples.len());
        stft.analyse(&samples[from..], 1, &mut spectrum);
        for (powers, band) in powers.iter_mut().zip(bands) {
            powers.push(spectrum[band.clone()].iter().map(power).sum());
        }
    }
    powers
}

/// Each octave's power in frames of [`FRAME_S`].
pub fn octave_powers(samples: &[f32]) -> Vec<Vec<f64>> {
    let bands: Vec<_> = (0..OCTAVES).map(|octave| bins(octave, HOP)).collect();
    band_powers(samples, HOP, (HOP..=samples.len().saturating_sub(HOP)).step_by(HOP), &bands)
}

/// Without the frames that have been muted, and scaled so that the mean of all octaves' sum is 1.
pub struct Powers {
    pub octaves: Vec<Vec<f32>>,
    /// What they were divided by.
    pub scale: f64,
    /// How many of the middle octaves' loud frames are followed by a steep fall, and how many there are.
    pub falls: (usize, usize),
}

impl Powers {
    /// `None` for silence.
    pub fn new(samples: &[f32]) -> Option<Self> {
        let octaves = octave_powers(samples);
        let totals: Vec<f64> =
            (0..octaves[0].len()).map(|frame| octaves.iter().map(|it| it[frame]).sum()).collect();
        let scale = mean(&totals);
        let middle = |frame: usize| octaves[MID].iter().map(|it| it[frame]).sum::<f64>();
        let middle = Vec::from_iter((0..totals.len()).map(middle));
        let least = LOUD * mean(&middle);
        let loud = || middle.windows(STEEP.0 + 1).filter(|near| near[0] > least);
        let falls =
            (loud().filter(|near| near[STEEP.0] < STEEP.1 * near[0]).count(), loud().count());
        let sounds = |&frame: &usize| {
            totals[frame.saturating_sub(1)..totals.len().min(frame + 2)]
                .iter()
                .all(|&it| it > MUTED * scale)
        };
        let frames: Vec<usize> = (0..totals.len()).filter(sounds).collect();
        let kept =
            |octave: Vec<f64>| frames.iter().map(|&it| (octave[it] / scale) as f32).collect();
        (!frames.is_empty()).then(|| Self {
            octaves: octaves.into_iter().map(kept).collect(),
            scale,
            falls,
        })
    }

    pub fn seconds(&self) -> f64 {
        self.octaves[0].len() as f64 * FRAME_S
    }

    /// How often the sound doubles and comes near its loudest again.
    pub fn swells(&self) -> usize {
        let total = |frame: usize| self.octaves[1..].iter().map(|powers| powers[frame]).sum();
        let levels = smoothed(&Vec::from_iter((0..self.octaves[0].len()).map(total)), FRAME_S);
        let (loud, mut lowest) = (0.05 * levels.iter().copied().fold(0.0, f32::max), f32::MAX);
        let swells = |&&level: &&f32| {
            let swells = level > loud.max(2.0 * lowest);
            lowest = if swells { f32::MAX } else { lowest.min(level) };
            swells
        };
        // Only peaks and dips are looked at, so that a long rise counts once.
        let turns =
            levels.windows(3).filter(|it| (it[1] > it[0]) == (it[1] > it[2])).map(|it| &it[1]);
        turns.filter(swells).count()
    }

    /// Whether nothing in it starts or stops. The lowest octave is too narrow to tell.
    pub fn are_steady(&self) -> bool {
        let is_steady = |powers: &Vec<f32>| {
            let quartile = quantile(&mut smoothed(powers, FRAME_S), 0.25);
            mean(powers) < STEADY * f64::from(quartile) + 1e-4
        };
        self.octaves[1..].iter().all(is_steady)
    }
}

/// The lowest level at which the power lingers.
pub fn noise(powers: &[f32], frame_s: f64) -> f32 {
    let (mut levels, reach) = (smoothed(powers, frame_s), NOISE_SEARCH.1);
    let start = quantile(&mut levels, NOISE_SEARCH.0);
    (0..3).fold(start, |level, _| {
        let near: Vec<f32> = levels
            .iter()
            .copied()
            .filter(|it| (level / reach..=level * reach).contains(it))
            .collect();
        mean(&near) as f32
    })
}

fn smoothed(powers: &[f32], frame_s: f64) -> Vec<f32> {
    let frames = ((SMOOTHING_S / frame_s).round() as usize).min(powers.len());
    powers.windows(frames).map(|near| mean(near) as f32).collect()
}

pub fn quantile(values: &mut [f32], share: f64) -> f32 {
    *values.select_nth_unstable_by((share * values.len() as f64) as usize, f32::total_cmp).1
}

pub fn mean<T: Copy + Into<f64>>(values: &[T]) -> f64 {
    values.iter().map(|&value| value.into()).sum::<f64>() / values.len().max(1) as f64
}
