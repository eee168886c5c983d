//! Text files that describe a matrix of filters, whose taps are in audio files.
//!
//! Both languages come down to a sum of [`Term`]s. Parsing opens no other file.

mod convolver;
mod jconvolver;
pub(crate) mod lines;
mod terms;

use std::path::Path;

use crate::error::refuse;
use crate::{Error, SampleFormat};
use lines::lines;
pub use terms::{Description, Language, MAX_TERMS, Taps, Term};

pub const EXTENSIONS: [&str; 2] = ["conf", "cfg"];

impl Description {
    /// `None` if the text is something else, by its file's name and by its content.
    pub fn parse(name: &str, text: &str) -> Result<Option<Self>, Error> {
        let start = &text[..text.floor_char_boundary(1 << 16)];
        let is_command = |line: lines::Line| {
            line.text.starts_with("/convolver/new") || line.text.starts_with("/impulse/")
        };
        let is_jconvolver = lines(start).any(is_command);
        let is_named = EXTENSIONS.iter().any(|it| has_extension(name, it));
        if !is_jconvolver && !is_named && !convolver::is_likely(start) {
            return Ok(None);
        }
        let parse = || {
            lines::refuse_long(text)?;
            if Self::is_a_list(text) {
                refuse!(
                    "is a list of descriptions, one for each rate; load one of those, or a zip of them all"
                );
            }
            let starts_so =
                |line: lines::Line| line.text.starts_with('/') && !line.text.starts_with("//");
            let description = match is_jconvolver || lines(text).next().is_some_and(starts_so) {
                true => jconvolver::parse(text)?,
                false => convolver::parse(text)?,
            };
            if description.terms.is_empty() {
                refuse!("describes no filter");
            }
            Ok(Some(description))
        };
        parse().map_err(|cause| cause.of(name))
    }

    /// Convolver also takes a file that only names descriptions.
    pub(crate) fn is_a_list(text: &str) -> bool {
        let names_one = |line: lines::Line| {
            ["cfg", "txt"].iter().any(|it| has_extension(convolver::file(line), it))
        };
        let mut lines = convolver::lines(text);
        lines.next().is_some_and(names_one) && lines.all(names_one)
    }

    /// Convolver also has bare floats, which it knows by their extension.
    pub fn bare_format(&self, path: &Path) -> Option<SampleFormat> {
        let all = [("pcm", SampleFormat::F32), ("dbl", SampleFormat::F64)];
        let known = all.into_iter().find(|(extension, _)| has_extension(path, extension));
        known.filter(|_| self.language == Language::Convolver).map(|(_, format)| format)
    }
}

fn has_extension(path: impl AsRef<Path>, extension: &str) -> bool {
    path.as_ref().extension().is_some_and(|it| it.eq_ignore_ascii_case(extension))
}
