//! `overhall capture`

use std::path::{Path, PathBuf};

use anyhow::ensure;
use overhall_audio_file::{Bits, Labels, write_labelled};
use overhall_measure::capture::{Capture, Captured, Options, capture, joined};
use overhall_measure::{Progress, Recording};

use crate::output;
use crate::sound::number;
use crate::terminal::{note, warn};

const EXAMPLES: &str = "\
Examples:
  overhall sweep -o sweep.wav
  overhall capture recording.wav --sweep sweep.wav -o my-room.wav
  overhall capture recording.wav --sweep left-then-right.wav --each -o speaker.wav
  overhall info my-room.wav --plot my-room.png";

/// Turn a recording of a sweep, or of any other known sound, into an impulse response
#[derive(clap::Args)]
#[command(after_help = EXAMPLES, allow_negative_numbers = true)]
pub struct Args {
    /// The recording, with any number of channels and any wait before the sweep
    recording: PathBuf,
    /// What was played: any sweep, noise or music
    #[arg(long, value_name = "SWEEP")]
    sweep: PathBuf,
    /// The WAV or FLAC file to write
    #[arg(short, long, value_name = "OUT")]
    out: PathBuf,
    /// Write each of a recording's different responses, as OUT-sweep1, OUT-sweep2 and so on
    #[arg(long, group = "several")]
    each: bool,
    /// Join the responses to a left and then a right speaker, in a stereo recording, as true stereo
    #[arg(long, group = "several")]
    true_stereo: bool,
    /// The sweep was played once, and what looks like another is an echo
    #[arg(long, group = "several")]
    once: bool,
    /// How much faster the recorder's clock runs than the player's; 0 corrects nothing [default: measured]
    #[arg(long, value_name = "PPM", value_parser = number(-1000.0, 1000.0, "ppm"))]
    drift: Option<f64>,
}

pub fn run(args: Args) -> anyhow::Result<()> {
    output::refuse_overwriting([&args.out], [&args.recording, &args.sweep])?;
    let name = args.recording.display();
    let mut recording = Recording::open(&args.recording)?;
    let mut sweep = Recording::open(&args.sweep)?;
    let channels = recording.channels();
    ensure!(
        !args.true_stereo || channels == 2,
        "{name}: --true-stereo needs a recording with two channels, and this has {channels}"
    );
    let options = Options { drift_ppm: args.drift, played_once: args.once };
    let captured = capture(&mut recording, &mut sweep, options, Progress::UNWATCHED);
    recording.warnings().iter().chain(&sweep.warnings()).for_each(warn);
    let captured = captured?;
    if let Some(ppm) = captured.drift_ppm {
        let how = if args.drift.is_some() { "given" } else { "measured" };
        note(format_args!("{name}: corrected a clock drift of {ppm:+.1} ppm, as {how}"));
    }

    let files = files(&args, &captured)?;
    report_sweeps(&args, &captured.responses, files.iter().map(|file| file.1.len()).sum());
    captured.flaws().iter().for_each(|flaw| warn(format_args!("{name}: {flaw}")));
    let derived = files.iter().map(|file| &file.0).filter(|&path| *path != args.out);
    output::refuse_replacing(derived, [&args.recording, &args.sweep])?;
    for (path, responses) in files {
        let channels = joined(responses);
        let seconds = channels[0].len() as f64 / captured.rate;
        write(&path, captured.rate, &channels, &Labels::default())?;
        let range_db = responses.iter().map(|it| it.signal_to_noise_db).fold(f64::MAX, f64::min);
        note(format_args!("{}: {seconds:.2} s, with a range of {range_db:.0} dB", path.display()));
    }
    Ok(())
}

/// Which responses go into which file.
fn files<'a>(args: &Args, capture: &'a Capture) -> anyhow::Result<Vec<(PathBuf, &'a [Captured])>> {
    let (responses, count) = (&capture.responses[..], capture.responses.len());
    if args.true_stereo {
        ensure!(
            count == 2,
            "{}: --true-stereo needs two different responses, one for each speaker, and this has {count}",
            args.recording.display()
        );
        return Ok(vec![(args.out.clone(), responses)]);
    }
    if !args.each || count == 1 {
        return Ok(vec![(args.out.clone(), capture.main())]);
    }
    let numbered = |number: usize| {
        let mut name = args.out.file_stem().unwrap_or_default().to_owned();
        name.push(format!("-sweep{number}"));
        if let Some(extension) = args.out.extension() {
            name.extend([".".as_ref(), extension]);
        }
        args.out.with_file_name(name)
    };
    Ok((1..).map(numbered).zip(responses.chunks(1)).collect())
}

fn report_sweeps(args: &Args, responses: &[Captured], written: usize) {
    let name = args.recording.display();
    let sweeps: usize = responses.iter().map(|it| it.averaged + it.left_out).sum();
    let averaged: usize = responses.iter().map(|it| it.averaged).sum();
    let holds = format!("{name}: holds {sweeps} sweeps");
    match responses.len() {
        1 if averaged > 1 => {
            note(format_args!("{holds} with the same response; {averaged} are averaged"))
        }
        1 if sweeps > 1 => note(holds),
        1 => {}
        count if count == written => {
            let repeats = if averaged > count { "; repeats are averaged" } else { "" };
            note(format_args!("{holds} with {count} different responses{repeats}"));
        }
        count => {
            let both = count == 2 && responses[0].channels.len() == 2;
            let or = if both { ", or --true-stereo for the two in one file" } else { "" };
            warn(format_args!(
                "{holds} with {count} different responses, and only the first is written; \
                 use --each for a file of each{or}, or --once if the later ones are echoes"
            ));
        }
    }
    if sweeps > averaged {
        note(format_args!("{name}: left out {} that it holds only in part", sweeps - averaged));
    }
}

/// At the gain that was measured, unless that would clip in an integer format.
pub fn write(path: &Path, rate: f64, response: &[Vec<f32>], labels: &Labels) -> anyhow::Result<()> {
    let report = write_labelled(path, rate as u32, response, Bits::best_for(path), labels)?;
    report.warning(path.display()).into_iter().for_each(warn);
    Ok(())
}
