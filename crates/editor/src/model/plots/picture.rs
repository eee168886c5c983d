//! The analysis behind the plots. A picture reuses whatever the one before still has right.
//!
//! The response as it is heard comes from the cache that the reverb's worker fills, so it is shaped
//! only once.

use std::sync::Arc;

use overhall_reverb::analysis::{self, Axis, Decay};
use overhall_reverb::dsp::energy;
use overhall_reverb::memory::{self, OutOfMemory};
use overhall_reverb::response::Slots;
use overhall_reverb::settings::{Combine, Group, Setting, Settings};
use overhall_reverb::shape::{self, Findings, Format, Path, ShapeError, Shaped};

use super::routing::Routing;
use crate::model::jobs::Cancelled;
use crate::panic::Panic;

pub const FREQUENCIES: Axis = Axis { low_hz: 20.0, high_hz: 20_000.0, points: 240 };
/// Fine enough for the envelope to be zoomed until single frames take over.
const FRAMES_PER_LEVEL: usize = 16;
const FEWEST_LEVELS: usize = 900;
const SPECTROGRAM_COLUMNS: usize = 480;
/// Of more paths than this, only the strongest are transformed.
const MOST_PATHS: usize = 24;
/// Sides that are nowhere further apart than this are drawn as one.
const SAME_DB: f32 = 0.2;

