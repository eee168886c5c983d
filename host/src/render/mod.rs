//! `overhall render`
//!
//! [`batch`] pairs each input with an output, and refuses what would lose data. Then each core takes
//! a file at a time through one [`Renderer`].

mod batch;
mod progress;

use std::fs::File;
use std::io::{self, IsTerminal};
use std::num::NonZero;
use std::path::PathBuf;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::thread;

use anyhow::{Context, Result, bail};
use overhall_audio_file::{Bits, Report, Writer};
use overhall_convolution::Partitioning;
use overhall_files::render::{Input, Level, Options, Pace, Render, Renderer, Written};
use overhall_reverb::settings::{Setting, Settings};

use crate::buses::BusArgs;
use crate::input::{self, is_standard};
use crate::output;
use crate::sound::{self, Chosen, SoundArgs};
use crate::terminal::{self, Usage, printable};
use batch::{BatchArgs, FileFormat, Job};
use progress::Progress;

const STANDARD_OUTPUT: &str = "standard output";
const EXAMPLES: &str = "\
Examples:
  overhall render voice.wav -o wet.wav --ir cathedral --mix 30
  overhall render guitar.wav -o amp.flac --ir my-cabinet.wav --output -6
  overhall render dialogue.wav -o surround.wav --ir hall --bus 5.1
  overhall render stems/ -o wet/ --preset \"Vocal Plate\"
  overhall render scenes/ -o wet/ --recursive --format flac --match-level --ir room
  overhall render pad.wav -o wet.wav --duck 12 --key voice.wav
  ffmpeg -i film.mkv -f wav - | overhall render - -o - --ir room | sox -t wav - out.ogg";

/// Put audio files through the reverb
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    batch: BatchArgs,
    /// The output's rate [default: the input's]
    #[arg(long, value_name = "HZ", value_parser = output::rate())]
    rate: Option<u32>,
    /// Bits a sample: 16 and 24 are dithered integers, 32 is float [default: 32; 24 for FLAC]
    #[arg(long, value_parser = output::bits())]
    bits: Option<Bits>,
    /// Let integers clip, instead of turning the file down to fit
    #[arg(long)]
    clip: bool,
    /// Make each file as loud as its input, by BS.1770
    #[arg(long)]
    match_level: bool,
    /// Take Align's delay off the start, so that the output stays in sync
    #[arg(long)]
    compensate: bool,
    /// The sidechain that --duck listens to
    #[arg(long, value_name = "FILE")]
    key: Option<PathBuf>,
    /// End where the input ends, without the reverb's tail
    #[arg(long)]
    no_tail: bool,
    /// Run the plugin's real-time path, in blocks of N frames
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=1 << 20))]
    block: Option<u32>,
    /// Use the classic uniform convolver, with partitions of N frames (a power of two)
    #[arg(long, value_name = "N", value_parser = partition)]
    partition: Option<usize>,
    #[command(flatten)]
    buses: BusArgs,
    #[command(flatten)]
    sound: SoundArgs,
}

fn partition(text: &str) -> Result<usize> {
    let frames = text.parse()?;
    Partitioning::Uniform(frames).check()?;
    Ok(frames)
}

pub fn run(args: Args) -> Result<()> {
    let batch = args.batch.plan()?;
    let Chosen { slots, mut controls, mut files } = args.sound.load()?;
    args.sound.choose_duck_source(&mut controls.settings, args.key.is_some());
    if let Some(key) = &args.key {
        if is_standard(key) {
            return Err(Usage("--key needs a file, not standard input".into()).into());
        }
        // Its faults are not those of each input.
        if batch.jobs.len() > 1 {
            input::open(key, &slots)?;
        }
        files.push(key.clone());
    }
    sound::warn_of_freeze(&controls.settings);
    if args.compensate && !controls.settings.is_on(Setting::Align) {
        terminal::warn("--compensate has no delay to remove without --align");
    }
    batch.prepare_outputs(files)?;
    let options = Options {
        buses: args.buses.named(),
        pace: args.block.map_or(Pace::Fastest, |frames| Pace::Blocks(frames as usize)),
        partition: args.partition,
        no_tail: args.no_tail,
        compensate: args.compensate,
    };
    let session = Session {
        args: &args,
        settings: controls.settings,
        renderer: Renderer::new(slots, controls, options),
        progress: Progress::new(batch.jobs.len()),
    };
    if let [job] = batch.jobs.as_slice() {
        return session.render(job);
    }

    let (next, failures) = (AtomicUsize::new(0), AtomicUsize::new(0));
    let work = || {
        while let Some(job) = batch.jobs.get(next.fetch_add(1, Relaxed)) {
            if let Err(error) = session.render(job) {
                failures.fetch_add(1, Relaxed);
                session.progress.pause(|| terminal::fail(&error));
            }
        }
    };
    let cores = thread::available_parallelism().map_or(1, NonZero::get);
    thread::scope(|scope| {
        // A thread that cannot start leaves its files to the others.
        for _ in 1..cores.min(batch.jobs.len()) {
            let _ = thread::Builder::new().spawn_scoped(scope, work);
        }
        work();
    });
    match failures.into_inner() {
        0 => Ok(()),
        failures => bail!("{failures} of {} files failed", batch.jobs.len()),
    }
}

