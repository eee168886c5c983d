//! The time from a file of each format to a response.

use std::fmt::Write;
use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::Result;
use overhall_files::load::load;
use tempfile::TempDir;

use crate::case::Case;
use crate::measure::{median, seconds};
use crate::options::Bench;
use crate::report::{print_table, row};
use crate::tools::{output_of, work_folder, write_wav};

const SECONDS: [f64; 2] = [0.1, 20.0];
const ENCODED: &str =
    "-c:a pcm_s24le 24.wav -c:a pcm_s24be a.aiff a.flac -c:a alac alac.m4a aac.m4a a.mp3";
const FILES: [&str; 11] = [
    "a.wav",
    "24.wav",
    "a.aiff",
    "a.flac",
    "alac.m4a",
    "aac.m4a",
    "a.mp3",
    "48000.raw",
    "a.csv",
    "a.conf",
    "eq.txt",
];

pub fn run(bench: &Bench) -> Result<()> {
    let folders = SECONDS.map(folder_with).into_iter().collect::<Result<Vec<_>>>()?;
    let ms = |path: &Path| {
        load(path)?;
        Ok(1e3 * median((0..bench.rounds()).map(|_| seconds(|| load(path))).collect()))
    };
    let mut rows = Vec::new();
    for name in FILES.into_iter().filter(|name| bench.wants(name)) {
        rows.push(row(
            name,
            folders.iter().map(|it| ms(&it.path().join(name))).collect::<Result<Vec<_>>>()?,
        ));
    }
    print_table("Loading a stereo response, in ms", &["file", "0.1 s", "20 s"], &rows);
    Ok(())
}

/// The raw file is mono, and the equaliser has ten filters or a hundred.
fn folder_with(seconds: f64) -> Result<TempDir> {
    let (folder, case) = (TempDir::new_in(work_folder()?)?, Case { seconds, ..Case::USUAL });
    let (response, path) = (case.response(0), |name: &str| folder.path().join(name));
    write_wav(&path("a.wav"), case.rate, &response, case.taps())?;
    let mut ffmpeg = Command::new("ffmpeg");
    output_of(
        ffmpeg.args(["-v", "error", "-i", "a.wav"]).args(ENCODED.split(' ')).current_dir(&folder),
    )?;
    fs::write(
        path("48000.raw"),
        Vec::from_iter(response[0].iter().flat_map(|tap| tap.to_le_bytes())),
    )?;
    let mut list = String::new();
    for (left, right) in response[0].iter().zip(&response[1]) {
        writeln!(list, "{left:.9e},{right:.9e}")?;
    }
    fs::write(path("a.csv"), list)?;
    fs::write(
        path("a.conf"),
        "/impulse/read 1 1 1 0 0 0 1 a.wav\n/impulse/read 2 2 1 0 0 0 2 a.wav",
    )?;
    let filter = |number| format!("Filter: ON PK Fc {} Hz Gain -1 dB Q 4\n", 30 * number);
    fs::write(
        path("eq.txt"),
        (1..=if seconds < 1.0 { 10 } else { 100 }).map(filter).collect::<String>(),
    )?;
    Ok(folder)
}
