//! What all instances remember for the user.

use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::{env, fs};

use overhall_reverb::lock;
use serde::{Deserialize, Serialize};

use super::jobs::JobQueue;
use super::notices::{Notices, Severity};
use super::zoom::Zoom;
use crate::panic::Panic;

pub fn home() -> PathBuf {
    etcetera::home_dir().unwrap_or_else(|_| env::temp_dir())
}

#[derive(Debug, thiserror::Error)]
pub enum PreferencesError {
    #[error("{}: {cause}", file.display())]
    Io { file: PathBuf, cause: io::Error },
    #[error("{}: {cause}; kept as {}", file.display(), kept.display())]
    Damaged { file: PathBuf, cause: serde_json::Error, kept: PathBuf },
    #[error(transparent)]
    Write(#[from] overhall_audio_file::Error),
    #[error(transparent)]
    Panic(#[from] Panic),
}

#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Preferences {
    pub folder: Option<String>,
    /// Absolute paths, and the names of built-in spaces and factory presets.
    pub favourites: Vec<String>,
    /// The same, with the latest first.
    pub recent: Vec<String>,
    /// The user's own sound for the audition button.
    pub audition_file: Option<String>,
    /// The size of `live`'s window, and its lock. A plugin's are in its project.
    pub live_size: Option<(u32, u32)>,
    pub live_is_locked: bool,
    pub zoom: Zoom,
}

/// One editor's copy. A change shows in it at once, and reaches the file on another thread.
pub struct KeptPreferences {
    file: PathBuf,
    copy: Preferences,
    jobs: JobQueue<Result<Preferences, PreferencesError>>,
}

impl KeptPreferences {
    pub fn new(user_folder: &Path) -> Self {
        let (file, jobs) = (Preferences::file(user_folder), JobQueue::new("prefs"));
        let mut kept = Self { file, copy: Preferences::default(), jobs };
        kept.change(|_| {});
        kept
    }

    pub fn get(&self) -> &Preferences {
        &self.copy
    }

    pub fn change(&mut self, change: impl Fn(&mut Preferences) + Send + 'static) {
        change(&mut self.copy);
        let file = self.file.clone();
        self.jobs.submit(move |_| Some(Preferences::update(&file, change)));
    }

    pub fn is_busy(&self) -> bool {
        self.jobs.is_busy()
    }

    /// True if the file has answered.
    pub fn poll(&mut self, notices: &mut Notices) -> bool {
        let outcomes = self.jobs.outcomes();
        let has_answered = !outcomes.is_empty();
        for outcome in outcomes {
            match outcome {
                Ok(preferences) if !self.is_busy() => self.copy = preferences,
                Ok(_outdated) => {}
                Err(error) => notices.post(Severity::Warning, error),
            }
        }
        has_answered
    }
}

impl Preferences {
    pub fn file(user_folder: &Path) -> PathBuf {
        user_folder.join("editor.json")
    }

    /// What the file holds, or the defaults if it cannot be read.
    pub fn peek(file: &Path) -> Self {
        serde_json::from_slice(&fs::read(file).unwrap_or_default()).unwrap_or_default()
    }

    /// Applies `change` to what the file holds now, since another instance may have written it.
    pub fn update(file: &Path, change: impl FnOnce(&mut Self)) -> Result<Self, PreferencesError> {
        static ONE_AT_A_TIME: Mutex<()> = Mutex::new(());
        let _turn = lock(&ONE_AT_A_TIME);
        let named = |cause| PreferencesError::Io { file: file.to_owned(), cause };
        let before = match fs::read(file).map(|bytes| serde_json::from_slice::<Self>(&bytes)) {
            Ok(Ok(preferences)) => preferences,
            Ok(Err(cause)) => {
                let kept = file.with_extension("damaged");
                fs::rename(file, &kept).map_err(named)?;
                return Err(PreferencesError::Damaged { file: file.to_owned(), cause, kept });
            }
            Err(error) if error.kind() == ErrorKind::NotFound => Self::default(),
            Err(error) => return Err(named(error)),
        };
        let mut after = before.clone();
        change(&mut after);
        if after != before {
            file.parent().map_or(Ok(()), fs::create_dir_all).map_err(named)?;
            let json = serde_json::to_vec_pretty(&after).map_err(|error| named(error.into()))?;
            overhall_audio_file::write_atomically(file, &json)?;
        }
        Ok(after)
    }
}
