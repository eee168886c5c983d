//! A performance of any length as a sample of its short spectra.

use overhall_reverb::dsp::{Complex32, Stft, energy, power};
use overhall_reverb::random::random;

use crate::correlation::best_offset;
use crate::{Cause, Error, Progress, Recording, db};

pub const PER_OCTAVE: usize = 12;
const LOWEST_HZ: f64 = 31.25;
const HIGHEST_HZ: f64 = 20_000.0;
/// Half a slice: long enough to tell a guitar's harmonics apart.
const HOP_S: f64 = 0.16 / 3.0;
/// Slices start this many times in a hop.
const OVERLAP: usize = 2;
/// Of more frames than twice this, a random half is let go.
const KEPT: usize = 1024;
/// A frame is loud if it has this share of the usual power, and muted under this one.
const LOUD: f64 = 3e-3;
const MUTED: f64 = 1e-11;
/// The rhythm is that of these bands, from 125 Hz to 4 kHz, in this many frames from the first sound.
const RHYTHM: (usize, usize, usize) = (24, 84, 4096);
const LEAST_LOUD_S: f64 = 0.5;

pub fn centre_hz(band: usize) -> f64 {
    LOWEST_HZ * (band as f64 / PER_OCTAVE as f64).exp2()
}

/// How many bands a rate holds, clear of a converter's filter.
pub fn bands_at(rate: f64) -> usize {
    (0..).take_while(|&band| centre_hz(band) < HIGHEST_HZ.min(0.44 * rate)).count()
}

/// Each frame has the power in each band, of all channels together.
pub struct Frames {
    pub loud: Vec<Vec<f64>>,
    /// The mean of all the loud frames, not only of the sample, and that of the quietest tenth.
    pub mean: Vec<f64>,
    pub quiet: Vec<f64>,
    /// How much the sound rises or falls in each frame.
    rises: Vec<f32>,
}

