//! `overhall capture`
//!
//!   recording ─► ÷ the sweep's spectrum ─► find the arrival ─► trim ─► impulse response
//!
//! A speaker's harmonics run ahead of an exponential sweep, each by a fixed time. After the
//! division they are responses of their own, before the real one, where trimming cuts them away.

mod clipping;
mod inverse;
mod trim;

use std::path::{Path, PathBuf};

use anyhow::{Context, bail};
use overhall_audio_file::Bits;
use overhall_reverb::analysis;
use overhall_reverb::response::{MAX_CHANNELS, MAX_RATE, MIN_RATE};

use crate::output;
use crate::terminal::{note, warn};
use inverse::Inverse;
use trim::Cut;

const EXAMPLES: &str = "\
Examples:
  overhall sweep -o sweep.wav
  overhall capture recording.wav --sweep sweep.wav -o my-room.wav
  overhall info my-room.wav --plot my-room.png";

const MAX_SAMPLES: usize = 1 << 27;
const MAX_FRAMES: usize = 1 << 25;
/// With less, the noise hides part of the tail that can be heard.
const GOOD_SIGNAL_TO_NOISE_DB: f64 = 50.0;
/// A recording may lack this much of the sweep's faded ends without harm.
const SLACK_S: f64 = 0.1;
const INTEGER_PEAK: f32 = 0.99;

/// Turn a recording of a sweep into an impulse response
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The recording, with any number of channels and any wait before the sweep
    recording: PathBuf,
    /// The sweep that was played
    #[arg(long, value_name = "SWEEP")]
    sweep: PathBuf,
    /// The WAV or FLAC file to write
    #[arg(short, long, value_name = "OUT")]
    out: PathBuf,
}

/// A file's channels, at a whole number of frames a second.
struct Take {
    rate: u32,
    channels: Vec<Vec<f32>>,
}

impl Take {
    fn read(path: &Path) -> anyhow::Result<Self> {
        let name = path.display();
        let audio = overhall_audio_file::read::<f32>(path, MAX_SAMPLES)?;
        audio.warnings.iter().for_each(warn);
        let rate = audio.rate.with_context(|| format!("{name}: a list has no sample rate"))?;
        let take = Self { rate: rate.round() as u32, channels: audio.channels };
        if !(MIN_RATE..=MAX_RATE).contains(&rate) {
            bail!("{name}: the rate is {rate} Hz; the limits are {MIN_RATE} and {MAX_RATE} Hz");
        }
        if take.frames() > MAX_FRAMES {
            let limit_s = MAX_FRAMES as f64 / rate;
            bail!("{name}: {:.0} s long; the limit at this rate is {limit_s:.0} s", take.seconds());
        }
        if take.channels.len() > MAX_CHANNELS {
            bail!("{name}: {} channels; the limit is {MAX_CHANNELS}", take.channels.len());
        }
        if analysis::peak(&take.channels) == 0.0 {
            bail!("{name}: is silent, so there is no sweep in it");
        }
        Ok(take)
    }

    fn frames(&self) -> usize {
        self.channels.first().map_or(0, Vec::len)
    }

    fn seconds(&self) -> f64 {
        self.frames() as f64 / f64::from(self.rate)
    }
}

pub fn run(args: Args) -> anyhow::Result<()> {
    output::refuse_overwriting([&args.out], [&args.recording, &args.sweep])?;
    let (name, sweep_name) = (args.recording.display(), args.sweep.display());
    let (recording, sweep) = (Take::read(&args.recording)?, Take::read(&args.sweep)?);
    let (rate, recorded) = (f64::from(recording.rate), recording.frames());
    let inverse = Inverse::new(&sweep, &recording).with_context(|| sweep_name.to_string())?;

    let mut warnings = Vec::new();
    let mut channels = recording.channels;
    for (number, channel) in (1..).zip(&mut channels) {
        let clipped = clipping::clipped_samples(channel);
        if clipped > 0 {
            warnings.push(format!(
                "channel {number} is clipped in {clipped} samples; record with less gain"
            ));
        }
        *channel = inverse.apply(channel);
    }

    let cut = Cut::find(&channels, rate, &inverse, recorded).with_context(|| {
        format!("{name}: no sweep found; check that it is a recording of {sweep_name}")
    })?;
    // The division puts a frame of the response where the recording has it for the sweep's end.
    let slack = (SLACK_S * rate) as usize;
    if cut.peak + slack < inverse.sweep_frames {
        warnings.push("it starts after the sweep did, so the bass may be missing".into());
    }
    if cut.frames.end > recorded + slack {
        warnings.push("it stops before the sound has died away, so treble is missing".into());
    }
    let signal_to_noise_db = cut.signal_to_noise_db;
    if signal_to_noise_db < GOOD_SIGNAL_TO_NOISE_DB {
        warnings.push(format!(
            "poor signal-to-noise ratio, {signal_to_noise_db:.0} dB; play louder or sweep for longer"
        ));
    }
    warnings.iter().for_each(|warning| warn(format_args!("{name}: {warning}")));

    write(&args.out, recording.rate, channels.iter().map(|channel| cut.apply(channel)).collect())?;
    let seconds = cut.frames.len() as f64 / rate;
    note(format_args!(
        "{}: {seconds:.2} s, with a range of {signal_to_noise_db:.0} dB",
        args.out.display()
    ));
    Ok(())
}

/// At the gain that was measured, unless that would clip in an integer format.
fn write(path: &Path, rate: u32, mut response: Vec<Vec<f32>>) -> anyhow::Result<()> {
    let (bits, gain) = (Bits::best_for(path), INTEGER_PEAK / analysis::peak(&response));
    if bits != Bits::Float32 && gain < 1.0 {
        response.iter_mut().flatten().for_each(|sample| *sample *= gain);
        let db = -20.0 * gain.log10();
        warn(format_args!("{}: turned down by {db:.1} dB, so as not to clip", path.display()));
    }
    overhall_audio_file::write(path, rate, &response, bits)?;
    Ok(())
}
