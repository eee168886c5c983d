//! Impulse responses in a SOFA file (AES69), which is HDF5.
//!
//! Only the positions are read whole. The filters are read one source at a time.

use std::fs::File;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use hdf5_reader::storage::FileStorage;
use hdf5_reader::{Dataset, Datatype, Hdf5File, OpenOptions, SliceInfo, SliceInfoElem};

use crate::Error;
use crate::error::{Cause, refuse};

pub(crate) const MAGIC: &[u8] = b"\x89HDF\r\n\x1a\n";
/// The most that one read may take: 2^25 doubles.
const MAX_READ_BYTES: usize = 1 << 28;
/// Measurements times emitters, or times receivers.
const MAX_SOURCES: u64 = 1 << 20;
const MAX_RECEIVERS: u64 = 1024;

/// Forwards, to the left, and up.
pub type Vector = [f64; 3];

pub struct Sofa {
    name: String,
    filters: Dataset,
    /// The axis of `filters` that counts the emitters, if one does.
    emitter_axis: Option<usize>,
    pub rate: f64,
    pub receivers: usize,
    /// The receivers are spherical harmonics, in ACN order.
    pub is_ambisonic: bool,
    /// The receivers have places of their own, as the capsules of an array do.
    pub are_apart: bool,
    /// The length of each filter, without its delay.
    pub frames: u64,
    /// One or more.
    pub sources: Vec<Source>,
    /// By measurement, receiver and emitter, repeated as far as they fall short; or none.
    delays: Vec<f64>,
    delays_by_emitter: usize,
}

#[derive(Clone, Copy)]
pub struct Source {
    /// As the listener sees it.
    pub place: Vector,
    measurement: usize,
    emitter: usize,
}

/// What one receiver hears from a source.
pub struct Filter {
    pub taps: Vec<f32>,
    /// In frames, to be put before the taps.
    pub delay: f64,
}

impl Sofa {
    pub(crate) fn of_file(name: &str, file: File) -> Result<Self, Error> {
        guarded(name, || {
            let storage = Arc::new(FileStorage::from_file(file)?);
            Self::new(name, &Hdf5File::from_storage_with_options(storage, limits())?)
        })
    }

    fn new(name: &str, file: &Hdf5File) -> Result<Self, Cause> {
        let Some(filters) = variable(file, "Data.IR")? else {
            refuse!("is HDF5, but has no impulse responses (SOFA's Data.IR)");
        };
        let listed = variable(file, "EmitterPosition")?.and_then(|it| it.shape().first().copied());
        // The emitters come last since SOFA 2.0, and before the taps until then.
        let (count, receivers, emitters, frames, emitter_axis) = match *filters.shape() {
            [m, r, n] => (m, r, 1, n, None),
            [m, r, n, e] if listed.map_or(e < n, |listed| listed == e) => (m, r, e, n, Some(3)),
            [m, r, e, n] => (m, r, e, n, Some(2)),
            _ => refuse!("is a damaged SOFA file: its Data.IR has an unknown shape"),
        };
        if filters.shape().contains(&0) {
            refuse!("is empty: it has no audio frames");
        }
        if count.saturating_mul(emitters) > MAX_SOURCES || receivers > MAX_RECEIVERS {
            refuse!(
                "has too many sources or receivers; the limits are {MAX_SOURCES} and {MAX_RECEIVERS}"
            );
        }
        if emitters > 1 && kind(file, "EmitterPosition").contains("harmonics") {
            refuse!("has spherical harmonics for emitters; export it as SimpleFreeFieldHRIR");
        }
        let [count, receivers, emitters] = [count, receivers, emitters].map(|it| it as usize);
        let rate = match rows(file, "Data.SamplingRate", 1, count)?[..] {
            [] => refuse!("states no sample rate"),
            [rate, ref rest @ ..] if rest.iter().all(|&other| other == rate) => rate,
            _ => refuse!("has several sample rates"),
        };
        let by_emitter = variable(file, "Data.Delay")?.is_some_and(|it| it.ndim() == 3);
        let delays_by_emitter = if by_emitter { emitters } else { 1 };
        let delays = rows(file, "Data.Delay", receivers * delays_by_emitter, count)?;
        if delays.iter().any(|&delay| delay < 0.0) {
            refuse!("has a negative Data.Delay");
        }
        Ok(Self {
            name: name.to_owned(),
            sources: sources(file, count, emitters)?,
            is_ambisonic: kind(file, "ReceiverPosition").contains("harmonics"),
            are_apart: are_apart(file, receivers, count),
            filters,
            emitter_axis,
            rate,
            receivers,
            frames,
            delays,
            delays_by_emitter,
        })
    }

