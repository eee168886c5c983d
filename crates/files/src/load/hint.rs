//! What a name says about a file's channels.

use overhall_reverb::bus::Bus;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Hint {
    TrueStereo,
    Fuma,
    Ambix,
    /// In either convention.
    BFormat,
    Hesuvi,
    Speakers(Bus),
}

/// The more exact come first: "B-format AmbiX" is AmbiX. A word may be written as two.
const WORDS: [(Hint, &[&str]); 5] = [
    (Hint::TrueStereo, &["truestereo"]),
    (Hint::Ambix, &["ambix", "acn", "sn3d", "wyzx", "ambi1", "ambi2", "ambi3"]),
    (Hint::Fuma, &["fuma", "fursemalham", "wxyz", "wxy", "amb"]),
    (
        Hint::BFormat,
        &["bformat", "bfmt", "ambisonic", "ambisonics", "foa", "hoa", "1oa", "2oa", "3oa"],
    ),
    (Hint::Hesuvi, &["hesuvi"]),
];

impl Hint {
    /// The first that the name gives and that can be true of so many channels.
    pub fn of(name: &str, channels: usize) -> Option<Self> {
        let lower = name.to_ascii_lowercase();
        let edges = word_edges(name);
        let says = |word: &str| {
            spans(&edges).any(|(start, end)| {
                let span = &lower[start..end];
                // "Amb" before the extension is short for ambience.
                letters(span) == word && (word != "amb" || lower.ends_with(".amb"))
            })
        };
        let by_word = WORDS.iter().filter(|(_, words)| words.iter().any(|word| says(word)));
        let bus = Bus::by_count(channels);
        let has_figure = |figure: &str| {
            let is_digit = |c: char| c.is_ascii_digit();
            lower.match_indices(figure).any(|(at, _)| {
                !lower[..at].ends_with(is_digit)
                    && !lower[at + figure.len()..].starts_with(is_digit)
            })
        };
        let by_figure =
            (bus.name().is_some_and(has_figure) || says("surround")).then_some(Self::Speakers(bus));
        by_word.map(|&(hint, _)| hint).chain(by_figure).find(|hint| hint.suits(channels))
    }

    fn suits(self, channels: usize) -> bool {
        match self {
            Self::TrueStereo => channels == 4,
            Self::Fuma => matches!(channels, 3 | 4 | 9 | 16),
            Self::Ambix => is_full_sphere(channels),
            Self::BFormat => channels == 3 || is_full_sphere(channels),
            Self::Hesuvi => matches!(channels, 7 | 14),
            // "Quad" and "surround" are also what four-channel true stereo is called.
            Self::Speakers(bus) => bus.speakers().len() > 4,
        }
    }

    pub fn is_ambisonic(self) -> bool {
        matches!(self, Self::Fuma | Self::Ambix | Self::BFormat)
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
