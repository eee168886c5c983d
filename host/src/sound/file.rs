//! The flags that say how to read a response's file, and what is said about it.

use std::path::Path;

use anyhow::{Result, anyhow};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use overhall_audio_file::SampleFormat;
use overhall_files::load::{self, Choice, LoadError, Loaded, Note, Options};
use overhall_reverb::response::{MAX_CHANNELS, MAX_RATE, MIN_RATE};

use super::number::number;
use crate::terminal;

#[derive(clap::Args, Clone, Copy)]
pub struct FileArgs {
    /// The rate of a response that is a text list or a raw file [default: what it states, or else
    /// that of the audio]
    #[arg(long, value_name = "HZ", allow_negative_numbers = true)]
    #[arg(value_parser = number(MIN_RATE, MAX_RATE, "Hz"))]
    pub ir_rate: Option<f64>,
    /// The samples of a raw response, which has no header [default: by its name and content]
    #[arg(long, value_name = "FORMAT", value_parser = sample_format())]
    ir_format: Option<SampleFormat>,
    /// The interleaved channels of a raw response [default: 1]
    #[arg(long, value_name = "N", value_parser = count())]
    ir_channels: Option<usize>,
    /// The response is a packed matrix: each output's channel holds N inputs, one after another
    #[arg(long, value_name = "N", value_parser = count())]
    ir_inputs: Option<usize>,
}

fn sample_format() -> impl TypedValueParser<Value = SampleFormat> {
    PossibleValuesParser::new(SampleFormat::ALL.map(SampleFormat::name))
        .try_map(|name| SampleFormat::named(&name).ok_or("no such format"))
}

fn count() -> impl TypedValueParser<Value = usize> {
    clap::value_parser!(u32).range(1..=MAX_CHANNELS as i64).map(|count| count as usize)
}

/// The values of `--layout`.
pub fn choice() -> impl TypedValueParser<Value = Choice> {
    PossibleValuesParser::new(Choice::all().map(Choice::name))
        .try_map(|name| Choice::named(&name).ok_or("no such layout"))
}

impl FileArgs {
    /// Loads a file or a space, and tells the user what there is to know about it.
    pub fn find(&self, name: &Path, choice: Choice) -> Result<Loaded> {
        tell(load::find(name, &self.options(choice)))
    }

    /// The flags serve both responses, so the second may well be of another kind than they say.
    pub fn find_second(&self, name: &Path, choice: Choice) -> Result<Loaded> {
        let options = self.options(choice);
        match load::find(name, &options) {
            Err(error) if error.is_misfit() => {
                terminal::warn(format_args!("{error}; it is taken as it is"));
                tell(load::find(name, &Options { file: options.file, ..Options::default() }))
            }
            found => tell(found),
        }
    }

    /// Warns of each flag that none of the responses had a use for.
    pub fn warn_of_unused(&self, loaded: &[&Loaded], has_list: bool) {
        let has_headerless = loaded.iter().any(|loaded| !loaded.has_fixed_rate);
        if self.ir_rate.is_some() && !has_headerless && !has_list {
            terminal::warn(
                "--ir-rate is only for text lists and raw files; the response keeps its own rate",
            );
        }
        if (self.ir_format.is_some() || self.ir_channels.is_some()) && !has_headerless {
            terminal::warn(
                "--ir-format and --ir-channels are only for raw files; they are ignored",
            );
        }
        if self.ir_inputs.is_some() && loaded.iter().all(|it| it.response.space.is_some()) {
            terminal::warn("--ir-inputs is only for files; it is ignored");
        }
    }

    fn options(&self, choice: Choice) -> Options {
        let Self { ir_rate: rate, ir_format: format, ir_channels: channels, ir_inputs } = *self;
        let file = overhall_audio_file::Options { format, channels, rate };
        Options { choice, inputs: ir_inputs, file }
    }
}

fn tell(found: Result<Loaded, LoadError>) -> Result<Loaded> {
    let loaded = found.map_err(with_flags)?;
    loaded.warnings.iter().for_each(terminal::warn);
    loaded.notes.iter().for_each(|note| terminal::note(worded(note)));
    Ok(loaded)
}

/// With the flag for each alternative.
pub fn worded(note: &Note) -> String {
    with_layouts(note.text.clone(), &note.alternatives)
}

fn with_layouts(text: String, choices: &[Choice]) -> String {
    let flag = |choice: &Choice| match choice {
        Choice::Alone => "--layout parallel takes the file alone".to_owned(),
        _ => format!("--layout {} chooses {choice}", choice.name()),
    };
    std::iter::once(text).chain(choices.iter().map(flag)).collect::<Vec<_>>().join("; ")
}

/// What the user must say about a file, with the flags that say it.
fn with_flags(error: LoadError) -> anyhow::Error {
    if let Some(doubt) = error.doubt() {
        return anyhow!(with_layouts(error.to_string(), &doubt.choices));
    }
    let Some(question) = error.question() else { return error.into() };
    let formats: Vec<_> = question.formats.iter().map(|format| format.name()).collect();
    let flags = [
        question.needs_format().then(|| format!("--ir-format {}", formats.join("|"))),
        question.needs_rate().then(|| "--ir-rate HZ".to_owned()),
    ];
    let flags: Vec<_> = flags.into_iter().flatten().collect();
    anyhow!("{error}; give {}", flags.join(" and "))
}
