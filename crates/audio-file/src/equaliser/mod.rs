//! Equalizer APO's text, which AutoEq and Room EQ Wizard write too. Parsing opens no other file.
//!
//! ```text
//! Preamp: -5.5 dB
//! Channel: L
//! Filter 1: ON PK Fc 210 Hz Gain -2.5 dB Q 0.80
//! GraphicEQ: 20 -1; 100 -3; 20000 0
//! Convolution: left.wav
//! Copy: L=L+0.5*R
//! ```

mod band;
mod words;

pub use band::{Band, Shape, Width};

use crate::Error;
use crate::description::lines::{self, Line};
use crate::error::{Cause, refuse};
use words::Words;

const MAX_COMMANDS: usize = 2048;
/// What Room EQ Wizard writes above its filters.
const REMARKS: [&str; 4] = ["dated", "notes", "equaliser", "equalizer"];
/// No gain, of one band or one factor, is greater.
const MAX_DB: f64 = 200.0;

#[derive(Clone, Debug, PartialEq)]
pub struct Equaliser {
    /// The commands alone, without comments, notes and filters that are off. It parses to the same.
    pub text: String,
    /// Each with its line.
    pub commands: Vec<(usize, Command)>,
}

/// Channels are named in capitals, or numbered from 1.
#[derive(Clone, Debug, PartialEq)]
pub enum Command {
    /// What the following commands act on, which may be `ALL`.
    Channel(Vec<String>),
    /// Each channel becomes a weighted sum of the channels before this command.
    Copy(Vec<(String, Vec<(String, f64)>)>),
    Preamp {
        db: f64,
    },
    Filter(Band),
    /// Levels in dB at rising frequencies.
    Graphic(Vec<(f64, f64)>),
    /// A path as it was written.
    Convolution(String),
}

impl Equaliser {
    /// `None` if the text is something else. `name` is for messages.
    pub fn parse(name: &str, text: &str) -> Result<Option<Self>, Error> {
        is_likely(text).then(|| Self::commands(text).map_err(|cause| cause.of(name))).transpose()
    }

    fn commands(text: &str) -> Result<Self, Cause> {
        lines::refuse_long(text)?;
        let is_rew =
            lines(text).next().is_some_and(|line| line.text.starts_with("Filter Settings"));
        let mut equaliser = Self { text: String::new(), commands: Vec::new() };
        for line in lines(text).skip_while(|&line| is_rew && !is_sure(line)) {
            let Some((name, rest)) = split(line) else {
                // Equalizer APO passes over other lines, but these were surely meant to be heard.
                let first = Words::new(line, line.text).next().unwrap_or_default();
                let is_lost = line.text.contains(|c: char| c.is_ascii_digit())
                    && (["filter", "preamp", "graphiceq", "on"].contains(&&*first)
                        || !first.starts_with(char::is_alphabetic));
                if is_lost {
                    return Err(line.error("is no command; it must be like Preamp: -3 dB"));
                }
                continue;
            };
            let uncommented = rest.split('#').next().unwrap_or_default().trim_end();
            let mut words = Words::new(line, uncommented);
            let command = match &*name {
                "preamp" => Command::Preamp {
                    db: words.db("the gain").and_then(|db| words.end().map(|()| db))?,
                },
                "filter" => match band::parse(words)? {
                    Some(band) => Command::Filter(band),
                    None => continue,
                },
                "graphiceq" => Command::Graphic(points(line, uncommented)?),
                "channel" => {
                    let names = uncommented.split([' ', '\t', ',']).filter(|it| !it.is_empty());
                    Command::Channel(names.map(str::to_uppercase).collect())
                }
                "copy" => Command::Copy(
                    uncommented
                        .split_whitespace()
                        .map(|it| assignment(line, it))
                        .collect::<Result<_, _>>()?,
                ),
                "convolution" => {
                    Command::Convolution(line.path(rest.trim_matches('"').to_owned())?)
                }
                _ if REMARKS.contains(&&*name) => continue,
                _ => {
                    let written = line.text.split(':').next().unwrap_or_default();
                    return Err(
                        line.error(format_args!("the command {written:.40} is not supported"))
                    );
                }
            };
            if equaliser.commands.len() == MAX_COMMANDS {
                refuse!("line {}: too many commands; the limit is {MAX_COMMANDS}", line.number);
            }
            let kept = if matches!(command, Command::Convolution(_)) { rest } else { uncommented };
            equaliser.text += &format!("{name}: {kept}\n");
            equaliser.commands.push((line.number, command));
        }
        // With every filter off, it passes the sound as it is. This keeps its text an equaliser's.
        if !is_likely(&equaliser.text) {
            equaliser.text.insert_str(0, "preamp: 0 dB\n");
        }
        Ok(equaliser)
    }
}

