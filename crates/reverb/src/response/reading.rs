//! What a response's channels are taken to mean.

use std::fmt;

use super::{Response, Source};
use crate::bus::{Bus, Speaker};
use crate::settings::Layout;

/// It displays as "true stereo", for example.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Reading {
    /// Each channel is one input's way to its own output.
    Parallel(usize),
    /// LL, LR, RL, RR, input first.
    TrueStereo,
    /// W, X, Y, Z and so on, with W 3 dB down.
    Fuma,
    /// W, Y, Z, X and so on: ACN and SN3D.
    Ambix,
    /// Like AmbiX, with order n louder by the root of 2n + 1.
    N3d,
    /// A channel for each of these speakers.
    Speakers(Vec<Speaker>),
    /// A filter for each of these speakers, the LFE too. Nothing passes from one to another.
    Filters(Vec<Speaker>),
    /// From each source in turn, a channel to each speaker.
    Sources { sources: Vec<Speaker>, speakers: Vec<Speaker> },
    /// From the speakers of 7.1 to two ears: 14 channels, or the first 7 of them.
    Hesuvi,
    /// From the speakers of 7.1, in WAV's order, to the left and the right ear: 16 channels.
    Impulcifer,
    /// From each of these speakers to the left ear. The right ear hears their mirror image.
    LeftEar(Vec<Speaker>),
    /// From each channel of AmbiX to the left ear, and mirrored to the right.
    AmbisonicEars,
    /// Two channels for each of these speakers, the left ear first.
    Ears(Vec<Speaker>),
    /// A channel for each of `cells`, which are an input and an output. None comes twice.
    Matrix { inputs: usize, outputs: usize, cells: Vec<(usize, usize)> },
}

impl Reading {
    /// The channels were made for it, and mean nothing in any other.
    pub fn is_fixed(&self) -> bool {
        matches!(self, Self::Ears(_) | Self::Sources { .. } | Self::Matrix { .. })
    }

    /// It is one filter for every speaker of any bus, or for all but a left and a right one.
    pub fn is_equaliser(&self) -> bool {
        matches!(self, Self::Filters(speakers) if speakers.len() <= 3)
    }

    /// It ends in two ears.
    pub fn is_headphones(&self) -> bool {
        use Reading::*;
        matches!(self, Hesuvi | Impulcifer | LeftEar(_) | AmbisonicEars | Ears(_))
    }

    /// Whether it makes sense of so many channels.
    pub fn fits(&self, channels: usize) -> bool {
        fn are_distinct(items: &[impl Ord]) -> bool {
            items.iter().collect::<std::collections::BTreeSet<_>>().len() == items.len()
        }
        match self {
            Self::Parallel(count) => *count == channels,
            Self::TrueStereo => channels == 4,
            Self::Fuma => channels >= 3,
            Self::Ambix | Self::N3d => channels >= 4,
            Self::Speakers(speakers) | Self::Filters(speakers) | Self::LeftEar(speakers) => {
                speakers.len() == channels && are_distinct(speakers)
            }
            Self::Sources { sources, speakers } => {
                sources.len() * speakers.len() == channels
                    && are_distinct(sources)
                    && are_distinct(speakers)
            }
            Self::Impulcifer => channels == 16,
            Self::AmbisonicEars => channels >= 4 && channels.isqrt().pow(2) == channels,
            Self::Hesuvi => matches!(channels, 7 | 14),
            Self::Ears(speakers) => 2 * speakers.len() == channels && are_distinct(speakers),
            Self::Matrix { inputs, outputs, cells } => {
                cells.len() == channels
                    && *inputs.max(outputs) <= super::MAX_CHANNELS
                    && cells.iter().all(|(input, output)| input < inputs && output < outputs)
                    && are_distinct(cells)
            }
        }
    }
}

impl fmt::Display for Reading {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Parallel(1) => f.write_str("mono"),
            Self::Parallel(2) => f.write_str("stereo"),
            Self::Parallel(count) => write!(f, "{count}-channel parallel"),
            Self::TrueStereo => f.write_str("true stereo"),
            Self::Fuma => f.write_str("B-format (FuMa)"),
            Self::Ambix => f.write_str("B-format (AmbiX)"),
            Self::N3d => f.write_str("B-format (N3D)"),
            Self::Filters(speakers) if speakers.len() == 1 => f.write_str("mono"),
            Self::Filters(speakers) if speakers.len() <= 3 => f.write_str("left and right"),
            Self::Sources { sources, speakers } => {
                write!(f, "{} sources to {} speakers", sources.len(), speakers.len())
            }
            Self::Speakers(speakers) | Self::Filters(speakers) => {
                match Bus::NAMED.into_iter().find(|bus| bus.speakers() == speakers) {
                    Some(bus) => write!(f, "{bus} surround"),
                    None => write!(f, "{}-speaker surround", speakers.len()),
                }
            }
            Self::Hesuvi => f.write_str("headphones (HeSuVi)"),
            Self::Impulcifer => f.write_str("headphones (Impulcifer)"),
            Self::LeftEar(_) => f.write_str("headphones (PulseAudio)"),
            Self::AmbisonicEars => f.write_str("headphones (ambisonic)"),
            Self::Ears(_) => f.write_str("headphones (SOFA)"),
            Self::Matrix { inputs, outputs, .. } => write!(f, "{inputs} × {outputs} matrix"),
        }
    }
}

impl Response {
    /// What `layout` makes of it, and the channels that this refers to. The files of a pair may
    /// differ in length. A layout that needs other channels than there are reads as `parallel`,
    /// and none changes a [fixed](Reading::is_fixed) reading, or a description.
    pub fn read(&self, layout: Layout) -> (Reading, Vec<&[f32]>) {
        let layout = if self.source == Source::Description { Layout::Auto } else { layout };
        let mut channels: Vec<&[f32]> = self.channels.iter().map(Vec::as_slice).collect();
        if let (Layout::Auto, Some(partner)) = (layout, &self.partner) {
            let at = if partner.is_left { 0 } else { channels.len() };
            channels.splice(at..at, partner.channels.iter().map(Vec::as_slice));
        }
        let wanted = match layout {
            _ if self.reading.as_ref().is_some_and(Reading::is_fixed) => self.reading.clone(),
            Layout::Auto => self
                .reading
                .clone()
                .filter(|_| self.partner.is_none())
                .or(Some(Reading::TrueStereo)),
            Layout::Parallel => None,
            Layout::TrueStereo => Some(Reading::TrueStereo),
            Layout::Fuma => Some(Reading::Fuma),
            Layout::Ambix => Some(Reading::Ambix),
        };
        let reading = wanted.filter(|reading| reading.fits(channels.len()));
        (reading.unwrap_or(Reading::Parallel(channels.len())), channels)
    }
}
