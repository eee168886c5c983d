//! A setting's value as hosts and people see it: a position on a knob, or text.

use super::{Kind, Setting, Unit};

/// How far a position moves on its way through a host and back, from rounding to `f32`.
const POSITION_ERROR: f32 = 4e-7;

impl Setting {
    /// The power that takes a share of the range to a position, and so puts the centre at the
    /// middle of the travel. `None` for a linear taper.
    pub fn taper_exponent(self) -> Option<f32> {
        let Kind::Number { min, centre, max, .. } = self.spec().kind else { return None };
        (centre - min != max - centre).then(|| 0.5f32.log((centre - min) / (max - min)))
    }

    /// Where `value` lies on the control, from 0 to 1.
    pub fn position(self, value: f32) -> f32 {
        let (min, max) = self.spec().kind.range();
        let share = (value.clamp(min, max) - min) / (max - min);
        self.taper_exponent().map_or(share, |exponent| share.powf(exponent))
    }

    /// The value at a position from 0 to 1.
    pub fn at_position(self, position: f32) -> f32 {
        let value = self.exactly_at(position);
        match self.spec().kind {
            Kind::Number { .. } => self.as_meant(value),
            Kind::Choice(_) | Kind::Switch => value.round(),
        }
    }

    /// Whether one value may be the other after a host has turned it into a position and back.
    pub fn is_echo(self, value: f32, other: f32) -> bool {
        (self.position(value) - self.position(other)).abs() <= POSITION_ERROR
    }

    /// The round number that `value` is an echo of, or else `value` itself. Without this, 0 dB
    /// could return as 0.000004 dB, which is not bit-transparent.
    pub fn as_meant(self, value: f32) -> f32 {
        let scale = match value.abs() {
            ..10.0 => 1000.0,
            ..100.0 => 100.0,
            ..1000.0 => 10.0,
            _ => 1.0,
        };
        // Adding zero turns -0 into 0.
        let round = (value * scale).round() / scale + 0.0;
        if self.is_echo(round, value) { round } else { value }
    }

    /// The value without its unit.
    pub fn text(self, value: f32) -> String {
        match self.spec().kind {
            Kind::Number { unit: Unit::Hertz, .. } => format!("{value:.0}"),
            Kind::Number { unit, .. } => {
                let places = if self == Self::DelayB {
                    3
                } else {
                    1 + usize::from(matches!(unit, Unit::Q | Unit::Seconds))
                };
                let scale = 10f32.powi(places as i32);
                format!("{:.places$}", (value * scale).round() / scale + 0.0)
            }
            Kind::Choice(names) => names[(value as usize).min(names.len() - 1)].to_owned(),
            Kind::Switch => if value == 0.0 { "off" } else { "on" }.to_owned(),
        }
    }

    /// Reads what a user typed, with or without the unit. A number out of range gives the nearest
    /// end.
    pub fn parse(self, typed: &str) -> Option<f32> {
        let spec = self.spec();
        let typed = typed.to_lowercase().replace(char::is_whitespace, "").replace('−', "-");
        match spec.kind {
            _ if typed == "off"
                && matches!(
                    self,
                    Self::LowCut | Self::HighCut | Self::DecayTime | Self::LengthTime
                ) =>
            {
                Some(spec.default)
            }
            Kind::Number { min, max, unit, .. } => {
                Some(parse_number(&typed, unit)?.clamp(min, max))
            }
            Kind::Choice(names) => {
                let typed = typed.replace('-', "");
                let index = names.iter().position(|name| name.replace('-', "") == typed);
                index.map(|index| index as f32)
            }
            Kind::Switch => match typed.as_str() {
                "on" | "true" | "yes" | "1" => Some(1.0),
                "off" | "false" | "no" | "0" => Some(0.0),
                _ => None,
            },
        }
    }

    fn exactly_at(self, position: f32) -> f32 {
        let ((min, max), position) = (self.spec().kind.range(), position.clamp(0.0, 1.0));
        let share = self.taper_exponent().map_or(position, |power| position.powf(power.recip()));
        share * (max - min) + min
    }
}

fn parse_number(typed: &str, unit: Unit) -> Option<f32> {
    let suffixes: &[(&str, f64)] = match unit {
        Unit::Q => &[],
        Unit::Percent => &[("%", 1.0)],
        Unit::Decibels => &[("db", 1.0)],
        Unit::Milliseconds => &[("ms", 1.0), ("s", 1e3), ("k", 1e3)],
        Unit::Seconds => &[("ms", 1e-3), ("s", 1.0)],
        Unit::Hertz => &[("khz", 1e3), ("hz", 1.0), ("k", 1e3)],
    };
    let (digits, scale) = suffixes
        .iter()
        .find_map(|&(suffix, scale)| Some((typed.strip_suffix(suffix)?, scale)))
        .unwrap_or((typed, 1.0));
    let number: f64 = digits.replace(',', ".").parse().ok()?;
    (!number.is_nan()).then_some((number * scale) as f32)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn typed_text_is_read_with_or_without_its_unit() {
        for (setting, typed, value) in [
            (Setting::Mix, "50", Some(50.0)),
            (Setting::Mix, " 12,5 % ", Some(12.5)),
            (Setting::Mix, "250", Some(100.0)),
            (Setting::HighCut, "2.5k", Some(2500.0)),
            (Setting::HighCut, "2.5 kHz", Some(2500.0)),
            (Setting::HighCut, "Off", Some(20000.0)),
            (Setting::Wet, "-6 dB", Some(-6.0)),
            (Setting::Wet, "−6", Some(-6.0)),
            (Setting::Wet, "-inf", Some(-60.0)),
            (Setting::Predelay, "0.25 s", Some(250.0)),
            (Setting::Predelay, "30ms", Some(30.0)),
            (Setting::Layout, "True Stereo", Some(2.0)),
            (Setting::Sync, "1/8D", Some(11.0)),
            (Setting::Reverse, "On", Some(1.0)),
            (Setting::Mix, "nan", None),
            (Setting::Mix, "6 dB", None),
            (Setting::Mix, "", None),
            (Setting::Layout, "surround", None),
        ] {
            assert_eq!(setting.parse(typed), value, "{typed:?}");
        }
    }

    #[test]
    fn shown_text_reads_back_as_the_same_text() {
        for setting in Setting::ALL {
            for step in 0..=500 {
                let shown = setting.text(setting.at_position(step as f32 / 500.0));
                assert_eq!(setting.text(setting.parse(&shown).unwrap()), shown);
            }
        }
    }

    #[test]
    fn round_numbers_survive_repeated_trips_through_a_host() {
        for setting in Setting::ALL {
            let Kind::Number { min, max, centre, .. } = setting.spec().kind else { continue };
            assert_eq!(setting.at_position(0.5), centre, "{setting:?}");
            let tenths = (min * 10.0) as i32..=(max * 10.0) as i32;
            for meant in tenths.filter(|n| *n < 10_000 || n % 10 == 0).map(|n| n as f32 / 10.0) {
                let mut value = meant;
                for _ in 0..3 {
                    value = setting.exactly_at(setting.position(value));
                    assert_eq!(setting.as_meant(value).to_bits(), meant.to_bits(), "{setting:?}");
                }
            }
        }
    }

    #[test]
    fn other_numbers_keep_their_bits() {
        for (setting, value) in
            [(Setting::Mix, 33.3333), (Setting::Wet, -6.0206), (Setting::Predelay, 0.020833)]
        {
            assert_eq!(setting.as_meant(value), value);
        }
    }
}