#[derive(Debug, thiserror::Error)]
pub enum PictureError {
    #[error(transparent)]
    Shape(#[from] ShapeError),
    #[error("The response cannot be drawn: {0}")]
    Memory(#[from] OutOfMemory),
    #[error("The response cannot be drawn: {0}")]
    Panic(#[from] Panic),
}

/// What a picture needs besides its envelopes.
#[derive(Clone, Copy, PartialEq)]
pub enum DetailKind {
    None,
    Frames,
    Spectrogram,
    Spectrum,
}

#[derive(Clone)]
pub struct Subject {
    pub slots: Slots,
    pub settings: Settings,
    pub format: Format,
    pub detail: DetailKind,
}

impl Subject {
    pub fn has_same_input(&self, other: &Self) -> bool {
        self.slots.is(&other.slots) && self.format == other.format
    }
}

/// A response under one set of settings.
pub struct Trace {
    settings: Settings,
    pub seconds: f32,
    pub envelope_db: Vec<f32>,
    pub peak_db: f32,
}

/// One path of a response.
pub struct Waveform {
    pub taps: Vec<f32>,
    pub loudest_s: f32,
}

/// Gains around each of [`FREQUENCIES`].
pub struct Spectrum {
    pub mean_db: Vec<f32>,
    pub peak_db: Vec<f32>,
    /// Whether Width acts on it.
    pub has_width: bool,
    /// The means of A and of B, if both are heard.
    pub pair_db: Option<[Vec<f32>; 2]>,
    /// The means of the left and of the right speakers, if they differ.
    pub sides_db: Option<[Vec<f32>; 2]>,
}

pub enum Detail {
    None,
    /// A and B, on the clock and at the level of what is heard.
    Pair([Waveform; 2]),
    /// Columns of levels in dB, each of which runs along [`FREQUENCIES`].
    Spectrogram(Arc<Vec<Vec<f32>>>),
    Spectrum(Spectrum),
}

pub struct Picture {
    pub subject: Subject,
    /// This also keeps the taps in the cache, for a worker that comes to these settings later.
    heard: Arc<Shaped>,
    /// With the Shape and Room groups at their defaults, but trimmed like the others.
    pub original: Arc<Trace>,
    /// Before Start, Hold, Length, Attack and Reverse: what the handles move along.
    pub whole: Arc<Trace>,
    pub shaped: Arc<Trace>,
    pub shaped_reverberation_s: Option<f64>,
    /// Of [`Self::taps`].
    pub loudest_s: f32,
    pub findings: Findings,
    pub routing: Routing,
    pub detail: Detail,
}

impl Picture {
    /// `None` if it was cancelled. `earlier` must have the same input.
    pub fn make(
        subject: Subject,
        earlier: Option<&Self>,
        stop: Cancelled,
    ) -> Result<Option<Self>, PictureError> {
        let Subject { slots, settings, format, .. } = &subject;
        let shape =
            |settings: &Settings| overhall_instance::shared_shape(slots, settings, *format, stop);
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
            Ok::<_, PictureError>(found)
        };
        use Setting::{Attack, Hold, Length, LengthTime, Reverse, Start, Trim};
        let original =
            without(|&it| matches!(it.spec().group, Group::Shape | Group::Room) && it != Trim)?;
        let whole = without(|setting| {
            matches!(setting, Start | Attack | Hold | Length | LengthTime | Reverse)
        })?;
        let findings = match earlier.filter(|it| it.settings().same_shape(settings)) {
            Some(earlier) => Some(earlier.findings.clone()),
            None => Findings::of(&heard, slots, settings, stop)?,
        };
        let (Some(original), Some(whole), Some(findings)) = (original, whole, findings) else {
            return Ok(None);
        };

        let _memory = memory::reserve(analysis_bytes(&heard))?;
        let shaped_reverberation_s = (!settings.is_on(Reverse) && !settings.is_on(Hold))
            .then(|| Decay::new(&strongest_taps(&heard), format.rate).figures().reverberation_s())
            .flatten();
        let (loudest_s, detail) = (loudest_s(&heard), detail(&subject, &heard, stop)?);
        let picture = Self {
            routing: Routing::of(&heard),
            subject,
            heard,
            original,
            whole,
            shaped,
            shaped_reverberation_s,
            loudest_s,
            findings,
            detail,
        };
        Ok((!stop()).then_some(picture))
    }

    pub fn settings(&self) -> &Settings {
        &self.subject.settings
    }

    pub fn rate(&self) -> f32 {
        self.subject.format.rate as f32
    }

    /// The first path of what is heard.
    pub fn taps(&self) -> &[f32] {
        first_path(&self.heard)
    }

    pub fn pair(&self) -> Option<&[Waveform; 2]> {
        if let Detail::Pair(pair) = &self.detail { Some(pair) } else { None }
    }
}

fn detail(subject: &Subject, heard: &Shaped, stop: Cancelled) -> Result<Detail, PictureError> {
    let rate = subject.format.rate;
    // Silent paths are left out, so the mean over the others is brought to the same count.
    let mean_db = |shaped: &Shaped| {
        let paths = strongest_taps(shaped);
        let offset_db =
            10.0 * (paths.len() as f32 / heard.paths.len().min(MOST_PATHS) as f32).log10();
        let levels_db = analysis::frequency_response_db(&paths, rate, FREQUENCIES);
        levels_db.into_iter().map(|level_db| level_db + offset_db).collect()
    };
    Ok(match subject.detail {
        _ if stop() => Detail::None,
        DetailKind::None => Detail::None,
        DetailKind::Frames => {
            apart(subject, heard, stop)?.map_or(Detail::None, |pair| {
                Detail::Pair(pair.map(|it| Waveform {
                    loudest_s: loudest_s(&it),
                    taps: first_path(&it).to_vec(),
                }))
            })
        }
        DetailKind::Spectrogram => {
            let columns = analysis::spectrogram_db(
                &strongest_taps(heard),
                rate,
                SPECTROGRAM_COLUMNS,
                FREQUENCIES,
            );
            Detail::Spectrogram(Arc::new(columns))
        }
        DetailKind::Spectrum => Detail::Spectrum(Spectrum {
            mean_db: mean_db(heard),
            peak_db: analysis::peak_response_db(&strongest_outputs(heard), rate, FREQUENCIES),
            has_width: Setting::Width.acts_on(heard.format) && !heard.is_crossover,
            pair_db: apart(subject, heard, stop)?.map(|pair| pair.each_ref().map(mean_db)),
            sides_db: sides_db(heard),
        }),
    })
}

fn sides_db(heard: &Shaped) -> Option<[Vec<f32>; 2]> {
    let (speakers, strongest) = (heard.format.output.speakers(), strongest_paths(heard));
    let taps_of = |side| {
        let is_there = |it: &&&Path| speakers.get(it.output).is_some_and(|it| it.side() == side);
        Vec::from_iter(strongest.iter().filter(is_there).map(|path| path.taps.as_slice()))
    };
    let (left, right) = (taps_of(1.0), taps_of(-1.0));
    if left.is_empty() || right.is_empty() || left == right {
        return None;
    }
    // A side with more paths is that much louder.
    let usual_paths = (left.len() + right.len()) as f32 / 2.0;
    let [left, right] = [left, right].map(|taps| {
        let offset_db = 10.0 * (taps.len() as f32 / usual_paths).log10();
        let levels_db = analysis::frequency_response_db(&taps, heard.format.rate, FREQUENCIES);
        Vec::from_iter(levels_db.into_iter().map(|level_db| level_db + offset_db))
    });
    let differs = left.iter().zip(&right).any(|(left, right)| (left - right).abs() > SAME_DB);
    differs.then_some([left, right])
}

/// A and B, with the gain that they are given after they have been combined.
fn apart(
    subject: &Subject,
    heard: &Shaped,
    stop: Cancelled,
) -> Result<Option<[Shaped; 2]>, PictureError> {
    let Subject { slots, settings, format, .. } = subject;
    if slots.b.is_none() {
        return Ok(None);
    }
    let Some(mut pair) = shape::shape_apart(slots, settings, *format, stop)? else {
        return Ok(None);
    };
    let [a, b] = &pair;
    let before = match settings.combine() {
        Combine::Blend => (overlap(a, a) + 2.0 * overlap(a, b) + overlap(b, b)).sqrt(),
        Combine::Morph => overlap(a, a).sqrt() + overlap(b, b).sqrt(),
        Combine::Series => return Ok(Some(pair)),
    };
    let gain = Some((overlap(heard, heard).sqrt() / before) as f32).filter(|gain| gain.is_normal());
    let paths = pair.iter_mut().flat_map(|shaped| &mut shaped.paths);
    paths.flat_map(|path| &mut path.taps).for_each(|tap| *tap *= gain.unwrap_or(1.0));
    Ok(Some(pair))
}

/// The sum of the products of their taps, path by path. That of a response with itself is its energy.
fn overlap(one: &Shaped, other: &Shaped) -> f64 {
    let pairs = one.paths.iter().flat_map(|one| other.paths.iter().map(move |other| (one, other)));
    pairs
        .filter(|(one, other)| (one.input, one.output) == (other.input, other.output))
        .flat_map(|(one, other)| one.taps.iter().zip(&other.taps))
        .map(|(&one, &other)| f64::from(one) * f64::from(other))
        .sum()
}

/// A filtered copy of the taps, and for the spectrum a transform, whose size has a limit.
fn analysis_bytes(shaped: &Shaped) -> u64 {
    (4 * shaped.paths.len().min(MOST_PATHS) * shaped.frames + 64 * shaped.frames.min(1 << 21))
        as u64
}

fn taps(shaped: &Shaped) -> Vec<&[f32]> {
    shaped.paths.iter().map(|path| path.taps.as_slice()).collect()
}

fn strongest_paths(shaped: &Shaped) -> Vec<&Path> {
    let mut paths = Vec::from_iter(&shaped.paths);
    if paths.len() > MOST_PATHS {
        // Numbers that are not negative sort like their bits.
        paths.sort_by_cached_key(|path| std::cmp::Reverse(energy(&path.taps).to_bits()));
        paths.truncate(MOST_PATHS);
    }
    paths
}

fn strongest_taps(shaped: &Shaped) -> Vec<&[f32]> {
    strongest_paths(shaped).into_iter().map(|path| path.taps.as_slice()).collect()
}

/// All paths into each output that one of the strongest leads to.
fn strongest_outputs(shaped: &Shaped) -> Vec<Vec<&[f32]>> {
    let strongest = strongest_paths(shaped);
    let outputs = (0..shaped.format.outputs())
        .filter(|&output| strongest.iter().any(|path| path.output == output));
    let into = |output| shaped.paths.iter().filter(move |path| path.output == output);
    outputs.map(|output| into(output).map(|path| path.taps.as_slice()).collect()).collect()
}

fn first_path(shaped: &Shaped) -> &[f32] {
    shaped.paths.first().map_or(&[], |path| &path.taps)
}

fn loudest_s(shaped: &Shaped) -> f32 {
    let taps = first_path(shaped).iter().enumerate();
    let loudest = taps.max_by(|(_, one), (_, other)| one.abs().total_cmp(&other.abs()));
    (loudest.map_or(0, |(frame, _)| frame) as f64 / shaped.format.rate) as f32
}

fn trace(settings: &Settings, shaped: &Shaped) -> Arc<Trace> {
    let levels = (shaped.frames / FRAMES_PER_LEVEL).max(FEWEST_LEVELS).min(shaped.frames);
    let envelope_db = analysis::envelope_db(&taps(shaped), levels);
    let peak_db = envelope_db.iter().copied().fold(f32::MIN, f32::max);
    let seconds = (shaped.frames as f64 / shaped.format.rate) as f32;
    Arc::new(Trace { settings: *settings, seconds, envelope_db, peak_db })
}
