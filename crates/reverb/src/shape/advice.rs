//! What a sound's settings leave wrong that the user may not notice, and the settings that mend it.

use std::fmt;

use super::error::ShapeError;
use super::job::Job;
use super::pair::alignment::{Alignment, Comparison, Hole};
use super::shaped::{Format, Shaped};
use super::{decay, level};
use crate::Cancelled;
use crate::analysis::{self, Arrivals, Axis};
use crate::bus::Bus;
use crate::response::{Reading, Response, Role, Slots, USUAL_RATE};
use crate::settings::{Combine, Normalize, Phase, Setting, Settings};

/// A direct sound this near to the dry signal's level is heard as a comb filter or a slap.
const DOUBLES_WITHIN_DB: f64 = 15.0;
/// From here on a gap puts speech out of step with the picture, or a beat with the band.
const LATE_S: f64 = 0.02;
const DEEP_HOLE_DB: f64 = 6.0;
/// Where a direct sound's level is measured.
const HEARD: Axis = Axis { low_hz: 100.0, high_hz: 8000.0, points: 20 };

/// It displays as one line, without the remedy.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Advice {
    /// A room's direct sound doubles the dry signal.
    DoubledDirect { level_db: f64, delay_ms: f64 },
    /// The file has a gap before its first sound.
    LateArrival { delay_ms: f64 },
    /// Decay Time is not met. `got_s` is `None` for a response with no reverberation to scale.
    DecayTime { got_s: Option<f64> },
    /// A and B cancel in a third octave.
    Hole { hz: f64, depth_db: f64, aligning_mends_it: bool },
    /// A cabinet or a filter is mixed with the dry signal.
    NotAllWet,
    /// The response raises the level of some octave by more than [`Advice::TOO_LOUD_DB`].
    TooLoud { gain_db: f64 },
    /// A file with no known meaning has more channels than the bus. No setting mends it.
    LeftOut { channels: usize, bus: Bus },
    /// One of the two responses is not heard, because it would get round the other.
    BesideACrossover,
}

impl Advice {
    pub const TOO_LOUD_DB: f64 = 40.0;

    pub fn remedy(&self) -> &'static [(Setting, f32)] {
        match self {
            Self::DoubledDirect { .. } => &[(Setting::Direct, -60.0), (Setting::Trim, 1.0)],
            Self::Hole { aligning_mends_it: true, .. } => {
                &[(Setting::Phase, Phase::Aligned as u8 as f32)]
            }
            Self::Hole { .. } => &[(Setting::Combine, Combine::Morph as u8 as f32)],
            Self::NotAllWet => &[(Setting::Mix, 100.0)],
            Self::LateArrival { .. } => &[(Setting::Trim, 1.0)],
            Self::LeftOut { .. } | Self::DecayTime { .. } | Self::BesideACrossover => &[],
            Self::TooLoud { .. } => &[(Setting::Normalize, Normalize::Peak as u8 as f32)],
        }
    }
}

impl fmt::Display for Advice {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match *self {
            Self::DoubledDirect { level_db, delay_ms } => write!(
                f,
                "this room's direct sound doubles the dry signal, {delay_ms:.0} ms later and at {:+} dB",
                level_db.round() + 0.0
            ),
            Self::LateArrival { delay_ms } => {
                write!(
                    f,
                    "this response starts with a gap, so its sound comes {delay_ms:.0} ms late"
                )
            }
            Self::DecayTime { got_s: Some(got_s) } => {
                write!(f, "this sound cannot have that Decay Time; it has {got_s:.2} s")
            }
            Self::DecayTime { got_s: None } => {
                f.write_str("this response has no reverberation that could take a Decay Time")
            }
            Self::Hole { hz, depth_db, .. } => {
                write!(f, "A and B cancel, which leaves a hole of {depth_db:.0} dB at {hz:.0} Hz")
            }
            Self::TooLoud { gain_db } => {
                write!(
                    f,
                    "this response raises the level by {gain_db:.0} dB, which may harm ears and speakers"
                )
            }
            Self::LeftOut { channels, bus } => {
                write!(
                    f,
                    "only the first two of this file's {channels} channels are heard on a {bus} bus; say what they mean to hear them all"
                )
            }
            Self::BesideACrossover => f.write_str(
                "only the crossover is heard; another response can come before it, in series",
            ),
            Self::NotAllWet => {
                f.write_str("a cabinet or a filter is meant to be heard without the dry signal")
            }
        }
    }
}

