//! Which file becomes which, settled before anything is written.

use std::collections::HashMap;
use std::fs;
use std::path::{self, Path, PathBuf};

use anyhow::{Context, Result, bail};
use overhall_audio_file::{RateOrigin, Reader};
use walkdir::WalkDir;

use crate::input::is_standard;
use crate::output::{identity, refuse_overwriting, refuse_replacing};
use crate::terminal::{self, Usage};

/// In a folder, a file that is named like audio counts as a failure if it cannot be read.
const AUDIO_EXTENSIONS: [&str; 17] = [
    "aac", "aif", "aifc", "aiff", "amb", "bwf", "caf", "flac", "m4a", "mp3", "oga", "ogg", "opus",
    "rf64", "w64", "wav", "wave",
];
/// Ends the name of an output that goes beside its input.
const MARK: &str = "-overhall";

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum FileFormat {
    Wav,
    Flac,
}

#[derive(clap::Args)]
pub struct BatchArgs {
    /// Audio files, folders of them, or - for standard input
    #[arg(required = true, value_name = "INPUT")]
    inputs: Vec<PathBuf>,
    /// A .wav or .flac file, a folder, or - for standard output [default: INPUT-overhall.wav]
    #[arg(short = 'o', long = "out", value_name = "OUT")]
    out: Option<PathBuf>,
    /// Take the folders in each folder too, and keep their tree
    #[arg(long)]
    recursive: bool,
    /// The kind of the files that -o does not name [default: wav]
    #[arg(long, value_name = "FORMAT")]
    pub format: Option<FileFormat>,
}

pub struct Job {
    pub input: PathBuf,
    pub output: PathBuf,
}

pub struct Batch {
    pub jobs: Vec<Job>,
    /// Whether the user has typed the name of the one output.
    is_named: bool,
    /// Whether the outputs go into a folder that the user has named.
    has_folder: bool,
    /// The folders that were taken with all that is under them.
    trees: Vec<PathBuf>,
}

impl BatchArgs {
    pub fn plan(&self) -> Result<Batch> {
        let (out, folder) = (self.out.as_deref(), self.output_folder()?);
        let extension = if self.format == Some(FileFormat::Flac) { "flac" } else { "wav" };
        let mut jobs = Vec::new();
        for given in &self.inputs {
            let is_folder = given.is_dir();
            let files = if is_folder { self.audio_in(given)? } else { vec![given.clone()] };
            jobs.extend(files.into_iter().map(|input| {
                let output = match (folder, out) {
                    (Some(folder), _) => {
                        let inside = input.strip_prefix(given).ok().filter(|_| is_folder);
                        let name = inside.unwrap_or(input.file_name().unwrap_or_default().as_ref());
                        folder.join(name.with_extension(extension))
                    }
                    (None, Some(out)) => out.to_owned(),
                    (None, None) if is_standard(&input) => input.clone(),
                    (None, None) => marked(&input).with_added_extension(extension),
                };
                Job { input, output }
            }));
        }
        refuse_collisions(&jobs)?;
        let trees = self.inputs.iter().filter(|it| self.recursive && it.is_dir()).cloned();
        let (has_folder, trees) = (folder.is_some(), trees.collect());
        Ok(Batch { jobs, is_named: out.is_some() && !has_folder, has_folder, trees })
    }

    /// The folder that all outputs go into, if `-o` is one.
    fn output_folder(&self) -> Result<Option<&Path>, Usage> {
        let usage = |message: &str| Err(Usage(message.into()));
        let (inputs, out) = (&self.inputs, self.out.as_deref());
        let has_folder = inputs.iter().any(|input| input.is_dir());
        let is_batch = has_folder || inputs.len() > 1;
        let names_a_folder = |out: &Path| {
            !is_standard(out)
                && (out.is_dir() || out.to_string_lossy().ends_with(path::is_separator))
        };
        let is_piped = inputs.iter().any(|input| is_standard(input));
        let is_a_new_folder = |out: &Path| {
            !is_piped && !is_standard(out) && out.extension().is_none() && !out.exists()
        };
        let folder = out.filter(|out| is_batch || names_a_folder(out) || is_a_new_folder(out));
        if is_piped && (is_batch || folder.is_some()) {
            return usage("standard input goes alone, to a file or to standard output");
        }
        if has_folder && out.is_none() {
            return usage("a folder of inputs needs -o FOLDER");
        }
        let names_a_file =
            |out: &Path| is_standard(out) || out.is_file() || is_named_like_audio(out);
        if folder.is_some_and(|out| !names_a_folder(out) && names_a_file(out)) {
            return usage("with several inputs or a folder, -o must be a folder");
        }
        if let (None, Some(file), Some(format)) = (folder, out, self.format)
            && !is_standard(file)
            && has_extension(file, "flac") != (format == FileFormat::Flac)
        {
            return usage("--format and the name after -o differ; give only the name");
        }
        Ok(folder)
    }

