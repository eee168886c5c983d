//! A room from a recording and its dry take.

mod alignment;
mod fit;

use std::ops::Range;

use overhall_reverb::analysis::peak;

use super::excerpts::{Excerpts, RATE};
use super::model::{Arrivals, Room};
use super::octaves::{MID, OCTAVES, band_powers, bins, mean};
use super::{Estimate, Kind};
use crate::{Cause, Error, Progress, Recording, db};
use alignment::Alignment;
use fit::FRAME_S;

/// So much of one file is looked for in all of the other.
const EXCERPT_S: f64 = 40.0;
const LEAST_SHARED_S: f64 = 1.5;
const HOP: usize = (FRAME_S * RATE) as usize;
const BANDS_PER_OCTAVE: usize = 4;
/// An octave needs this much sound over the noise, and this share of the dry take's strongest.
const HEARD: (f64, f64) = (0.5, 1e-6);
/// The frames blur the direct sound over this many steps.
const BLURRED_STEPS: usize = 3;
/// The fit knows only even decays. Beside a single echo of this contrast, its time is as likely wrong
/// as right. The tuning rooms reach 17.
const ECHO_CONTRAST: f64 = 40.0;

pub fn estimate(
    recording: &mut Recording,
    dry: &mut Recording,
    progress: Progress,
) -> Result<Estimate, Error> {
    let (heard, said, rough) = find(Excerpts::new(recording), Excerpts::new(dry), progress)?;
    let absent = || recording.refuse(Cause::OtherTake { dry: dry.name().to_owned() });
    let found @ Alignment { offset, step } =
        alignment::exactly(&heard, &said, rough).ok_or_else(absent)?;
    let echo = alignment::echo_contrast(&heard, &said, found);
    let in_dry = |centre: usize| offset + step * (centre + HOP) as f64;
    let is_shared =
        |&centre: &usize| (HOP as f64..said.len() as f64 - HOP as f64).contains(&in_dry(centre));
    let centres: Vec<usize> =
        (HOP..heard.len().saturating_sub(HOP)).step_by(HOP).filter(is_shared).collect();
    let seconds = centres.len() as f64 * FRAME_S;
    if seconds < LEAST_SHARED_S {
        return Err(recording.refuse(Cause::Brief { least_s: LEAST_SHARED_S }));
    }

    let octaves: Vec<Vec<Range<usize>>> = (0..OCTAVES).map(bands).collect();
    let heard = band_powers(&heard, HOP, centres.iter().copied(), &octaves.concat());
    let said =
        band_powers(&said, HOP, centres.iter().map(|&it| in_dry(it) as usize), &octaves.concat());
    let least = HEARD.1 * said.iter().map(|band| mean(band)).fold(0.0, f64::max);
    let (mut arrivals, mut colour, mut over_noise, mut first) =
        (Vec::new(), Vec::new(), Vec::new(), 0);
    for bands in &octaves {
        progress.reach(0.9 + 0.1 * first as f32 / said.len() as f32)?;
        let count = (first..first + bands.len()).take_while(|&it| mean(&said[it]) > least).count();
        let fit = fit::fit(&heard[first..][..count], &said[first..][..count]);
        first += bands.len();
        over_noise.push(fit.over_noise);
        let is_heard = fit.over_noise > HEARD.0;
        if is_heard {
            let centre_hz =
                |band: &Range<usize>| (band.start + band.end - 1) as f64 * RATE / (4 * HOP) as f64;
            colour.extend(
                bands.iter().map(centre_hz).zip(fit.gains.iter().map(|&gain| db(gain + 1e-30))),
            );
        }
        // A frame is two steps, and the direct sound falls in the middle of the second.
        let later = fit.energies[2..].iter().flat_map(|energy| [energy / 2.0; 2]);
        let steps = std::iter::once(fit.energies[0] + fit.energies[1]).chain(later);
        arrivals.push(is_heard.then(|| Arrivals::measured(steps.collect(), BLURRED_STEPS)));
    }
    let room = Room::new(arrivals, colour).ok_or_else(|| recording.refuse(Cause::Hidden))?;
    if room.is_dry() {
        return Err(recording.refuse(Cause::Dry));
    }
    let range_db = db(mean(&over_noise[MID])).min(30.0) - room.direct_db().max(0.0);
    let log_odds = (range_db / 8.0 + (seconds / 5.0).ln()).min(4.0);
    let log_odds = log_odds.min(4.0 * (ECHO_CONTRAST / echo).ln());
    Ok(Estimate { room, kind: Kind::Pair, log_odds, readings: None })
}

/// The parts of the recording and of the dry take that are most alike, and their rough offset.
fn find<'a>(
    recording: Excerpts<'a>,
    dry: Excerpts<'a>,
    progress: Progress,
) -> Result<(Vec<f32>, Vec<f32>, isize), Error> {
    let start = |mut file: Excerpts<'a>| {
        while let Some(part) = file.next(EXCERPT_S, Progress(&|_| progress.0(0.0)))? {
            if peak(&[&part]) > 0.0 {
                return Ok((file, part));
            }
        }
        Err(file.recording.refuse(Cause::Silent))
    };
    let (recording, dry) = (start(recording)?, start(dry)?);
    let searches_dry = recording.0.has_ended();
    let ((_, sought), (mut searched, mut window)) =
        if searches_dry { (recording, dry) } else { (dry, recording) };
    let (sought_rises, mut best) = (alignment::rises(&sought), (f32::MIN, 0, Vec::new()));
    loop {
        let kept = window.len();
        window.extend(searched.next(EXCERPT_S, progress)?.unwrap_or_default());
        let (likeness, offset) = alignment::roughly(&sought_rises, &alignment::rises(&window));
        if likeness > best.0 {
            best = (likeness, offset, window.clone());
        }
        window.drain(..kept);
        if searched.has_ended() {
            let (_, offset, found) = best;
            return Ok(if searches_dry {
                (sought, found, offset)
            } else {
                (found, sought, -offset)
            });
        }
    }
}

fn bands(octave: usize) -> Vec<Range<usize>> {
    let all = bins(octave, HOP);
    let count = BANDS_PER_OCTAVE.min(all.len().div_ceil(2));
    let edge = |index: usize| all.start + all.len() * index / count;
    (0..count).map(|index| edge(index)..edge(index + 1)).collect()
}
