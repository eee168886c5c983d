//! What a user can say about a file, and what the loader says back.

use std::fmt;

use super::Reading;
use overhall_reverb::bus::Bus;
use overhall_reverb::settings::Layout;

/// How to load a file. The default works everything out.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Options {
    pub choice: Choice,
    /// The file is a packed matrix with so many inputs.
    pub inputs: Option<usize>,
    /// For a file without a header.
    pub file: overhall_audio_file::Options,
}

impl From<Choice> for Options {
    fn from(choice: Choice) -> Self {
        Self { choice, ..Self::default() }
    }
}

/// What a user takes a file for. Unlike the Layout parameter, it stays with one slot.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Choice {
    #[default]
    Auto,
    /// Like `Auto`, but no other file is joined to it.
    Alone,
    Parallel,
    TrueStereo,
    Fuma,
    Ambix,
    N3d,
    Hesuvi,
    Impulcifer,
    PulseAudio,
    AmbisonicEars,
    Bus(Bus),
}

impl Choice {
    /// Each that has a name.
    pub fn all() -> impl Iterator<Item = Self> {
        let plain =
            [Self::Auto, Self::Parallel, Self::TrueStereo, Self::Fuma, Self::Ambix, Self::N3d];
        let ears = [Self::Hesuvi, Self::Impulcifer, Self::PulseAudio, Self::AmbisonicEars];
        plain.into_iter().chain(ears).chain(Bus::NAMED.map(Self::Bus))
    }

    /// One for each reading that so many channels can have.
    pub fn fitting(channels: usize) -> Vec<Self> {
        let repeats = |choice: &Self| matches!(choice, Self::Bus(bus) if bus.speakers().len() < 3);
        Self::all().filter(|it| it.reading(channels).is_some() && !repeats(it)).collect()
    }

    /// As `--layout` spells it. There, `parallel` is what takes a file alone.
    pub fn name(self) -> &'static str {
        match self {
            Self::Auto => "auto",
            Self::Alone | Self::Parallel => "parallel",
            Self::TrueStereo => "true-stereo",
            Self::Fuma => "fuma",
            Self::Ambix => "ambix",
            Self::N3d => "n3d",
            Self::Hesuvi => "hesuvi",
            Self::Impulcifer => "impulcifer",
            Self::PulseAudio => "pulseaudio",
            Self::AmbisonicEars => "ambi-ears",
            Self::Bus(bus) => bus.name().unwrap_or("parallel"),
        }
    }

    pub fn named(name: &str) -> Option<Self> {
        Self::all().find(|choice| choice.name() == name)
    }

    /// The value of the Layout parameter that says the same, if there is one.
    pub fn layout(self) -> Option<Layout> {
        [Layout::Auto, Layout::Parallel, Layout::TrueStereo, Layout::Fuma, Layout::Ambix]
            .into_iter()
            .find(|&layout| Self::from(layout) == self)
    }

    /// It leaves the meaning of the channels to be worked out.
    pub(super) fn is_open(self) -> bool {
        matches!(self, Self::Auto | Self::Alone)
    }

    /// `None` if it is open, or needs other channels.
    pub(super) fn reading(self, channels: usize) -> Option<Reading> {
        let reading = match self {
            Self::Auto | Self::Alone => return None,
            Self::Parallel => Reading::Parallel(channels),
            Self::TrueStereo => Reading::TrueStereo,
            Self::Fuma => Reading::Fuma,
            Self::Ambix => Reading::Ambix,
            Self::N3d => Reading::N3d,
            Self::Hesuvi => Reading::Hesuvi,
            Self::Impulcifer => Reading::Impulcifer,
            Self::PulseAudio if !matches!(channels, 6 | 8) => return None,
            Self::PulseAudio => Reading::LeftEar(Bus::by_count(channels).speakers().to_vec()),
            Self::AmbisonicEars => Reading::AmbisonicEars,
            // The lower orders are the first channels of a higher one.
            Self::Bus(bus) if bus.ambisonic_order().is_some() && channels >= bus.channels() => {
                Reading::Ambix
            }
            Self::Bus(bus) if bus.is_spatial() => Reading::Speakers(bus.speakers().to_vec()),
            Self::Bus(bus) => Reading::Parallel(bus.channels()),
        };
        reading.fits(channels).then_some(reading)
    }

    /// The channels that it needs, in words.
    pub(super) fn needs(self) -> String {
        match self {
            Self::TrueStereo => "4".into(),
            Self::Fuma => "3 or more".into(),
            Self::Ambix | Self::N3d => "4 or more".into(),
            Self::Impulcifer => "16".into(),
            Self::PulseAudio => "6 or 8".into(),
            Self::AmbisonicEars => "4, 9, 16 or another square number of".into(),
            Self::Hesuvi => "7 or 14".into(),
            Self::Bus(bus) => bus.channels().to_string(),
            Self::Auto | Self::Alone | Self::Parallel => "1 or more".into(),
        }
    }
}

impl From<Layout> for Choice {
    fn from(layout: Layout) -> Self {
        match layout {
            Layout::Auto => Self::Auto,
            Layout::Parallel => Self::Parallel,
            Layout::TrueStereo => Self::TrueStereo,
            Layout::Fuma => Self::Fuma,
            Layout::Ambix => Self::Ambix,
        }
    }
}

impl fmt::Display for Choice {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Auto => f.write_str("automatic"),
            Self::Alone => f.write_str("the file alone"),
            Self::Parallel => f.write_str("parallel"),
            Self::TrueStereo => Reading::TrueStereo.fmt(f),
            Self::Fuma => Reading::Fuma.fmt(f),
            Self::Ambix => Reading::Ambix.fmt(f),
            Self::N3d => Reading::N3d.fmt(f),
            Self::Hesuvi => Reading::Hesuvi.fmt(f),
            Self::Impulcifer => Reading::Impulcifer.fmt(f),
            Self::PulseAudio => Reading::LeftEar(Vec::new()).fmt(f),
            Self::AmbisonicEars => Reading::AmbisonicEars.fmt(f),
            Self::Bus(bus) => bus.fmt(f),
        }
    }
}

/// Something that was decided about a file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Note {
    /// It names the file, and no flag or button.
    pub text: String,
    pub is_sure: bool,
    /// What else the user may have meant, the likeliest first.
    pub alternatives: Vec<Choice>,
}

impl Note {
    pub fn sure(text: String) -> Self {
        Self { text, is_sure: true, alternatives: Vec::new() }
    }

    pub fn unsure(text: String, alternatives: &[Choice]) -> Self {
        Self { text, is_sure: false, alternatives: alternatives.to_vec() }
    }

    pub fn or(mut self, alternative: Choice) -> Self {
        self.alternatives.push(alternative);
        self
    }
}
