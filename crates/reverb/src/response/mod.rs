//! An impulse response as it came from its file, before any shaping.

mod error;
mod limits;
mod load;
mod pair;

use std::sync::Arc;

pub use error::LoadError;
pub use limits::{MAX_CHANNELS, MAX_RATE, MAX_SAMPLES, MAX_SECONDS, MIN_RATE};
pub use load::{Loaded, built_in, find, load};

/// The samples of one file, with what is needed to show them and to find their neighbours.
#[derive(Clone, Debug, PartialEq)]
pub struct Response {
    /// The file's name, or the name of a built-in space.
    pub name: String,
    /// Where the file was, possibly on another system. Only a hint for browsing.
    pub path_hint: Option<String>,
    /// `None` for a list of coefficients, which takes the rate of the audio it meets.
    pub rate: Option<f64>,
    /// One or more channels of the same, non-zero length; every sample is finite.
    pub channels: Vec<Vec<f32>>,
    /// The file marks itself as FuMa B-format.
    pub ambisonic: bool,
    /// The other half of a left/right file pair, which the `auto` layout joins to this one.
    pub partner: Option<Partner>,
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
        let name = name.to_owned();
        Self { name, path_hint: None, rate: Some(rate), channels, ambisonic: false, partner: None }
    }

    pub fn frames(&self) -> usize {
        self.channels.first().map_or(0, Vec::len)
    }
}

/// Response A, and the response B that Blend moves towards.
#[derive(Clone, Debug)]
pub struct Slots {
    pub a: Arc<Response>,
    pub b: Option<Arc<Response>>,
}

impl From<Response> for Slots {
    fn from(a: Response) -> Self {
        Self { a: Arc::new(a), b: None }
    }
}