    /// By name. Hidden files and folders are passed over, and so is an output folder among them.
    fn audio_in(&self, folder: &Path) -> Result<Vec<PathBuf>> {
        let out = self.out.as_deref().map(identity);
        let depth = if self.recursive { usize::MAX } else { 1 };
        let walk = WalkDir::new(folder).min_depth(1).max_depth(depth).sort_by_file_name();
        let is_wanted = |entry: &walkdir::DirEntry| {
            let is_out = entry.file_type().is_dir() && Some(identity(entry.path())) == out;
            if is_out && self.recursive {
                terminal::note(format_args!(
                    "{}: holds the output; skipped",
                    entry.path().display()
                ));
            }
            !is_out && !entry.file_name().as_encoded_bytes().starts_with(b".")
        };
        let holds_audio = |path: &Path| {
            Reader::open(path).is_ok_and(|file| file.rate_origin() == RateOrigin::Header)
        };
        let (mut files, mut has_folders) = (Vec::new(), false);
        for entry in walk.into_iter().filter_entry(is_wanted) {
            let entry = entry.map_err(|error| anyhow::anyhow!("{error}"))?;
            let (path, name) = (entry.path(), entry.path().display());
            if entry.file_type().is_dir() {
                has_folders = true;
                if !self.recursive {
                    terminal::note(format_args!("{name}: a folder; skipped without --recursive"));
                }
            } else if path.is_file() && (is_named_like_audio(path) || holds_audio(path)) {
                files.push(entry.into_path());
            } else {
                terminal::note(format_args!("{name}: not an audio file; skipped"));
            }
        }
        if files.is_empty() {
            let hint = if has_folders && !self.recursive { "; try --recursive" } else { "" };
            bail!("{}: holds no audio files{hint}", folder.display());
        }
        Ok(files)
    }
}

impl Batch {
    /// Checks that no output takes the place of a file of the user's, then makes their folders.
    pub fn prepare_outputs(&self, also_read: Vec<PathBuf>) -> Result<()> {
        // A redirection can make either stream one of the files.
        let real = |path: &Path, stream: &str| match is_standard(path) {
            true => PathBuf::from(stream),
            false => path.to_owned(),
        };
        let inputs = self.jobs.iter().map(|job| real(&job.input, "/dev/stdin"));
        let outputs = self.jobs.iter().map(|job| real(&job.output, "/dev/stdout"));
        refuse_overwriting(outputs, inputs.chain(also_read))?;

        // Beside its input an output is marked as ours, unless it is a link to some other file.
        let is_foreign = |Job { output, .. }: &&Job| {
            !self.is_named && !is_standard(output) && (self.has_folder || output.is_symlink())
        };
        let derived = self.jobs.iter().filter(is_foreign).map(|job| &job.output);
        refuse_replacing(derived, self.jobs.iter().map(|job| &job.input).chain(&self.trees))?;

        let folders =
            self.jobs.iter().filter(|_| self.has_folder).flat_map(|it| it.output.parent());
        for folder in folders {
            fs::create_dir_all(folder).with_context(|| folder.display().to_string())?;
        }
        Ok(())
    }
}

/// Without an extension.
fn marked(input: &Path) -> PathBuf {
    let mut name = input.file_stem().unwrap_or_default().to_owned();
    name.push(MARK);
    input.with_file_name(name)
}

fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension().is_some_and(|own| own.eq_ignore_ascii_case(extension))
}

fn is_named_like_audio(path: &Path) -> bool {
    AUDIO_EXTENSIONS.iter().any(|each| has_extension(path, each))
}

fn refuse_collisions(jobs: &[Job]) -> Result<()> {
    let mut taken = HashMap::new();
    for Job { input, output } in jobs {
        if let Some(other) = taken.insert(identity(output), input) {
            let [other, input, output] = [other, input, output].map(|path| path.display());
            bail!("{other} and {input} would both be written to {output}; nothing was rendered");
        }
    }
    Ok(())
}
