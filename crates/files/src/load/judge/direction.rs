//! Whether four channels are B-format, going by their sound.
//!
//! A plane wave reaches X, Y and Z as W times a fixed gain each, and those gains are its direction.
//! So the direct sound of B-format fits three gains, whereas the paths of true stereo arrive each
//! in its own time. What follows it is diffuse: unrelated between the channels, and about as loud
//! in X as in Y.
//!
//! ```text
//!        FuMa, from the front      true stereo
//!   W    │▖▁▁▁▁▁                   │▖▁▁▁▁▁   LL
//!   X    │▖▁▁▁▁▁                     ╷▁▁▁▁   LR
//!   Y     ▁▁▁▁▁▁                     ╷▁▁▁▁   RL
//!   Z     ▁▁▁▁▁▁                   │▖▁▁▁▁▁   RR
//! ```
//!
//! True stereo from a symmetric set-up fits too, as the picture shows, but as FuMa its source would
//! hang overhead, and as AmbiX its tail would be too loud in X.

use std::f64::consts::SQRT_2;
use std::ops::Range;

use overhall_reverb::analysis::{self, band_passed};

use crate::load::Choice;

/// Above this band, the capsules of a real microphone are too far apart to act as one point.
const BAND_HZ: (f64, f64) = (200.0, 4000.0);
/// The direct sound starts at this share of the highest peak, and is taken from before to after.
const ONSET_SHARE: f32 = 0.2;
const DIRECT_S: (f64, f64) = (0.0005, 0.002);
/// Near the floor, its reflection comes sooner. The direct sound is then taken only up to here, and
/// must fit this well.
const BEFORE_FLOOR: (f64, f64) = (0.0008, 0.85);
const TAIL_S: (f64, f64) = (0.01, 0.25);
/// The share of the direct sound in X, Y and Z that W explains. OpenAIR's halls have 0.77 to 0.95.
const FIT_MAYBE: f64 = 0.45;
const FIT_GOOD: f64 = 0.65;
/// A tail that W explains by more than this share is one response at four levels.
const TAIL_FIT: f64 = 0.6;
/// A sound that is this much stronger in X or Y than in W, against their tails, never came through
/// W. A plane wave reaches 3. Z is left out: an omnidirectional microphone on its stand hears little
/// of the floor.
const UNHEARD_IN_W: f64 = 12.0;
/// Fainter than this share of W's strongest moment, that can be chance.
const LEAST_EVENT: f64 = 0.03;
/// How far sources are usually above or below a microphone, and off its front.
const USUAL_ELEVATION: f64 = 15.0;
const USUAL_AZIMUTH: f64 = 60.0;
const HIGHEST_ELEVATION: f64 = 45.0;
/// How far recordings stray from the level of W that their convention gives.
const USUAL_LEVEL_DB: f64 = 3.0;
/// By how much the likeliest convention is less odd than the next.
const SLIGHT_LEAD: f64 = 0.75;
const CLEAR_LEAD: f64 = 2.5;

/// What the sound says.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Evidence {
    pub strength: Strength,
    /// The likeliest first, if it is B-format at all.
    pub conventions: Vec<Choice>,
    pub lead: Lead,
}

/// Of the likeliest convention over the next.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Lead {
    None,
    Slight,
    Clear,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Strength {
    /// It does not sound like B-format.
    Against,
    /// It is too short, or has no tail.
    Silent,
    Weak,
    Strong,
}

/// The first four channels over some span: the energy of each, and its product with W.
struct Sums {
    energy: [f64; 4],
    with_w: [f64; 4],
}

impl Sums {
    fn over(channels: &[Vec<f32>], span: Range<usize>) -> Self {
        let product = |a: usize, b: usize| {
            let pairs = channels[a].iter().zip(&channels[b]).take(span.end).skip(span.start);
            pairs.map(|(&x, &y)| f64::from(x) * f64::from(y)).sum()
        };
        Self {
            energy: std::array::from_fn(|channel| product(channel, channel)),
            with_w: std::array::from_fn(|channel| product(channel, 0)),
        }
    }

