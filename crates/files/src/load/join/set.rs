//! Finds the mono files that make one response, by their names.
//!
//! The names of a set are the same but for one tag, such as `LR`, `1.L`, `W`, `Ls` or `3`. Each run
//! of words in the picked file's name is tried as that tag.

use std::collections::BTreeMap;
use std::ffi::OsString;

use crate::load::judge::hint::{Hint, letters, spans, word_edges};
use crate::load::{Choice, MAX_CHANNELS};
use overhall_reverb::bus::Speaker::{self, *};

/// Left before right, and the likeliest spelling of a side first.
const SIDES: [[&str; 2]; 2] = [["l", "r"], ["left", "right"]];
/// What may stand between a source and its side, besides a separator.
const LINKS: [&str; 4] = ["", "to", "2", "in"];
/// A number after one of these counts recordings, and not channels.
const COUNTERS: [&str; 7] = ["take", "pos", "position", "mic", "preset", "version", "no"];

/// The surrounds of 5.1 stand for whichever pair of 7.1 the other names leave free.
const SPEAKERS: [(Speaker, &[&str]); 14] = [
    (Left, &["l", "left", "fl", "lf", "frontleft", "leftfront"]),
    (Right, &["r", "right", "fr", "rf", "frontright", "rightfront"]),
    (Centre, &["c", "centre", "center", "fc", "frontcentre", "frontcenter"]),
    (Lfe, &["lfe", "sub", "sw"]),
    (LeftSurround, &["ls", "leftsurround", "surroundleft"]),
    (RightSurround, &["rs", "rightsurround", "surroundright"]),
    (LeftBack, &["lb", "bl", "lr", "rl", "lsr", "lrs", "backleft", "rearleft", "leftrear"]),
    (RightBack, &["rb", "br", "rr", "rsr", "rrs", "backright", "rearright", "rightrear"]),
    (LeftSide, &["sl", "lss", "sideleft", "leftside"]),
    (RightSide, &["sr", "rss", "sideright", "rightside"]),
    (TopFrontLeft, &["tfl", "ltf"]),
    (TopFrontRight, &["tfr", "rtf"]),
    (TopBackLeft, &["trl", "tbl", "ltr", "ltb"]),
    (TopBackRight, &["trr", "tbr", "rtr", "rtb"]),
];

#[derive(Clone, Debug, PartialEq)]
pub enum Kind {
    /// LL, LR, RL, RR.
    Paths,
    /// 1.L, 1.R, 2.L, 2.R: true stereo, or else two stereo responses.
    Sources,
    /// W, X, Y and maybe Z.
    Axes,
    Speakers(Vec<Speaker>),
    /// Two tags, a source's and then a speaker's.
    Grid {
        sources: Vec<Speaker>,
        speakers: Vec<Speaker>,
    },
    /// The channels of one file, or else just so many responses.
    Numbers,
}

#[derive(Debug)]
pub struct Set {
    pub kind: Kind,
    /// In the order of their channels, with the picked one.
    pub files: Vec<OsString>,
}

#[derive(Debug)]
pub enum Found {
    Whole(Set),
    /// Three of four files; this is the tag of the last.
    Lacking(&'static str),
    Nothing,
}

/// The files that differ from the picked one only in a tag, by the place that it gives them.
type Places<'a> = BTreeMap<usize, &'a OsString>;

/// The picked file's name, cut around what may be its tag.
struct Pattern<'a> {
    before: &'a str,
    tag: &'a str,
    after: &'a str,
}

impl Pattern<'_> {
    fn places<'a>(&self, files: &'a [OsString], place: fn(&str) -> Option<usize>) -> Places<'a> {
        let place = |tag: &str| place(&letters(tag).to_ascii_lowercase());
        if place(self.tag).is_none() {
            return Places::new();
        }
        let gaps = |tag: &str| tag.replace(char::is_alphanumeric, "");
        let ranked = files.iter().filter_map(|file| {
            let name = file.to_string_lossy();
            let (before, rest) = name.split_at_checked(self.before.len())?;
            let (tag, after) = rest.split_at_checked(rest.len().checked_sub(self.after.len())?)?;
            let fits = before.eq_ignore_ascii_case(self.before)
                && after.eq_ignore_ascii_case(self.after)
                && tag.trim_matches(|c: char| !c.is_alphanumeric()) == tag;
            let is_exact = (before, after) == (self.before, self.after);
            let likeness = (is_exact && tag == self.tag, gaps(tag) == gaps(self.tag), is_exact);
            Some((likeness, place(tag).filter(|_| fits)?, file))
        });
        // Of two names for one place, the later stays, which is the one most like the picked.
        let mut ranked: Vec<_> = ranked.collect();
        ranked.sort();
        ranked.into_iter().map(|(_, place, file)| (place, file)).collect()
    }

    fn counts_recordings(&self) -> bool {
        let last = word_edges(self.before).pop().map(|(start, end)| &self.before[start..end]);
        last.is_some_and(|word| COUNTERS.iter().any(|it| word.eq_ignore_ascii_case(it)))
    }
}

