//! From a response and the settings to the taps that the engine convolves with.
//!
//!   A ─► route ─► decay ─► trim ─► normalise ─► resample ─► reverse ─┬─► blend
//!   B ─► the same ───────────────────────────────────────────────────┘
//!
//! Resampling comes late, so that a response has the same shape and level at every running rate.
//! Size only changes the rate that the file is taken to have. A step at its default is skipped, so
//! it changes no bit.
//!
//! Trimming is Start, then Length as a share of what is left, then Attack. Their milliseconds are
//! those of the response after Size.

mod decay;
mod error;
pub(crate) mod level;
mod own_delay;
mod resample;
mod route;
mod stft;
#[cfg(test)]
mod tests;
mod trim;

use crate::analysis;
use crate::response::{MAX_RATE, MIN_RATE, Response, Slots};
use crate::settings::{Layout, Setting, Settings};
use decay::Stretch;
pub use error::ShapeError;
use route::{Route, Routing, Source};

/// The most samples that both slots may have together, after resampling and sizing.
const MAX_SAMPLES: u64 = 1 << 27;
/// Sums of larger samples could overflow an f32. Lists of 32-bit integers stay well below it.
const MAX_SAMPLE: f32 = 1e15;
/// From this running rate up, everything audible is there and the level no longer depends on it.
const FULL_BAND_RATE: f64 = 44_100.0;
/// Two responses that cancel each other are not brought back up from further down than this.
const LEAST_BLEND_LEVEL: f64 = 0.1;

/// Says whether the result is no longer wanted; a step that sees this returns `None`.
type Cancelled<'a> = &'a dyn Fn() -> bool;

/// The audio that a response is shaped for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Format {
    pub rate: f64,
    pub inputs: usize,
    pub outputs: usize,
}

/// The taps from one input to one output.
#[derive(Clone, Debug, PartialEq)]
pub struct Path {
    pub input: usize,
    pub output: usize,
    pub taps: Vec<f32>,
}

/// A response ready for the engine: at the running rate, routed, shaped and normalised.
#[derive(Clone, Debug, PartialEq)]
pub struct Shaped {
    pub format: Format,
    /// The length of every path.
    pub frames: usize,
    /// At most one for each input and output; an absent path is silent.
    pub paths: Vec<Path>,
    /// The response's own delay in frames, which Align gives to the dry signal.
    pub delay: usize,
}

/// Applies every setting that shapes the response. The same arguments give the same bits.
pub fn shape(slots: &Slots, settings: &Settings, format: Format) -> Result<Shaped, ShapeError> {
    let shaped = shape_unless(slots, settings, format, &|| false)?;
    Ok(shaped.expect("only cancelling gives no result"))
}

/// Like [`shape`], but gives up with `None` soon after `cancelled` returns true.
pub fn shape_unless(
    slots: &Slots,
    settings: &Settings,
    format: Format,
    cancelled: &dyn Fn() -> bool,
) -> Result<Option<Shaped>, ShapeError> {
    let parts = heard(slots, settings)
        .map(|(response, weight)| Part::new(response, weight, settings, format))
        .collect::<Result<Vec<_>, _>>()?;
    let samples = parts.iter().map(|part| part.samples(settings, format)).sum();
    if samples > MAX_SAMPLES {
        let names: Vec<_> = parts.iter().map(|part| part.response.name.as_str()).collect();
        return Err(ShapeError::TooLarge { name: names.join(" and "), samples, rate: format.rate });
    }
    Ok(build(&parts, settings, format, cancelled).map(|taps| taps.into_shaped(format)))
}

/// How many channels a render of `inputs` channels has.
pub fn outputs_for(slots: &Slots, settings: &Settings, inputs: usize) -> Result<usize, ShapeError> {
    heard(slots, settings).try_fold(0, |most: usize, (response, _)| {
        Ok(most.max(Source::new(response, settings.layout()).outputs_for(inputs)?))
    })
}

/// What `layout` makes of a response's channels, such as "true stereo" or "B-format (FuMa)".
pub fn layout_name(response: &Response, layout: Layout) -> String {
    Source::new(response, layout).layout_name()
}

/// The slots that Blend lets through, with their weights.
fn heard<'a>(slots: &'a Slots, settings: &Settings) -> impl Iterator<Item = (&'a Response, f64)> {
    let blend = f64::from(settings.get(Setting::Blend)) / 100.0;
    let b = slots.b.as_deref().map(|b| (b, blend));
    let a = (&*slots.a, if b.is_some() { 1.0 - blend } else { 1.0 });
    [Some(a), b].into_iter().flatten().filter(|&(_, weight)| weight > 0.0)
}

fn build(
    parts: &[Part],
    settings: &Settings,
    format: Format,
    cancelled: Cancelled,
) -> Option<Taps> {
    let a = parts[0].shape(settings, format, cancelled)?;
    let Some(b) = parts.get(1) else { return Some(a) };
    let mut sum = a.plus(&b.shape(settings, format, cancelled)?);
    let top_hz = format.rate.min(FULL_BAND_RATE) / 2.0;
    let level = level::measure(&sum, settings.normalize(), format.outputs, top_hz, cancelled)?;
    sum.scale(1.0 / level.max(LEAST_BLEND_LEVEL));
    Some(sum)
}

