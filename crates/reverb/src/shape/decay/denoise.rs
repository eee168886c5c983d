//! Denoise: each band goes on along its own decay, from where the noise takes over or the file ends.
//!
//! What carries it on is the band's last clean part, played backwards and forwards at the level
//! that is due, as for a longer Decay. A band with no such part, such as one that hum fills, is
//! turned down to that level instead.

use super::band::{Band, Step};
use super::fit::Fit;
use super::tail::Tail;
use crate::Cancelled;
use crate::dsp::energy;
use crate::shape::taps::Taps;

const HOP_S: f64 = 0.016;
/// A short file gets shorter slices, down to a quarter of that.
const LEAST_SLICES: usize = 64;
/// A band is its own while its decay is this many times over its noise.
const CLEAN_OVER_NOISE: f64 = 10.0;
/// The fall, in nepers of energy, over the part that carries a band on: 15 dB.
const LOOP_FALL: f64 = 3.5;
/// By how much the logarithm of the slope is expected to differ from one band to the next.
const NEIGHBOURS_DIFFER: f64 = 0.04;
/// A file that is cut off gets an end where its energy is this share of the loudest slice's.
const END_SHARE: f64 = 1e-8;
const LONGEST_END_S: f64 = 12.0;
/// Noise before the onset goes too, up to this much before it.
const SPARED_S: f64 = 0.005;

/// The longest that a response can become.
pub fn most_frames(frames: usize, rate: f64) -> usize {
    frames + (4 * frames).min((LONGEST_END_S * rate) as usize)
}

pub fn apply(taps: &mut Taps, rate: f64, onset: usize, cancelled: Cancelled) -> Option<()> {
    mute_lead(taps, onset, (SPARED_S * rate) as usize);
    let (frames, usual_hop) =
        (taps.frames() - onset, ((HOP_S * rate) as usize).next_power_of_two());
    let hop = (frames / LEAST_SLICES).next_power_of_two().clamp(usual_hop / 4, usual_hop);
    let mut tail = Tail::measure_at(taps, rate, onset, hop, cancelled)?;
    let fits = pooled_fits(&tail.bands);

    let slice_energy =
        |slice: usize| tail.bands.iter().map(|band| band.energies[slice]).sum::<f64>();
    let end = END_SHARE * (0..frames.div_ceil(hop)).map(slice_energy).fold(0.0, f64::max);
    let is_over =
        |slice: &usize| fits.iter().flatten().map(|fit| fit.at(*slice)).sum::<f64>() < end;
    let longest = most_frames(frames, rate);
    let new_frames =
        (0..longest / hop).find(is_over).map_or(longest, |slice| frames.max(slice * hop));

    let slices = new_frames.div_ceil(hop) + 1;
    let plans: Vec<_> =
        tail.bands.iter().zip(&fits).map(|(band, fit)| plan(band, fit.as_ref(), slices)).collect();
    let rebuilt = tail.rebuilt(&plans, new_frames)?;
    taps.replace_from(onset, rebuilt);
    Some(())
}

/// What comes before the onset is noise if it is no more than 10 dB over the end of the file.
fn mute_lead(taps: &mut Taps, onset: usize, spared: usize) {
    let (lead, end) = (onset.saturating_sub(spared), taps.frames() * 4 / 5);
    for channel in taps.channels.iter_mut().filter(|_| lead > 0) {
        let power = |part: &[f32]| energy(part) / part.len() as f64;
        if power(&channel[..lead]) <= 10.0 * power(&channel[end..]) {
            channel[..lead].fill(0.0);
            let fade = spared / 2;
            channel[lead..][..fade]
                .iter_mut()
                .enumerate()
                .for_each(|(n, tap)| *tap *= n as f32 / fade as f32);
        }
    }
}

/// A narrow band, or one with little above its noise, says little about its slope. So each takes
/// its neighbours' into account, as far as they know better.
fn pooled_fits(bands: &[Band]) -> Vec<Option<Fit>> {
    let own: Vec<_> = bands.iter().map(Fit::of).collect();
    let slope_at = |index: usize, with_own: bool| {
        let known = own.iter().enumerate().filter_map(|(other, fit)| Some((other, fit.as_ref()?)));
        let known = known.filter(|&(other, _)| with_own || other != index);
        let (sum, total) = known.fold((0.0, 0.0), |(sum, total), (other, fit)| {
            let apart = NEIGHBOURS_DIFFER * other.abs_diff(index) as f64;
            let weight = 1.0 / (1.0 / fit.precision + apart * apart);
            (sum + weight * fit.slope.ln(), total + weight)
        });
        (total > 0.0).then(|| f64::exp(sum / total))
    };
    let pooled = |(index, (band, fit)): (usize, (&Band, &Option<Fit>))| {
        let mut fit = fit.clone()?;
        match slope_at(index, false).filter(|&around| fit.is_steady(band, around)) {
            Some(around) => fit.start_again(band, around),
            None => fit.set_slope(band, slope_at(index, true)?),
        }
        Some(fit)
    };
    bands.iter().zip(&own).enumerate().map(pooled).collect()
}

fn plan(band: &Band, fit: Option<&Fit>, slices: usize) -> Vec<Step> {
    let unchanged = Step::unchanged;
    let Some(fit) = fit else { return (0..slices).map(unchanged).collect() };
    // Lower gains are zero, which keeps denormal numbers out of the taps.
    let gain = |due: f64, there: f64| {
        Some((due / there).sqrt() as f32).filter(|&it| it > 1e-10).unwrap_or(0.0)
    };
    let turn = fit.reaches(CLEAN_OVER_NOISE * fit.noise).min(fit.slices.end - 1);
    // The first third holds early reflections, which must not come again.
    let span = ((LOOP_FALL / fit.slope) as usize).min(turn.saturating_sub(turn / 3 + 1));
    if span < 2 {
        let lowered = |source| match source {
            _ if source <= turn => unchanged(source),
            _ => {
                Step { gain: gain(fit.at(source), fit.at(source) + fit.noise), ..unchanged(source) }
            }
        };
        return (0..slices).map(lowered).collect();
    }
    // The loop may lie a little over or under the line.
    let shares = (turn - span..=turn).map(|slice| band.energies[slice] / fit.at(slice));
    let share = shares.sum::<f64>() / (span + 1) as f64;
    let carried = |slice: usize| {
        let (source, backwards) = Step::mirrored(slice, turn, span);
        let gain = gain(fit.at(slice), share * fit.at(source)).min(1.0);
        Step { gain, backwards, ..unchanged(source) }
    };
    (0..slices).map(|slice| if slice <= turn { unchanged(slice) } else { carried(slice) }).collect()
}
