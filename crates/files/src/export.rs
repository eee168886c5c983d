//! A whole sound as one impulse response, for another convolver or a pedal.
//!
//! A click is rendered from each input, so all that is linear and constant is in it: shaping, both
//! slots, Pre-delay, filters, Width, Mix and level. The ways that this finds are then laid out as
//! the simplest kind of file that holds them, with the labels by which it loads as that again.

use std::path::Path;

use overhall_audio_file::{Bits, Labels, write_labelled};
use overhall_reverb::bus::{Bus, Speaker};
use overhall_reverb::dsp::energy;
use overhall_reverb::dsp::window::rise;
use overhall_reverb::response::{MAX_SAMPLES, MAX_SECONDS, Reading, Slots, USUAL_RATE};
use overhall_reverb::settings::{self, Setting, Settings};
use overhall_reverb::shape::{self, Format, HESUVI, ShapeError};
use overhall_reverb::{Controls, analysis, memory};

use crate::load;
use crate::render::{Buses, Input, Pace, Prepared, RenderError, Span, collect, labels_of};

/// What a user may ask for.
pub const MAX_FRAMES: u32 = 1 << 25;
pub const PEAKS_DB: (f64, f64) = (-60.0, 0.0);

/// These change with time or with the signal.
const CANNOT_BE_HELD: [Setting; 3] = [Setting::Duck, Setting::Motion, Setting::Freeze];
/// Over the ways from every input to every output.
const MAX_EXPORTED_SAMPLES: usize = 1 << 27;
/// The share of a response that fades out, when it is cut.
const FADE_SHARE: f64 = 0.25;
/// Ways that differ by less than this share of the energy differ only by rounding.
const NEGLIGIBLE: f64 = 1e-12;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Options {
    /// By default the response's own, so that nothing of it is lost.
    pub buses: Buses,
    /// What a mono track would hear, whatever the buses.
    pub mono: bool,
    /// By default that of response A.
    pub rate: Option<u32>,
    /// By default the most that the file can hold.
    pub bits: Option<Bits>,
    /// The response is cut to this length with a fade, or padded with silence.
    pub frames: Option<usize>,
    /// The level of the largest sample, in dBFS. By default the sound keeps its own.
    pub peak_db: Option<f64>,
}

