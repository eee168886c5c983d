//! Finds the other half of a file pair: its name differs only in a separate word L/R or Left/Right.

use std::ffi::OsString;

const SIDES: [(&str, &str); 2] = [("l", "r"), ("left", "right")];

pub struct Candidate<'a> {
    pub file: &'a OsString,
    pub is_left: bool,
}

/// The files that could be the partner of `picked`. In an archive, which holds nothing else, the
/// side need not be a word of its own.
pub fn candidates<'a>(picked: &str, files: &'a [OsString], is_archive: bool) -> Vec<Candidate<'a>> {
    let candidate = |file: &'a OsString| {
        let other = file.to_string_lossy();
        let glued = || is_archive.then(|| other_is_left_within_a_word(picked, &other)).flatten();
        Some(Candidate { file, is_left: other_is_left(picked, &other).or_else(glued)? })
    };
    files.iter().filter_map(candidate).collect()
}

/// A file whose name has the middle, or another place on a loudspeaker, for the side of `picked`.
pub fn third<'a>(picked: &str, files: &'a [OsString]) -> Option<&'a OsString> {
    const PLACES: [&str; 8] = ["c", "centre", "center", "mid", "middle", "cap", "cone", "edge"];
    files.iter().find(|file| {
        difference(picked, &file.to_string_lossy()).is_some_and(|(ours, theirs)| {
            opposite(ours).is_some()
                && PLACES.iter().any(|place| theirs.eq_ignore_ascii_case(place))
        })
    })
}

/// `None` unless the two names make a pair.
fn other_is_left(name: &str, other: &str) -> Option<bool> {
    let (ours, theirs) = difference(name, other)?;
    let (wanted, is_left) = opposite(ours)?;
    theirs.eq_ignore_ascii_case(wanted).then_some(is_left)
}

fn other_is_left_within_a_word(name: &str, other: &str) -> Option<bool> {
    let [name, other] = [name, other].map(str::to_ascii_lowercase);
    let turns = |from: &str, to: &str| {
        name.match_indices(from)
            .any(|(at, _)| other == [&name[..at], to, &name[at + from.len()..]].concat())
    };
    SIDES.iter().find_map(|&(left, right)| {
        turns(right, left).then_some(true).or(turns(left, right).then_some(false))
    })
}

/// The one word in which two names differ.
fn difference<'a>(name: &'a str, other: &'a str) -> Option<(&'a str, &'a str)> {
    let gaps = |name| str::matches(name, |c: char| !c.is_alphanumeric());
    let mut differences = words(name).zip(words(other)).filter(|(ours, theirs)| ours != theirs);
    differences.next().filter(|_| differences.next().is_none() && gaps(name).eq(gaps(other)))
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
