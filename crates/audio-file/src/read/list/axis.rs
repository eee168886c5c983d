//! A first column that counts time or samples, and is no channel.

use super::stated::per_second;
use crate::error::{Cause, refuse};
use crate::read::rates;

/// From this many rows on, an even rise is no accident.
const SURE_ROWS: usize = 16;

/// What the header calls the first column.
#[derive(Clone, Copy, PartialEq)]
pub enum Title {
    /// With how many of its unit make a second, if it has one.
    Time(Option<f64>),
    Index,
    Other,
    None,
}

impl Title {
    /// That of a header that starts with time or an index.
    pub fn of(header: &str) -> Option<Self> {
        let header = header.to_lowercase();
        let cell = header.split([',', ';', '\t', '|']).next().unwrap_or_default();
        let mut words = cell.split(|c: char| !c.is_alphabetic()).filter(|word| !word.is_empty());
        match (words.next()?, words.next().unwrap_or_default()) {
            ("sample", "rate" | "frequency" | "interval" | "values") => None,
            ("index" | "i" | "k" | "n" | "sample" | "samples" | "tap" | "frame", _) => {
                Some(Self::Index)
            }
            ("time" | "t", "sample" | "samples") => Some(Self::Index),
            ("time" | "t" | "zeit" | "temps" | "tiempo", unit) => {
                Some(Self::Time(per_second(unit)))
            }
            (unit, _) => per_second(unit).map(|unit| Self::Time(Some(unit))),
        }
    }
}

pub struct Axis {
    /// What its times give, if they are times.
    pub rate: Option<f64>,
}

/// Values that rise in even steps, give or take their rounding.
#[derive(Clone, Copy)]
pub struct Ramp {
    start: f64,
    step: f64,
    /// By what share of itself the step may be off.
    doubt: f64,
}

impl Ramp {
    pub fn of(values: &[f64]) -> Option<Self> {
        let (start, steps) = (*values.first()?, (values.len() - 1) as f64);
        let step = (values[values.len() - 1] - start) / steps;
        let off = |(index, value): (usize, &f64)| ((value - start) / step - index as f64).abs();
        let worst = values.iter().enumerate().map(off).fold(0.0, f64::max);
        // Audacity rounds times to 10 µs, which is two steps at 192 kHz.
        let allowed = (steps / 32.0).clamp(0.1, 2.5);
        let doubt = 1e-4 + (2.0 * worst + 0.05) / steps;
        (step > 0.0 && worst <= allowed && values.is_sorted()).then_some(Self {
            start,
            step,
            doubt,
        })
    }

    pub fn counts_samples(self) -> bool {
        self.step == 1.0 && self.start <= 1.0 && self.start.fract() == 0.0
    }

    /// Whether these are the times of samples at `rate`, in seconds or milliseconds.
    pub fn fits(self, rate: f64) -> bool {
        [1.0, 1e3].iter().any(|unit| (self.step * rate / unit - 1.0).abs() <= self.doubt)
    }

    /// The usual rate whose times these are, in seconds or milliseconds.
    pub fn usual_rate(self) -> Option<f64> {
        [1.0, 1e3].iter().find_map(|unit| rates::usual_near(unit / self.step, self.doubt))
    }

    fn rate(self, per_second: f64) -> Option<f64> {
        let rate = per_second / self.step;
        let rate = rates::usual_near(rate, self.doubt).unwrap_or(rate.round());
        Some(rate).filter(|rate| rates::POSSIBLE.contains(rate))
    }
}

/// `None` if the column is a channel.
pub fn find(column: &[f64], title: Title, stated: Option<f64>) -> Result<Option<Axis>, Cause> {
    let rows = column.len();
    let Some(ramp) = Ramp::of(column) else {
        if matches!(title, Title::Time(_)) && column.is_sorted() && column[0] < column[rows - 1] {
            refuse!("its times do not rise in even steps; export it at a fixed sample rate");
        }
        return Ok(None);
    };
    let rate = match title {
        Title::Time(Some(unit)) => ramp.rate(unit),
        Title::Time(None) => ramp.usual_rate().or(ramp.rate(1.0)),
        Title::Index => ramp.usual_rate(),
        _ if stated.is_some_and(|rate| ramp.fits(rate) || rows > 2 && ramp.counts_samples()) => {
            None
        }
        _ if rows >= SURE_ROWS && (ramp.counts_samples() || ramp.usual_rate().is_some()) => {
            ramp.usual_rate()
        }
        Title::None if rows >= 5 => refuse!(
            "is ambiguous: its first column rises evenly, so it may be time or a channel; \
             remove it, or add a header row such as \"time,left\" or \"left,right\""
        ),
        _ => return Ok(None),
    };
    Ok(Some(Axis { rate }))
}
