//! The lines of a description, and errors that name them.

use crate::error::{Cause, refuse};

const MAX_BYTES: usize = 4 << 20;
pub const MAX_PATH_BYTES: usize = 1024;

pub fn refuse_long(text: &str) -> Result<(), Cause> {
    if text.len() > MAX_BYTES {
        refuse!("is too long for a description; the limit is {} MiB", MAX_BYTES >> 20);
    }
    Ok(())
}

#[derive(Clone, Copy)]
pub struct Line<'a> {
    pub number: usize,
    pub text: &'a str,
}

/// All but blank lines and comments.
pub fn lines(text: &str) -> impl Iterator<Item = Line<'_>> {
    let all = text.lines().flat_map(|line| line.trim_end_matches('\r').split('\r')).zip(1..);
    let is_padding = |c: char| c.is_whitespace() || matches!(c, '\u{feff}' | '\x1a');
    all.map(move |(text, number)| Line { number, text: text.trim_matches(is_padding) })
        .filter(|line| !line.text.is_empty() && !line.text.starts_with('#'))
}

impl Line<'_> {
    pub fn error(self, message: impl std::fmt::Display) -> Cause {
        Cause::Other(format!("line {}: {message}", self.number))
    }

    /// Every term holds its path, so a long one could take much memory.
    pub fn path(self, path: String) -> Result<String, Cause> {
        if path.len() > MAX_PATH_BYTES { Err(self.error("the path is too long")) } else { Ok(path) }
    }

    pub fn whole(
        self,
        word: Option<&str>,
        what: &str,
        least: usize,
        most: usize,
    ) -> Result<usize, Cause> {
        let number = word.ok_or_else(|| self.error(format_args!("{what} is missing")))?.parse();
        number.ok().filter(|number| (least..=most).contains(number)).ok_or_else(|| {
            self.error(format_args!("{what} must be a whole number from {least} to {most}"))
        })
    }
}
