//! `match room` against the figures of the room itself.

use std::f64::consts::TAU;
use std::process::Command;

use fastrand::Rng;
use overhall_audio_file::Bits;
use overhall_measure::room::{Kind, RoomMatch, match_room};
use overhall_measure::{Error, Progress, Recording};
use overhall_reverb::analysis::{Decay, band_passed};
use overhall_reverb::dsp::{energy, rate, sinc};

use crate::material::{Material, through};
use crate::summary;

#[derive(Clone, Copy, PartialEq)]
enum Way {
    Speech,
    Close,
    Narrow,
    Lossy,
    Pair,
    Swaying,
    Clap,
    Balloon,
}

/// With the length in seconds, and how far down the noise is.
const SCENES: [(&str, Way, f64, f64); 13] = [
    ("20 s of speech, noise 30 dB down", Way::Speech, 20.0, 30.0),
    ("20 s of speech, noise 15 dB down", Way::Speech, 20.0, 15.0),
    ("speech, close microphone", Way::Close, 20.0, 30.0),
    ("speech at 16 kHz", Way::Narrow, 20.0, 30.0),
    ("speech as MP3 of 64 kbit/s", Way::Lossy, 20.0, 30.0),
    ("5 s of speech", Way::Speech, 5.0, 30.0),
    ("5 s of speech, noise 5 dB down", Way::Speech, 5.0, 5.0),
    ("pair: with the dry take, not lined up", Way::Pair, 20.0, 30.0),
    ("pair: drifting 100 ppm and swaying 5 cm", Way::Swaying, 20.0, 30.0),
    ("pair: 5 s, noise 15 dB down", Way::Pair, 5.0, 15.0),
    ("a clap", Way::Clap, 5.0, 25.0),
    ("a clap in noise", Way::Clap, 5.0, 5.0),
    ("a balloon", Way::Balloon, 5.0, 25.0),
];

/// The means of the octaves at 500 Hz and 1 kHz, and the level of each octave from 250 Hz to 4 kHz.
pub struct Figures {
    pub t20_s: f64,
    pub c50_db: f64,
    colour_db: Vec<f64>,
    times_s: Vec<f64>,
}

impl Figures {
    pub fn of(channels: &[impl AsRef<[f32]>], rate: f64) -> Self {
        let centres = [250.0, 500.0, 1000.0, 2000.0, 4000.0];
        let octaves = centres.map(|hz| Decay::in_octave(channels, rate, hz).unwrap().figures());
        let times_s = Vec::from(octaves.map(|it| it.t20_s.or(it.edt_s).unwrap_or(f64::NAN)));
        let [low_db, high_db] = [1, 2].map(|it| octaves[it].c50_db.unwrap_or(60.0));
        let levels = centres.map(|hz| {
            let band = band_passed(channels[0].as_ref(), (hz / 1.414, hz * 1.414), rate).unwrap();
            10.0 * (energy(&band) / hz).log10()
        });
        let colour_db =
            levels.iter().map(|level| level - levels.iter().sum::<f64>() / 5.0).collect();
        Self {
            t20_s: times_s[1].midpoint(times_s[2]),
            c50_db: low_db.midpoint(high_db),
            colour_db,
            times_s,
        }
    }
}

/// A refusal is an error of 100 % and 100 dB, with no confidence.
struct Outcome {
    time_percent: f64,
    clarity_db: f64,
    colour_db: f64,
    octaves_percent: f64,
    confidence: f64,
    is_right_kind: bool,
}