/// A list of taps may have such a line above it, but then has more rows than that.
pub(crate) fn is_likely(text: &str) -> bool {
    let start = || lines(&text[..text.floor_char_boundary(1 << 16)]);
    let is_row = |line: &Line| line.text.chars().all(|c| "0123456789+-.,;eE \t".contains(c));
    let has = |wanted: &str| {
        start().any(|line| split(line).is_some_and(|it| it.0 == wanted) && is_sure(line))
    };
    let commands = start().filter(|&line| is_sure(line)).count();
    commands > 0 && (commands >= start().filter(is_row).count() || has("graphiceq"))
}

/// Whether only an equaliser has such a line.
fn is_sure(line: Line) -> bool {
    let Some((name, rest)) = split(line) else { return false };
    let mut words = Words::new(line, rest);
    match &*name {
        "graphiceq" => true,
        "preamp" => words.db("").is_ok(),
        "filter" => words.next().is_some_and(|word| word == "on" || word == "off"),
        "copy" => rest.contains('='),
        "convolution" | "include" => rest.contains('.'),
        _ => false,
    }
}

/// A spreadsheet may have put quotes around a line, and empty cells after it.
fn lines(text: &str) -> impl Iterator<Item = Line<'_>> {
    let each = lines::lines(text).map(|line| {
        let text = line.text.trim_end_matches([',', ';', '\t']);
        let inside = text.strip_prefix('"').and_then(|text| text.strip_suffix('"'));
        Line { text: inside.unwrap_or(text), ..line }
    });
    each.filter(|line| !line.text.is_empty())
}

/// The command in small letters and without its number, and what follows it.
fn split(line: Line<'_>) -> Option<(String, &str)> {
    let (name, rest) = line.text.split_once(':')?;
    let name = name.trim_end_matches(|c: char| c.is_ascii_digit() || c.is_whitespace());
    Some((name.to_lowercase(), rest.trim()))
}

fn points(line: Line, text: &str) -> Result<Vec<(f64, f64)>, Cause> {
    let point = |text: &str| {
        let mut words = Words::new(line, text);
        let hz = words.within("a frequency", 0.0, 1e6)?;
        words.skip_if("hz");
        let db = words.db("a level")?;
        words.end().map(|()| (hz, db))
    };
    let each = text.split(';').filter(|text| !text.trim().is_empty());
    let mut points = each.map(point).collect::<Result<Vec<_>, _>>()?;
    points.sort_by(|a, b| a.0.total_cmp(&b.0));
    if points.is_empty() { Err(line.error("GraphicEQ has no points")) } else { Ok(points) }
}

/// `L=R`, `L=0.5*L+-6dB*R` or `L=0.0`.
fn assignment(line: Line, text: &str) -> Result<(String, Vec<(String, f64)>), Cause> {
    let text = text.to_uppercase().replace(',', ".");
    let wrong = || line.error("a copy must be like L=0.5*L+-6dB*R or L=0.0, with no spaces");
    let is_name = |name: &str| {
        (1..=32).contains(&name.len()) && name.chars().all(|c| c.is_alphanumeric() || c == '_')
    };
    let (target, sum) = text.split_once('=').filter(|it| is_name(it.0)).ok_or_else(wrong)?;
    let mut terms = Vec::new();
    for term in sum.split('+').filter(|term| term.parse() != Ok(0.0)) {
        let (factor, source) = term.split_once('*').unwrap_or(("1", term));
        let gain = match factor.strip_suffix("DB") {
            Some(db) => db.parse().map(|db: f64| 10f64.powf(db / 20.0)),
            None => factor.parse(),
        };
        let gain =
            gain.ok().filter(|gain| gain.abs() <= 10f64.powf(MAX_DB / 20.0) && is_name(source));
        terms.push((source.to_owned(), gain.ok_or_else(wrong)?));
    }
    Ok((target.to_owned(), terms))
}