/// `files` are the names in the folder, with `picked` among them.
pub fn find(picked: &str, files: &[OsString], choice: Choice) -> Found {
    // What follows the last dot may be a tag too: Sound Designer's files end in `.L`.
    let stem = picked.rsplit_once('.').map_or(picked, |(stem, _)| stem);
    let edges = word_edges(picked);
    let cut = |(start, end): (usize, usize)| Pattern {
        before: &picked[..start],
        tag: &picked[start..end],
        after: &picked[end..],
    };
    let mut patterns: Vec<_> = spans(&edges).map(cut).collect();
    patterns.reverse();
    let whole = |kind, places: Places| Set { kind, files: places.into_values().cloned().collect() };
    let are_first = |places: &Places, count: usize| places.keys().copied().eq(0..count);

    let paths = |pattern: &Pattern| {
        let places = pattern.places(files, path_place);
        are_first(&places, 4).then(|| whole(Kind::Paths, places))
    };
    let sources = |pattern: &Pattern| {
        let places = pattern.places(files, source_place);
        let is_set = are_first(&places, 4) && !pattern.counts_recordings();
        is_set.then(|| whole(Kind::Sources, places))
    };
    let axes = |pattern: &Pattern| {
        // The letter may have more glued to it, as in Wx01y02.
        let start = pattern.before.len();
        let ends = [start, start + pattern.tag.len() - 1].into_iter();
        ends.filter(|&at| picked.as_bytes()[at].is_ascii()).find_map(|at| {
            let places = cut((at, at + 1)).places(files, axis_place);
            (are_first(&places, 3) || are_first(&places, 4)).then(|| whole(Kind::Axes, places))
        })
    };
    let grids = |source: &Pattern| {
        let later =
            patterns.iter().filter(|it| it.before.len() >= source.before.len() + source.tag.len());
        later.filter(|_| choice.is_open()).find_map(|speaker| grid(source, speaker, files))
    };
    let speakers = |pattern: &Pattern| speaker_set(pattern.places(files, speaker_place));
    let numbers = |pattern: &Pattern| {
        let is_last = pattern.before.len() + pattern.tag.len() >= stem.len();
        let places = pattern.places(files, number_place);
        let (count, first) = (places.len(), *places.keys().next()?);
        let is_run = places.keys().copied().eq(first..first + count);
        let is_stated = count > 2 && choice.reading(count).is_some()
            || Hint::of(pattern.before, count).is_some();
        // "Hall 1" to "Hall 4" are four halls.
        let is_split = pattern.before.ends_with(['_', '.', '-'])
            || pattern.tag.starts_with(char::is_alphabetic);
        let is_usual = (first, count) == (1, 4) && is_split;
        let is_set = is_last && is_run && (is_usual || first <= 1 && is_stated);
        (is_set && !pattern.counts_recordings()).then(|| whole(Kind::Numbers, places))
    };
    type Scheme<'a> = &'a dyn Fn(&Pattern) -> Option<Set>;
    let schemes: [Scheme; 6] = [&grids, &paths, &sources, &axes, &speakers, &numbers];
    if let Some(set) = schemes.into_iter().find_map(|scheme| patterns.iter().find_map(scheme)) {
        return Found::Whole(set);
    }
    let lacking = patterns.iter().find_map(|pattern| {
        let places = pattern.places(files, path_place);
        (0..4).find(|place| places.len() == 3 && !places.contains_key(place))
    });
    lacking.map_or(Found::Nothing, |place| Found::Lacking(["LL", "LR", "RL", "RR"][place]))
}