pub fn run(material: &Material, filter: &str) {
    println!(
        "| recording | cases | T20, % | C50, dB | octaves' T20, % | colour, dB | confidence | wrong kind or refused |"
    );
    println!("| --- | --- | --- | --- | --- | --- | --- | --- |");
    let mut all = Vec::new();
    for (seed, &(name, way, seconds, down_db)) in
        (0..).zip(&SCENES).filter(|it| it.1.0.contains(filter))
    {
        let mut rng = Rng::with_seed(seed);
        let mut case = |(place, room): &(String, Vec<f32>)| {
            let room = if way == Way::Close { material.closer(room, 10.0) } else { room.clone() };
            let found = simulate(material, &mut rng, &room, way, seconds, down_db);
            let truth = Figures::of(&[room], material.rate);
            if !material.is_held_out {
                let words = found.as_ref().map_or_else(Error::to_string, RoomMatch::to_string);
                eprintln!(
                    "{place:30.30} {:.2} s, C50 {:+.1} dB: {words}",
                    truth.t20_s, truth.c50_db
                );
            }
            judge(found, &truth, way)
        };
        let takes = if material.is_held_out { 2 } else { 1 };
        let outcomes: Vec<_> = (0..takes).flat_map(|_| &material.rooms).map(&mut case).collect();
        let of = |error: fn(&Outcome) -> f64| summary(outcomes.iter().map(error));
        let (time, clarity) = (of(|it| it.time_percent), of(|it| it.clarity_db));
        println!(
            "| {name} | {} | {:.1} ({:.0}) | {:.1} ({:.1}) | {:.0} | {:.1} | {:.2} | {} |",
            outcomes.len(),
            time.0,
            time.1,
            clarity.0,
            clarity.1,
            of(|it| it.octaves_percent).0,
            of(|it| it.colour_db).0,
            of(|it| it.confidence).0,
            outcomes.iter().filter(|it| !it.is_right_kind).count(),
        );
        all.extend(outcomes);
    }
    println!("\n| confidence | cases | within 20 % | T20, % |\n| --- | --- | --- | --- |");
    for range in [0.001, 0.5, 0.7, 0.8, 0.9, 1.0].windows(2) {
        let these: Vec<_> =
            all.iter().filter(|it| (range[0]..range[1]).contains(&it.confidence)).collect();
        let good = these.iter().filter(|it| it.time_percent.abs() <= 20.0).count();
        let (median, high) = summary(these.iter().map(|it| it.time_percent));
        let share = 100.0 * good as f64 / these.len() as f64;
        println!(
            "| {:.1} to {:.1} | {} | {share:.0} % | {median:.1} ({high:.0}) |",
            range[0],
            range[1],
            these.len()
        );
    }
}

fn judge(found: Result<RoomMatch, Error>, truth: &Figures, way: Way) -> Outcome {
    let Ok(found) = found else {
        let [time_percent, clarity_db, colour_db, octaves_percent] = [100.0; 4];
        return Outcome {
            time_percent,
            clarity_db,
            colour_db,
            octaves_percent,
            confidence: 0.0,
            is_right_kind: false,
        };
    };
    let made = Figures::of(&found.channels, found.rate);
    let rms = |a: &[f64], b: &[f64], error: fn(f64, f64) -> f64| {
        (a.iter().zip(b).map(|(&a, &b)| error(a, b).powi(2)).sum::<f64>() / a.len() as f64).sqrt()
    };
    let kind = match way {
        Way::Pair | Way::Swaying => Kind::Pair,
        Way::Clap | Way::Balloon => Kind::Clap,
        _ => Kind::Speech,
    };
    Outcome {
        time_percent: 100.0 * (made.t20_s / truth.t20_s - 1.0),
        clarity_db: made.c50_db - truth.c50_db,
        colour_db: rms(&made.colour_db, &truth.colour_db, |a, b| a - b),
        octaves_percent: rms(&made.times_s, &truth.times_s, |a, b| 100.0 * (a / b - 1.0)),
        confidence: found.confidence,
        is_right_kind: found.kind == kind,
    }
}

