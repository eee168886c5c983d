//! The system's file dialogs, which are polled and so block nobody.

use std::pin::Pin;
use std::task::{Context, Poll, Waker};
use std::time::{Duration, Instant};

use rfd::{AsyncFileDialog, FileHandle};

use super::parent::LiveParent;
use crate::library_pin::keep_library_loaded;
use crate::model::browse::listing::RESPONSE_EXTENSIONS;
use crate::model::file_request::{FilePurpose, FileRequest};
use crate::model::notices::Severity;
use crate::model::state::Model;

/// A system without a dialog answers as if it had been cancelled, but faster than a person can.
const QUICKEST_CANCEL: Duration = Duration::from_millis(400);
const NO_DIALOG: &str = "This system shows no file dialog; on Linux that takes xdg-desktop-portal \
                         or zenity. The browser finds files too, and takes a typed path.";

/// macOS has no menu of filters. It allows the endings of them all, and takes `*` for an ending.
const MERGES_FILTERS: bool = cfg!(target_os = "macos");

/// A name, and the endings that it lets in.
type Filter = (&'static str, Vec<String>);
type Answer = Pin<Box<dyn Future<Output = Option<FileHandle>> + Send>>;

#[derive(Default)]
pub struct FileChooser(Option<(FilePurpose, Answer, Instant)>);

impl FileChooser {
    /// Opens the dialog that the model asks for, unless one is open, and hands back the answer.
    /// True if there was one.
    pub fn poll(&mut self, model: &mut Model, parent: impl FnOnce() -> Option<LiveParent>) -> bool {
        if let Some(request) = model.file_request.take().filter(|_| self.0.is_none()) {
            self.0 = Some((request.purpose, ask(&request, parent()), Instant::now()));
        }
        let Some((purpose, answer, opened)) = &mut self.0 else { return false };
        let Poll::Ready(file) = answer.as_mut().poll(&mut Context::from_waker(Waker::noop()))
        else {
            return false;
        };
        let (purpose, is_missing) = (*purpose, opened.elapsed() < QUICKEST_CANCEL);
        self.0 = None;
        match file {
            Some(file) => model.take_chosen_file(purpose, file.path().to_owned()),
            None if is_missing => model.notices.post(Severity::Warning, NO_DIALOG),
            None => {}
        }
        true
    }
}

/// A dialog cannot be closed from here, and its thread runs our code until the user answers.
impl Drop for FileChooser {
    fn drop(&mut self) {
        if self.0.is_some() {
            keep_library_loaded();
        }
    }
}

fn ask(FileRequest { purpose, folder, name }: &FileRequest, parent: Option<LiveParent>) -> Answer {
    // A dialog may not open at all in a folder that is not there.
    let folder = folder.ancestors().find(|it| it.is_dir()).unwrap_or(folder);
    let mut dialog = AsyncFileDialog::new().set_directory(folder);
    if let Some(parent) = parent {
        dialog = dialog.set_parent(&parent);
    }
    let (title, filters) = match purpose {
        FilePurpose::OpenResponse => {
            ("Open an impulse response", any_file("Impulse responses", MERGES_FILTERS))
        }
        FilePurpose::OpenSource | FilePurpose::OpenAudition => {
            ("Play a file", any_file("Audio", MERGES_FILTERS))
        }
        FilePurpose::OpenPreset => {
            ("Open a preset", vec![filter("Overhall presets", overhall_preset::EXTENSIONS)])
        }
        FilePurpose::OpenToMake(_) => ("Open a recording", any_file("Audio", MERGES_FILTERS)),
        FilePurpose::SaveSweep => {
            return Box::pin(dialog.set_title("Save the sweep").set_file_name(name).save_file());
        }
        FilePurpose::Save(kind) => {
            return Box::pin(dialog.set_title(kind.action()).set_file_name(name).save_file());
        }
    };
    for (name, extensions) in filters {
        dialog = dialog.add_filter(name, &extensions);
    }
    Box::pin(dialog.set_title(title).pick_file())
}

/// On Linux the patterns tell capitals from small letters.
fn filter(name: &'static str, extensions: &[&str]) -> Filter {
    (name, extensions.iter().flat_map(|it| [it.to_lowercase(), it.to_uppercase()]).collect())
}

/// Audio by its usual endings, or any file. Where filters are merged, only none lets all files in.
fn any_file(name: &'static str, are_merged: bool) -> Vec<Filter> {
    let choices = [filter(name, &RESPONSE_EXTENSIONS), ("All files", vec!["*".into()])];
    choices.into_iter().filter(|_| !are_merged).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_file_with_any_ending_can_be_chosen_on_every_system() {
        assert_eq!(any_file("Audio", true), []);
        let [(_, audio), (_, all)] = any_file("Audio", false).try_into().unwrap();
        assert!(audio.contains(&"WAV".into()) && all == ["*"]);
    }
}