    /// Of each channel against W.
    fn gains(&self) -> [f64; 4] {
        self.with_w.map(|product| product / self.energy[0])
    }

    fn levels_db(&self) -> [f64; 4] {
        self.energy.map(|energy| 10.0 * (energy / self.energy[0]).log10())
    }

    fn fit(&self) -> f64 {
        let explained: f64 = self.with_w[1..].iter().map(|product| product * product).sum();
        explained / self.energy[0] / self.energy[1..].iter().sum::<f64>()
    }
}

/// One convention's reading of the direct sound and the tail.
struct Candidate {
    convention: Choice,
    /// Where X, Y and Z are.
    axes: [usize; 3],
    /// How unusual the source's place and W's level would be, as a sum of squared deviations.
    oddness: f64,
    is_possible: bool,
    /// It would be possible, if its tail were only a little less like that of true stereo.
    is_near: bool,
}

impl Candidate {
    fn new(convention: Choice, direct: &Sums, tail: &Sums, is_four: bool) -> Self {
        // Plain four-channel files are mostly FuMa, and those of higher orders mostly AmbiX.
        let (axes, on_axis, rarity) = match convention {
            Choice::Fuma => ([1, 2, 3], SQRT_2, f64::from(!is_four)),
            Choice::Ambix => ([3, 1, 2], 1.0, f64::from(is_four)),
            _ => ([3, 1, 2], 3f64.sqrt(), 1.0 + f64::from(is_four)),
        };
        let [x, y, z] = axes.map(|channel| direct.gains()[channel]);
        let [x_db, y_db, z_db] = axes.map(|channel| tail.levels_db()[channel]);
        let elevation = z.atan2(x.hypot(y)).to_degrees().abs();
        let azimuth = y.atan2(x).to_degrees();
        let level_db = 20.0 * (x.hypot(y).hypot(z) / on_axis).log10();
        // A diffuse tail has a third of the power on the axis. Old recordings stray too far from that.
        let tail_db = x_db.midpoint(y_db) - 10.0 * (on_axis * on_axis / 3.0).log10();
        let is_judged = convention != Choice::Fuma && tail_db.is_finite();
        let oddness = (elevation / USUAL_ELEVATION).powi(2)
            + (azimuth / USUAL_AZIMUTH).powi(2).min(3.0)
            + (level_db / USUAL_LEVEL_DB).powi(2)
            + if is_judged { (tail_db / USUAL_LEVEL_DB).powi(2).min(3.0) } else { 0.0 }
            + rarity;
        // Some recordings have each channel normalised, which lifts Y by up to 6 dB.
        let is_diffuse = [x_db, y_db].iter().all(|db| (-13.0..9.0).contains(db));
        let is_unlike_true_stereo = match convention {
            Choice::Fuma => z < 0.7 || z < 0.9 * x.abs().max(y.abs()),
            Choice::Ambix => x_db < -2.8 && (x_db - y_db).abs() < 4.0 && z_db < x_db + 3.0,
            _ => level_db.abs() < 1.5 && elevation < 20.0 && x_db.abs().max(y_db.abs()) < 2.5,
        };
        let is_possible = elevation <= HIGHEST_ELEVATION
            && level_db.abs() < 8.0
            && is_diffuse
            && (is_unlike_true_stereo || !is_four);
        let is_near = elevation < 20.0 && level_db.abs() < 4.0 && is_diffuse && x_db < -1.2;
        Self { convention, axes, oddness, is_possible, is_near }
    }
}

