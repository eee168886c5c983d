//! Every figure is measured on the shaped taps, in f64 and without the code under test.

mod buses;
mod channels;
mod controls;
mod decay;
mod denoise;
mod level;
mod offset;
mod pair;
mod rooms;
mod time;

use overhall_transforms::{Complex64, Real};

use overhall_files::load;
use overhall_reverb::bus::Bus;
use overhall_reverb::response::{Response, Slots};
use overhall_reverb::settings::Setting::{self, *};
use overhall_reverb::settings::{Kind, Settings};
use overhall_reverb::shape::*;

const RATE: f64 = 48_000.0;

/// Settings with normalising off, unless `changes` turn it on.
fn settings(changes: &[(Setting, f32)]) -> Settings {
    let off = Settings::default().with(Normalize, 0.0);
    changes.iter().fold(off, |settings, &(setting, value)| settings.with(setting, value))
}

fn stereo(rate: f64) -> Format {
    Format::plain(rate, 2, 2)
}

fn outputs_for(slots: &Slots, settings: &Settings, inputs: usize) -> Result<usize, ShapeError> {
    format_for(slots, settings, RATE, Bus::plain(inputs), None).map(Format::outputs)
}

fn shaped(response: &Response, rate: f64, changes: &[(Setting, f32)]) -> Shaped {
    shape(&response.clone().into(), &settings(changes), stereo(rate)).unwrap()
}

fn space(name: &str) -> Response {
    Response::clone(&load::built_in(name).unwrap())
}

fn mono(rate: f64, taps: Vec<f32>) -> Response {
    Response::new("test", rate, vec![taps])
}

/// Noise that falls by 60 dB in `reverberation_s`.
fn room(rate: f64, channels: u64, reverberation_s: f64, length_s: f64) -> Response {
    let channel = |seed| {
        let mut rng = fastrand::Rng::with_seed(seed);
        let level = |frame| 1e-3_f64.powf(frame as f64 / rate / reverberation_s) as f32;
        (0..(length_s * rate) as usize).map(|frame| (rng.f32() - 0.5) * level(frame)).collect()
    };
    Response::new("room", rate, (0..channels).map(channel).collect())
}

fn real(names: &[&str]) -> Vec<Response> {
    let folder = overhall_testing::real_audio("irs");
    names.iter().map(|name| load::load(&folder.join(name)).unwrap().response).collect()
}

/// Every response in these folders of the recordings, once. Each must load.
fn real_in(folders: &[&str]) -> Vec<Response> {
    fn files(folder: std::path::PathBuf) -> Vec<std::path::PathBuf> {
        let mut paths: Vec<_> = folder.read_dir().unwrap().map(|it| it.unwrap().path()).collect();
        paths.sort();
        paths.into_iter().flat_map(|it| if it.is_dir() { files(it) } else { vec![it] }).collect()
    }
    let paths = folders.iter().flat_map(|it| files(overhall_testing::real_audio(it)));
    let mut all: Vec<Response> = Vec::new();
    for path in paths.filter(|path| !path.ends_with("CATALOGUE.tsv")) {
        let response = load::open(&path, &load::Choice::Alone.into()).unwrap().response;
        if all.iter().all(|known| known.channels != response.channels) {
            all.push(response);
        }
    }
    all
}

fn every_real() -> Vec<Response> {
    real_in(&["irs", "library"])
}

/// The built-in and the recorded rooms, plates and springs.
fn every_room() -> Vec<Response> {
    let spaces = overhall_impulses::SPACES.iter().map(|it| space(it.name));
    let is_room = |it: &Response| {
        overhall_reverb::analysis::Arrivals::find(&it.channels, it.rate.unwrap()).is_room
            && it.role != overhall_reverb::response::Role::Headphones
    };
    spaces.chain(every_real()).filter(is_room).chain(real_in(&["rooms"])).collect()
}

/// The power in the band of this many octaves around `hz`.
fn band_power((bins, bin_hz): &(Vec<Complex64>, f64), hz: f64, octaves: f64) -> f64 {
    let [first, last] =
        [-0.5, 0.5].map(|side| (hz * 2f64.powf(side * octaves) / bin_hz).ceil() as usize);
    bins[first..last].iter().map(Complex64::norm_sqr).sum::<f64>() / (last - first) as f64
}

fn third_octaves(from_hz: f64, to_hz: f64) -> impl Iterator<Item = f64> + Clone {
    (-17..14)
        .map(|n| 1e3 * 2f64.powf(f64::from(n) / 3.0))
        .filter(move |hz| (0.98 * from_hz..1.02 * to_hz).contains(hz))
}

fn energy(taps: &[f32]) -> f64 {
    taps.iter().map(|&tap| f64::from(tap).powi(2)).sum()
}

fn db(power: f64) -> f64 {
    10.0 * power.log10()
}

/// The frequency response at one frequency, by its definition.
fn gain_at(taps: &[f32], rate: f64, hz: f64) -> Complex64 {
    let turn = Complex64::from_polar(1.0, -std::f64::consts::TAU * hz / rate);
    taps.iter().rev().fold(Complex64::ZERO, |sum, &tap| sum * turn + f64::from(tap))
}

/// The spectrum, padded to at least `points`, and the width of a bin.
fn spectrum(taps: &[f32], rate: f64, points: usize) -> (Vec<Complex64>, f64) {
    let fft = f64::forward(points.max(taps.len()).next_power_of_two());
    let (mut padded, mut bins) = (fft.make_input_vec(), fft.make_output_vec());
    padded.iter_mut().zip(taps).for_each(|(sample, &tap)| *sample = f64::from(tap));
    fft.process(&mut padded, &mut bins).unwrap();
    (bins, rate / fft.len() as f64)
}

/// The mean output power for pink noise from 20 Hz to 20 kHz, uncorrelated in each input.
fn pink_db(shaped: &Shaped) -> f64 {
    let power = |path: &Path| {
        let (bins, bin_hz) = spectrum(&path.taps, shaped.format.rate, 1 << 18);
        let band = (20.0 / bin_hz).round() as usize..(20_000.0 / bin_hz) as usize;
        let sum: f64 = band.clone().map(|bin| bins[bin].norm_sqr() / bin as f64).sum();
        sum / band.map(|bin| 1.0 / bin as f64).sum::<f64>()
    };
    db(shaped.paths.iter().map(power).sum::<f64>() / shaped.format.outputs() as f64)
}

#[track_caller]
fn assert_near(got: f64, expected: f64, tolerance: f64, what: impl std::fmt::Debug) {
    assert!((got - expected).abs() <= tolerance, "{what:?}: {got} instead of {expected}");
}