impl Response {
    /// The file's own gain in its loudest channel and octave, which is heard with Normalize off.
    pub fn gain_db(&self) -> f64 {
        let rate = self.rate.unwrap_or(USUAL_RATE);
        let each = self
            .all_channels()
            .filter_map(|taps| level::loudest_octave_db(&[taps], rate, f64::MIN));
        each.fold(f64::NEG_INFINITY, f64::max)
    }
}

impl Shaped {
    /// [`Advice::TooLoud`], if it applies. It is quick where it does not.
    pub fn too_loud(&self) -> Option<Advice> {
        let each = (0..self.format.outputs()).filter_map(|output| {
            let paths = self.paths.iter().filter(|path| path.output == output);
            let paths: Vec<_> = paths.map(|path| &path.taps[..]).collect();
            level::loudest_octave_db(&paths, self.format.rate, Advice::TOO_LOUD_DB)
        });
        each.reduce(f64::max).map(|gain_db| Advice::TooLoud { gain_db })
    }
}

/// What the advice is drawn from. It changes only with the shape, and takes a while to find.
#[derive(Clone, Debug, PartialEq)]
pub struct Findings {
    /// Rather than a cabinet or a filter.
    pub is_room: bool,
    /// It plays at Mix 100 whatever the settings say.
    is_crossover: bool,
    /// Its gain in dB, and its delay in ms against the dry signal.
    direct: Option<(f64, f64)>,
    late: Option<Advice>,
    time: Option<Advice>,
    hole: Option<Advice>,
    too_loud: Option<Advice>,
    left_out: Option<Advice>,
    ignored: Option<Advice>,
    /// Of the first response that is heard, after Size and Trim but before Start.
    pub first_arrival_s: f64,
    /// Where its direct sound ends, on the same clock.
    pub direct_end_s: Option<f64>,
}

impl Findings {
    /// `shaped` is what these slots and settings give. `None` means cancelled.
    pub fn of(
        shaped: &Shaped,
        slots: &Slots,
        settings: &Settings,
        cancelled: Cancelled,
    ) -> Result<Option<Self>, ShapeError> {
        let has_two = slots.b.is_some();
        let (slots, settings, _) = &super::pipeline::as_played(slots, settings, shaped.format)?;
        let job = Job::new(slots, settings, shaped.format, cancelled)?;
        let files: Vec<_> = job.slots.iter().map(|slot| slot.arrivals()).collect();
        let first = &files[0];
        let seconds = |frame: usize| job.slots[0].seconds_to(frame, first, settings);
        // Once it is cut or turned down, a reflection could be taken for it.
        let has_direct = files.iter().any(|file| file.direct.iter().any(Option::is_some))
            && settings.get(Setting::Direct) > -12.0
            && ![Setting::Start, Setting::Attack, Setting::Reverse]
                .iter()
                .any(|&it| settings.is_on(it));
        let has_room = job.slots.iter().zip(&files).any(|(slot, file)| slot.is_room(file));
        let time = match settings.if_on(Setting::DecayTime) {
            Some(_) if !has_room => Some(Advice::DecayTime { got_s: None }),
            Some(time_s) => missed_time(time_s, shaped, slots, settings, cancelled)?,
            None => None,
        };
        let findings = Self {
            late: late_arrival(&job, &files, settings).filter(|_| !shaped.is_crossover),
            time,
            is_room: files.iter().any(|file| file.is_room),
            is_crossover: shaped.is_crossover,
            direct: has_direct.then(|| direct_sound(shaped, settings)).flatten(),
            hole: (settings.combine() == Combine::Blend).then(|| hole(&job, settings)).flatten(),
            too_loud: shaped.too_loud(),
            left_out: job.slots.iter().find_map(|slot| {
                match slot.response.read(settings.layout()).0 {
                    Reading::Parallel(channels @ 3..) if slot.target.outputs() <= 2 => {
                        Some(Advice::LeftOut { channels, bus: slot.target.output })
                    }
                    _ => None,
                }
            }),
            ignored: (has_two && slots.b.is_none()).then_some(Advice::BesideACrossover),
            first_arrival_s: seconds(first.first),
            direct_end_s: first.direct.iter().flatten().map(|direct| direct.end).min().map(seconds),
        };
        Ok((!cancelled()).then_some(findings))
    }

