//! One input's render, from its start to a file or any other taker.

use overhall_audio_file::{Bits, Labels, Report, Spec, Writer};
use overhall_reverb::Controls;
use overhall_reverb::bus::Bus;
use overhall_reverb::dsp::rate::Converter;

use super::loudness::Meter;
use super::relay::{self, Feed};
use super::{Input, Prepared, RenderError, Span};

pub struct Render {
    pub(super) feed: Feed,
    pub(super) input_bus: Bus,
    pub(super) prepared: Prepared,
    pub(super) controls: Controls,
    pub(super) span: Span,
    /// The output's.
    pub(super) rate: u32,
    pub(super) labels: Labels,
    pub(super) note: Option<String>,
}

/// What is done about a file's level.
#[derive(Clone, Copy, Default)]
pub struct Level {
    /// It is made as loud as its input.
    pub matches_input: bool,
    /// Integers clip, instead of being turned down.
    pub clips: bool,
}

pub struct Written {
    pub report: Report,
    /// About the input. Each names it.
    pub warnings: Vec<String>,
}

impl Render {
    /// Gives Duck a sidechain, which starts with the input and is silent after its own end.
    #[must_use]
    pub fn keyed(mut self, key: Input) -> Self {
        self.feed.key = Some(key.at_rate(self.feed.input.rate));
        self
    }

    /// Converts the output, and its places in time.
    #[must_use]
    pub fn at_rate(self, rate: u32) -> Self {
        let ratio = f64::from(rate) / f64::from(self.rate);
        let cues = self.labels.cues.moved(|frame| (frame as f64 * ratio).round() as u64);
        let broadcast = self.labels.broadcast.at_rate(self.rate, rate);
        Self { rate, labels: Labels { cues, broadcast, ..self.labels }, ..self }
    }

    pub fn rate(&self) -> u32 {
        self.rate
    }

    pub fn channels(&self) -> usize {
        self.prepared.outline.format.outputs()
    }

    pub fn spec(&self, bits: Bits) -> Spec {
        Spec { rate: self.rate, channels: self.channels(), bits }
    }

    pub fn labels(&self) -> &Labels {
        &self.labels
    }

    /// What was decided about the input's channels, where that changes the sound.
    pub fn note(&self) -> Option<&str> {
        self.note.as_deref()
    }

    /// The output's length, if the input is as long as it claims.
    pub fn expected_frames(&self) -> Option<u64> {
        let Self { feed: Feed { input, .. }, span, .. } = self;
        let frames = input.frames?.0.saturating_add((span.tail - span.skipped) as u64);
        Some((frames as f64 * f64::from(self.rate) / f64::from(input.rate)).ceil() as u64)
    }

    /// The same, where it is certain.
    pub fn exact_frames(&self) -> Option<u64> {
        self.expected_frames().filter(|_| matches!(self.feed.input.frames, Some((_, true))))
    }

    /// Gives `take` the whole output, a stretch at a time. Returns warnings about the input.
    pub fn run<E: From<RenderError>>(
        self,
        take: impl FnMut(&[&[f32]]) -> Result<(), E>,
    ) -> Result<Vec<String>, E> {
        Ok(warnings(&self.convert(take)?))
    }

    /// `writer` must have its [`spec`](Self::spec). `on_progress` is told of each stretch's frames.
    pub fn write(
        mut self,
        mut writer: Writer,
        level: Level,
        mut on_progress: impl FnMut(usize),
    ) -> Result<Written, RenderError> {
        let mut meter = None;
        if level.matches_input {
            let labelled = self.labels.mask.and_then(|mask| Bus::from_mask(mask, self.channels()));
            let bus = match self.prepared.outline.format.output {
                Bus::Plain(lanes) if lanes == self.input_bus.channels() => self.input_bus,
                output => labelled.unwrap_or(output),
            };
            self.feed.meter = Some(Meter::new(self.feed.input.rate, self.input_bus));
            meter = Some(Meter::new(self.rate, bus));
            writer.hold();
        }
        if level.clips {
            writer.keep_level();
        }
        let feed = self.convert::<RenderError>(|stretch| {
            meter.iter_mut().for_each(|meter| meter.push(stretch));
            on_progress(stretch[0].len());
            Ok(writer.write(stretch)?)
        })?;

        let mut warnings = warnings(&feed);
        let gain = meter.zip(feed.meter).map_or(Some(1.0), |(out, own)| out.gain_to_match(own));
        if gain.is_none() {
            let name = &feed.input.name;
            warnings.push(format!("{name}: too faint to measure, so the level is not matched"));
        }
        Ok(Written { report: writer.finish_at(gain.unwrap_or(1.0) as f32)?, warnings })
    }

    fn convert<E: From<RenderError>>(
        self,
        mut take: impl FnMut(&[&[f32]]) -> Result<(), E>,
    ) -> Result<Feed, E> {
        let (channels, from) = (self.channels(), self.feed.input.rate);
        let Self { feed, prepared, controls, span, rate, .. } = self;
        if rate == from {
            return relay::run(&prepared, &controls, feed, span, take);
        }
        let mut converter = Converter::new(channels, from.into(), rate.into());
        let mut converted = vec![Vec::new(); channels];
        let mut hand_on = |converted: &mut [Vec<f32>]| {
            take(&Vec::from_iter(converted.iter().map(Vec::as_slice)))?;
            converted.iter_mut().for_each(Vec::clear);
            Ok::<(), E>(())
        };
        // Going up in rate makes a stretch longer, so it goes in pieces.
        let piece = (PIECE_FRAMES * from as usize / rate as usize).max(1);
        let feed = relay::run(&prepared, &controls, feed, span, |stretch| {
            (0..stretch[0].len()).step_by(piece).try_for_each(|start| {
                let parts = stretch.iter().map(|it| &it[start..it.len().min(start + piece)]);
                converter.push(&Vec::from_iter(parts), &mut converted);
                hand_on(&mut converted)
            })
        })?;
        converter.finish(&mut converted);
        hand_on(&mut converted).map(|()| feed)
    }
}

/// The most frames that are converted at a time.
const PIECE_FRAMES: usize = 1 << 15;

fn warnings(Feed { input, key, .. }: &Feed) -> Vec<String> {
    std::iter::once(input).chain(key).flat_map(Input::warnings).collect()
}
