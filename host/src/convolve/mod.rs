//! `overhall convolve`: two sequences through one of the textbook methods, in f64.

mod digits;
mod operand;

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use overhall_audio_file::{Bits, write, write_atomically};
use overhall_convolution::methods::Method;
use overhall_reverb::memory;

use crate::{output, terminal};
use digits::Column;
use operand::Operand;

/// The most samples of either input, and of a period: 1 GiB of f64.
const MAX_SAMPLES: usize = 1 << 27;
/// The rate of an audio file made from two lists, which have none.
const LIST_RATE: f64 = 48_000.0;

const EXAMPLES: &str = "\
Examples:
  overhall convolve 1,1,1,1/2 1,0.75,0.5,0.25
  overhall convolve 1,1 0,1,1 --circular 3 --method fft
  overhall convolve voice.wav lowpass.txt -o filtered.wav";

/// Convolve two files or typed lists, and print a number a line
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// An audio file, a text list, or a typed list such as 1,-1,0.5
    #[arg(allow_hyphen_values = true, value_hint = clap::ValueHint::FilePath)]
    a: OsString,
    /// The same; either may be the longer
    #[arg(allow_hyphen_values = true, value_hint = clap::ValueHint::FilePath)]
    b: OsString,
    /// How to compute it; all give the same result
    #[arg(long, value_name = "M", default_value = "auto")]
    method: Choice,
    /// Convolves circularly, with a period of N samples
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=MAX_SAMPLES as i64))]
    circular: Option<u32>,
    /// Writes to a file instead: audio if it ends in .wav or .flac, and otherwise text
    #[arg(short, long, value_name = "OUT")]
    out: Option<PathBuf>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Choice {
    Auto,
    Direct,
    Fft,
    OverlapAdd,
    OverlapSave,
}

impl Choice {
    fn method(self, a_len: usize, b_len: usize) -> Method {
        match self {
            Self::Auto => Method::fastest(a_len, b_len),
            Self::Direct => Method::Direct,
            Self::Fft => Method::Fft,
            Self::OverlapAdd => Method::OverlapAdd,
            Self::OverlapSave => Method::OverlapSave,
        }
    }
}

pub fn run(args: Args) -> Result<()> {
    output::refuse_overwriting(&args.out, [&args.a, &args.b])?;
    let (a, b) = (Operand::read(&args.a)?, Operand::read(&args.b)?);
    let pairs = a.pair_with(&b)?;
    let rate = a.rate_with(&b);

    let period = args.circular.map(|period| period as usize);
    let folded = |operand: &Operand| operand.frames().min(period.unwrap_or(usize::MAX));
    let method = args.method.method(folded(&a), folded(&b));
    let frames = period.unwrap_or(a.frames() + b.frames() - 1);
    ensure!(
        frames.saturating_mul(pairs.len()) <= 2 * MAX_SAMPLES,
        "{} with {}: {} channels of {frames} frames; the limit is 2^28 samples",
        a.name,
        b.name,
        pairs.len(),
    );
    let audio_out = args.out.as_deref().filter(|path| is_audio(path));
    let bytes =
        most_bytes(method, [folded(&a), folded(&b)], frames, pairs.len(), audio_out.is_none());
    let _memory = memory::reserve(bytes).with_context(|| format!("{} with {}", a.name, b.name))?;
    let convolve = |a: &[f64], b: &[f64]| match period {
        Some(period) => method.circular(a, b, period),
        None => method.linear(a, b),
    };
    let results: Vec<Vec<f64>> = pairs.iter().map(|(a, b)| convolve(a, b)).collect();

    let largest = if audio_out.is_some() { f32::MAX.into() } else { f64::MAX };
    if !results.iter().flatten().all(|value| value.abs() <= largest) {
        bail!("{} with {}: the result is too large; the limit is {largest:.1e}", a.name, b.name);
    }
    if let Some(path) = audio_out {
        return write_audio(path, rate, &results);
    }

    let column = |(values, &(a, b))| match method {
        Method::Direct => Column::summed(values, a, b, convolve),
        _ => Column::transformed(values, a, b),
    };
    let text = digits::table(&results.into_iter().zip(&pairs).map(column).collect::<Vec<_>>());
    match &args.out {
        Some(path) => Ok(write_atomically(path, text.as_bytes())?),
        None => terminal::print(text),
    }
}

/// The results, one channel's work, and the text.
fn most_bytes(
    method: Method,
    lengths: [usize; 2],
    frames: usize,
    channels: usize,
    is_text: bool,
) -> u64 {
    let [a, b, frames, channels] = [lengths[0], lengths[1], frames, channels].map(|it| it as u64);
    let work = match method {
        Method::Direct => 32 * (a + b),
        Method::Fft => 96 * (a + b),
        _ => (96 * (a + b)).min(24 * (a + b) + 512 * a.min(b)),
    };
    let errors = if method == Method::Direct { 8 * frames * (channels + 1) } else { 0 };
    let text = errors + channels * digits::most_bytes(frames, frames.min(a + b));
    8 * frames * channels + work + if is_text { text } else { 0 }
}

fn is_audio(path: &Path) -> bool {
    let extension = path.extension().unwrap_or_default();
    ["wav", "flac"].iter().any(|audio| extension.eq_ignore_ascii_case(audio))
}

fn write_audio(path: &Path, rate: Option<f64>, channels: &[Vec<f64>]) -> Result<()> {
    let name = path.display();
    let report =
        write(path, rate.unwrap_or(LIST_RATE).round() as u32, channels, Bits::best_for(path))?;
    if rate.is_none() {
        terminal::note(format_args!("{name}: written at {LIST_RATE} Hz, as lists have no rate"));
    }
    report.warning(name).iter().for_each(terminal::warn);
    Ok(())
}
