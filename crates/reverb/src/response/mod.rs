//! An impulse response as it came from its file, before any shaping.

mod by_rate;
mod crossover;
mod reading;
mod role;

use std::path::{Path, PathBuf};
use std::sync::Arc;

pub use by_rate::{ByRate, Design};
pub use reading::Reading;
pub use role::{Role, Source};

pub const MAX_SECONDS: f64 = 180.0;
pub const MAX_CHANNELS: usize = 64;
/// A matrix has a channel for each way from an input to an output.
pub const MAX_CELLS: usize = MAX_CHANNELS * MAX_CHANNELS;
/// Over all channels, partners and slots.
pub const MAX_SAMPLES: usize = 1 << 25;
pub const MIN_RATE: f64 = 1_000.0;
pub const MAX_RATE: f64 = 768_000.0;

/// The rate at which a list of coefficients is judged, when it has none.
pub const USUAL_RATE: f64 = 48_000.0;

/// The samples of one file or set of files, with what is needed to show them and to find their neighbours.
#[derive(Clone, Debug, PartialEq)]
pub struct Response {
    /// The file's name, or the name of a built-in space.
    pub name: String,
    /// The built-in space that this is, if it is one.
    pub space: Option<&'static str>,
    /// Where the file was, possibly on another system. Only a hint for browsing.
    pub path_hint: Option<String>,
    /// `None` for a list of coefficients, which takes the rate of the audio it meets.
    pub rate: Option<f64>,
    /// One or more channels of the same, non-zero length; every sample is finite.
    pub channels: Vec<Vec<f32>>,
    /// What the `auto` layout takes the channels for. `None` goes by their count.
    pub reading: Option<Reading>,
    /// The other half of a left/right file pair, which the `auto` layout joins to this one.
    pub partner: Option<Partner>,
    /// The other files that `channels` came from: whole paths, or names in this one's folder.
    pub joined: Vec<PathBuf>,
    pub source: Source,
    pub role: Role,
    pub by_rate: ByRate,
}

/// The second file of a pair: the same rate and channel count, but maybe another length.
#[derive(Clone, Debug, PartialEq)]
pub struct Partner {
    pub name: String,
    /// Whether this, rather than the file that was picked, is the left one.
    pub is_left: bool,
    pub channels: Vec<Vec<f32>>,
}

impl Response {
    /// A response from samples that are already in memory.
    pub fn new(name: &str, rate: f64, channels: Vec<Vec<f32>>) -> Self {
        let (name, rate) = (name.to_owned(), Some(rate));
        let (space, path_hint, reading, partner, joined, source, role, by_rate) =
            Default::default();
        Self {
            name,
            space,
            path_hint,
            rate,
            channels,
            reading,
            partner,
            joined,
            source,
            role,
            by_rate,
        }
    }

    /// Its partner, or else what is joined. [`Path::with_file_name`] finds each from this file.
    pub fn other_files(&self) -> impl Iterator<Item = &Path> {
        let partner = self.partner.iter().map(|partner| Path::new(&partner.name));
        partner.chain(self.joined.iter().map(PathBuf::as_path))
    }

    /// The channels that a room's figures are taken from. Of B-format, only W hears all around.
    pub fn measured(&self) -> &[Vec<f32>] {
        match self.reading {
            Some(Reading::Fuma | Reading::Ambix | Reading::N3d) => &self.channels[..1],
            _ => &self.channels,
        }
    }

    pub fn frames(&self) -> usize {
        self.channels.first().map_or(0, Vec::len)
    }

    /// Its channels, and then its partner's.
    pub fn all_channels(&self) -> impl Iterator<Item = &Vec<f32>> {
        self.channels.iter().chain(self.partner.iter().flat_map(|partner| &partner.channels))
    }

    /// Over all its channels, its partner's and those of its versions for other rates.
    pub fn samples(&self) -> u64 {
        let own = self.all_channels().map(|channel| channel.len() as u64);
        own.chain(self.by_rate.versions().iter().map(|version| version.samples())).sum()
    }
}

/// Response A, and the response B that Blend moves towards.
#[derive(Clone, Debug)]
pub struct Slots {
    pub a: Arc<Response>,
    pub b: Option<Arc<Response>>,
}

impl Slots {
    /// A, and then B if there is one.
    pub fn responses(&self) -> impl Iterator<Item = &Arc<Response>> {
        std::iter::once(&self.a).chain(&self.b)
    }

    /// Whether both hold the very same responses, which takes no look at their samples.
    pub fn is(&self, other: &Self) -> bool {
        self.responses().map(Arc::as_ptr).eq(other.responses().map(Arc::as_ptr))
    }

    /// For a message about both.
    pub fn names(&self) -> String {
        self.responses().map(|response| response.name.as_str()).collect::<Vec<_>>().join(" and ")
    }
}

impl From<Arc<Response>> for Slots {
    fn from(a: Arc<Response>) -> Self {
        Self { a, b: None }
    }
}

impl From<Response> for Slots {
    fn from(a: Response) -> Self {
        Arc::new(a).into()
    }
}
