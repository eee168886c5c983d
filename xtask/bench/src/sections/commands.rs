//! Whole processes by the wall clock: each format, shaping step and command, with a short response, a
//! long one, and one of ten times that length.

use std::path::Path;
use std::process::Command;

use anyhow::Result;
use overhall_testing::{Channels, convolve, decaying_noise, noise};
use tempfile::TempDir;

use crate::build::Build;
use crate::case::Case;
use crate::measure::{interleaved, seconds};
use crate::options::Bench;
use crate::report::{Bound, Report, figure, print_table, row};
use crate::tools::{output_of, work_folder, write_wav};

const RATE: f64 = Case::USUAL.rate;
const SECONDS: [f64; 3] = [1.0, 5.0, 50.0];

/// Loads, shapes and prepares a response, and has next to nothing to render through it.
const PREPARE: &str = "render click.wav --no-tail -o out.wav --ir";

/// Each is made from `a.wav`, with these options of ffmpeg.
const FORMATS: [(&str, &str); 7] = [
    ("a24.wav", "-c:a pcm_s24le"),
    ("a441.wav", "-c:a pcm_s24le -ar 44100"),
    ("a.flac", ""),
    ("a.aiff", "-c:a pcm_s24be"),
    ("a.caf", "-c:a pcm_s24le"),
    ("a.ogg", ""),
    ("a.mp3", ""),
];

/// What follows [`PREPARE`].
const SOUNDS: [(&str, &str); 18] = [
    ("float WAV", "a.wav"),
    ("24-bit WAV", "a24.wav"),
    ("24-bit WAV at 44.1 kHz", "a441.wav"),
    ("FLAC", "a.flac"),
    ("AIFF", "a.aiff"),
    ("CAF", "a.caf"),
    ("Ogg Vorbis", "a.ogg"),
    ("MP3", "a.mp3"),
    ("text", "a.txt --ir-rate 48000"),
    ("Denoise", "a.wav --denoise"),
    ("Decay", "a.wav --decay 70"),
    ("Decay Low and High", "a.wav --decay-low 70 --decay-high 50"),
    ("Size", "a.wav --size 80"),
    ("minimum phase", "a.wav --phase minimum"),
    ("morph", "a.wav --ir-b b.wav --blend 50 --combine morph"),
    ("series", "a.wav --ir-b b.wav --combine series"),
    ("stereo into 5.1", "a.wav --bus 5.1"),
    ("stereo into 7.1.4", "a.wav --bus 7.1.4"),
];

const COMMANDS: [(&str, &str); 8] = [
    ("`info`", "info a.wav"),
    ("`info --plot`", "info a.wav --plot out.png"),
    ("`preset`", "preset --ir a.wav -o out.overhall"),
    ("`export`", "export --ir a.wav -o out.wav"),
    ("`capture`, of a 10 s sweep", "capture take.wav --sweep sweep.wav -o out.wav"),
    ("`match room`, of a clap", "match room a.wav -o out.wav"),
    ("`match tone`", "match tone a.wav --source b.wav -o out.wav"),
    ("`convolve`", "convolve a.wav b.wav -o out.wav"),
];

