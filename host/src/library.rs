//! `overhall library`

use anyhow::{Result, bail};
use clap::builder::{PossibleValue, TypedValueParser};
use clap::error::ErrorKind;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use overhall_impulses::recorded::{self, CATALOGUE, Recording};
use overhall_library::{DEFAULT_ADDRESS, Library, MIRROR_VARIABLE, Outcome, size_text};
use serde_json::json;

use crate::sound::nearest;
use crate::terminal;

const EXAMPLES: &str = "\
Examples:
  overhall library list
  overhall library install pantheon bright-plate
  overhall render voice.wav -o wet.wav --ir pantheon --mix 30
  overhall library remove --all";

/// List, install and remove recordings of real places, plates, springs and cabinets
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(subcommand)]
    action: Action,
}

#[derive(clap::Subcommand)]
enum Action {
    /// List the recorded spaces, each with its credit and licence. It needs no network
    #[command(after_help = EXAMPLES)]
    List {
        /// Print a JSON array, with an object for each
        #[arg(long)]
        json: bool,
    },
    /// Download recorded spaces into your data folder, after which --ir takes their names
    #[command(after_help = install_help())]
    Install(Choice),
    /// Delete installed spaces. Projects and presets keep their own copies
    #[command(after_help = EXAMPLES)]
    Remove(Choice),
}

#[derive(clap::Args)]
#[group(required = true, multiple = false)]
struct Choice {
    /// As `overhall library list` shows them
    #[arg(value_name = "NAME", value_parser = Name, hide_possible_values = true)]
    names: Vec<&'static Recording>,
    /// Every one
    #[arg(long)]
    all: bool,
}

impl Choice {
    fn recordings(&self) -> Vec<&'static Recording> {
        CATALOGUE.iter().filter(|it| self.all || self.names.contains(it)).collect()
    }
}

fn install_help() -> String {
    format!(
        "A file comes from {DEFAULT_ADDRESS} plus its path, or from the mirror that the environment \
         variable {MIRROR_VARIABLE} names. It is kept only if its size and SHA-256 are the \
         catalogue's. Ctrl-C cancels, and keeps the files that are complete.\n\n{EXAMPLES}"
    )
}

pub fn run(args: Args) -> Result<()> {
    let library = Library::of_user();
    match args.action {
        Action::List { json: true } => list_json(&library),
        Action::List { json: false } => list(&library),
        Action::Install(choice) => install(&library, &choice.recordings()),
        Action::Remove(choice) => remove(&library, &choice),
    }
}

fn list(library: &Library) -> Result<()> {
    let mut text = String::new();
    for group in CATALOGUE.chunk_by(|one, next| one.category == next.category) {
        text += &format!("{}\n", group[0].category.name());
        for recording in group {
            let Recording { name, title, description, .. } = recording;
            let (size, attribution) = (size_text(recording.bytes), recording.attribution());
            let state = if library.has(recording) { "installed" } else { "" };
            text += &format!("  {name:19} {size:>7}  {title}. {description}\n");
            text += &format!("  {state:>27}  {attribution}\n");
        }
        text += "\n";
    }
    text += &format!("You have {} of {}", library.installed().len(), CATALOGUE.len());
    text.extend(
        library.folder.iter().map(|it| terminal::printable(format!(", in {}", it.display()))),
    );
    terminal::print(format_args!("{text}\n"))
}

fn list_json(library: &Library) -> Result<()> {
    let entry = |recording: &Recording| {
        let file = library.file(recording).filter(|_| library.has(recording));
        json!({
            "name": recording.name,
            "title": recording.title,
            "category": recording.category.name(),
            "description": recording.description,
            "credit": recording.credit,
            "licence": recording.licence.name(),
            "licence_url": recording.licence.address(),
            "layout": recording.layout.name(),
            "bytes": recording.bytes,
            "sha256": recording.sha256,
            "path": recording.path,
            "installed": file.is_some(),
            "file": file.as_ref().map(|file| file.to_string_lossy()),
        })
    };
    let entries: Vec<_> = CATALOGUE.iter().map(entry).collect();
    terminal::print(format_args!("{}\n", serde_json::to_string_pretty(&entries)?))
}

fn install(library: &Library, recordings: &[&Recording]) -> Result<()> {
    let style = ProgressStyle::with_template("{msg:19} {wide_bar} {percent:>3}%  {eta} left");
    let bar = ProgressBar::new(recordings.iter().map(|it| it.bytes).sum())
        .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
        .with_finish(ProgressFinish::AndClear);
    let (mut before, mut failed) = (0, Vec::new());
    for recording in recordings {
        let name = recording.name;
        bar.set_message(name);
        let mut watch = |bytes| {
            bar.set_position(before + bytes);
            true
        };
        let line = match library.install(recording, &mut watch) {
            Ok(Outcome::AlreadyThere) => format!("{name} is installed already"),
            Ok(_) => {
                let size = size_text(recording.bytes);
                format!("installed {name}, {size} ({})", recording.attribution())
            }
            Err(error) if error.concerns_one_file() && recordings.len() > 1 => {
                failed.push(name);
                format!("error: {error}")
            }
            Err(error) => return Err(error.into()),
        };
        bar.suspend(|| terminal::note(line));
        before += recording.bytes;
    }
    if !failed.is_empty() {
        bail!("{} of {} failed: {}", failed.len(), recordings.len(), failed.join(", "));
    }
    Ok(())
}

fn remove(library: &Library, choice: &Choice) -> Result<()> {
    for recording in choice.recordings() {
        if library.remove(recording)? {
            terminal::note(format_args!("removed {}", recording.name));
        } else if !choice.all {
            terminal::note(format_args!("{} is not installed", recording.name));
        }
    }
    Ok(())
}

/// Reads a recording's name, and offers them all to a shell's completion.
#[derive(Clone)]
struct Name;

impl TypedValueParser for Name {
    type Value = &'static Recording;

    fn parse_ref(
        &self,
        _: &clap::Command,
        _: Option<&clap::Arg>,
        value: &std::ffi::OsStr,
    ) -> Result<Self::Value, clap::Error> {
        let name = value.to_string_lossy();
        recorded::named(&name).ok_or_else(|| {
            let hint = match nearest(&name, CATALOGUE.iter().map(|it| it.name)) {
                Some(nearest) => format!("did you mean \"{nearest}\"?"),
                None => "`overhall library list` shows them".to_owned(),
            };
            let message = format!("{name}: no such recorded space; {hint}\n");
            clap::Error::raw(ErrorKind::InvalidValue, message)
        })
    }

    fn possible_values(&self) -> Option<Box<dyn Iterator<Item = PossibleValue> + '_>> {
        Some(Box::new(CATALOGUE.iter().map(|it| PossibleValue::new(it.name))))
    }
}