/// The side that a tag ends with, and what stands before it and its link.
fn sides(tag: &str) -> impl Iterator<Item = (&str, usize)> {
    let tag = tag.strip_suffix("out").unwrap_or(tag);
    let words = SIDES.iter().flat_map(|pair| pair.iter().zip(0..));
    let ends = words.filter_map(move |(word, side)| Some((tag.strip_suffix(word)?, side)));
    ends.flat_map(|(rest, side)| {
        LINKS.iter().filter_map(move |link| Some((rest.strip_suffix(link)?, side)))
    })
}

fn path_place(tag: &str) -> Option<usize> {
    sides(tag).find_map(|(source, side)| {
        let source = SIDES.iter().find_map(|pair| pair.iter().position(|&word| word == source))?;
        Some(2 * source + side)
    })
}

/// A third source has a place too, and so spoils the set.
fn source_place(tag: &str) -> Option<usize> {
    sides(tag).find_map(|(source, side)| {
        let source = number_after(source, &["source", "src", "s", "in", ""])?;
        Some(2 * source.checked_sub(1)? + side)
    })
}

fn axis_place(tag: &str) -> Option<usize> {
    ["w", "x", "y", "z"].iter().position(|&axis| axis == tag)
}

fn number_place(tag: &str) -> Option<usize> {
    number_after(tag, &["channel", "ch", "acn", ""])
}

fn number_after(tag: &str, words: &[&str]) -> Option<usize> {
    let number = words.iter().find_map(|word| tag.strip_prefix(word)?.parse().ok());
    number.filter(|&number| number <= MAX_CHANNELS)
}

fn speaker_place(tag: &str) -> Option<usize> {
    SPEAKERS.iter().position(|(_, names)| names.contains(&tag))
}

/// Every source has a file for every speaker. Two sources to two speakers are true stereo.
fn grid(source: &Pattern, speaker: &Pattern, files: &[OsString]) -> Option<Set> {
    speaker_place(&letters(speaker.tag).to_ascii_lowercase())?;
    let (sources, firsts) = fronts_or_more(source.places(files, speaker_place))?;
    let (mut all, mut speakers) = (Vec::new(), Vec::new());
    for first in firsts {
        let name = first.to_string_lossy();
        let before =
            name.get(..name.len().checked_sub(speaker.tag.len() + speaker.after.len())?)?;
        let (own, row) =
            fronts_or_more(Pattern { before, ..*speaker }.places(files, speaker_place))?;
        if !all.is_empty() && own != speakers {
            return None;
        }
        speakers = own;
        all.extend(row);
    }
    (5..=MAX_CHANNELS)
        .contains(&all.len())
        .then_some(Set { kind: Kind::Grid { sources, speakers }, files: all })
}

/// A speaker set, or left and right with or without a centre.
fn fronts_or_more(places: Places) -> Option<(Vec<Speaker>, Vec<OsString>)> {
    let speakers: Vec<_> = places.keys().map(|&place| SPEAKERS[place].0).collect();
    if matches!(speakers[..], [Left, Right] | [Left, Right, Centre]) {
        return Some((speakers, places.into_values().cloned().collect()));
    }
    match speaker_set(places)? {
        Set { kind: Kind::Speakers(speakers), files } => Some((speakers, files)),
        _ => None,
    }
}

/// It takes a front pair and one or two pairs around it.
fn speaker_set(places: Places) -> Option<Set> {
    let has = |speaker| places.keys().any(|&place| SPEAKERS[place].0 == speaker);
    let around = [LeftSurround, LeftBack, LeftSide].into_iter().filter(|&it| has(it)).count();
    let is_symmetric = places.keys().all(|&place| has(SPEAKERS[place].0.mirrored()));
    if !(has(Left) && is_symmetric && matches!(around, 1 | 2)) {
        return None;
    }
    let meant = |left: Speaker| match left {
        LeftSurround | LeftBack | LeftSide if around == 1 && has(Centre) => LeftSurround,
        LeftSurround | LeftBack | LeftSide if around == 1 => LeftBack,
        LeftSurround if has(LeftBack) => LeftSide,
        LeftSurround => LeftBack,
        other => other,
    };
    let placed = places.iter().map(|(&place, &file)| match SPEAKERS[place].0 {
        right if right.azimuth() < 0.0 => (meant(right.mirrored()).mirrored(), file.clone()),
        left => (meant(left), file.clone()),
    });
    let mut placed: Vec<_> = placed.collect();
    placed.sort_by_key(|(speaker, _)| speaker.mask());
    let (speakers, files) = placed.into_iter().unzip();
    Some(Set { kind: Kind::Speakers(speakers), files })
}