    pub fn filter(&self, source: Source, receiver: usize) -> Result<Filter, Error> {
        let Source { measurement, emitter, .. } = source;
        let mut selection = SliceInfo::all(self.filters.ndim());
        let axes = [(Some(0), measurement), (Some(1), receiver), (self.emitter_axis, emitter)];
        for (axis, index) in axes.into_iter().filter_map(|(axis, index)| Some((axis?, index))) {
            selection.selections[axis] = SliceInfoElem::Index(index as u64);
        }
        let taps = guarded(&self.name, || numbers(&self.filters, &selection))?;
        let at = (measurement * self.receivers + receiver) * self.delays_by_emitter
            + emitter % self.delays_by_emitter;
        let delay = self.delays.get(at % self.delays.len().max(1)).copied().unwrap_or(0.0);
        Ok(Filter { taps: taps.into_iter().map(|tap| tap as f32).collect(), delay })
    }
}

/// With no resolver for them, HDF5's links to other files are never followed.
fn limits() -> OpenOptions {
    OpenOptions::default().with_max_read_bytes(MAX_READ_BYTES).with_max_chunk_bytes(MAX_READ_BYTES)
}

fn guarded<T>(name: &str, read: impl FnOnce() -> Result<T, Cause>) -> Result<T, Error> {
    let result = catch_unwind(AssertUnwindSafe(read));
    result
        .unwrap_or_else(|_| Err(Cause::Other("is a damaged SOFA file".into())))
        .map_err(|it| it.of(name))
}

impl From<hdf5_reader::error::Error> for Cause {
    fn from(error: hdf5_reader::error::Error) -> Self {
        Self::Other(format!("is a SOFA file that is damaged or too large ({error})"))
    }
}

fn variable(file: &Hdf5File, name: &str) -> Result<Option<Dataset>, Cause> {
    let (_, datasets) = file.root_group()?.member_names()?;
    Ok(datasets.iter().any(|each| each == name).then(|| file.dataset(name)).transpose()?)
}

fn numbers(dataset: &Dataset, selection: &SliceInfo) -> Result<Vec<f64>, Cause> {
    macro_rules! read {
        ($type:ty) => {
            dataset.read_slice::<$type>(selection)?.iter().map(|&x| x as f64).collect()
        };
    }
    Ok(match dataset.dtype() {
        Datatype::FloatingPoint { size: 4, .. } => read!(f32),
        Datatype::FixedPoint { size: 4, .. } => read!(i32),
        Datatype::FixedPoint { size: 8, .. } => read!(i64),
        _ => dataset.read_slice::<f64>(selection)?.iter().copied().collect(),
    })
}

/// One row of `width` for all measurements, or one for each. Nothing if the file lacks it.
fn rows(file: &Hdf5File, name: &str, width: usize, count: usize) -> Result<Vec<f64>, Cause> {
    let Some(dataset) = variable(file, name)? else { return Ok(Vec::new()) };
    if ![width as u64, (width * count) as u64].contains(&dataset.num_elements()?) {
        refuse!("its {name} does not fit its {count} measurements");
    }
    let values = numbers(&dataset, &SliceInfo::all(dataset.ndim()))?;
    if !values.iter().all(|value| value.is_finite()) {
        refuse!("its {name} holds NaN or infinity");
    }
    Ok(values)
}

