//! Schroeder's decay curve, and the figures that are read from it.
//!
//! The curve is the energy that is still to come. The noise floor is taken off it up to the
//! crossing, and from there the late decay is continued in place of the file.

use std::ops::RangeInclusive;

use super::floor::Tail;
use super::{
    Line, db, energy_in, frames, is_a_delay, octave, onset, plotted_db, sounding_frames, spans,
};

/// Longer responses are summed in steps of several frames.
const MAX_STEPS: usize = 1 << 18;
/// A response needs no more steps than this, if they are no longer than [`FINE_STEP_S`].
const ENOUGH_STEPS: usize = 1 << 15;
/// Short enough to tell what comes before 50 ms from what comes after.
const FINE_STEP_S: f64 = 0.00025;
/// ISO 3382 wants the noise this far under the end of a figure's range.
const HEADROOM_DB: f64 = 10.0;
const AUDIBLE_HZ: (f64, f64) = (30.0, 16_000.0);
/// Under this product of bandwidth and decay time, it is the band's filter that is measured.
const MIN_BANDWIDTH_TIME: f64 = 10.0;

/// The figures of ISO 3382. Each is `None` where the response cannot give it.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Figures {
    /// The time for 60 dB, at the rate of the first 10 dB.
    pub edt_s: Option<f64>,
    /// The time for 60 dB, at the rate from -5 to -25 dB.
    pub t20_s: Option<f64>,
    /// The time for 60 dB, at the rate from -5 to -35 dB.
    pub t30_s: Option<f64>,
    /// The energy of the first 50 ms over the rest.
    pub c50_db: Option<f64>,
    /// The energy of the first 80 ms over the rest.
    pub c80_db: Option<f64>,
    /// The share of the energy in the first 50 ms.
    pub d50: Option<f64>,
    /// The energy's centre of gravity.
    pub centre_time_s: Option<f64>,
}

impl Figures {
    /// The best reverberation time that there is: T30, or else T20, or else EDT.
    pub fn reverberation_s(&self) -> Option<f64> {
        self.t30_s.or(self.t20_s).or(self.edt_s)
    }
}

/// How a response, or one band of it, dies away.
#[derive(Clone, Debug)]
pub struct Decay {
    rate: f64,
    frames: usize,
    onset: usize,
    last_sound: usize,
    step_frames: usize,
    /// The energy still to come at each step from the onset, up to and with the crossing.
    remaining: Vec<f64>,
    tail: Option<Tail>,
    /// A band shows no decay that is quicker than this.
    shortest_s: f64,
}

impl Decay {
    /// The broadband decay. Where drift or ultrasonic noise hides it, that of the audible band.
    pub fn new(channels: &[impl AsRef<[f32]>], rate: f64) -> Self {
        Self::coarsely(channels, rate, fine_step(channels, rate))
    }

    /// The same, from sums of at least `step_frames`, which is quicker.
    pub(crate) fn coarsely(channels: &[impl AsRef<[f32]>], rate: f64, step_frames: usize) -> Self {
        let may_have_a_tail = !is_a_delay(channels, rate);
        let whole = Self::of(channels, rate, f64::INFINITY, step_frames, None, may_have_a_tail);
        let is_hidden = whole.noise_power().is_some() && whole.range_db() < HEADROOM_DB + 35.0;
        let filter = octave::Filter::new(AUDIBLE_HZ, rate).filter(|_| is_hidden);
        let audible =
            filter.map(|filter| Self::through(&filter, channels, rate, step_frames, None));
        audible.filter(|audible| audible.range_db() > whole.range_db() + 6.0).unwrap_or(whole)
    }

    /// The decay in the octave around `centre_hz`, or `None` if the rate is too low to hold it.
    ///
    /// An octave's own onset says little, since its direct sound may be faint and its filter is
    /// slow. So its clock starts at the broadband onset plus the filter's delay (ISO 3382-1, A.3.4).
    pub fn in_octave(channels: &[impl AsRef<[f32]>], rate: f64, centre_hz: f64) -> Option<Self> {
        let (filter, onset) = (octave::Filter::octave(centre_hz, rate)?, onset(channels));
        let last = sounding_frames(channels).saturating_sub(1);
        let start = onset..=(onset + filter.delay_frames(rate)).min(last);
        Some(Self::through(&filter, channels, rate, fine_step(channels, rate), Some(start)))
    }

    /// The decay in an octave, or else in all that is audible. Summing in steps makes it quicker.
    pub(crate) fn in_steps(
        channels: &[impl AsRef<[f32]>],
        rate: f64,
        octave_hz: Option<f64>,
        step_frames: usize,
    ) -> Option<Self> {
        let Some(centre_hz) = octave_hz else {
            let filter = octave::Filter::new((AUDIBLE_HZ.0, AUDIBLE_HZ.1.min(0.45 * rate)), rate)?;
            return Some(Self::through(&filter, channels, rate, step_frames, None));
        };
        // Filtered only once, a faint and short octave would show its neighbours' decay.
        let filter = octave::Filter::octave(centre_hz, rate)?;
        let once = filter.run_all(channels);
        Some(Self::through(&filter, &once, rate, step_frames, None))
    }

    fn through(
        filter: &octave::Filter,
        channels: &[impl AsRef<[f32]>],
        rate: f64,
        least_step: usize,
        start: Option<RangeInclusive<usize>>,
    ) -> Self {
        // The filter's ringing must not make a padded file seem to decay to its end.
        let sounding = sounding_frames(channels);
        let parts: Vec<_> = channels.iter().map(|it| super::part(it, 0..sounding)).collect();
        let (band, may_have_a_tail) = (filter.run_all(&parts), !is_a_delay(channels, rate));
        Self {
            frames: frames(channels),
            ..Self::of(&band, rate, filter.bandwidth_hz, least_step, start, may_have_a_tail)
        }
    }

