//! What a file does not say of itself, and the user types: a raw filter's format, channels and
//! rate, a text list's rate, a packed matrix's inputs, or what its channels are.

use std::path::PathBuf;
use std::sync::Arc;

use overhall_audio_file::{Options as FileOptions, Question, SampleFormat};
use overhall_files::load::{Choice, Doubt, Options};
use overhall_reverb::response::{MAX_CHANNELS, MAX_RATE, MIN_RATE, Response};

use super::loader::Wanted;
use crate::model::names::file_name;

#[derive(Debug, PartialEq, thiserror::Error)]
pub enum AnswerError {
    #[error("The rate must be from {MIN_RATE} to {MAX_RATE} Hz.")]
    Rate,
    #[error("The number of {0} must be from 1 to {MAX_CHANNELS}.")]
    Count(&'static str),
}

enum Subject {
    File(PathBuf),
    Response(Arc<Response>),
}

/// It asks for the parts that are `Some`.
pub struct DescribeDialog {
    pub name: String,
    /// In it, `None` leaves the format to be worked out.
    pub format: Option<Option<SampleFormat>>,
    /// The formats that the content allows, if they are known.
    pub likely_formats: Vec<SampleFormat>,
    pub channels: Option<String>,
    pub rate: Option<String>,
    pub inputs: Option<String>,
    /// With the choice that is picked.
    pub doubt: Option<(Doubt, Choice)>,
    subject: Subject,
    options: Options,
}

impl DescribeDialog {
    /// For a raw file that did not load. Filters mostly come in families, so it offers the `last`
    /// answers wherever they fit.
    pub fn for_question(path: PathBuf, question: &Question, last: FileOptions, rate: f64) -> Self {
        let format = last.format.filter(|it| question.formats.contains(it));
        let file = FileOptions { format: format.or(question.formats.first().copied()), ..last };
        let rate = question.rate.or(last.rate).unwrap_or(rate);
        let dialog = Self::for_raw(path, Options { file, ..Options::default() }, rate);
        Self { likely_formats: question.formats.clone(), ..dialog }
    }

    pub fn for_doubt(path: PathBuf, doubt: Doubt) -> Self {
        let dialog = Self::empty(file_name(&path), Subject::File(path), Options::default());
        let likeliest = doubt.choices.first().copied().unwrap_or_default();
        Self { doubt: Some((doubt, likeliest)), ..dialog }
    }

    pub fn for_raw(path: PathBuf, options: Options, rate: f64) -> Self {
        let channels = Some(options.file.channels.unwrap_or(1).to_string());
        Self { format: Some(options.file.format), channels, ..Self::for_list(path, options, rate) }
    }

    pub fn for_list(path: PathBuf, options: Options, rate: f64) -> Self {
        let dialog = Self::empty(file_name(&path), Subject::File(path), options);
        Self { rate: Some(rate.to_string()), ..dialog }
    }

    pub fn for_matrix(response: Arc<Response>, options: Options, inputs: usize) -> Self {
        let dialog = Self::empty(response.name.clone(), Subject::Response(response), options);
        Self { inputs: Some(inputs.to_string()), ..dialog }
    }

    fn empty(name: String, subject: Subject, options: Options) -> Self {
        let (format, likely_formats, channels, rate, inputs, doubt) = Default::default();
        Self { name, format, likely_formats, channels, rate, inputs, doubt, subject, options }
    }

    pub fn options(&self) -> Result<Options, AnswerError> {
        let before = self.options.file;
        let file = FileOptions {
            format: self.format.unwrap_or(before.format),
            channels: count(&self.channels, "channels")?.or(before.channels),
            rate: self.rate.as_deref().map(hertz).transpose()?.or(before.rate),
        };
        let choice = self.doubt.as_ref().map(|(_, choice)| *choice).unwrap_or_default();
        Ok(Options { file, inputs: count(&self.inputs, "inputs")?, choice })
    }

    pub(in crate::model) fn wanted(self, options: Options) -> Wanted {
        match self.subject {
            Subject::File(path) => Wanted::File(path, options),
            Subject::Response(response) => Wanted::Again(response, options),
        }
    }
}

fn count(typed: &Option<String>, what: &'static str) -> Result<Option<usize>, AnswerError> {
    let parse = |text: &str| text.trim().parse().ok().filter(|it| (1..=MAX_CHANNELS).contains(it));
    typed.as_deref().map(|text| parse(text).ok_or(AnswerError::Count(what))).transpose()
}

/// `44100`, `44.1k` and `44.1 kHz` are all the same.
fn hertz(typed: &str) -> Result<f64, AnswerError> {
    let typed = typed.to_lowercase();
    let number = typed.trim().trim_end_matches("hz").trim_end();
    let rate = match number.strip_suffix('k') {
        Some(thousands) => format!("{}e3", thousands.trim_end()).parse(),
        None => number.parse(),
    };
    rate.ok().filter(|rate| (MIN_RATE..=MAX_RATE).contains(rate)).ok_or(AnswerError::Rate)
}
