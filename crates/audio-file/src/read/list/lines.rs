//! Tells the rows of numbers from the comments, titles and brackets around them.

use crate::error::{Cause, refuse};

#[derive(Clone, Copy)]
pub struct Row<'a> {
    /// The line's number in the file, from 1.
    pub number: usize,
    pub text: &'a str,
}

pub struct Document<'a> {
    text: &'a str,
    first_row: Row<'a>,
    /// The last line of words before the numbers, which may name the columns; or an empty one.
    pub titles: Row<'a>,
    /// The numbers are an array in source code.
    pub bracketed: bool,
}

impl<'a> Document<'a> {
    pub fn new(text: &'a str) -> Result<Self, Cause> {
        let text = text.trim_start_matches('\u{feff}').trim_end_matches(['\x1a', '\0']);
        // Room EQ Wizard lists figures about the response, each a number, before this mark.
        let mark = lines(text).take(100).find(|line| line.text.contains("* Data start"));
        let mut titles = Row { number: 0, text: "" };
        for line in content(text).skip_while(|line| mark.is_some_and(|m| line.number < m.number)) {
            let opened = after_bracket(line.text);
            if opened.is_some() || !is_title(line.text) {
                let first_row = Row { text: opened.unwrap_or(line.text), ..line };
                return Ok(Self { text, first_row, titles, bracketed: opened.is_some() });
            }
            titles = line;
        }
        refuse!("is text, but holds no list of numbers")
    }

    /// The lines above the numbers, comments included.
    pub fn preamble(&self) -> impl Iterator<Item = &'a str> + use<'a> {
        const MAX_LINES: usize = 1000;
        lines(self.text).take(MAX_LINES.min(self.first_row.number - 1)).map(|line| line.text)
    }

    /// The last line of words above the numbers, which may name the columns even as a comment.
    pub fn last_words(&self) -> &'a str {
        let words = self.preamble().filter(|line| line.contains(char::is_alphabetic)).last();
        words.unwrap_or_default().trim_start_matches(|c: char| !c.is_alphanumeric())
    }

    pub fn first_row(&self) -> Row<'a> {
        self.rows().next().unwrap_or(self.first_row)
    }

    /// Those that have this mark, which is quick if none has.
    pub fn rows_with(&self, mark: char) -> impl Iterator<Item = Row<'a>> + use<'a> {
        let start = self.first_row.text.as_ptr().addr() - self.text.as_ptr().addr();
        let rows = self.text[start..].contains(mark).then(|| self.rows());
        rows.into_iter().flatten().filter(move |row| row.text.contains(mark))
    }

    pub fn rows(&self) -> impl Iterator<Item = Row<'a>> + use<'a> {
        let (first, bracketed) = (self.first_row, self.bracketed);
        let rest = content(self.text).skip_while(move |line| line.number <= first.number);
        let rows = std::iter::once(first).chain(rest).map(move |row| match bracketed {
            true => Row { text: row.text.trim_end_matches([']', '}', ';', ',', ' ']), ..row },
            false => row,
        });
        rows.filter(|row| !row.text.trim_start().is_empty())
    }
}

/// Lines, ended as on any system.
fn lines(text: &str) -> impl Iterator<Item = Row<'_>> {
    let (mut rest, mut number) = (Some(text), 0);
    std::iter::from_fn(move || {
        let text = rest?;
        let end = text.bytes().position(|byte| byte == b'\n' || byte == b'\r');
        let after = |end: usize| {
            ["\r\n", "\r\r\n"]
                .iter()
                .find_map(|it| text[end..].strip_prefix(it))
                .unwrap_or(&text[end + 1..])
        };
        (rest, number) = (end.map(after), number + 1);
        Some(Row { number, text: &text[..end.unwrap_or(text.len())] })
    })
}

/// The lines that hold more than comments and empty cells, without the comments.
pub fn content(text: &str) -> impl Iterator<Item = Row<'_>> {
    let is_empty = |c: char| c.is_whitespace() || matches!(c, ',' | ';' | '"' | '|');
    lines(text)
        .map(|line| Row { text: without_comment(line.text).trim_end(), ..line })
        .filter(move |line| !line.text.chars().all(is_empty))
}

fn without_comment(line: &str) -> &str {
    // Without an early exit this vectorises.
    let is_mark = |byte| matches!(byte, b'#' | b'/' | b';' | b'*' | b'%' | b'!' | b'`');
    if !line.bytes().fold(false, |has_one, byte| has_one | is_mark(byte)) {
        return line;
    }
    let start = line.trim_start().trim_start_matches('"');
    // A semicolon also ends an empty first cell, and a spreadsheet's errors start like comments.
    let is_prose = start.starts_with(';') && start.contains(is_wordy);
    if start.starts_with(['*', '%', '!', '`']) || start.starts_with("/*") || is_prose {
        return "";
    }
    let bytes = line.as_bytes();
    let starts_comment = |&index: &usize| match bytes[index] {
        b'#' => !is_spreadsheet_error(&line[index..]),
        b'/' => matches!(bytes.get(index + 1), Some(b'/' | b'*')),
        _ => false,
    };
    &line[..(0..bytes.len()).find(starts_comment).unwrap_or(line.len())]
}

fn is_spreadsheet_error(text: &str) -> bool {
    ["#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NUM!", "#NAME?", "#INF", "#IND", "#QNAN"]
        .iter()
        .any(|error| text.starts_with(error))
}

/// A letter that no number has.
fn is_wordy(c: char) -> bool {
    c.is_alphabetic() && !matches!(c, 'e' | 'E')
}

/// What follows the bracket in `h = [1, 2` or `{1, 2`.
fn after_bracket(line: &str) -> Option<&str> {
    let value = line.split_once('=').map_or(line, |(_, value)| value);
    value.trim_start().strip_prefix(['[', '{']).filter(|rest| !is_title(rest))
}

/// Whether a line before the numbers is words. A mistyped number must not pass for that, or the
/// first tap would be lost without a word.
fn is_title(line: &str) -> bool {
    let is_gap = |c: char| c.is_whitespace() || matches!(c, ',' | ';' | '"' | '\'' | '|');
    let Some(first) = line.split(is_gap).find(|word| !word.is_empty()) else { return false };
    let digits = first.trim_start_matches(['+', '-', '−', '.', '(']);
    if digits.starts_with(char::is_numeric) {
        // "48 kHz filter", but not "0.5x" or "0.5,abc".
        let words = line.split([',', ';', '\t']).next().unwrap_or_default();
        words.chars().filter(|&c| is_wordy(c)).count() >= 3 && !words.contains('#')
    } else {
        let is_missing =
            ["n/a", "na", "null", "none"].iter().any(|m| first.eq_ignore_ascii_case(m));
        first.parse::<f64>().is_err() && !is_spreadsheet_error(first) && !is_missing
    }
}
