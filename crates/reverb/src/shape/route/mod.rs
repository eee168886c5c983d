//! Which of a response's channels lead from each input to each output.
//!
//! | reading | mono, stereo and plain channels | surround and ambisonics |
//! | --- | --- | --- |
//! | mono, stereo, true stereo | [`lanes`] | routed as stereo here, and then [filled](super::fill) |
//! | B-format, surround | [`lanes`], or [`spatial`] down to stereo | [`spatial`] |
//! | a filter for each speaker | [`filters`] | [`filters`] |
//! | headphones, sources, matrix | [`matrix`] | [`matrix`] |

mod choice;
mod filters;
mod lanes;
mod matrix;
mod spatial;

use std::collections::BTreeMap;

pub(super) use choice::{Side, between, heard};
pub use choice::{format_for, output_for};
pub use matrix::HESUVI;

use super::error::ShapeError;
use super::level::Reference;
use super::lfe::LfeUse;
use super::shaped::Format;
use super::taps::Route;
use crate::bus::{Bus, Gains};
use crate::response::{Reading, Response, Role, Source};
use crate::settings::Layout;

/// An input, an output, and the weighted sum of the file's channels that leads between them.
type Way = (usize, usize, Gains);

/// A response's channels, read in a layout.
pub(super) struct Channels<'a> {
    name: &'a str,
    reading: Reading,
    role: Role,
    /// The user has asked for `parallel`, so no channel is treated unlike the others.
    is_literal: bool,
    /// It is an ambisonic field that is not decoded unless a bus asks for that.
    stays_a_field: bool,
    /// The halves of a file pair may differ in length.
    channels: Vec<&'a [f32]>,
}

/// The paths of a response in a format. Paths with the same taps share them.
pub(super) struct Routing {
    mixes: Vec<Gains>,
    pub routes: Vec<Route>,
    /// What the routes refer to. If that is not the format that was asked for, it is the stereo
    /// from which that is filled.
    pub format: Format,
    pub reference: Reference,
    pub lfe: LfeUse,
}

impl<'a> Channels<'a> {
    pub fn new(response: &'a Response, layout: Layout) -> Self {
        let (reading, channels) = response.read(layout);
        let stays_a_field = response.source == Source::Array
            && matches!(reading, Reading::Fuma | Reading::Ambix | Reading::N3d);
        Self {
            name: &response.name,
            reading,
            role: response.role,
            is_literal: layout == Layout::Parallel,
            stays_a_field,
            channels,
        }
    }

    pub fn all(&self) -> &[&'a [f32]] {
        &self.channels
    }

    pub fn frames(&self) -> usize {
        self.channels.iter().map(|channel| channel.len()).max().unwrap_or(0)
    }

    /// `crossfeed` is the gain of the true-stereo cross paths.
    pub fn route(&self, format: Format, crossfeed: f32) -> Result<Routing, ShapeError> {
        let Format { input, output, .. } = format;
        let count = self.channels.len();
        let all = Reference::all(output.channels());
        let is_one_each = input == output && (count == 1 || count == output.channels());
        if format.inputs().min(format.outputs()) == 0 {
            return Err(self.misfit(format));
        }
        match &self.reading {
            reading if self.is_matrix() && !self.is_lanes(format) => {
                let (ways, lfe) = match reading {
                    Reading::Filters(speakers) => {
                        (filters::ways(speakers, format), filters::lfe_use(speakers))
                    }
                    Reading::Sources { .. } => (matrix::ways(reading, count, format), LfeUse::None),
                    _ => (matrix::ways(reading, count, format), LfeUse::Routed),
                };
                let ways = ways.filter(|it| !it.is_empty()).ok_or_else(|| self.misfit(format))?;
                let mut routing = Routing::new(ways, format, all, lfe);
                routing.reference = Reference::reached(&routing.routes);
                Ok(routing)
            }
            _ if self.is_literal && is_one_each => {
                Ok(Routing::new(self.lanes(format, crossfeed)?, format, all, LfeUse::Routed))
            }
            _ if output.is_spatial() && !self.is_stereo() => {
                let (ways, reference) = spatial::ways(&self.reading, count, format)
                    .ok_or_else(|| self.misfit(format))?;
                Ok(Routing::new(ways, format, reference, LfeUse::None))
            }
            _ if format.is_spatial() => {
                if [input, output].iter().any(|bus| matches!(bus, Bus::Plain(_))) {
                    return Err(self.misfit(format));
                }
                let outputs = output.channels().min(2);
                self.route(Format::plain(format.rate, input.channels().min(2), outputs), crossfeed)
            }
            _ => {
                let lfe = if self.role == Role::Filter { LfeUse::Filtered } else { LfeUse::None };
                Ok(Routing::new(self.lanes(format, crossfeed)?, format, all, lfe))
            }
        }
    }

    /// The channels that `routing` refers to, all of one length.
    pub fn mix(&self, routing: &Routing) -> Vec<Vec<f32>> {
        let mixed = |mix: &Gains| {
            let mut taps = Vec::with_capacity(self.frames());
            let (first, weight) = mix[0];
            taps.extend(self.channels[first].iter().map(|tap| tap * weight));
            taps.resize(self.frames(), 0.0);
            for &(channel, weight) in &mix[1..] {
                taps.iter_mut().zip(self.channels[channel]).for_each(|(sum, x)| *sum += x * weight);
            }
            taps
        };
        routing.mixes.iter().map(mixed).collect()
    }

    /// Whether it says for itself which input reaches which output.
    pub fn is_matrix(&self) -> bool {
        use Reading::*;
        self.reading.is_headphones()
            || matches!(self.reading, Filters(_) | Sources { .. } | Matrix { .. })
    }

    pub fn is_equaliser(&self) -> bool {
        self.reading.is_equaliser()
    }

    fn is_stereo(&self) -> bool {
        matches!(self.reading, Reading::Parallel(..=2) | Reading::TrueStereo)
    }

    /// Fourteen plain channels through a file of fourteen are no headphones.
    fn is_lanes(&self, format: Format) -> bool {
        self.reading == Reading::Hesuvi && format.output == Bus::Plain(self.channels.len())
    }

    fn misfit(&self, Format { input, output, .. }: Format) -> ShapeError {
        let (name, layout) = (self.name.to_owned(), self.reading.to_string());
        let needs = match self.reading {
            Reading::Matrix { inputs, outputs, .. } => {
                format!("{inputs} input channels and at least {outputs} outputs")
            }
            _ if self.reading.is_headphones() => "speakers in, and a left and a right out".into(),
            Reading::Filters(_) | Reading::Sources { .. } => "speakers in and out".into(),
            _ if self.width() > 2 => format!("a bus of {} channels", self.width()),
            _ => "buses that have a name".into(),
        };
        ShapeError::Buses { name, layout, input, output, needs }
    }
}

impl Routing {
    fn new(ways: Vec<Way>, format: Format, reference: Reference, lfe: LfeUse) -> Self {
        let mut cells = BTreeMap::<(usize, usize), Gains>::new();
        for (input, output, mix) in ways {
            cells.entry((input, output)).or_default().extend(mix);
        }
        let mut routing = Self { mixes: Vec::new(), routes: Vec::new(), format, reference, lfe };
        for ((input, output), mix) in cells {
            let known = routing.mixes.iter().position(|other| *other == mix);
            let channel = known.unwrap_or(routing.mixes.len());
            if known.is_none() {
                routing.mixes.push(mix);
            }
            routing.routes.push(Route { input, output, channel });
        }
        routing
    }
}