/// One slot, checked and routed but not yet copied.
struct Part<'a> {
    response: &'a Response,
    source: Source<'a>,
    routing: Routing,
    /// The rate that the samples are taken to have: the file's, over Size.
    rate: f64,
    weight: f64,
}

impl<'a> Part<'a> {
    fn new(
        response: &'a Response,
        weight: f64,
        settings: &Settings,
        format: Format,
    ) -> Result<Self, ShapeError> {
        let file_rate = response.rate.unwrap_or(format.rate);
        let is_outside = |rate: &f64| !(MIN_RATE..=MAX_RATE).contains(rate);
        if let Some(rate) = [format.rate, file_rate].into_iter().find(is_outside) {
            return Err(ShapeError::Rate(rate));
        }
        let source = Source::new(response, settings.layout());
        let peak = analysis::peak(source.channels());
        if peak > MAX_SAMPLE {
            return Err(ShapeError::TooLoud { name: response.name.clone(), peak });
        }
        let routing = source.route(format, settings.get(Setting::Crossfeed) / 100.0)?;
        let rate = file_rate * 100.0 / f64::from(settings.get(Setting::Size));
        Ok(Self { response, source, routing, rate, weight })
    }

    /// The most samples that shaping can come to.
    fn samples(&self, settings: &Settings, format: Format) -> u64 {
        // Beyond stereo, the copies of a mono response are what fills the memory.
        let copies = if format.outputs > 2 { format.outputs } else { 0 };
        let growth = Stretch::new(settings).growth() * format.rate / self.rate;
        let frames = self.source.frames() as f64 * growth;
        (frames.ceil() as u64).saturating_mul(self.source.channels().len().max(copies) as u64)
    }

    fn shape(&self, settings: &Settings, format: Format, cancelled: Cancelled) -> Option<Taps> {
        let (channels, routes) = (self.source.mix(&self.routing), self.routing.routes.clone());
        let mut taps = Taps { rate: self.rate, channels, routes };
        decay::apply(&mut taps, Stretch::new(settings), cancelled)?;
        trim::apply(&mut taps, settings);

        let top_hz = self.measured_rate(format).min(self.rate) / 2.0;
        let level = level::measure(&taps, settings.normalize(), format.outputs, top_hz, cancelled)?;
        taps.scale(if level > 0.0 { self.weight / level } else { self.weight });

        if self.rate != format.rate {
            let aligned = settings.is_on(Setting::Align);
            taps.channels =
                resample::resample(&taps.channels, self.rate, format.rate, aligned, cancelled)?;
            taps.rate = format.rate;
        }
        if settings.is_on(Setting::Reverse) {
            taps.channels.iter_mut().for_each(|channel| channel.reverse());
        }
        Some(taps)
    }

    /// Twice the highest frequency that counts towards the level.
    fn measured_rate(&self, format: Format) -> f64 {
        match self.response.rate {
            Some(file_rate) if format.rate >= FULL_BAND_RATE => file_rate.max(FULL_BAND_RATE),
            _ => format.rate,
        }
    }
}

/// A response on its way through the steps.
struct Taps {
    rate: f64,
    /// One or more, of one length.
    channels: Vec<Vec<f32>>,
    routes: Vec<Route>,
}

impl Taps {
    fn frames(&self) -> usize {
        self.channels[0].len()
    }

    fn scale(&mut self, gain: f64) {
        if gain != 1.0 {
            for channel in &mut self.channels {
                channel.iter_mut().for_each(|tap| *tap = (f64::from(*tap) * gain) as f32);
            }
        }
    }

    /// Both responses at once. They have the same rate, but any lengths and paths.
    fn plus(&self, other: &Self) -> Self {
        let frames = self.frames().max(other.frames());
        let mut sum = Self { rate: self.rate, channels: Vec::new(), routes: Vec::new() };
        for (taps, route) in [self, other].iter().flat_map(|t| t.routes.iter().map(move |r| (t, r)))
        {
            let same = |known: &Route| (known.input, known.output) == (route.input, route.output);
            let channel = sum.routes.iter().position(same).unwrap_or(sum.routes.len());
            if channel == sum.routes.len() {
                sum.routes.push(Route { channel, ..*route });
                sum.channels.push(vec![0.0; frames]);
            }
            let added = &taps.channels[route.channel];
            sum.channels[channel].iter_mut().zip(added).for_each(|(sum, tap)| *sum += tap);
        }
        sum
    }

    fn into_shaped(mut self, format: Format) -> Shaped {
        let (frames, delay) = (self.frames(), own_delay::of(&self.channels, self.rate) as usize);
        let mut path = |(index, route): (usize, &Route)| {
            let is_shared = self.routes[index + 1..].iter().any(|r| r.channel == route.channel);
            let taps = &mut self.channels[route.channel];
            let taps = if is_shared { taps.clone() } else { std::mem::take(taps) };
            Path { input: route.input, output: route.output, taps }
        };
        let paths = self.routes.iter().enumerate().map(&mut path).collect();
        Shaped { format, frames, paths, delay }
    }
}

fn energy(taps: &[f32]) -> f64 {
    let square = |tap: &f32| f64::from(*tap).powi(2);
    let (tiles, rest) = taps.as_chunks::<8>();
    let mut sums = [0.0; 8];
    for tile in tiles {
        sums.iter_mut().zip(tile).for_each(|(sum, tap)| *sum += square(tap));
    }
    sums.into_iter().chain(rest.iter().map(square)).sum()
}
