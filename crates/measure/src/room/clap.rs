//! A room from claps or balloons. Each is nearly the room's own response, so its decay is read as
//! any response's is, and continued where the noise or the next sound hides it.

use std::ops::Range;

use overhall_reverb::analysis::{Decay, band_passed, onset};
use overhall_reverb::dsp::energy;

use super::excerpts::RATE;
use super::model::{Arrivals, Room, STEP_S, fall_per_step, guessed_colour, tail};
use super::octaves::{self, MID, OCTAVES, centre_hz, mean};
use super::{Estimate, Kind};
use crate::correlation::dot;
use crate::{Cause, db, from_db};

const STEP: usize = (STEP_S * RATE) as usize;
/// Claps are looked for in this band, which is clear of rumble and hiss.
const BAND_HZ: (f64, f64) = (300.0, 8000.0);
/// Within two steps, a clap rises this far over the 48 ms before it, and to this share of its top.
const ATTACK: (f64, f64) = (20.0, 0.1);
const BEFORE_STEPS: usize = 12;
const TOP_STEPS: usize = 100;
/// A room has built up after these steps. In a recording of claps, this share of all rising is by then.
const BUILD_UP: (usize, f64) = (20, 0.75);
/// A syllable can start as suddenly, but it has a pitch: over these steps, it correlates this well
/// with itself after one of these periods in frames.
const VOICED: (Range<usize>, f64, Range<usize>) = (5..20, 0.55, 80..460);
/// Levels are averaged over these steps to see them rise. A rise of this factor is another sound.
const LEVEL_STEPS: usize = 8;
const ANOTHER_SOUND: f64 = 5.0;
const LONGEST_S: f64 = 12.0;
/// A clap must fall this far before it is hidden, and an octave of it this far.
const LEAST_RANGE_DB: (f64, f64) = (25.0, 18.0);
/// The best claps are measured together: up to this many, within this range and share of the length.
const BEST: (usize, f64, f64) = (8, 6.0, 0.7);
/// A clap itself lasts this many steps.
const CLAP_STEPS: usize = 3;
/// The spectrum of the usual clap in dB for each hertz, and how far another is put down to the room.
const CLAP_DB: [f64; OCTAVES] = [-4.0, -2.0, 0.0, 1.0, 0.0, -3.0, -7.0];
const COLOUR: (f64, f64) = (0.5, 6.0);

/// The best so far, each with its range in dB.
#[derive(Default)]
pub struct Claps(Vec<(f64, Vec<f32>)>);

impl Claps {
    /// Keeps this part's claps and says so, if it holds little else.
    pub fn add(&mut self, samples: &[f32]) -> bool {
        let band = band_passed(samples, BAND_HZ, RATE).expect("the rate holds the band");
        let powers: Vec<f64> = band.chunks(STEP).map(energy).collect();
        let top = powers.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
        let scaled: Vec<f32> = powers.iter().map(|power| (power / top).max(1e-12) as f32).collect();
        let noise = octaves::noise(&scaled, STEP_S);
        // A file may begin with the clap itself.
        let powers = [vec![noise; BEFORE_STEPS + 1], scaled].concat();
        let levels: Vec<f64> = powers.windows(LEVEL_STEPS).map(mean).collect();

        let frame = |step: usize| (step.saturating_sub(BEFORE_STEPS + 1) * STEP).min(samples.len());
        let mut spans = find(&powers, &levels);
        spans.retain(|it| {
            !is_voiced(&band[frame(it.start + VOICED.0.start)..frame(it.start + VOICED.0.end)])
        });
        let rise = |at: usize| {
            let before = levels[at.saturating_sub(2 * LEVEL_STEPS)..at].iter().copied();
            (levels[at] - before.fold(2.0 * f64::from(noise), f64::max)).max(0.0)
        };
        let risen =
            |steps: Range<usize>| (steps.start..steps.end.min(levels.len())).map(rise).sum::<f64>();
        let in_claps: f64 =
            spans.iter().map(|it| risen(it.start - LEVEL_STEPS..it.start + BUILD_UP.0)).sum();
        if in_claps <= BUILD_UP.1 * risen(0..levels.len()) {
            return false;
        }
        let before = self.0.len();
        for span in spans {
            let heard = &levels[span.start..span.end.min(levels.len())];
            let (low, high) =
                heard.iter().fold((1.0, 0.0), |(low, high), &it| (it.min(low), it.max(high)));
            if db(high / low) >= LEAST_RANGE_DB.0 {
                self.0.push((
                    db(high / low),
                    samples[frame(span.start - 1)..frame(span.end)].to_vec(),
                ));
            }
        }
        let has_found = self.0.len() > before;
        self.0.sort_by(|a, b| b.0.total_cmp(&a.0));
        self.0.truncate(BEST.0);
        has_found
    }

