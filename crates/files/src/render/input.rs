//! The audio that goes in: a file, or samples in memory, once or over and over.

use std::mem::replace;

use overhall_audio_file::{Labels, Reader};
use overhall_convolution::vectorized;
use overhall_reverb::chain::LOUDEST;
use overhall_reverb::dsp::rate::Converter;

use super::RenderError;

/// How much a converter is given at a time.
const STEP_FRAMES: usize = 1 << 14;

pub struct Input {
    pub(super) name: String,
    pub(super) rate: u32,
    pub(super) channels: usize,
    pub(super) labels: Labels,
    /// The length that it claims, and whether that is certain.
    pub(super) frames: Option<(u64, bool)>,
    source: Source,
}

type Reopen = Box<dyn FnMut() -> Result<Input, RenderError> + Send>;

enum Source {
    File(Box<Reader<'static>>),
    Samples { channels: Vec<Vec<f32>>, used: usize },
    Repeated(Box<Input>, Reopen),
    Converted { inner: Box<Input>, converter: Option<Box<Converter>>, ready: Vec<Vec<f32>> },
}

impl Input {
    /// `rate` is the file's, or else the one that it is taken to have.
    pub fn new(reader: Reader<'static>, rate: u32) -> Self {
        Self {
            name: reader.name().to_owned(),
            rate,
            channels: reader.channels(),
            labels: reader.labels().clone(),
            frames: reader.claimed_frames().map(|it| (it, reader.exact_frames().is_some())),
            source: Source::File(Box::new(reader)),
        }
    }

    /// One or more channels, of one length.
    pub fn of_samples(name: &str, rate: u32, channels: Vec<Vec<f32>>) -> Self {
        Self {
            name: name.to_owned(),
            rate,
            channels: channels.len(),
            labels: Labels::default(),
            frames: Some((channels[0].len() as u64, true)),
            source: Source::Samples { channels, used: 0 },
        }
    }

    /// Without end: each time that it runs out, `reopen` gives it again.
    pub fn repeated(
        self,
        reopen: impl FnMut() -> Result<Self, RenderError> + Send + 'static,
    ) -> Self {
        self.inside(|inner| Source::Repeated(inner, Box::new(reopen)))
    }

    pub(super) fn at_rate(self, rate: u32) -> Self {
        if rate == self.rate {
            return self;
        }
        let converter = Converter::new(self.channels, self.rate.into(), rate.into());
        let (converter, ready) = (Some(Box::new(converter)), vec![Vec::new(); self.channels]);
        Self { rate, ..self.inside(|inner| Source::Converted { inner, converter, ready }) }
    }

    fn inside(self, wrap: impl FnOnce(Box<Self>) -> Source) -> Self {
        let Self { rate, channels, .. } = self;
        let (name, labels) = (self.name.clone(), self.labels.clone());
        Self { name, rate, channels, labels, frames: None, source: wrap(Box::new(self)) }
    }

    /// Appends `wanted` frames to the first channels, or fewer at the end, and says how many.
    pub(super) fn read(
        &mut self,
        into: &mut [Vec<f32>],
        wanted: usize,
    ) -> Result<usize, RenderError> {
        match &mut self.source {
            Source::File(reader) => {
                let frames = reader.read(into, wanted)?;
                if into[..self.channels].iter().any(|all| is_too_loud(&all[all.len() - frames..])) {
                    return Err(RenderError::TooLoud(self.name.clone()));
                }
                Ok(frames)
            }
            Source::Samples { channels, used } => {
                let start = replace(used, channels[0].len().min(*used + wanted));
                into.iter_mut().zip(channels).for_each(|(to, all)| to.extend(&all[start..*used]));
                Ok(*used - start)
            }
            Source::Repeated(inner, reopen) => {
                let mut frames = inner.read(into, wanted)?;
                while frames < wanted {
                    **inner = reopen()?;
                    if (inner.rate, inner.channels) != (self.rate, self.channels) {
                        return Err(RenderError::Changed(self.name.clone()));
                    }
                    frames += inner.read(into, wanted - frames)?;
                }
                Ok(frames)
            }
            Source::Converted { inner, converter, ready } => {
                while ready[0].len() < wanted
                    && let Some(running) = converter
                {
                    let mut piece = vec![Vec::new(); self.channels];
                    let frames = inner.read(&mut piece, STEP_FRAMES)?;
                    running.push(&piece, ready);
                    if frames < STEP_FRAMES {
                        running.finish(ready);
                        *converter = None;
                    }
                }
                let frames = wanted.min(ready[0].len());
                into.iter_mut().zip(ready).for_each(|(to, ready)| to.extend(ready.drain(..frames)));
                Ok(frames)
            }
        }
    }

    /// Some only arise at the end of the file.
    pub(super) fn warnings(&self) -> Vec<String> {
        match &self.source {
            Source::File(reader) => reader.warnings(),
            Source::Samples { .. } => Vec::new(),
            Source::Repeated(inner, _) | Source::Converted { inner, .. } => inner.warnings(),
        }
    }
}

/// The chain would put silence in their place.
fn is_too_loud(samples: &[f32]) -> bool {
    vectorized(
        #[inline(always)]
        |_| samples.iter().map(|sample| sample.abs().to_bits()).fold(0, u32::max),
    ) > LOUDEST.to_bits()
}