/// Judges by the first four of four or more channels, among these conventions.
pub fn weigh(channels: &[Vec<f32>], rate: f64, among: &[Choice]) -> Evidence {
    let unknown = |strength| Evidence { strength, conventions: among.to_vec(), lead: Lead::None };
    let frames_in = |seconds: f64| (seconds * rate) as usize;
    let Some(band) = start_in_band(&channels[..4], rate) else { return unknown(Strength::Silent) };
    let threshold = ONSET_SHARE * analysis::peak(&band);
    let first = |taps: &Vec<f32>| taps.iter().position(|tap| tap.abs() >= threshold);
    let onset = band.iter().filter_map(first).min().unwrap_or(0);
    let start = onset.saturating_sub(frames_in(DIRECT_S.0));
    let [early, whole] =
        [BEFORE_FLOOR.0, DIRECT_S.1].map(|end| Sums::over(&band, start..onset + frames_in(end)));
    let direct =
        if early.fit() > BEFORE_FLOOR.1 && whole.fit() < BEFORE_FLOOR.1 { early } else { whole };
    let tail = Sums::over(&band, onset + frames_in(TAIL_S.0)..onset + frames_in(TAIL_S.1));

    // Without any W in the direct sound, the fit is not a number.
    let fit = direct.fit().max(0.0);
    if fit < FIT_MAYBE {
        return unknown(Strength::Against);
    }
    let candidate = |&convention| Candidate::new(convention, &direct, &tail, channels.len() == 4);
    let mut candidates: Vec<_> = among.iter().map(candidate).collect();
    candidates.sort_by(|a, b| a.oddness.total_cmp(&b.oddness));
    let has_tail = tail.energy[0] > 1e-5 * direct.energy[0] && tail.fit() < TAIL_FIT;
    candidates.sort_by_key(|candidate| has_tail && !candidate.is_possible);
    let (best, rivals) = (&candidates[0], &candidates[1..]);
    let strength = if !has_tail {
        Strength::Silent
    } else if !(best.is_possible || best.is_near)
        || has_sound_of_its_own(&band, &best.axes[..2], &tail, rate)
    {
        Strength::Against
    } else if fit < FIT_GOOD || !best.is_possible {
        Strength::Weak
    } else {
        Strength::Strong
    };
    // N3D is too rare to cast a doubt where the sound speaks against it.
    let rivals = rivals.iter().filter(|it| it.is_possible || it.convention != Choice::N3d);
    let gaps = rivals.map(|it| it.oddness + f64::from(has_tail && !it.is_possible) - best.oddness);
    let lead = match gaps.fold(f64::MAX, f64::min) {
        CLEAR_LEAD.. => Lead::Clear,
        SLIGHT_LEAD.. => Lead::Slight,
        _ => Lead::None,
    };
    Evidence { strength, conventions: candidates.iter().map(|it| it.convention).collect(), lead }
}

/// From a little before the onset to the end of the tail that is looked at.
fn start_in_band(channels: &[Vec<f32>], rate: f64) -> Option<Vec<Vec<f32>>> {
    let onset = analysis::onset(channels);
    let start = onset.saturating_sub((0.05 * rate) as usize);
    let end = (onset + (2.0 * TAIL_S.1 * rate) as usize).min(channels[0].len());
    let band_hz = (BAND_HZ.0, BAND_HZ.1.min(0.45 * rate));
    channels.iter().map(|channel| band_passed(&channel[start..end], band_hz, rate)).collect()
}

/// Whether the strongest moment of one of `channels` is one that W does not have.
fn has_sound_of_its_own(band: &[Vec<f32>], channels: &[usize], tail: &Sums, rate: f64) -> bool {
    let window = ((DIRECT_S.1 * rate) as usize).max(2);
    let starts = (0..band[0].len()).step_by(window / 2);
    let moments: Vec<_> = starts.map(|at| Sums::over(band, at..at + window).energy).collect();
    let strongest = |channel: usize| {
        let moment = moments.iter().max_by(|a, b| a[channel].total_cmp(&b[channel]));
        moment.copied().unwrap_or_default()
    };
    let least = LEAST_EVENT * strongest(0)[0];
    channels.iter().any(|&channel| {
        let moment = strongest(channel);
        moment[channel] > least
            && moment[channel] * tail.energy[0] > UNHEARD_IN_W * moment[0] * tail.energy[channel]
    })
}