#[derive(Debug, thiserror::Error)]
pub enum ExportError {
    #[error("{name}: would have {samples} samples; the limit is 2^27. Make it shorter")]
    TooLarge { name: String, samples: usize },
    #[error("{0}: would be silent; make it longer, or take Pre-delay off")]
    Silent(String),
    #[error("{0}: FLAC has no place for a matrix's number of inputs; use .wav")]
    MatrixInFlac(String),
    #[error(transparent)]
    Shape(#[from] ShapeError),
    #[error(transparent)]
    Render(#[from] RenderError),
    #[error(transparent)]
    File(#[from] overhall_audio_file::Error),
}

pub struct Exported {
    /// What the file is, as in "true stereo, 2048 frames at 48000 Hz".
    pub summary: String,
    /// How it differs from the sound.
    pub warnings: Vec<String>,
}

/// The taps from each input to each output.
type Ways = Vec<Vec<Vec<f32>>>;
/// What kind of file it is, its channels, and its labels.
type Layout = (Reading, Vec<Vec<f32>>, Labels);

/// Those of the sound's controls that are in use, but that no response can hold.
pub fn left_out(settings: &Settings) -> Option<String> {
    let used = CANNOT_BE_HELD.iter().filter(|&&it| !settings.is_default(it));
    let names = Vec::from_iter(used.map(|it| it.spec().name)).join(" or ");
    (!names.is_empty()).then(|| format!("a response cannot hold {names}"))
}

/// Played with Normalize off and at Mix 100, on the same buses, the file is the sound.
pub fn export(
    slots: &Slots,
    controls: &Controls,
    options: &Options,
    path: &Path,
) -> Result<Exported, ExportError> {
    let name = path.display().to_string();
    let steady = |settings: Settings, it: Setting| settings.with(it, it.spec().default);
    let settings = CANNOT_BE_HELD.into_iter().fold(controls.settings, steady);
    let slots = &slots.safe_with_a_crossover(settings.combine());
    let readings = Vec::from_iter(slots.responses().map(|it| it.read(settings.layout()).0));
    let rate = options.rate.unwrap_or(slots.a.rate.unwrap_or(USUAL_RATE).round() as u32);
    let format = format(slots, &settings, &readings, options, rate.into())?;
    let steady = Controls { settings, bypass: false, ..*controls };
    let mut ways = measure(slots, &steady, format, options.frames, &name)?;

    let peak = ways.iter().map(|row| analysis::peak(row)).fold(0.0, f32::max);
    if peak == 0.0 {
        return Err(ExportError::Silent(name));
    }
    if let Some(db) = options.peak_db {
        let gain = 10f64.powf(db / 20.0) / f64::from(peak);
        ways.iter_mut().flatten().flatten().for_each(|tap| *tap = (f64::from(*tap) * gain) as f32);
    }
    let (frames, is_flac) = (ways[0][0].len(), Bits::best_for(path) != Bits::Float32);
    let bits = options.bits.unwrap_or(Bits::best_for(path));
    let write = |(kind, channels, labels): Layout| {
        let samples = channels.len() * channels[0].len();
        write_labelled(path, rate, &channels, bits, &labels).map(|report| (kind, report, samples))
    };
    let mut written = match lay_out(&ways, format, &readings) {
        Some(layout) => write(layout)?,
        None if is_flac => return Err(ExportError::MatrixInFlac(name)),
        None => write(pack(&ways, format))?,
    };
    // No label says all: a name or the sound itself can make the loader take it for something else.
    let is_wide = format.inputs().max(format.outputs()) > 2 && path.is_file();
    let loaded = || load::load(path).ok().map(|it| it.response.read(settings::Layout::Auto).0);
    let mut mistaken = None;
    if is_wide && !matches!(written.0, Reading::Matrix { .. }) {
        mistaken = loaded().filter(|reading| *reading != written.0);
    }
    if mistaken.take_if(|_| !is_flac).is_some() {
        written = write(pack(&ways, format))?;
    }

    let (kind, report, samples) = written;
    let too_large = (samples > MAX_SAMPLES || frames as f64 > MAX_SECONDS * f64::from(rate))
        .then(|| format!("{name}: is larger than Overhall itself can load"));
    let mistaken = mistaken.map(|it| format!("{name}: loads as {it}; a .wav file avoids that"));
    let left_out = left_out(&controls.settings).map(|it| format!("{name}: {it}"));
    Ok(Exported {
        summary: format!("{kind}, {frames} frames at {rate} Hz"),
        warnings: Vec::from_iter(
            [left_out, mistaken, too_large, report.warning(&name)].into_iter().flatten(),
        ),
    })
}

fn format(
    slots: &Slots,
    settings: &Settings,
    readings: &[Reading],
    Options { buses, mono, .. }: &Options,
    rate: f64,
) -> Result<Format, ShapeError> {
    if *mono {
        return Ok(Format::plain(rate, 1, 1));
    }
    let channels = slots.responses().map(|it| it.channels.len()).max().unwrap_or(0);
    let mut fields = Bus::NAMED.into_iter().filter(|bus| bus.ambisonic_order().is_some());
    let field = fields.clone().find(|bus| bus.channels() >= channels).or(fields.next_back());
    let of_speakers = |speakers: &[Speaker]| {
        let named = Bus::NAMED.into_iter().find(|bus| bus.speakers() == speakers);
        named.unwrap_or(Bus::by_count(speakers.len()))
    };
    // The input, and the output where that input would not choose it.
    let own = |reading: &Reading| match reading {
        Reading::Parallel(..=2) | Reading::TrueStereo => None,
        _ if reading.is_equaliser() => None,
        &Reading::Parallel(lanes) => Some((Bus::plain(lanes), None)),
        &Reading::Matrix { inputs, .. } => Some((Bus::by_count(inputs), None)),
        Reading::Sources { sources, .. } | Reading::Filters(sources) => {
            Some((of_speakers(sources), None))
        }
        Reading::Speakers(_) => {
            Some((Bus::Mono, shape::output_for(slots, settings, Bus::Mono).ok()))
        }
        Reading::Fuma | Reading::Ambix | Reading::N3d => Some((Bus::Mono, field)),
        Reading::AmbisonicEars => field.map(|field| (field, None)),
        Reading::Hesuvi | Reading::Impulcifer | Reading::LeftEar(_) | Reading::Ears(_) => {
            Some((Bus::Surround71, None))
        }
    };
    let (input, output) = match (readings.iter().find_map(own), buses.output) {
        (Some((Bus::Mono, _)), Some(Bus::Stereo)) => (Bus::Stereo, None),
        (Some(own), _) => own,
        (None, Some(output)) if readings.iter().all(Reading::is_equaliser) => (output, None),
        (None, Some(output)) if output != Bus::Stereo => (Bus::Mono, None),
        (None, _) => (Bus::Stereo, None),
    };
    let output = buses.output.or(output.filter(|_| buses.input.is_none()));
    Buses { output, ..*buses }.format(slots, settings, rate, buses.input.unwrap_or(input))
}

fn measure(
    slots: &Slots,
    controls: &Controls,
    format: Format,
    wanted_frames: Option<usize>,
    name: &str,
) -> Result<Ways, ExportError> {
    let no_memory = |cause| ShapeError::Memory { name: name.to_owned(), cause };
    let shaped = shape::shape(slots, &controls.shaping(), format)?;
    let prepared = Prepared::new(&shaped, Pace::Fastest, None).map_err(no_memory)?;
    drop(shaped);
    let whole = Span::whole(&prepared, controls).tail + 1;
    let frames = wanted_frames.unwrap_or(whole).max(1);
    let samples = frames.saturating_mul(format.inputs() * format.outputs());
    if samples > MAX_EXPORTED_SAMPLES {
        return Err(ExportError::TooLarge { name: name.to_owned(), samples });
    }
    let _memory = memory::reserve(8 * samples as u64).map_err(no_memory)?;

    let fade_frames = if frames < whole { FADE_SHARE * frames as f64 } else { 0.0 };
    let from_input = |clicked: usize| {
        let click = (0..format.inputs()).map(|input| vec![f32::from(input == clicked)]).collect();
        let click = Input::of_samples(name, format.rate as u32, click);
        let span = Span { skipped: 0, tail: frames.min(whole) - 1 };
        let mut row = collect(&prepared, controls, click, span)?;
        for taps in &mut row {
            for (left, tap) in (0..fade_frames as u32).zip(taps.iter_mut().rev()) {
                *tap *= rise(f64::from(left) / fade_frames) as f32;
            }
            taps.resize(frames, 0.0);
        }
        Ok(row)
    };
    (0..format.inputs()).map(from_input).collect()
}

/// `None` if only a matrix holds the ways.
fn lay_out(ways: &Ways, format: Format, readings: &[Reading]) -> Option<Layout> {
    let (inputs, outputs) = (format.inputs(), format.outputs());
    let floor = NEGLIGIBLE * ways.iter().flatten().map(|taps| energy(taps)).sum::<f64>();
    let are_alike = |a: &Vec<f32>, b: &Vec<f32>| {
        a.iter().zip(b).map(|(a, b)| f64::from(a - b).powi(2)).sum::<f64>() <= floor
    };
    let mut cells = (0..inputs).flat_map(|from| (0..outputs).map(move |to| (from, to)));
    let is_lanes = inputs == outputs
        && (!format.is_spatial() || format.input == format.output)
        && cells.all(|(from, to)| from == to || energy(&ways[from][to]) <= floor);
    let is_matrix = readings.iter().any(|it| matches!(it, Reading::Matrix { .. }));
    let of_speaker = |speaker| format.input.channel_of(speaker).map(|input| &ways[input]);
    // HeSuVi has no LFE: it is heard from the centre.
    let is_hesuvi = (format.input, format.output) == (Bus::Surround71, Bus::Stereo)
        && of_speaker(Speaker::Lfe).zip(of_speaker(Speaker::Centre)).is_some_and(
            |(lfe, centre)| lfe.iter().zip(centre).all(|(lfe, centre)| are_alike(lfe, centre)),
        );

    let (plain, speakers) = (Labels::default(), format.output.speakers().to_vec());
    let lanes = || Vec::from_iter((0..outputs).map(|lane| ways[lane][lane].clone()));
    Some(match (inputs, outputs) {
        (1, 1) => (Reading::Parallel(1), ways.concat(), plain),
        _ if is_matrix => return None,
        (2, 2) if is_lanes && are_alike(&ways[0][0], &ways[1][1]) => {
            (Reading::Parallel(1), vec![ways[0][0].clone()], plain)
        }
        _ if is_lanes && !format.is_spatial() => (Reading::Parallel(outputs), lanes(), plain),
        _ if is_lanes && !speakers.is_empty() => {
            (Reading::Filters(speakers), lanes(), labels_of(format.output))
        }
        (2, 2) => (Reading::TrueStereo, ways.concat(), Labels { true_stereo: true, ..plain }),
        (1, _) => {
            let kind = match format.output {
                bus if bus.ambisonic_order().is_some() => Reading::Ambix,
                bus if bus.is_spatial() => Reading::Speakers(speakers),
                _ => Reading::Parallel(outputs),
            };
            (kind, ways.concat(), labels_of(format.output))
        }
        _ if is_hesuvi => {
            let mut channels = vec![Vec::new(); 2 * HESUVI.len()];
            for (speaker, places) in HESUVI {
                let ears = of_speaker(speaker).into_iter().flatten();
                places.into_iter().zip(ears).for_each(|(at, taps)| channels[at].clone_from(taps));
            }
            (Reading::Hesuvi, channels, Labels { hesuvi: true, ..plain })
        }
        _ => return None,
    })
}

/// Each output's channel holds its inputs one after another.
fn pack(ways: &Ways, format: Format) -> Layout {
    let (inputs, outputs) = (format.inputs(), format.outputs());
    let mut channels = Vec::new();
    channels.resize_with(outputs, || Vec::with_capacity(inputs * ways[0][0].len()));
    for row in ways {
        channels.iter_mut().zip(row).for_each(|(channel, taps)| channel.extend(taps));
    }
    let labels = Labels { keywords: Some(inputs.to_string()), ..labels_of(format.output) };
    (Reading::Matrix { inputs, outputs, cells: Vec::new() }, channels, labels)
}
