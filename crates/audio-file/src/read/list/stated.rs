//! The rate that a list states above its numbers.
//!
//! ```text
//! ; Sample Rate 48000                              sox
//! Sample Rate: 44100 Hz.                           Audacity
//! 2.0833333E-5 // Sample interval (seconds)        Room EQ Wizard
//! # fs = 96 kHz
//! ```
//!
//! A number of hertz without such a name may as well be a corner frequency, and is passed over.

use super::lines::Document;
use crate::read::rates;

const RATE_NAMES: [&str; 15] = [
    "sample rate",
    "samplerate",
    "sampling rate",
    "samplingrate",
    "sample frequency",
    "sampling frequency",
    "sampling freq",
    "samples per second",
    "sampled at",
    "abtastrate",
    "abtastfrequenz",
    "srate",
    "rate",
    "fs",
    "sr",
];
const PERIOD_NAMES: [&str; 6] =
    ["sample interval", "sampling interval", "sample period", "sampling period", "time step", "dt"];

/// Each different one.
pub fn rates(document: &Document) -> Vec<f64> {
    let mut found = Vec::new();
    for rate in document.preamble().filter_map(rate) {
        if !found.contains(&rate) {
            found.push(rate);
        }
    }
    found
}

pub fn rate(line: &str) -> Option<f64> {
    const MAX_CHARS: usize = 500;
    let line = line.chars().take(MAX_CHARS).collect::<String>().to_lowercase().replace('_', " ");
    let of_rate = |(number, unit): (&str, &str)| match unit {
        "k" | "khz" => Some(decimal(number)? * 1e3),
        // 48,000 and 48.000 are too low for anything but thousands.
        _ => decimal(number).filter(|&rate| rate >= 1e3).or_else(|| grouped(number)),
    };
    let of_period = |(number, unit): (&str, &str)| {
        let rate = per_second(unit).unwrap_or(1.0) / decimal(number)?;
        Some(rates::usual_near(rate, 2e-3).unwrap_or(rate.round()))
    };
    let rates = RATE_NAMES.iter().filter_map(|name| of_rate(value(&line, name)?));
    let periods = PERIOD_NAMES.iter().filter_map(|name| of_period(value(&line, name)?));
    let mut found = rates.chain(periods).map(|rate| (rate * 1e3).round() / 1e3);
    found.find(|rate| rates::POSSIBLE.contains(rate))
}

/// How many of a unit of time make a second.
pub fn per_second(unit: &str) -> Option<f64> {
    match unit {
        "s" | "sec" | "secs" | "second" | "seconds" => Some(1.0),
        "ms" | "msec" | "millisecond" | "milliseconds" => Some(1e3),
        "us" | "µs" | "μs" | "usec" | "microseconds" => Some(1e6),
        _ => None,
    }
}

/// The number that goes with `name`, and its unit: `name (unit): 1`, `name = 1 unit`, `1 // name`.
fn value<'a>(line: &'a str, name: &str) -> Option<(&'a str, &'a str)> {
    let is_gap = |c: char| c.is_whitespace() || ":=,;\"'|()[].".contains(c);
    let (before, after) = line
        .match_indices(name)
        .map(|(at, _)| (&line[..at], &line[at + name.len()..]))
        .find(|(before, after)| {
            !before.ends_with(char::is_alphanumeric) && !after.starts_with(char::is_alphabetic)
        })?;
    if ["bit", "baud", "data", "frame"].iter().any(|other| before.trim_end().ends_with(other)) {
        return None;
    }
    let after = after.trim_start_matches(is_gap);
    let after = ["in ", "of ", "is "].iter().find_map(|it| after.strip_prefix(it)).unwrap_or(after);
    let (unit, after) = word(after);
    let is_unit = matches!(unit, "" | "hz" | "khz") || per_second(unit).is_some();
    let (number, rest) = leading_number(after.trim_start_matches(is_gap));
    if is_unit && !number.is_empty() {
        return Some((number, if unit.is_empty() { word(rest.trim_start()).0 } else { unit }));
    }
    let (number, rest) = leading_number(before.trim_start_matches(is_gap));
    let is_remark = matches!(rest.trim_matches(is_gap), "//" | "#" | "%");
    (is_remark && !number.is_empty()).then_some((number, unit))
}

fn word(text: &str) -> (&str, &str) {
    text.split_at(text.find(|c: char| !c.is_alphabetic()).unwrap_or(text.len()))
}

fn leading_number(text: &str) -> (&str, &str) {
    let bytes = text.as_bytes();
    let is_digit = |index: usize| bytes.get(index).is_some_and(u8::is_ascii_digit);
    let belongs = |index: usize| match bytes[index] {
        b'0'..=b'9' => true,
        _ if index == 0 => false,
        b'.' | b',' | b'\'' => is_digit(index + 1),
        b' ' => index <= 3 && (1..=3).all(|n| is_digit(index + n)) && !is_digit(index + 4),
        b'e' => is_digit(index + 1) || is_digit(index + 2) && b"+-".contains(&bytes[index + 1]),
        b'+' | b'-' => bytes[index - 1] == b'e',
        _ => false,
    };
    text.split_at((0..bytes.len()).find(|&index| !belongs(index)).unwrap_or(bytes.len()))
}

fn decimal(number: &str) -> Option<f64> {
    number.replace(',', ".").parse().ok()
}

/// `48,000`, `48.000` or `48 000`, with any decimals after it.
fn grouped(number: &str) -> Option<f64> {
    let mut groups = number.split(['.', ',', ' ', '\'']);
    let (thousands, rest) = (groups.next()?, groups.next().filter(|rest| rest.len() == 3)?);
    rates::usual_near(format!("{thousands}{rest}").parse().ok()?, 0.0)
}