    /// All that arrives within `start` counts as time zero. Without one, that is the onset.
    fn of(
        channels: &[impl AsRef<[f32]>],
        rate: f64,
        bandwidth_hz: f64,
        least_step: usize,
        start: Option<RangeInclusive<usize>>,
        may_have_a_tail: bool,
    ) -> Self {
        let start = start.map(RangeInclusive::into_inner);
        let (first, onset) = start.unwrap_or_else(|| [onset(channels); 2].into());
        let last_sound = sounding_frames(channels);
        let step_frames = last_sound.saturating_sub(onset).div_ceil(MAX_STEPS).max(least_step);
        let energy = super::energy_by_steps(channels, onset..last_sound.max(onset), step_frames);
        let min_window = (rate / bandwidth_hz / step_frames as f64) as usize;
        let tail = Tail::find(&energy, min_window.max(1)).filter(|_| may_have_a_tail);

        let crossing = tail.map_or(energy.len(), |tail| tail.crossing);
        let noise = tail.and_then(|tail| tail.noise).unwrap_or(0.0);
        let mut sum = tail.map_or(0.0, |Tail { line, .. }| {
            power(line.at(crossing as f64)) / (1.0 - power(line.slope_db))
        });
        let mut remaining = vec![sum; crossing + 1];
        for step in (0..crossing).rev() {
            sum += energy[step] - noise;
            remaining[step] = sum.max(remaining[step + 1]);
        }
        remaining[0] += energy_in(channels, first..onset);
        let (frames, shortest_s) = (frames(channels), MIN_BANDWIDTH_TIME / bandwidth_hz);
        Self { rate, frames, onset, last_sound, step_frames, remaining, tail, shortest_s }
    }

    pub fn figures(&self) -> Figures {
        let total = self.remaining[0];
        if total <= 0.0 {
            return Figures::default();
        }
        let after = |seconds: f64| self.remaining_at((seconds / self.step_s()).round() as usize);
        let clarity = |seconds: f64| {
            let is_heard = self.onset as f64 + seconds * self.rate < self.end() as f64;
            Some(db(total / after(seconds) - 1.0)).filter(|db| is_heard && db.is_finite())
        };
        let continued = self.tail.map_or(0.0, |Tail { line, crossing, .. }| {
            self.remaining_at(crossing + 1) / (1.0 - power(line.slope_db))
        });
        let moment = self.remaining[1..].iter().sum::<f64>() + continued;
        Figures {
            edt_s: self.time_s(0.0, -10.0),
            t20_s: self.time_s(-5.0, -25.0),
            t30_s: self.time_s(-5.0, -35.0),
            c50_db: clarity(0.05),
            c80_db: clarity(0.08),
            d50: Some(1.0 - after(0.05) / total),
            centre_time_s: Some(moment / total * self.step_s()),
        }
    }

    /// The frame where the decay meets the noise floor or, without one, where the sound ends.
    pub fn end(&self) -> usize {
        match self.tail {
            Some(Tail { noise: Some(_), crossing, .. }) => self.onset + crossing * self.step_frames,
            _ => self.last_sound,
        }
    }

    /// The mean square of the noise floor, summed over the channels, if the response has one.
    pub fn noise_power(&self) -> Option<f64> {
        Some(self.tail?.noise? / self.step_frames as f64)
    }

    /// The rate of the decay just over the noise, or near the end. It is negative.
    pub fn late_slope_db_per_s(&self) -> Option<f64> {
        Some(self.tail?.line.slope_db / self.step_s())
    }

    /// How far the curve falls before the noise or the end hides it; 0 if there is no decay.
    pub fn range_db(&self) -> f64 {
        self.tail.map_or(0.0, |tail| db(self.remaining[0] / self.remaining[tail.crossing]))
    }

    /// The curve, from 0 dB, at the start of each of `points` equal spans of the whole response.
    pub fn curve_db(&self, points: usize) -> Vec<f32> {
        let share = |frame: usize| {
            let step = frame.saturating_sub(self.onset) / self.step_frames;
            if frame < self.last_sound { self.remaining_at(step) / self.remaining[0] } else { 0.0 }
        };
        spans(self.frames, points).map(|span| plotted_db(share(span.start))).collect()
    }

    fn step_s(&self) -> f64 {
        self.step_frames as f64 / self.rate
    }

    fn remaining_at(&self, step: usize) -> f64 {
        self.remaining.get(step).copied().unwrap_or_else(|| {
            self.tail.map_or(0.0, |Tail { line, crossing, .. }| {
                self.remaining[crossing] * power(line.slope_db * (step - crossing) as f64)
            })
        })
    }

    fn time_s(&self, from_db: f64, to_db: f64) -> Option<f64> {
        if self.range_db() < HEADROOM_DB - to_db {
            return None;
        }
        let total = self.remaining[0];
        let step_at = |level| self.remaining.partition_point(|&left| left > total * power(level));
        let steps = step_at(from_db)..step_at(to_db);
        let levels: Vec<_> = steps.map(|step| (step as f64, db(self.remaining[step]))).collect();
        let line = Line::falling_through(levels.iter().copied())?;
        Some(-60.0 / line.slope_db * self.step_s()).filter(|&time_s| time_s >= self.shortest_s)
    }
}

fn fine_step(channels: &[impl AsRef<[f32]>], rate: f64) -> usize {
    (sounding_frames(channels) / ENOUGH_STEPS).min((FINE_STEP_S * rate) as usize).max(1)
}

fn power(level_db: f64) -> f64 {
    10f64.powf(level_db / 10.0)
}