    /// `None` if it has heard none.
    pub fn estimate(&self) -> Option<Result<Estimate, Cause>> {
        let (best_db, best) = self.0.first()?;
        let is_good = |it: &&(f64, Vec<f32>)| {
            it.0 >= best_db - BEST.1 && it.1.len() as f64 >= BEST.2 * best.len() as f64
        };
        let good = || self.0.iter().filter(is_good).map(|it| &it.1[onset(&[&it.1])..]);
        let frames = good().map(<[f32]>::len).min()?;
        let claps: Vec<&[f32]> = good().map(|clap| &clap[..frames]).collect();

        let decays: Vec<_> =
            (0..OCTAVES).map(|it| Decay::in_octave(&claps, RATE, centre_hz(it))).collect();
        let octaves: Vec<_> =
            decays.iter().map(|decay| arrivals(decay.as_ref()?, frames)).collect();
        let level_db = |octave: usize| {
            let (hz, decay) = (centre_hz(octave), decays[octave].as_ref()?);
            let band = |clap: &&[f32]| {
                band_passed(&clap[..decay.end().min(frames)], (hz / 1.414, hz * 1.414), RATE)
            };
            let heard: f64 = claps.iter().filter_map(band).map(|band| energy(&band)).sum();
            octaves[octave].as_ref().map(|_| db(heard / hz) - CLAP_DB[octave])
        };
        let colour = guessed_colour(&Vec::from_iter((0..OCTAVES).map(level_db)), COLOUR);
        let range_db = decays[MID].iter().flatten().map(Decay::range_db).fold(f64::MAX, f64::min);
        // T20 ends 25 dB down, and is sure with 10 dB to spare.
        let log_odds = ((range_db - 22.0) / 5.0).clamp(-2.0, 4.0);
        Some(match Room::new(octaves, colour) {
            Some(room) if !room.is_dry() => {
                Ok(Estimate { room, kind: Kind::Clap, log_odds, readings: None })
            }
            None if *best_db < 50.0 => Err(Cause::Hidden),
            _ => Err(Cause::Dry),
        })
    }
}

/// The steps of each clap, up to the next sound.
fn find(powers: &[f32], levels: &[f64]) -> Vec<Range<usize>> {
    let (mut spans, mut step) = (Vec::new(), BEFORE_STEPS + 1);
    while step < levels.len() {
        let attack = mean(&powers[step..step + 2]);
        let top =
            || levels[step..levels.len().min(step + TOP_STEPS)].iter().copied().fold(0.0, f64::max);
        if attack < ATTACK.0 * mean(&powers[step - 1 - BEFORE_STEPS..step - 1])
            || attack < ATTACK.1 * top()
        {
            step += 1;
            continue;
        }
        let mut lowest = f64::MAX;
        let is_another = |&at: &usize| {
            lowest = lowest.min(levels[at]);
            levels[at] > ANOTHER_SOUND * lowest
        };
        let last = powers.len().min(step + (LONGEST_S / STEP_S) as usize);
        let end = (step + BUILD_UP.0..last.min(levels.len())).find(is_another).unwrap_or(last);
        spans.push(step..end);
        step = end;
    }
    spans
}

fn is_voiced(samples: &[f32]) -> bool {
    VOICED.2.step_by(2).filter(|period| 2 * period < samples.len()).any(|period| {
        let (earlier, later) = (&samples[..samples.len() - period], &samples[period..]);
        dot(earlier, later) > VOICED.1 * (energy(earlier) * energy(later)).sqrt()
    })
}

/// `None` if too little of the decay can be seen.
fn arrivals(decay: &Decay, frames: usize) -> Option<Arrivals> {
    const FINE: usize = 8;
    let late_s =
        -60.0 / decay.late_slope_db_per_s().filter(|_| decay.range_db() >= LEAST_RANGE_DB.1)?;
    // A slope just over the noise is the least sure.
    let time_s = decay.figures().reverberation_s().map_or(late_s, |it| late_s.min(1.5 * it));
    let curve = decay.curve_db(frames * FINE / STEP);
    let start = curve.iter().position(|&level| level < 0.0)?.saturating_sub(1);
    let seen = curve.get(start..(decay.end() * FINE / STEP).min(curve.len()).checked_sub(1)?)?;
    let left: Vec<f64> = seen.iter().step_by(FINE).map(|&level| from_db(level.into())).collect();
    let (fall, rest) = (fall_per_step(time_s), *left.last()?);
    let energies =
        left.windows(2).map(|pair| pair[0] - pair[1]).chain(tail(rest * (1.0 - fall), fall));
    Some(Arrivals::measured(energies.collect(), CLAP_STEPS))
}
