//! Finds the other half of a file pair: its name differs only in a separate word L/R or Left/Right.

use std::path::{Path, PathBuf};

const SIDES: [(&str, &str); 2] = [("l", "r"), ("left", "right")];

pub struct Candidate {
    pub path: PathBuf,
    pub is_left: bool,
}

/// The files beside `path` that could be its partner, in the order of their names.
pub fn candidates(path: &Path) -> Vec<Candidate> {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    if !words(&name).any(|word| opposite(word).is_some()) {
        return Vec::new();
    }
    let folder = path.parent().filter(|folder| *folder != Path::new("")).unwrap_or(Path::new("."));
    let entries = folder.read_dir().into_iter().flatten().flatten();
    let mut found: Vec<Candidate> = entries
        .filter_map(|entry| {
            let is_left = other_is_left(&name, &entry.file_name().to_string_lossy())?;
            Some(Candidate { path: path.with_file_name(entry.file_name()), is_left })
        })
        .filter(|candidate| candidate.path.is_file())
        .collect();
    found.sort_by(|a, b| a.path.cmp(&b.path));
    found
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
