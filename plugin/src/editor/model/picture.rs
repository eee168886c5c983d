//! The analysis behind the plots. One picture is made at a time, always of the newest settings,
//! and it reuses whatever the one before still has right.

use std::sync::Arc;

use egui::ColorImage;
use overhall_reverb::analysis::{self, Axis, Decay};
use overhall_reverb::response::Slots;
use overhall_reverb::settings::{Group, Setting, Settings};
use overhall_reverb::shape::{self, Format, Shaped};

use super::lane::Cancelled;
use super::{Lane, View};
use crate::editor::plots::heat_map;
use crate::shared::same_slots;

/// What is shown until audio has run.
pub const USUAL_FORMAT: Format = Format { rate: 48_000.0, inputs: 2, outputs: 2 };
pub const FREQUENCIES: Axis = Axis { low_hz: 20.0, high_hz: 20_000.0, points: 240 };
const ENVELOPE_POINTS: usize = 900;
const SPECTROGRAM_COLUMNS: usize = 480;

#[derive(Clone)]
struct Subject {
    slots: Slots,
    settings: Settings,
    format: Format,
    view: View,
}

impl Subject {
    fn has_same_source(&self, other: &Self) -> bool {
        same_slots(&self.slots, &other.slots) && self.format == other.format
    }
}

/// A response under one set of settings.
pub struct Trace {
    settings: Settings,
    pub seconds: f32,
    pub envelope_db: Vec<f32>,
}

/// What only one of the views needs.
pub enum Detail {
    None,
    Spectrogram(Arc<ColorImage>),
    /// The mean and the highest gain around each of [`FREQUENCIES`].
    Spectrum {
        mean_db: Vec<f32>,
        peak_db: Vec<f32>,
    },
}

pub struct Picture {
    subject: Subject,
    /// With the whole Shape group at its defaults.
    pub original: Arc<Trace>,
    /// Before Start, Length, Attack and Reverse: what the handles move along.
    pub whole: Arc<Trace>,
    pub shaped: Arc<Trace>,
    pub shaped_reverberation_s: Option<f64>,
    pub detail: Detail,
}

impl Picture {
    pub fn settings(&self) -> &Settings {
        &self.subject.settings
    }
}

pub struct Pictures {
    lane: Lane<Result<Picture, String>>,
    asked: Option<Subject>,
    latest: Option<Result<Arc<Picture>, String>>,
}

impl Default for Pictures {
    fn default() -> Self {
        Self { lane: Lane::new("analysis"), asked: None, latest: None }
    }
}

impl Pictures {
    pub fn latest(&self) -> Option<Arc<Picture>> {
        self.latest.as_ref()?.as_ref().ok().cloned()
    }

    pub fn error(&self) -> Option<String> {
        self.latest.as_ref()?.as_ref().err().cloned()
    }

    pub fn is_busy(&self) -> bool {
        self.lane.is_busy()
    }

    /// True if a picture has arrived.
    pub fn poll(
        &mut self,
        slots: &Slots,
        settings: &Settings,
        format: Option<Format>,
        view: View,
    ) -> bool {
        let arrived = self.lane.finished().pop().map(|result| result.flatten().map(Arc::new));
        let changed = arrived.is_some();
        self.latest = arrived.or(self.latest.take());

        let format = format.unwrap_or(USUAL_FORMAT);
        let subject = Subject { slots: slots.clone(), settings: *settings, format, view };
        // A knob that keeps turning must not keep cancelling, or nothing would ever be shown.
        let is_due = self.asked.as_ref().is_none_or(|asked| {
            let is_outdated = asked.view != view || !asked.settings.same_shape(settings);
            !asked.has_same_source(&subject) || is_outdated && !self.lane.is_busy()
        });
        if is_due {
            self.asked = Some(subject.clone());
            let earlier = self.latest().filter(|it| it.subject.has_same_source(&subject));
            self.lane.replace(move |stop| make(subject, earlier.as_deref(), stop).transpose());
        }
        changed
    }
}

/// `None` if it was cancelled.
fn make(
    subject: Subject,
    earlier: Option<&Picture>,
    stop: Cancelled,
) -> Result<Option<Picture>, String> {
    let Subject { slots, settings, format, view } = &subject;
    let shape = |settings: &Settings| {
        shape::shape_unless(slots, settings, *format, stop).map_err(|error| error.to_string())
    };
    let Some(heard) = shape(settings)? else { return Ok(None) };
    let shaped = trace(settings, &heard);

    let mut known = vec![Arc::clone(&shaped)];
    known.extend(earlier.iter().flat_map(|it| [&it.original, &it.whole, &it.shaped]).cloned());
    let mut without = |is_reset: fn(&Setting) -> bool| {
        let reset = |settings: Settings, it: Setting| settings.with(it, it.spec().default);
        let settings = Setting::ALL.into_iter().filter(is_reset).fold(*settings, reset);
        let found = match known.iter().find(|trace| trace.settings.same_shape(&settings)) {
            Some(trace) => Some(Arc::clone(trace)),
            None => shape(&settings)?.map(|shaped| trace(&settings, &shaped)),
        };
        known.extend(found.clone());
        Ok::<_, String>(found)
    };
    use Setting::{Attack, Length, Reverse, Start};
    let original = without(|setting| setting.spec().group == Group::Shape)?;
    let whole = without(|setting| matches!(setting, Start | Attack | Length | Reverse))?;
    let (Some(original), Some(whole)) = (original, whole) else { return Ok(None) };

    let (taps, rate) = (taps(&heard), format.rate);
    let shaped_reverberation_s = (!settings.is_on(Reverse))
        .then(|| Decay::new(&taps, rate).figures().reverberation_s())
        .flatten();
    let detail = match view {
        _ if stop() => return Ok(None),
        View::Envelope => Detail::None,
        View::Spectrogram => {
            let columns = analysis::spectrogram_db(&taps, rate, SPECTROGRAM_COLUMNS, FREQUENCIES);
            Detail::Spectrogram(Arc::new(heat_map(&columns)))
        }
        View::Frequency => Detail::Spectrum {
            mean_db: analysis::frequency_response_db(&taps, rate, FREQUENCIES),
            peak_db: analysis::peak_response_db(&taps, rate, FREQUENCIES),
        },
    };
    Ok(Some(Picture { subject, original, whole, shaped, shaped_reverberation_s, detail }))
}

fn taps(shaped: &Shaped) -> Vec<&[f32]> {
    shaped.paths.iter().map(|path| path.taps.as_slice()).collect()
}

fn trace(settings: &Settings, shaped: &Shaped) -> Arc<Trace> {
    let envelope_db = analysis::envelope_db(&taps(shaped), ENVELOPE_POINTS.min(shaped.frames));
    let seconds = (shaped.frames as f64 / shaped.format.rate) as f32;
    Arc::new(Trace { settings: *settings, seconds, envelope_db })
}
