//! What the subcommands that write files have in common.

use std::collections::HashSet;
use std::path::{Component, Path, PathBuf};
use std::sync::OnceLock;

use anyhow::{Result, bail};
use clap::builder::{PossibleValuesParser, TypedValueParser};
#[cfg(unix)]
use nix::sys::signal::{SIGHUP, SIGXFSZ, SigSet};
use overhall_audio_file::Bits;
use overhall_reverb::response::{MAX_RATE, MIN_RATE};

/// The value of `--bits`.
pub fn bits() -> impl TypedValueParser<Value = Bits> {
    PossibleValuesParser::new(["16", "24", "32"]).map(|bits| match bits.as_str() {
        "16" => Bits::Int16,
        "24" => Bits::Int24,
        _ => Bits::Float32,
    })
}

/// The value of `--rate`.
pub fn rate() -> impl TypedValueParser<Value = u32> {
    clap::value_parser!(u32).range(MIN_RATE as i64..=MAX_RATE as i64)
}

/// Fails if an output is one of the inputs, by whatever name or link.
pub fn refuse_overwriting(
    outputs: impl IntoIterator<Item = impl AsRef<Path>>,
    inputs: impl IntoIterator<Item = impl AsRef<Path>>,
) -> Result<()> {
    let files = inputs.into_iter().filter(|input| input.as_ref().is_file());
    let inputs: HashSet<PathBuf> = files.map(|file| identity(file.as_ref())).collect();
    for output in outputs {
        let output = output.as_ref();
        if inputs.contains(&identity(output)) {
            bail!("{}: is also an input, and is never overwritten", output.display());
        }
    }
    Ok(())
}

/// For names that the user has not typed: fails if one is that of a file in an input's folder.
/// An input that is itself a folder stands for all that is under it.
pub fn refuse_replacing(
    derived: impl IntoIterator<Item = impl AsRef<Path>>,
    inputs: impl IntoIterator<Item = impl AsRef<Path>>,
) -> Result<()> {
    let (mut folders, mut trees) = (HashSet::new(), Vec::new());
    for input in inputs {
        let input = input.as_ref();
        if input.is_dir() {
            trees.push(identity(input));
        } else {
            // A link is in one folder, and its file may be in another.
            folders.extend(input.parent().map(identity));
            folders.extend(identity(input).parent().map(Path::to_owned));
        }
    }
    for output in derived {
        let (output, file) = (output.as_ref(), resolved(output.as_ref()));
        let places = [output.parent(), file.parent()].into_iter().flatten().map(identity);
        let is_an_inputs = |place: PathBuf| {
            folders.contains(&place) || trees.iter().any(|it| place.starts_with(it))
        };
        if file.is_file() && places.into_iter().any(is_an_inputs) {
            bail!(
                "{}: exists in an input's folder, so nothing was written; move it, or give -o \
                 another name",
                output.display()
            );
        }
    }
    Ok(())
}

/// The same for any two names of one file, whether or not it and its folders exist yet.
pub fn identity(path: &Path) -> PathBuf {
    let (real, ignores_case) = (resolved(path), cfg!(any(windows, target_os = "macos")));
    if ignores_case { real.to_string_lossy().to_lowercase().into() } else { real }
}

/// Where a name leads once its missing folders have been made.
fn resolved(path: &Path) -> PathBuf {
    let step = |mut real: PathBuf, part: Component| {
        if part == Component::ParentDir {
            real.pop();
            return real;
        }
        real.push(part);
        // Windows cannot resolve every name, as on some RAM disks, and a drive alone is no folder.
        real.canonicalize().ok().filter(|_| real.has_root()).unwrap_or(real)
    };
    let whole = Path::new(".").join(path);
    let by_steps = |_| {
        std::path::absolute(&whole).unwrap_or(whole.clone()).components().fold(PathBuf::new(), step)
    };
    whole.canonicalize().unwrap_or_else(by_steps)
}

/// Sees to it that a signal leaves no half-written file. Call it before any thread starts.
pub fn clean_up_on_signals() {
    // Held back, the signal for a file size limit becomes an ordinary error from `write`.
    #[cfg(unix)]
    let _ = SigSet::from(SIGXFSZ).thread_block();
    let stop = || {
        let code = LAST_WISH.get().map_or(INTERRUPTED, |wish| wish());
        overhall_audio_file::discard_unfinished_and(|| std::process::exit(code))
    };
    // This fails if a signal is being ignored. Under nohup that is the hang-up, and must stay so.
    if ctrlc::try_set_handler(stop).is_err() {
        #[cfg(unix)]
        let _ = SigSet::from(SIGHUP).thread_block();
        let _ = ctrlc::set_handler(stop);
    }
}

static LAST_WISH: OnceLock<Box<dyn Fn() -> i32 + Send + Sync>> = OnceLock::new();

/// Has a signal run `wish` first, which gives the exit code.
#[cfg(feature = "devices")]
pub fn before_stopping(wish: impl Fn() -> i32 + Send + Sync + 'static) {
    let _ = LAST_WISH.set(Box::new(wish));
}

/// The exit code that shells give for Ctrl-C.
pub const INTERRUPTED: i32 = 130;
