//! Finds the other half of a file pair: its name differs only in a separate word L/R or Left/Right.

use std::ffi::OsString;

const SIDES: [(&str, &str); 2] = [("l", "r"), ("left", "right")];

pub struct Candidate<'a> {
    pub file: &'a OsString,
    pub is_left: bool,
}

/// The files that could be the partner of `picked`.
pub fn candidates<'a>(picked: &str, files: &'a [OsString]) -> Vec<Candidate<'a>> {
    let candidate = |file: &'a OsString| {
        Some(Candidate { file, is_left: other_is_left(picked, &file.to_string_lossy())? })
    };
    files.iter().filter_map(candidate).collect()
}

/// `None` unless the two names make a pair.
fn other_is_left(name: &str, other: &str) -> Option<bool> {
    let gaps = |name| str::matches(name, |c: char| !c.is_alphanumeric());
    let mut differences = words(name).zip(words(other)).filter(|(ours, theirs)| ours != theirs);
    let (ours, theirs) = differences.next()?;
    let (wanted, is_left) = opposite(ours)?;
    let is_pair = theirs.eq_ignore_ascii_case(wanted) && gaps(name).eq(gaps(other));
    (is_pair && differences.next().is_none()).then_some(is_left)
}

fn words(name: &str) -> impl Iterator<Item = &str> {
    name.split(|c: char| !c.is_alphanumeric())
}

/// The word for the other side, and whether that is the left.
fn opposite(word: &str) -> Option<(&'static str, bool)> {
    SIDES.iter().find_map(|&(left, right)| match word {
        _ if word.eq_ignore_ascii_case(left) => Some((right, false)),
        _ if word.eq_ignore_ascii_case(right) => Some((left, true)),
        _ => None,
    })
}
