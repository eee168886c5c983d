//! A `Filter` line. What it leaves out is what Equalizer APO takes.

use std::f64::consts::FRAC_1_SQRT_2;

use super::words::Words;
use crate::error::Cause;

/// One biquad of the Audio EQ Cookbook.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Band {
    pub shape: Shape,
    /// Of a shelf, the middle of its slope.
    pub hz: f64,
    pub gain_db: f64,
    pub width: Width,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    Peak,
    LowPass,
    HighPass,
    BandPass,
    Notch,
    AllPass,
    LowShelf,
    HighShelf,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Width {
    Q(f64),
    Octaves(f64),
}

/// `None` if it is off, or an empty place.
pub fn parse(mut words: Words) -> Result<Option<Band>, Cause> {
    let line = words.line;
    if words.skip_if("off") {
        return Ok(None);
    }
    if !words.skip_if("on") {
        return Err(line.error("a filter must be ON or OFF"));
    }
    let kind = words.next().unwrap_or_default();
    let shape = match &*kind {
        "none" => return Ok(None),
        "pk" | "peq" | "modal" => Shape::Peak,
        "lp" | "lpq" => Shape::LowPass,
        "hp" | "hpq" => Shape::HighPass,
        "bp" => Shape::BandPass,
        "no" | "notch" => Shape::Notch,
        "ap" => Shape::AllPass,
        "ls" | "lsc" | "lsq" => Shape::LowShelf,
        "hs" | "hsc" | "hsq" => Shape::HighShelf,
        _ => {
            return Err(line.error(format_args!(
                "the filter type \"{:.20}\" is not supported",
                kind.to_uppercase()
            )));
        }
    };
    let is_shelf = matches!(shape, Shape::LowShelf | Shape::HighShelf);
    let mut after = words;
    let db_per_octave =
        after.within("", 0.1, 24.0).ok().filter(|_| is_shelf && after.skip_if("db"));
    if db_per_octave.is_some() {
        words = after;
    }
    let (mut hz, mut gain_db, mut width) = (None, None, None);
    while let Some(word) = words.next() {
        match &*word {
            "fc" => hz = Some(words.hertz()?),
            "gain" => gain_db = Some(words.db("Gain")?),
            "q" => width = Some(Width::Q(words.within("Q", 0.001, 1000.0)?)),
            "bw" if !is_shelf && words.skip_if("oct") => {
                width = Some(Width::Octaves(words.within("BW Oct", 0.001, 20.0)?))
            }
            // A modal filter's T60 target, from which its Q was made.
            "t" if kind == "modal" => break,
            _ => return Err(words.unknown(&word)),
        }
    }
    let lacks = |what: &str| line.error(format_args!("this filter needs {what}"));
    let hz = hz.ok_or_else(|| lacks("Fc"))?;
    let has_gain = is_shelf || shape == Shape::Peak;
    let gain_db = if has_gain { gain_db.ok_or_else(|| lacks("a Gain"))? } else { 0.0 };
    let band = |hz, width| Ok(Some(Band { shape, hz, gain_db, width }));
    if !is_shelf {
        return match (width, shape) {
            (Some(width), _) => band(hz, width),
            (None, Shape::Peak | Shape::AllPass) => Err(lacks("a Q")),
            (None, Shape::Notch) => band(hz, Width::Q(30.0)),
            (None, _) => band(hz, Width::Q(FRAC_1_SQRT_2)),
        };
    }

    // The cookbook's slope S is 1 for 12 dB per octave, and 1/Q² = (A + 1/A)(1/S - 1) + 2.
    let spread = 2.0 * (gain_db / 40.0 * std::f64::consts::LN_10).cosh();
    let slope = match (db_per_octave, width) {
        (Some(db), _) => db / 12.0,
        (None, Some(Width::Q(q))) => ((q.powi(-2) - 2.0) / spread + 1.0).recip(),
        _ => 0.9,
    };
    let q = (spread * (slope.recip() - 1.0) + 2.0).powf(-0.5);
    // LS and HS with a slope or a Q give their corner, which lies where the shelf is at its full gain.
    let is_corner = kind.len() == 2 && (db_per_octave.is_some() || width.is_some());
    let shift = if is_corner { 10f64.powf(gain_db.abs() / 80.0 / slope) } else { 1.0 };
    let hz = if shape == Shape::LowShelf { hz * shift } else { hz / shift };
    if !(q.is_finite() && hz.is_normal()) {
        return Err(line.error("a shelf of this gain cannot have this slope"));
    }
    band(hz, Width::Q(q))
}
