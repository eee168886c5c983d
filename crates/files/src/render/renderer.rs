//! One sound for many inputs. Its response is prepared once for each rate and bus that they have.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, OnceLock};

use overhall_reverb::bus::Bus;
use overhall_reverb::response::Slots;
use overhall_reverb::settings::{Setting, Settings};
use overhall_reverb::shape::{self, Advice, Findings, ShapeError, Shaped};
use overhall_reverb::{Controls, lock};

use super::channels::Passage;
use super::relay::Feed;
use super::{Buses, Input, Pace, Prepared, Render, RenderError, Span};

#[derive(Clone, Copy, Default)]
pub struct Options {
    pub buses: Buses,
    pub pace: Pace,
    /// The block of a uniform convolver, which must be one that the engine takes.
    pub partition: Option<usize>,
    /// The output is as long as the input.
    pub no_tail: bool,
    /// Align's delay is taken off the start, as a host would.
    pub compensate: bool,
}

type Entry = Arc<OnceLock<Result<Prepared, ShapeError>>>;

pub struct Renderer {
    slots: Slots,
    controls: Controls,
    options: Options,
    /// What has been found worth telling the user, until it is taken.
    advice: Mutex<Option<Vec<Advice>>>,
    entries: Mutex<HashMap<(u32, Bus), Entry>>,
}

impl Renderer {
    pub fn new(slots: Slots, controls: Controls, options: Options) -> Self {
        Self { slots, controls, options, advice: Mutex::default(), entries: Mutex::default() }
    }

    pub fn slots(&self) -> &Slots {
        &self.slots
    }

    /// It is given once, for the first response that was prepared.
    pub fn take_advice(&self) -> Vec<Advice> {
        lock(&self.advice).as_mut().map(std::mem::take).unwrap_or_default()
    }

    /// Settles the input's way, at its own rate. None of its audio is read yet.
    pub fn start(&self, input: Input) -> Result<Render, RenderError> {
        let Self { slots, controls, options, .. } = self;
        let bus = options.buses.of_input(&input)?;
        let prepared = (self.prepared(input.rate, bus)).map_err(|cause| RenderError::Shape {
            name: input.name.clone(),
            cause: cause.into(),
        })?;
        let format = prepared.outline.format;
        let passage = Passage::new(&input, options.buses, bus, format, slots, &controls.settings);

        let is_aligned = controls.settings.is_on(Setting::Align);
        let latency = if is_aligned { prepared.outline.dry.delay } else { 0 };
        let skipped = if options.compensate { latency } else { 0 };
        let tail = if options.no_tail { 0 } else { Span::whole(&prepared, controls).tail };
        let mut labels = passage.output_labels();
        labels.cues = input.labels.cues.clone().moved(|frame| frame + (latency - skipped) as u64);
        let (note, converts_fuma) = (passage.note(), passage.converts_fuma());
        Ok(Render {
            rate: input.rate,
            feed: Feed { input, key: None, converts_fuma, meter: None },
            input_bus: bus,
            prepared,
            controls: *controls,
            span: Span { skipped, tail: tail.max(skipped) },
            labels,
            note,
        })
    }

    /// The first to ask prepares it. Only those who ask for the same one wait for that.
    fn prepared(&self, rate: u32, input: Bus) -> Result<Prepared, ShapeError> {
        let (Self { slots, options, .. }, settings) = (self, &self.controls.shaping());
        let entry = Arc::clone(lock(&self.entries).entry((rate, input)).or_default());
        let prepare = || {
            let format = options.buses.format(slots, settings, rate.into(), input)?;
            let shaped = shape::shape(slots, settings, format)?;
            let transform = || Prepared::new(&shaped, options.pace, options.partition);
            (rayon::join(transform, || self.advise(&shaped)).0)
                .map_err(|cause| ShapeError::Memory { name: slots.names(), cause })
        };
        entry.get_or_init(prepare).clone()
    }

    fn advise(&self, shaped: &Shaped) {
        let (slots, settings) = (&self.slots, &self.controls.shaping());
        if lock(&self.advice).is_some() {
            return;
        }
        // All wet, a single built-in space in its own shape can go wrong only by its level.
        let is_plain = slots.a.space.is_some()
            && slots.b.is_none()
            && settings.same_shape(&Settings::default());
        if !is_plain || settings.get(Setting::Mix) < 100.0 || shaped.too_loud().is_some() {
            let findings = Findings::of(shaped, slots, settings, &|| false).ok().flatten();
            lock(&self.advice).get_or_insert(findings.map_or(Vec::new(), |it| it.advice(settings)));
        }
    }
}