pub fn run(bench: &Bench, report: &mut Report) -> Result<()> {
    let builds = bench.builds()?;
    let folders: Vec<_> =
        SECONDS.iter().map(|&length| inputs(&builds[0], length)).collect::<Result<_>>()?;
    let sounds = SOUNDS.map(|(name, sound)| (name, format!("{PREPARE} {sound}")));
    let jobs = sounds.into_iter().chain(COMMANDS.map(|(name, line)| (name, line.to_owned())));
    let mut rows = Vec::new();
    for (name, line) in jobs.filter(|(name, _)| bench.wants(name)) {
        let ours = folders.iter().map(|folder| (&builds[0], folder));
        let cells = ours.chain(builds.get(1).map(|baseline| (baseline, &folders[1])));
        let cell = |(build, folder): (&Build, &TempDir)| {
            // One slow run is steady enough. A command may refuse a length, or be new.
            let time = || milliseconds(build, folder.path(), &line);
            let least = |first| (0..2).try_fold(first, |least, _| time().map(|ms| ms.min(least)));
            let ms = time().and_then(|first| if first > 200.0 { Ok(first) } else { least(first) });
            ms.inspect_err(|error| eprintln!("{error}")).map_or("refused".into(), figure)
        };
        rows.push([name.to_owned()].into_iter().chain(cells.map(cell)).collect());
    }
    let head = ["job", "1 s", "5 s", "50 s", "baseline, 5 s"];
    print_table("Whole commands by the response's length, in ms", &head[..3 + builds.len()], &rows);

    let name = "5 s of mono through the hall";
    if bench.wants(name) {
        let line = "render speech.wav -o out.wav --ir hall";
        let time = |build: &mut Build| milliseconds(build, folders[0].path(), line);
        let ms = interleaved(2 * bench.rounds(), &mut bench.builds()?, time)?;
        if let [ours, baseline] = ms[..] {
            report.target(name, "time / the baseline's", ours / baseline, Bound::AtMost(0.5));
        }
        let head = &["job", "Overhall", "baseline"][..=builds.len()];
        print_table("A whole `render` process, in ms", head, &[row(name, ms)]);
    }
    Ok(())
}

/// It also removes the outputs, so that no run pays for replacing one.
fn milliseconds(build: &Build, folder: &Path, line: &str) -> Result<f64> {
    let mut result = Ok(String::new());
    let time = seconds(|| result = run_in(folder, &build.command, line));
    for output in ["out.wav", "out.png", "out.overhall"] {
        std::fs::remove_file(folder.join(output)).ok();
    }
    result.map(|_| time * 1e3)
}

fn run_in(folder: &Path, program: &Path, line: &str) -> Result<String> {
    output_of(Command::new(program).current_dir(folder).args(line.split_whitespace()))
}

/// A folder of everything that the jobs read.
fn inputs(build: &Build, length: f64) -> Result<TempDir> {
    let (folder, taps) = (TempDir::new_in(work_folder()?)?, (length * RATE) as usize);
    let path = |name: &str| folder.path().join(name);
    let write = |name, audio: &Channels| write_wav(&path(name), RATE, audio, audio[0].len());
    let [a, b] = [1, 2].map(|seed| room(seed, taps));
    write("a.wav", &a)?;
    write("b.wav", &b)?;
    write("click.wav", &noise(3, 2, 16))?;
    write("speech.wav", &noise(4, 1, 5 * RATE as usize))?;
    let lines = a[0].iter().zip(&a[1]).map(|(left, right)| format!("{left}\t{right}\n"));
    std::fs::write(path("a.txt"), lines.collect::<String>())?;
    for (name, options) in FORMATS {
        let line = format!("-nostdin -v error -i a.wav {options} {name}");
        run_in(folder.path(), "ffmpeg".as_ref(), &line)?;
    }

    run_in(folder.path(), &build.command, "sweep -o sweep.wav --seconds 10")?;
    let line = "-nostdin -v error -i sweep.wav -ar 48000 -ac 1 -c:a pcm_f32le mono.wav";
    run_in(folder.path(), "ffmpeg".as_ref(), line)?;
    let sweep: Vec<f32> = hound::WavReader::open(path("mono.wav"))?.samples().flatten().collect();
    let gain = (taps as f64).sqrt().recip();
    let recorded = |taps| convolve(&sweep, taps).iter().map(|x| (x * gain) as f32).collect();
    write("take.wav", &a.iter().map(|taps| recorded(taps)).collect())?;
    Ok(folder)
}

/// A direct sound, a decay of 60 dB, and the noise of a recording.
fn room(seed: u64, taps: usize) -> Channels {
    let mut channels = decaying_noise(seed, 2, taps);
    let peak = channels.iter().flatten().fold(0.0, |peak: f32, tap| peak.max(tap.abs()));
    for (channel, floor) in channels.iter_mut().zip(noise(seed + 10, 2, taps)) {
        channel
            .iter_mut()
            .zip(floor)
            .for_each(|(tap, floor)| *tap = *tap / peak / 4.0 + floor / 1e3);
        channel[0] = 0.9;
    }
    channels
}
