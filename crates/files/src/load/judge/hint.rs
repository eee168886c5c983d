//! What a name says about a file's channels.

use overhall_reverb::bus::Bus;

use crate::load::Choice;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Hint {
    /// It leaves no doubt.
    Is(Choice),
    /// Ambisonic in ACN order, with either normalisation.
    Acn,
    /// In any convention. The old words for it mostly mean FuMa.
    BFormat { is_old: bool },
    /// For headphones, in some order.
    Ears,
}

/// A room with one of these in its name is meant to be heard without the dry signal.
pub const HEADPHONES: &[&str] = &[
    "hrir",
    "hrirs",
    "hrtf",
    "hrtfs",
    "brir",
    "brirs",
    "headphone",
    "headphones",
    "hesuvi",
    "impulcifer",
];
pub const HEADS: &[&str] = &["binaural", "kemar", "sadie", "cipic", "virtualsurround"];
const OLD_B_FORMAT: &[&str] = &["bformat", "bfmt"];
const AMBISONIC: &[&str] = &["ambisonic", "ambisonics", "foa", "hoa", "toa", "1oa", "2oa", "3oa"];
const AMBIX: &[&str] = &["ambix", "sn3d", "ambi1", "ambi2", "ambi3"];
const ACN: &[&str] = &["acn", "wyzx"];

/// The more exact come first: "B-format AmbiX" is AmbiX.
const WORDS: [(Hint, &[&str]); 12] = [
    (Hint::Is(Choice::TrueStereo), &["truestereo"]),
    (Hint::Is(Choice::Hesuvi), &["hesuvi"]),
    (Hint::Is(Choice::Impulcifer), &["impulcifer"]),
    (Hint::Is(Choice::PulseAudio), &["pulseaudio"]),
    (Hint::Is(Choice::N3d), &["n3d"]),
    (Hint::Is(Choice::Ambix), AMBIX),
    (Hint::Acn, ACN),
    (Hint::Is(Choice::Fuma), &["fuma", "fursemalham", "wxyz", "wxy"]),
    (Hint::BFormat { is_old: true }, OLD_B_FORMAT),
    (Hint::BFormat { is_old: false }, AMBISONIC),
    (Hint::Ears, HEADPHONES),
    (Hint::Ears, HEADS),
];

/// The words of a file's name. One may be written as up to four.
pub struct Name {
    lower: String,
    words: Vec<String>,
}

impl Name {
    pub fn new(name: &str) -> Self {
        let lower = name.to_ascii_lowercase();
        let words =
            spans(&word_edges(name)).map(|(start, end)| letters(&lower[start..end])).collect();
        Self { lower, words }
    }

    /// A number may follow the word.
    pub fn says(&self, any: &[&str]) -> bool {
        let is = |word: &str, known: &str| {
            word.strip_prefix(known).is_some_and(|rest| rest.bytes().all(|it| it.is_ascii_digit()))
        };
        self.words.iter().any(|word| any.iter().any(|known| is(word, known)))
    }

    /// "5.1", but not as part of "15.1" or "5.1.4".
    fn has_figure(&self, figure: &str) -> bool {
        let is_digit = |c: char| c.is_ascii_digit();
        self.lower.match_indices(figure).any(|(at, _)| {
            let after = &self.lower[at + figure.len()..];
            !self.lower[..at].ends_with(is_digit)
                && !after.trim_start_matches('.').starts_with(is_digit)
        })
    }
}

impl Hint {
    /// The first that the name gives and that can be true of so many channels.
    pub fn of(name: &str, channels: usize) -> Option<Self> {
        let name = Name::new(name);
        let of_a_field = [&["sh", "order"], OLD_B_FORMAT, AMBISONIC, AMBIX, ACN];
        let is_for_ears = name.says(&["hrir", "hrirs", "hrtf", "hrtfs"]) || name.says(HEADS);
        let decoder = (is_for_ears && of_a_field.iter().any(|words| name.says(words)))
            .then_some(Self::Is(Choice::AmbisonicEars));
        // "Amb" before the extension is short for ambience.
        let by_extension = name.lower.ends_with(".amb").then_some(Self::Is(Choice::Fuma));
        let by_word = WORDS.iter().filter(|(_, words)| name.says(words)).map(|&(hint, _)| hint);
        let named = Bus::NAMED.into_iter().filter(|bus| name.has_figure(&bus.to_string()));
        let buses = named.chain(name.says(&["surround"]).then(|| Bus::by_count(channels)));
        // "Quad" and "surround" are also what four-channel true stereo is called.
        let by_figure =
            buses.filter(|bus| bus.speakers().len() > 4).map(|bus| Self::Is(Choice::Bus(bus)));
        let mut all = decoder.into_iter().chain(by_word).chain(by_extension).chain(by_figure);
        all.find(|hint| hint.suits(channels))
    }

    fn suits(self, channels: usize) -> bool {
        match self {
            Self::Is(Choice::Fuma) => matches!(channels, 3 | 4 | 9 | 16),
            Self::Is(Choice::Ambix | Choice::N3d) | Self::Acn => is_full_sphere(channels),
            Self::Is(choice) => choice.reading(channels).is_some(),
            Self::BFormat { .. } => channels == 3 || is_full_sphere(channels),
            Self::Ears => matches!(channels, 6..=9 | 14 | 16),
        }
    }

    pub fn is_ambisonic(self) -> bool {
        use Choice::{Ambix, Fuma, N3d};
        matches!(self, Self::Is(Fuma | Ambix | N3d) | Self::Acn | Self::BFormat { .. })
    }
}

/// Whether these are the channels of an ambisonic order.
pub fn is_full_sphere(channels: usize) -> bool {
    channels >= 4 && channels.isqrt().pow(2) == channels
}

/// Where each word starts and ends. A capital after a small letter or a digit starts one too.
pub fn word_edges(name: &str) -> Vec<(usize, usize)> {
    let mut words: Vec<(usize, usize)> = Vec::new();
    let mut before = ' ';
    for (at, c) in name.char_indices() {
        let goes_on = before.is_alphanumeric() && (before.is_uppercase() || !c.is_uppercase());
        match words.last_mut() {
            _ if !c.is_alphanumeric() => {}
            Some(word) if goes_on => word.1 = at + c.len_utf8(),
            _ => words.push((at, at + c.len_utf8())),
        }
        before = c;
    }
    words
}

/// Each run of one to four words.
pub fn spans(words: &[(usize, usize)]) -> impl Iterator<Item = (usize, usize)> {
    (0..words.len())
        .flat_map(move |at| words[at..].iter().take(4).map(move |last| (words[at].0, last.1)))
}

/// The text without what separates its words.
pub fn letters(text: &str) -> String {
    text.chars().filter(|c| c.is_alphanumeric()).collect()
}
