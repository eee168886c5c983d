//! The system's file dialogs, which are polled and so block nobody.

use std::path::{Path, PathBuf};
use std::pin::Pin;
use std::task::{Context, Poll, Waker};
use std::time::{Duration, Instant};

use rfd::{AsyncFileDialog, FileHandle};

use super::listing::{PRESET_EXTENSIONS, RESPONSE_EXTENSIONS};
use super::saving::Document;
use crate::editor::window;

/// A system without a dialog answers as if it had been cancelled, but faster than a person can.
const QUICKEST_CANCEL: Duration = Duration::from_millis(400);
const NO_DIALOG: &str = "This system shows no file dialog; on Linux that takes xdg-desktop-portal \
                         or zenity. The browser finds files too, and takes a typed path.";

#[derive(Clone, Copy)]
pub enum Purpose {
    Open,
    OpenPreset,
    Save(Document),
}

type Answer = Pin<Box<dyn Future<Output = Option<FileHandle>> + Send>>;

#[derive(Default)]
pub struct Dialog(Option<(Purpose, Answer, Instant)>);

impl Dialog {
    /// Does nothing while an earlier dialog is open.
    pub fn open(&mut self, purpose: Purpose, folder: &Path, file_name: &str) {
        if self.0.is_some() {
            return;
        }
        // A dialog may not open at all in a folder that is not there.
        let folder = folder.ancestors().find(|it| it.is_dir()).unwrap_or(folder);
        let dialog = AsyncFileDialog::new().set_directory(folder);
        // On Linux the patterns tell capitals from small letters.
        let cases = |it: &&str| [it.to_lowercase(), it.to_uppercase()];
        let responses: Vec<_> = RESPONSE_EXTENSIONS.iter().flat_map(cases).collect();
        let answer: Answer = match purpose {
            Purpose::Open => Box::pin(
                dialog
                    .set_title("Open an impulse response")
                    .add_filter("Impulse responses", &responses)
                    .add_filter("All files", &["*"])
                    .pick_file(),
            ),
            Purpose::OpenPreset => Box::pin(
                dialog
                    .set_title("Open a preset")
                    .add_filter("Overhall presets", PRESET_EXTENSIONS)
                    .pick_file(),
            ),
            Purpose::Save(document) => {
                Box::pin(dialog.set_title(document.action()).set_file_name(file_name).save_file())
            }
        };
        self.0 = Some((purpose, answer, Instant::now()));
    }

    /// The path that the user chose, or a message if there was no dialog to choose in.
    pub fn poll(&mut self) -> Option<Result<(Purpose, PathBuf), String>> {
        let (_, answer, _) = self.0.as_mut()?;
        let Poll::Ready(file) = answer.as_mut().poll(&mut Context::from_waker(Waker::noop()))
        else {
            return None;
        };
        let (purpose, _, opened) = self.0.take()?;
        match file {
            Some(file) => Some(Ok((purpose, file.path().to_owned()))),
            None => (opened.elapsed() < QUICKEST_CANCEL).then(|| Err(NO_DIALOG.to_owned())),
        }
    }
}

/// A dialog cannot be closed from here, and its thread runs our code until the user answers.
impl Drop for Dialog {
    fn drop(&mut self) {
        if self.0.is_some() {
            window::keep_library_loaded();
        }
    }
}
