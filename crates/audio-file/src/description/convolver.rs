//! The `.cfg` of Convolver, which JRiver and Roon take too. Channels count from 0.
//!
//! ```text
//! 48000 2 2 0     rate, inputs, outputs, speaker mask
//! 0 0             each input's delay in ms
//! 0 1.5           each output's
//! left.wav        and then for each path: a file,
//! 0               its channel,
//! 0.0 -1.5        the inputs: 0 as it is, and 1 inverted at half,
//! 1.0             and the outputs
//! ```

use super::lines::{self, Line, MAX_PATH_BYTES};
use super::terms::{Description, Language, MAX_CHANNELS, Taps, Term};
use crate::error::{Cause, refuse};

const MAX_DELAY_MS: f64 = 180_000.0;
const COMMENT_MARKS: [&str; 3] = ["//", "#", ";"];

/// Three lines of numbers that fit each other, and then a name, are no list of coefficients.
pub fn is_likely(text: &str) -> bool {
    let mut lines = lines(text);
    head(&mut lines).is_ok() && lines.next().is_some_and(is_name)
}

pub fn parse(text: &str) -> Result<Description, Cause> {
    let mut lines = lines(text);
    let (mut description, [input_delays, output_delays]) = head(&mut lines)?;
    let frames_per_ms = description.rate.unwrap_or_default() / 1000.0;
    while let Some(file) = lines.next() {
        let mut next = |what: &str| {
            lines.next().ok_or_else(|| file.error(format_args!("this path has no line for {what}")))
        };
        let line = next("the file's channel")?;
        let channel = line.whole(words(line).next(), "the file's channel", 0, MAX_CHANNELS - 1)?;
        let inputs = weighted(next("its inputs")?, "an input", description.inputs)?;
        let outputs = weighted(next("its outputs")?, "an output", description.outputs)?;
        let path = file.path(self::file(file).to_owned())?;
        let taps = Taps::File { path, channel, offset: 0, frames: None };
        for &(input, input_gain) in &inputs {
            for &(output, output_gain) in &outputs {
                let delays = [input_delays[input], output_delays[output]];
                let delay = delays.map(|ms| (ms * frames_per_ms).round() as usize).iter().sum();
                let (line, gain, taps) = (file.number, input_gain * output_gain, taps.clone());
                description.add(Term { line, input, output, gain, delay, taps })?;
            }
        }
    }
    Ok(description)
}

/// The first three lines: an empty matrix, and the delays of its inputs and outputs.
fn head<'a>(
    lines: &mut impl Iterator<Item = Line<'a>>,
) -> Result<(Description, [Vec<f64>; 2]), Cause> {
    let Some(first) = lines.next() else { refuse!("describes no filter") };
    let mut each = words(first);
    if !first.text.starts_with(|c: char| c.is_ascii_digit()) {
        return Err(first.error(
            "is neither a jconvolver command, nor Convolver's rate, inputs, outputs and mask",
        ));
    }
    let rate = Some(first.whole(each.next(), "the rate", 1_000, 768_000)? as f64);
    let inputs = first.whole(each.next(), "the number of inputs", 1, MAX_CHANNELS)?;
    let outputs = first.whole(each.next(), "the number of outputs", 1, MAX_CHANNELS)?;
    let mut delays = |count: usize, of: &str| {
        let Some(line) = lines.next() else { refuse!("ends before the delays of its {of}") };
        if is_name(line) && of == "inputs" {
            return Err(line.error("names a file where the delays belong, as in Convolver's format before 3.0; save it in the later one"));
        }
        let ms = |word: &str| word.parse().ok().filter(|ms| (0.0..=MAX_DELAY_MS).contains(ms));
        let all: Option<Vec<f64>> = words(line).map(ms).collect();
        all.filter(|all| all.len() >= count).ok_or_else(|| {
            line.error(format_args!(
                "needs a delay from 0 to {MAX_DELAY_MS} ms for each of the {count} {of}"
            ))
        })
    };
    let delays = [delays(inputs, "inputs")?, delays(outputs, "outputs")?];
    Ok((Description { rate, ..Description::new(Language::Convolver, inputs, outputs) }, delays))
}

fn words(line: Line<'_>) -> impl Iterator<Item = &str> {
    line.text[..comments(line.text).min().unwrap_or(line.text.len())].split_whitespace()
}

fn is_name(line: Line) -> bool {
    words(line).any(|word| word.contains(|c: char| c.is_alphabetic() && !"eE".contains(c)))
}

/// Where a comment could start.
fn comments(text: &str) -> impl Iterator<Item = usize> {
    COMMENT_MARKS.into_iter().flat_map(move |mark| text.match_indices(mark).map(|(at, _)| at))
}

/// A file's name may hold the marks of a comment, but not after its extension.
pub fn file(line: Line<'_>) -> &str {
    let name = |end: usize| line.text[..end].trim().trim_matches('"');
    let end =
        comments(line.text).filter(|&at| at <= MAX_PATH_BYTES && has_extension(name(at))).min();
    name(end.unwrap_or(line.text.len()))
}

fn has_extension(name: &str) -> bool {
    let last = name.bytes().rev().take(5).take_while(u8::is_ascii_alphanumeric).count();
    (3..=4).contains(&last)
        && name[..name.len() - last].ends_with('.')
        && name.as_bytes()[name.len() - last].is_ascii_alphabetic()
}

/// A path on a server starts like a comment.
pub fn lines(text: &str) -> impl Iterator<Item = Line<'_>> {
    let is_remote = |line: Line| {
        let server = line.text.strip_prefix("//").and_then(|rest| rest.split_once('/'));
        server.is_some_and(|(server, _)| !server.contains(' ')) && has_extension(file(line))
    };
    lines::lines(text).filter(move |&line| words(line).next().is_some() || is_remote(line))
}

/// Each word is a channel, with its gain after the point. No fraction means unity.
fn weighted(line: Line, what: &str, channels: usize) -> Result<Vec<(usize, f32)>, Cause> {
    let each = |word: &str| {
        let (sign, number) = word.strip_prefix('-').map_or((1.0, word), |rest| (-1.0, rest));
        let (channel, fraction) = number.split_once('.').unwrap_or((number, "0"));
        let channel = line.whole(Some(channel), what, 0, channels - 1)?;
        let gain = format!("0.{fraction}").parse::<f32>().ok();
        match gain.filter(|_| fraction.bytes().all(|digit| digit.is_ascii_digit())) {
            Some(0.0) => Ok((channel, sign)),
            Some(gain) => Ok((channel, sign * gain)),
            None => Err(line.error(format_args!("{what} must be like 1.0, or 1.5 for half"))),
        }
    };
    words(line).map(each).collect()
}