fn simulate(
    material: &Material,
    rng: &mut Rng,
    room: &[f32],
    way: Way,
    seconds: f64,
    down_db: f64,
) -> Result<RoomMatch, Error> {
    let rate = material.rate;
    let source = match way {
        Way::Clap | Way::Balloon => pop(material, rng, way, seconds),
        _ => material.talk(rng, seconds),
    };
    let mut heard = if way == Way::Swaying {
        swaying(material, rng, &source, room)
    } else {
        through(&source, room)
    };
    material.add_noise(rng, &mut heard, down_db);
    let folder = tempfile::tempdir().unwrap();
    let mut recording = match way {
        Way::Narrow => {
            Recording::new("heard", 16_000.0, vec![rate::convert(&heard, rate, 16_000.0)])
        }
        Way::Lossy => {
            let heard = crate::material::with_power(heard, 0.003);
            overhall_audio_file::write(
                &folder.path().join("a.wav"),
                rate as u32,
                &[heard],
                Bits::Float32,
            )?;
            let flags = "-v error -i a.wav -b:a 64k a.mp3".split(' ');
            assert!(
                Command::new("ffmpeg")
                    .args(flags)
                    .current_dir(&folder)
                    .status()
                    .expect("ffmpeg")
                    .success()
            );
            Recording::open(&folder.path().join("a.mp3"))?
        }
        _ => Recording::new("heard", rate, vec![heard]),
    };
    let mut dry = matches!(way, Way::Pair | Way::Swaying).then(|| {
        let moved = rng.usize(..material.frames(1.0));
        let dry = if rng.bool() {
            source[moved..].to_vec()
        } else {
            [vec![0.0; 3 * moved], source].concat()
        };
        Recording::new("dry", rate, vec![dry])
    });
    match_room(&mut recording, dry.as_mut(), Progress::UNWATCHED)
}

/// After half a second: a burst of noise that rings near 1.2 kHz, or the N-wave of a balloon.
fn pop(material: &Material, rng: &mut Rng, way: Way, seconds: f64) -> Vec<f32> {
    let (mut samples, rate) = (vec![0.0; material.frames(seconds)], material.rate);
    let (size, mut state) = (0.7 + 0.6 * rng.f64(), (0.0, 0.0));
    for (frame, sample) in
        samples[material.frames(0.5)..].iter_mut().take(material.frames(0.06)).enumerate()
    {
        let (time_s, step) = (frame as f64 / rate / size, TAU * 1200.0 / size / rate);
        let noise = (rng.f64() - 0.5) * (-time_s / 0.005).exp();
        state.0 += step * (noise - state.1 - 0.7 * state.0);
        state.1 += step * state.0;
        let wave = if time_s < 0.001 { 1.0 - time_s / 0.0005 } else { 0.0 };
        *sample = if way == Way::Clap { state.0 + 0.15 * noise } else { wave + 0.1 * noise } as f32;
    }
    samples
}

/// A talker who moves changes each path by another amount. So the response is dealt out to four
/// groups, a millisecond at a time, and each group hears its own sway.
fn swaying(material: &Material, rng: &mut Rng, source: &[f32], room: &[f32]) -> Vec<f32> {
    const BLOCK: usize = 64;
    let (table, mut heard) = (sinc::Table::new(16, 64, 1.0, 6.0), vec![0.0; source.len()]);
    for group in 0..4 {
        let (phase, reach) = (TAU * rng.f64(), 0.05 / 343.0 * material.rate);
        let time = |frame: usize| {
            frame as f64 * (1.0 + 100e-6)
                + reach * (phase + TAU * 0.3 * frame as f64 / material.rate).sin()
        };
        let block = |at: usize| {
            table.read(source, time(at), (time(at + BLOCK) - time(at)) / BLOCK as f64, BLOCK)
        };
        let moved: Vec<f32> = (0..source.len()).step_by(BLOCK).flat_map(block).collect();
        let is_ours = |frame: usize| frame / material.frames(0.001) % 4 == group;
        let part: Vec<f32> =
            room.iter().enumerate().map(|(at, &tap)| if is_ours(at) { tap } else { 0.0 }).collect();
        heard.iter_mut().zip(through(&moved, &part)).for_each(|(sum, sample)| *sum += sample);
    }
    heard
}
