//! What a caller can tell the reader about a file without a header, and what the reader may ask.

use std::fmt::{self, Display};

/// How to read a raw file or a text list. A file with a header ignores all of it.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Options {
    /// Makes the file raw, whatever its name.
    pub format: Option<SampleFormat>,
    /// How many channels a raw file interleaves; by default one.
    pub channels: Option<usize>,
    /// Overrides the rate that a list states, or that a raw file's name gives.
    pub rate: Option<f64>,
}

/// The samples of a raw file. All are little-endian, and integers are signed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum SampleFormat {
    F32,
    F64,
    I16,
    /// In three bytes.
    I24,
    I32,
    /// At the bottom of four bytes, as ALSA's and CamillaDSP's S24LE.
    I24In32,
}

impl SampleFormat {
    pub const ALL: [Self; 6] =
        [Self::F32, Self::F64, Self::I16, Self::I24, Self::I32, Self::I24In32];

    pub fn name(self) -> &'static str {
        match self {
            Self::F32 => "f32",
            Self::F64 => "f64",
            Self::I16 => "i16",
            Self::I24 => "i24",
            Self::I32 => "i32",
            Self::I24In32 => "i24-in-32",
        }
    }

    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|format| format.name().eq_ignore_ascii_case(name))
    }

    pub(crate) fn bytes(self) -> usize {
        match self {
            Self::I16 => 2,
            Self::I24 => 3,
            Self::F32 | Self::I32 | Self::I24In32 => 4,
            Self::F64 => 8,
        }
    }

    pub(crate) fn is_float(self) -> bool {
        matches!(self, Self::F32 | Self::F64)
    }
}

impl Display for SampleFormat {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        if *self == Self::I24In32 {
            return f.write_str("24-bit integer in 32");
        }
        write!(f, "{}-bit {}", 8 * self.bytes(), if self.is_float() { "float" } else { "integer" })
    }
}

/// Where a file's rate comes from. [`Options::rate`] overrides all but a header's.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum RateOrigin {
    #[default]
    Header,
    /// A list states it, or has a column of times.
    Text,
    /// A raw file's name.
    Name,
    /// [`Options::rate`].
    Given,
    /// A list that has no rate.
    Unknown,
}

/// What the user must say before a raw file can be read.
#[derive(Clone, Debug, PartialEq)]
pub struct Question {
    /// The formats that it can have, the likeliest first. If there is only one, that is settled.
    pub formats: Vec<SampleFormat>,
    /// The rate, if that is settled.
    pub rate: Option<f64>,
}

impl Question {
    pub fn needs_format(&self) -> bool {
        self.formats.len() > 1
    }

    pub fn needs_rate(&self) -> bool {
        self.rate.is_none()
    }
}

impl Display for Question {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let names: Vec<_> = self.formats.iter().map(|format| format.name()).collect();
        match self.formats[..] {
            [format] => write!(f, "is raw {format} samples")?,
            _ => write!(f, "is raw samples, whose format could be {}", names.join(" or "))?,
        }
        if self.needs_rate() { f.write_str(", and its name gives no sample rate") } else { Ok(()) }
    }
}
