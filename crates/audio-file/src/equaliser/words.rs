//! The words and numbers of a command, with or without spaces between them.

use super::MAX_DB;
use crate::description::lines::Line;
use crate::error::Cause;

#[derive(Clone, Copy)]
pub struct Words<'a> {
    pub line: Line<'a>,
    rest: &'a str,
}

impl<'a> Words<'a> {
    pub fn new(line: Line<'a>, text: &'a str) -> Self {
        Self { line, rest: text }
    }

    /// A word in small letters, or a number with a decimal point.
    pub fn next(&mut self) -> Option<String> {
        let text = self.rest.trim_start();
        let first = text.chars().next()?;
        let mut before = first;
        let ends = |&(at, c): &(usize, char)| {
            let is_exponent = |text: &str| {
                text.trim_start_matches(['+', '-']).starts_with(|c: char| c.is_ascii_digit())
            };
            let belongs = match c {
                _ if first.is_alphabetic() => c.is_alphabetic(),
                '0'..='9' | '.' | ',' => true,
                'e' | 'E' => is_exponent(&text[at + 1..]),
                _ => matches!((before, c), ('e' | 'E', '+' | '-')),
            };
            before = c;
            !belongs
        };
        let end = text.char_indices().skip(1).find(ends).map_or(text.len(), |(at, _)| at);
        self.rest = &text[end..];
        Some(text[..end].to_lowercase().replace(',', ".").replace(['−', '–'], "-"))
    }

    /// Passes over this word, if it is next.
    pub fn skip_if(&mut self, word: &str) -> bool {
        let mut after = *self;
        let is_next = after.next().is_some_and(|next| next == word);
        if is_next {
            *self = after;
        }
        is_next
    }

    pub fn within(&mut self, what: &str, least: f64, most: f64) -> Result<f64, Cause> {
        let number = self.next().and_then(|word| word.parse().ok());
        number.filter(|number| (least..=most).contains(number)).ok_or_else(|| {
            self.line.error(format_args!("{what} must be a number from {least} to {most}"))
        })
    }

    pub fn db(&mut self, what: &str) -> Result<f64, Cause> {
        let db = self.within(what, -MAX_DB, MAX_DB)?;
        self.skip_if("db");
        Ok(db)
    }

    /// Room EQ Wizard groups the thousands: 1,250, 1.250 or 1 250.
    pub fn hertz(&mut self) -> Result<f64, Cause> {
        const HIGHEST_GROUPED: f64 = 24_000.0;
        let mut digits = self.next().unwrap_or_default();
        let mut after = *self;
        if let Some(group) = after.next().filter(|it| it.starts_with(|c: char| c.is_ascii_digit()))
        {
            (digits, *self) = (format!("{digits}.{group}"), after);
        }
        let is_kilo = self.skip_if("khz") || self.skip_if("k");
        self.skip_if("hz");
        let is_grouped = !is_kilo
            && !digits.starts_with('0')
            && digits.split('.').nth(1).is_some_and(|it| it.len() == 3);
        let whole = digits
            .replacen('.', "", 1)
            .parse()
            .ok()
            .filter(|&hz| is_grouped && hz <= HIGHEST_GROUPED);
        let hz = whole.or(digits.parse().ok().map(|hz: f64| if is_kilo { 1e3 * hz } else { hz }));
        hz.filter(|hz| (0.1..=1e6).contains(hz))
            .ok_or_else(|| self.line.error("Fc must be a frequency, such as 1250 Hz"))
    }

    pub fn end(mut self) -> Result<(), Cause> {
        self.next().map_or(Ok(()), |word| Err(self.unknown(&word)))
    }

    pub fn unknown(&self, word: &str) -> Cause {
        self.line.error(format_args!("\"{word:.40}\" is not understood here"))
    }
}
