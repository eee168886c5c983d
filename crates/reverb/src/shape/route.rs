//! What a file's channels mean, and which of them leads from each input to each output.

use super::{Format, ShapeError};
use crate::response::Response;
use crate::settings::Layout;

/// B-format is heard through two cardioids that point this far to either side of the front.
const CARDIOID_DEGREES: f32 = 60.0;

/// A weighted sum of the file's channels.
type Mix = Vec<(usize, f32)>;

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    /// Each channel is one input's way to its own output.
    Parallel(usize),
    /// LL, LR, RL, RR, input first.
    TrueStereo,
    /// W, X, Y, with W 3 dB down.
    Fuma,
    /// W, Y, Z, X.
    Ambix,
}

/// A response's channels, read in a layout.
pub(super) struct Source<'a> {
    name: &'a str,
    kind: Kind,
    /// The halves of a file pair may differ in length.
    channels: Vec<&'a [f32]>,
}

/// The paths of a response in a format. Paths with the same taps share them.
pub(super) struct Routing {
    mixes: Vec<Mix>,
    pub routes: Vec<Route>,
}

#[derive(Clone, Copy)]
pub(super) struct Route {
    pub input: usize,
    pub output: usize,
    /// Which of the mixed channels holds the taps.
    pub channel: usize,
}

impl<'a> Source<'a> {
    /// A layout that needs other channels than the file has reads as `parallel`.
    pub fn new(response: &'a Response, layout: Layout) -> Self {
        let mut channels: Vec<&[f32]> = response.channels.iter().map(Vec::as_slice).collect();
        if let (Layout::Auto, Some(partner)) = (layout, &response.partner) {
            let at = if partner.is_left { 0 } else { channels.len() };
            channels.splice(at..at, partner.channels.iter().map(Vec::as_slice));
        }
        let kind = match (layout, channels.len()) {
            (Layout::Auto, 3..) if response.ambisonic && response.partner.is_none() => Kind::Fuma,
            (Layout::Auto | Layout::TrueStereo, 4) => Kind::TrueStereo,
            (Layout::Fuma, 3..) => Kind::Fuma,
            (Layout::Ambix, 4..) => Kind::Ambix,
            (_, count) => Kind::Parallel(count),
        };
        Self { name: &response.name, kind, channels }
    }

    pub fn layout_name(&self) -> String {
        match self.kind {
            Kind::Parallel(1) => "mono".into(),
            Kind::Parallel(2) => "stereo".into(),
            Kind::Parallel(count) => format!("{count}-channel parallel"),
            Kind::TrueStereo => "true stereo".into(),
            Kind::Fuma => "B-format (FuMa)".into(),
            Kind::Ambix => "B-format (AmbiX)".into(),
        }
    }

    pub fn channels(&self) -> &[&'a [f32]] {
        &self.channels
    }

    pub fn frames(&self) -> usize {
        self.channels.iter().map(|channel| channel.len()).max().unwrap_or(0)
    }

    /// The outputs that leave nothing of the response or of the input out.
    pub fn outputs_for(&self, inputs: usize) -> Result<usize, ShapeError> {
        let width = self.width();
        if inputs > 0 && (width == 1 || inputs == 1 || inputs == width) {
            return Ok(inputs.max(width));
        }
        let accepted = if width == 1 { "1 or more".into() } else { format!("1 or {width}") };
        let (name, layout) = (self.name.to_owned(), self.layout_name());
        Err(ShapeError::Inputs { name, layout, inputs, accepted })
    }

    /// `crossfeed` is the gain of the true-stereo cross paths.
    pub fn route(&self, format: Format, crossfeed: f32) -> Result<Routing, ShapeError> {
        let Format { inputs, outputs, .. } = format;
        // In mono and stereo every response has an answer: a wider one gives its first two channels.
        let width = if outputs <= 2 { self.width().min(2) } else { self.width() };
        let folded = outputs == 1 && width == 2;
        let fits = (inputs == 1 || inputs == outputs) && (width == 1 || width == outputs || folded);
        if !fits || outputs == 0 {
            self.outputs_for(inputs)?;
            let (name, layout) = (self.name.to_owned(), self.layout_name());
            return Err(ShapeError::Outputs { name, layout, inputs, outputs });
        }

        // A mono input feeds every input of the response; a mono output is the mean of both sides.
        let share = if folded { 0.5 } else { 1.0 };
        let mut matrix = std::collections::BTreeMap::<(usize, usize), Mix>::new();
        for (from, to, mix) in self.paths(outputs.max(width), crossfeed) {
            let cell = matrix.entry((from.min(inputs - 1), to.min(outputs - 1))).or_default();
            cell.extend(mix.into_iter().map(|(channel, weight)| (channel, weight * share)));
        }

        let mut routing = Routing { mixes: Vec::new(), routes: Vec::new() };
        for ((input, output), mix) in matrix {
            let known = routing.mixes.iter().position(|other| *other == mix);
            let channel = known.unwrap_or(routing.mixes.len());
            if known.is_none() {
                routing.mixes.push(mix);
            }
            routing.routes.push(Route { input, output, channel });
        }
        Ok(routing)
    }

    /// The channels that `routing` refers to, all of one length.
    pub fn mix(&self, routing: &Routing) -> Vec<Vec<f32>> {
        let mixed = |mix: &Mix| {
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

    /// The outputs that the response has of its own.
    fn width(&self) -> usize {
        match self.kind {
            Kind::Parallel(count) => count,
            _ => 2,
        }
    }

    /// Every (input, output, taps) among `lanes` inputs and outputs.
    fn paths(&self, lanes: usize, crossfeed: f32) -> Vec<(usize, usize, Mix)> {
        let cardioids = |w_gain: f32, x: usize, y: usize| {
            let (side, front) = CARDIOID_DEGREES.to_radians().sin_cos();
            let cardioid = |side| vec![(0, 0.5 * w_gain), (x, 0.5 * front), (y, 0.5 * side)];
            vec![(0, 0, cardioid(side)), (1, 1, cardioid(-side))]
        };
        match self.kind {
            Kind::Parallel(count) => {
                (0..lanes).map(|lane| (lane, lane, vec![(lane % count, 1.0)])).collect()
            }
            Kind::TrueStereo => (0..4)
                .zip([1.0, crossfeed, crossfeed, 1.0])
                .filter(|&(_, weight)| weight > 0.0)
                .map(|(channel, weight)| (channel / 2, channel % 2, vec![(channel, weight)]))
                .collect(),
            Kind::Fuma => cardioids(std::f32::consts::SQRT_2, 1, 2),
            Kind::Ambix => cardioids(1.0, 3, 1),
        }
    }
}