impl Frames {
    pub fn read(
        recording: &mut Recording,
        bands: usize,
        progress: Progress,
    ) -> Result<Self, Error> {
        let (rate, hop) = (
            recording.rate(),
            OVERLAP * (HOP_S * recording.rate() / OVERLAP as f64).round() as usize,
        );
        let edge = |band: usize| {
            centre_hz(band) / (0.5 / PER_OCTAVE as f64).exp2() * 2.0 * hop as f64 / rate + 0.5
        };
        let edges: Vec<f64> = (0..=bands).map(edge).collect();
        let (mut stft, mut spectrum) = (Stft::new(hop), vec![Complex32::ZERO; hop + 1]);
        let mut waiting = vec![Vec::new(); recording.channels()];
        let (mut sample, mut count, mut limit) = (Vec::new(), 0, u64::MAX);
        let mut opening = Vec::new();
        let mut by_level = std::collections::BTreeMap::<i32, (f64, Vec<f64>)>::new();
        while let Some(piece) = recording.next_piece()? {
            progress.reach(recording.share_read())?;
            waiting.iter_mut().zip(piece).for_each(|(waiting, piece)| waiting.extend(piece));
            let mut start = 0;
            while start + 2 * hop <= waiting[0].len() {
                let mut frame = vec![0.0; bands];
                for channel in &waiting {
                    stft.analyse(&channel[start..], 1, &mut spectrum);
                    for (sum, edges) in frame.iter_mut().zip(edges.windows(2)) {
                        *sum += between(&spectrum, edges[0], edges[1]);
                    }
                }
                let total: f64 = frame.iter().sum();
                if opening.len() < RHYTHM.2 && (total > 0.0 || !opening.is_empty()) {
                    opening.push(frame[RHYTHM.0..RHYTHM.1.min(bands)].to_vec());
                }
                if total > 0.0 {
                    let level = by_level.entry(db(total) as i32).or_insert((0.0, vec![0.0; bands]));
                    level.0 += 1.0;
                    level.1.iter_mut().zip(&frame).for_each(|(sum, power)| *sum += power);
                    sample.extend((random(count) <= limit).then_some((
                        random(count),
                        total,
                        frame,
                    )));
                }
                if sample.len() > 2 * KEPT {
                    limit /= 2;
                    sample.retain(|frame| frame.0 <= limit);
                }
                (start, count) = (start + hop / OVERLAP, count + 1);
            }
            waiting.iter_mut().for_each(|waiting| drop(waiting.drain(..start)));
        }

        // The level at which most of the energy is, which pauses do not move.
        let levels: Vec<_> = by_level
            .into_values()
            .map(|(count, sums)| (sums.iter().sum::<f64>() / count, count, sums))
            .collect();
        let moment =
            |order: i32| levels.iter().map(|level| level.1 * level.0.powi(order)).sum::<f64>();
        let usual = moment(2) / moment(1);
        let over = |share: f64| &levels[levels.partition_point(|level| level.0 < share * usual)..];
        let frames = |levels: &[Level]| levels.iter().map(|level| level.1).sum::<f64>();
        let loud: Vec<_> = sample
            .into_iter()
            .filter(|frame| frame.1 >= LOUD * usual)
            .map(|frame| frame.2)
            .collect();
        if count > 0 && levels.is_empty() {
            return Err(recording.refuse(Cause::Silent));
        } else if loud.is_empty() || frames(over(LOUD)) * HOP_S < LEAST_LOUD_S * OVERLAP as f64 {
            return Err(recording.refuse(Cause::Brief { least_s: LEAST_LOUD_S }));
        }
        let heard = over(MUTED);
        let quietest = (1..heard.len()).find(|&it| frames(&heard[..it]) >= 0.1 * frames(heard));
        let mean = |levels: &[Level]| {
            let sum = |band: usize| levels.iter().map(|level| level.2[band]).sum::<f64>();
            (0..bands).map(|band| sum(band) / frames(levels) + MUTED * usual).collect()
        };
        Ok(Self {
            loud,
            mean: mean(over(LOUD)),
            quiet: mean(&heard[..quietest.unwrap_or(heard.len())]),
            rises: rises(&opening),
        })
    }

    /// Near 1 if the two start their notes at the same times throughout.
    pub fn rhythm_likeness(&self, other: &Self) -> f64 {
        let most = (energy(&self.rises) * energy(&other.rises)).sqrt();
        f64::from(best_offset(&self.rises, &other.rises).0) / most.max(f64::MIN_POSITIVE)
    }
}

/// Each band counts against its own highest power, so that the tone itself does not matter.
fn rises(frames: &[Vec<f64>]) -> Vec<f32> {
    let highest = |band: usize| frames.iter().map(|it| it[band]).fold(f64::MIN_POSITIVE, f64::max);
    let highest: Vec<f64> = (0..frames[0].len()).map(highest).collect();
    let strength = |frame: &Vec<f64>| frame.iter().zip(&highest).map(|(a, b)| (a / b).sqrt()).sum();
    let strengths: Vec<f64> = frames.iter().map(strength).collect();
    let floor = 0.2 * strengths.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
    let levels: Vec<f64> = strengths.iter().map(|strength| (strength + floor).ln()).collect();
    // The first frames differ by whether silence came before them.
    levels.windows(3).skip(2 * OVERLAP).map(|near| (near[2] - near[0]) as f32).collect()
}

/// The frames within one decibel: their mean power, their number, and each band's sum.
type Level = (f64, f64, Vec<f64>);

/// The power between two places, where bin `n` reaches from `n` to `n + 1`.
fn between(spectrum: &[Complex32], from: f64, to: f64) -> f64 {
    let share = |bin: usize| to.min(bin as f64 + 1.0) - from.max(bin as f64);
    (from as usize..=to as usize).map(|bin| share(bin) * power(&spectrum[bin])).sum()
}