fn are_apart(file: &Hdf5File, receivers: usize, count: usize) -> bool {
    let places = rows(file, "ReceiverPosition", 3 * receivers, count).unwrap_or_default();
    let mut each = places.chunks((places.len() / receivers).max(1));
    let first = each.next();
    each.any(|other| Some(other) != first)
}

/// The kind of a position's coordinates, in small letters.
fn kind(file: &Hdf5File, name: &str) -> String {
    let kind = file.dataset(name).and_then(|it| it.attribute("Type")?.read_string());
    kind.unwrap_or_default().trim().to_lowercase()
}

/// Some sets turn the listener, and leave the source where it is. Of several emitters, only what
/// the listener hears who faces forwards is wanted: a head that does not turn.
fn sources(file: &Hdf5File, count: usize, emitters: usize) -> Result<Vec<Source>, Cause> {
    let vectors = |name: &str, usual: &str, default: Vector| {
        let (values, kind) = (rows(file, name, 3, count)?, kind(file, name));
        let is_spherical = if kind.is_empty() { usual } else { &kind } == "spherical";
        let each = values.as_chunks().0.iter();
        let mut all: Vec<Vector> =
            each.map(|&it| if is_spherical { cartesian(it) } else { it }).collect();
        all.resize(count, all.first().copied().unwrap_or(default));
        Ok::<_, Cause>(all)
    };
    if count > 1 && emitters == 1 && variable(file, "SourcePosition")?.is_none() {
        refuse!("has no SourcePosition");
    }
    let sources = vectors("SourcePosition", "spherical", [0.0; 3])?;
    let places = vectors("ListenerPosition", "cartesian", [0.0; 3])?;
    let views = vectors("ListenerView", "cartesian", [1.0, 0.0, 0.0])?;
    // By emitter, axis and perhaps measurement.
    let offsets = if emitters > 1 {
        rows(file, "EmitterPosition", 3 * emitters, count)?
    } else {
        vec![0.0; 3]
    };
    if offsets.is_empty() {
        refuse!("has no EmitterPosition");
    }
    let (steps, is_spherical) =
        (offsets.len() / (3 * emitters), kind(file, "EmitterPosition") == "spherical");
    let source = |measurement: usize, emitter: usize| {
        let offset =
            std::array::from_fn(|axis| offsets[(3 * emitter + axis) * steps + measurement % steps]);
        let offset = if is_spherical && emitters > 1 { cartesian(offset) } else { offset };
        let way: Vector = std::array::from_fn(|axis| {
            sources[measurement][axis] + offset[axis] - places[measurement][axis]
        });
        // The head is taken to be level from ear to ear.
        let [x, y, z] = views[measurement];
        let (forwards, up) = (y.atan2(x).to_degrees(), z.atan2(x.hypot(y)).to_degrees());
        let axes = [[forwards, up, 1.0], [forwards + 90.0, 0.0, 1.0], [forwards, up + 90.0, 1.0]];
        Source { place: axes.map(|axis| dot(way, cartesian(axis))), measurement, emitter }
    };
    if emitters == 1 {
        return Ok((0..count).map(|measurement| source(measurement, 0)).collect());
    }
    let ahead = |measurement: usize| unit(views[measurement])[0];
    let still =
        (0..count).fold(0, |best, each| if ahead(each) > ahead(best) { each } else { best });
    Ok((0..emitters).map(|emitter| source(still, emitter)).collect())
}

fn cartesian([azimuth_degrees, elevation_degrees, distance]: Vector) -> Vector {
    let (left, forwards) = azimuth_degrees.to_radians().sin_cos();
    let (up, level) = elevation_degrees.to_radians().sin_cos();
    // Some files leave the distance at zero.
    [forwards * level, left * level, up].map(|x| if distance > 0.0 { x * distance } else { x })
}

pub fn dot(a: Vector, b: Vector) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

pub fn unit(vector: Vector) -> Vector {
    vector.map(|x| x / dot(vector, vector).sqrt().max(f64::MIN_POSITIVE))
}