/// What all the files of one run share.
struct Session<'a> {
    args: &'a Args,
    settings: Settings,
    renderer: Renderer,
    progress: Progress,
}

impl Session<'_> {
    fn render(&self, job: &Job) -> Result<()> {
        let (args, mut share) = (self.args, self.progress.share());
        let open = |path| {
            input::open(path, self.renderer.slots()).map(|(reader, rate)| Input::new(reader, rate))
        };
        let mut render = self.renderer.start(open(&job.input)?)?;
        // Before any audio, which a pipe may lead to loudspeakers.
        self.progress.pause(|| sound::advise(self.renderer.take_advice(), self.renderer.slots()));
        if let Some(key) = &args.key {
            render = render.keyed(open(key)?);
        }
        if let Some(rate) = args.rate {
            render = render.at_rate(rate);
        }
        let (writer, note) = (self.writer(job, &render)?, render.note().map(str::to_owned));
        let (level, expected) =
            (Level { matches_input: args.match_level, clips: args.clip }, render.expected_frames());
        let Written { report, warnings } =
            render.write(writer, level, |frames| share.advance(frames, expected))?;

        self.progress.pause(|| {
            note.iter().for_each(terminal::note);
            warnings.iter().for_each(terminal::warn);
            self.warn_of_level(job, &report);
            // Only a file of its own is sure not to be where the name would be printed.
            if !is_standard(&job.output) && job.output.is_file() {
                terminal::print(printable(job.output.display()) + "\n")?;
            }
            Ok(())
        })
    }

    fn writer(&self, Job { output, .. }: &Job, render: &Render) -> Result<Writer> {
        let spec = |usual| render.spec(self.args.bits.unwrap_or(usual));
        let (name, labels) = (STANDARD_OUTPUT, render.labels());
        Ok(if !is_standard(output) {
            Writer::create_labelled(output, spec(Bits::best_for(output)), labels)?
        } else if self.args.batch.format == Some(FileFormat::Flac) {
            Writer::flac_to_stream(name, standard_output()?, spec(Bits::Int24), labels)?
        } else {
            let frames = render.exact_frames();
            Writer::to_stream(name, standard_output()?, spec(Bits::Float32), labels, frames)?
        })
    }

    fn warn_of_level(&self, job: &Job, report: &Report) {
        let name = if is_standard(&job.output) { STANDARD_OUTPUT.as_ref() } else { &*job.output };
        let Some(warning) = report.warning(name.display()) else { return };
        let over_db = 20.0 * report.clipped_peak.log10();
        let output_db = f64::from(self.settings.get(Setting::Output));
        // Down to the next tenth, with room for the dither.
        let safe_db = ((output_db - over_db - 0.001) * 10.0).floor() / 10.0;
        let lowest_db = f64::from(Setting::Output.spec().kind.range().0);
        let remedy = match report.clipped {
            0 => "--clip keeps the level".to_owned(),
            _ if safe_db >= lowest_db && !self.args.match_level => {
                format!("--output {safe_db:.1} avoids it")
            }
            _ => "a WAV with --bits 32 avoids it".to_owned(),
        };
        terminal::warn(format_args!("{warning}; {remedy}"));
    }
}

/// Standard output as a plain file, which does not search the audio for line ends.
fn standard_output() -> Result<File> {
    let stdout = io::stdout();
    if stdout.is_terminal() {
        bail!("standard output: is a terminal; pipe it somewhere, or name a file with -o");
    }
    #[cfg(unix)]
    let handle = std::os::fd::AsFd::as_fd(&stdout);
    #[cfg(windows)]
    let handle = std::os::windows::io::AsHandle::as_handle(&stdout);
    Ok(handle.try_clone_to_owned().context(STANDARD_OUTPUT)?.into())
}