    /// It is quick, so it can follow Mix and Wet.
    pub fn advice(&self, settings: &Settings) -> Vec<Advice> {
        let mix =
            if self.is_crossover { 1.0 } else { f64::from(settings.get(Setting::Mix)) / 100.0 };
        let over_dry_db =
            20.0 * (mix / (1.0 - mix)).log10() + f64::from(settings.get(Setting::Wet));
        let doubled = self.direct.and_then(|(gain_db, delay_ms)| {
            let level_db = gain_db + over_dry_db;
            let delay_ms = delay_ms + f64::from(settings.get(Setting::Predelay));
            (level_db.abs() <= DOUBLES_WITHIN_DB)
                .then_some(Advice::DoubledDirect { level_db, delay_ms })
        });
        let not_all_wet = (!self.is_room && mix < 1.0).then_some(Advice::NotAllWet);
        // What mends a doubled direct sound closes the gap too.
        let Self { too_loud, ignored, left_out, time, late, hole, .. } = *self;
        let all = [too_loud, ignored, left_out, time, doubled.or(late), hole, not_all_wet];
        all.into_iter().flatten().collect()
    }
}

/// The delay of a filter or a built-in space is part of its design, and Align makes up for any.
fn late_arrival(job: &Job, files: &[Arrivals], settings: &Settings) -> Option<Advice> {
    let each = job.slots.iter().zip(files).filter(|(slot, _)| slot.response.space.is_none());
    let each =
        each.filter(|(slot, file)| slot.is_room(file) || slot.response.role == Role::Cabinet);
    let gap_s =
        each.map(|(slot, file)| slot.seconds_to(file.first, file, settings)).reduce(f64::max)?
            - f64::from(settings.get(Setting::Start)) / 1e3;
    let is_heard = !settings.is_on(Setting::Align)
        && !settings.is_on(Setting::Reverse)
        && settings.phase() != Phase::Minimum;
    (gap_s >= LATE_S && is_heard).then_some(Advice::LateArrival { delay_ms: gap_s * 1e3 })
}

fn missed_time(
    time_s: f64,
    shaped: &Shaped,
    slots: &Slots,
    settings: &Settings,
    cancelled: Cancelled,
) -> Result<Option<Advice>, ShapeError> {
    let later = [Setting::Length, Setting::LengthTime, Setting::Hold, Setting::Reverse];
    let uncut = later.iter().fold(*settings, |all, &it| all.with(it, it.spec().default));
    let other = match uncut == *settings {
        true => None,
        false => super::shape_unless(slots, &uncut, shaped.format, cancelled)?,
    };
    let paths: Vec<_> = other.as_ref().unwrap_or(shaped).paths.iter().map(|it| &it.taps).collect();
    let got_s = decay::t20_s(&paths, shaped.format.rate, time_s);
    let is_met = got_s.is_some_and(|got_s| decay::is_met(got_s, time_s));
    Ok((!is_met).then_some(Advice::DecayTime { got_s }))
}

fn direct_sound(shaped: &Shaped, settings: &Settings) -> Option<(f64, f64)> {
    let Format { rate, input, output } = shaped.format;
    // Only where there is a dry signal can it be doubled.
    let outputs = if output.is_spatial() { input.channels().max(2) } else { output.channels() };
    let paths: Vec<_> = shaped.paths.iter().map(|path| &path.taps[..]).collect();
    let arrivals = Arrivals::find(&paths, rate);
    let found = paths.iter().zip(&arrivals.direct).filter_map(|(taps, direct)| {
        direct.map(|it| &taps[it.peak.saturating_sub(it.end - it.peak)..it.end.min(taps.len())])
    });
    let found = Some(found.collect::<Vec<_>>()).filter(|found| !found.is_empty())?;
    let levels = analysis::frequency_response_db(&found, rate, HEARD);
    let power = levels.iter().map(|&db| 10f64.powf(f64::from(db) / 10.0)).sum::<f64>()
        / levels.len() as f64;
    let dry_delay = if settings.is_on(Setting::Align) { shaped.delay } else { 0 };
    let delay_ms = arrivals.first.saturating_sub(dry_delay) as f64 / rate * 1e3;
    Some((10.0 * (power * found.len() as f64 / outputs as f64).log10(), delay_ms))
}

fn hole(job: &Job, settings: &Settings) -> Option<Advice> {
    let [a, b] = job.apart()?;
    let comparison = Comparison::new(&a, &b);
    let Hole { hz, depth_db } = comparison.deepest_hole(Alignment::default())?;
    (depth_db > DEEP_HOLE_DB).then(|| {
        // Alignment would come before B Delay and B Invert, which would undo it again.
        let can_align = settings.phase() == Phase::Original
            && ![Setting::DelayB, Setting::InvertB].iter().any(|&it| settings.is_on(it));
        let best = || comparison.best(job.slots[0].weight / job.slots[1].weight);
        let aligning_mends_it = can_align && comparison.depth_db(best()) < DEEP_HOLE_DB - 0.5;
        Advice::Hole { hz, depth_db, aligning_mends_it }
    })
}
