//! The browser's state: what it lists, where it stands in the list, and the favourites.

use std::collections::HashSet;
use std::io;
use std::path::{Path, PathBuf};

use overhall_impulses::SPACES;

use super::listing::{self, Entry};
use super::origin::Origin;
use crate::model::jobs::JobQueue;
use crate::model::notices::{Notices, Severity};
use crate::model::preferences::{self, Preferences, PreferencesError};
use crate::panic::Panic;

#[derive(Debug, thiserror::Error)]
pub enum ListError {
    #[error("This folder cannot be read: {0}")]
    Io(#[from] io::Error),
    #[error(transparent)]
    Panic(#[from] Panic),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Tab {
    BuiltIn,
    Library,
    Files,
    Favourites,
}

pub struct Browser {
    tab: Tab,
    /// `None` until the preferences or the user have named one.
    folder: Option<PathBuf>,
    home: PathBuf,
    search: String,
    entries: Vec<Entry>,
    /// Why the folder could not be read.
    pub list_error: Option<ListError>,
    /// Where previous and next count from: what is loaded, or what was last asked for.
    pub current: Option<Origin>,
    /// Set when the list should scroll to `current`, or else to its top.
    pub wants_scroll: bool,
    /// Files that did not load.
    pub failed: HashSet<Origin>,
    favourites: Vec<String>,
    /// The installed ones, which are all that previous and next go to in the Library tab.
    recordings: Vec<Origin>,
    wants_recordings: bool,
    preferences_file: PathBuf,
    listings: JobQueue<Result<Vec<Entry>, ListError>>,
    preferences: JobQueue<Result<Preferences, PreferencesError>>,
}

impl Browser {
    pub fn new(preferences_file: PathBuf) -> Self {
        let mut browser = Self {
            tab: Tab::BuiltIn,
            folder: None,
            home: preferences::home(),
            search: String::new(),
            entries: Vec::new(),
            list_error: None,
            current: None,
            wants_scroll: false,
            failed: HashSet::new(),
            favourites: Vec::new(),
            recordings: Vec::new(),
            wants_recordings: false,
            preferences_file,
            listings: JobQueue::new("browser"),
            preferences: JobQueue::new("prefs"),
        };
        browser.remember(|_| {});
        browser.refresh();
        browser
    }

    /// True if anything has arrived.
    pub fn poll(&mut self, notices: &mut Notices) -> bool {
        let (preferences, listings) = (self.preferences.outcomes(), self.listings.outcomes());
        let changed = !preferences.is_empty() || !listings.is_empty();
        for listing in listings {
            (self.entries, self.list_error) = match listing {
                Ok(entries) => (entries, None),
                Err(error) => (Vec::new(), Some(error)),
            };
            self.wants_scroll = true;
        }
        for result in preferences {
            match result {
                Ok(preferences) if !self.preferences.is_busy() => self.adopt(preferences),
                Ok(_outdated) => {}
                Err(error) => notices.post(Severity::Warning, error),
            }
        }
        changed
    }

    pub fn is_busy(&self) -> bool {
        self.listings.is_busy() || self.preferences.is_busy() || self.wants_recordings
    }

    pub fn tab(&self) -> Tab {
        self.tab
    }

    pub fn folder(&self) -> &Path {
        self.folder.as_ref().unwrap_or(&self.home)
    }

    pub fn search(&self) -> &str {
        &self.search
    }

    /// What the list is searched for, which a path that is being typed is not.
    pub fn words(&self) -> &str {
        if self.typed_path().is_some() { "" } else { &self.search }
    }

    pub fn entries(&self) -> &[Entry] {
        &self.entries
    }

    pub fn show_tab(&mut self, tab: Tab) {
        self.tab = tab;
        self.wants_recordings = tab == Tab::Library;
        self.entries.clear();
        self.refresh();
    }

    /// True once after the Library tab has been opened.
    pub fn take_wish_for_recordings(&mut self) -> bool {
        std::mem::take(&mut self.wants_recordings)
    }

    pub fn set_recordings(&mut self, recordings: Vec<Origin>) {
        self.recordings = recordings;
        if self.tab == Tab::Library {
            self.refresh_in_place();
        }
    }

    pub fn set_search(&mut self, search: String) {
        self.search = search;
        self.refresh();
    }

    /// The search, if it is really a path that the user is typing.
    pub fn typed_path(&self) -> Option<PathBuf> {
        let typed = self.search.trim();
        let path = typed.strip_prefix("~/").map_or(typed.into(), |rest| self.home.join(rest));
        path.is_absolute().then_some(path)
    }

    pub fn go_home(&mut self) {
        self.go_to(self.home.clone());
    }

    /// Shows a folder, and remembers it for the next time.
    pub fn go_to(&mut self, folder: PathBuf) {
        self.show_folder(folder);
        self.remember_folder();
    }

    pub fn remember_folder(&mut self) {
        let folder = self.folder().to_str().map(str::to_owned);
        self.remember(|preferences| preferences.folder = folder);
    }

    /// Stands on `origin`, going to where it is unless it is listed already.
    pub fn reveal(&mut self, origin: Origin) {
        if !self.entries.iter().any(|entry| entry.origin() == Some(&origin)) {
            self.search.clear();
            match &origin {
                Origin::BuiltIn(_) => self.show_tab(Tab::BuiltIn),
                _ if origin.recording().is_some() => self.show_tab(Tab::Library),
                Origin::File(path) => self.show_folder(path.parent().unwrap_or(path).to_owned()),
            }
        }
        (self.current, self.wants_scroll) = (Some(origin), true);
    }

    /// Every other response in the list, starting next to the current one and wrapping around.
    pub fn neighbours(&self, forwards: bool) -> Vec<Origin> {
        let mut origins: Vec<_> = self.entries.iter().filter_map(Entry::origin).cloned().collect();
        if !forwards {
            origins.reverse();
        }
        if let Some(at) = origins.iter().position(|origin| Some(origin) == self.current.as_ref()) {
            origins.rotate_left(at);
            origins.remove(0);
        }
        origins
    }

    pub fn is_favourite(&self, origin: &Origin) -> bool {
        self.favourites.iter().any(|key| Some(key.as_str()) == origin.key())
    }

    pub fn toggle_favourite(&mut self, origin: &Origin) {
        let Some(key) = origin.key().map(str::to_owned) else { return };
        let wanted = !self.is_favourite(origin);
        let change = move |favourites: &mut Vec<String>| {
            favourites.retain(|each| *each != key);
            favourites.extend(wanted.then(|| key.clone()));
        };
        change(&mut self.favourites);
        self.remember(move |preferences| change(&mut preferences.favourites));
    }

    fn show_folder(&mut self, folder: PathBuf) {
        self.folder = Some(folder);
        self.search.clear();
        self.failed.clear();
        self.show_tab(Tab::Files);
    }

    /// Changes the preferences, of which the browser has most.
    pub fn remember(&mut self, change: impl FnOnce(&mut Preferences) + Send + 'static) {
        let file = self.preferences_file.clone();
        self.preferences.submit(move |_| Some(Preferences::update(&file, change)));
    }

    fn adopt(&mut self, preferences: Preferences) {
        let learns_folder = self.folder.is_none() && preferences.folder.is_some();
        self.folder = self.folder.take().or(preferences.folder.map(PathBuf::from));
        self.favourites = preferences.favourites;
        if self.tab == Tab::Favourites || self.tab == Tab::Files && learns_folder {
            self.refresh_in_place();
        }
    }

    fn refresh_in_place(&mut self) {
        let wants_scroll = self.wants_scroll;
        self.refresh();
        self.wants_scroll = wants_scroll;
    }

    fn refresh(&mut self) {
        let search = self.words().to_owned();
        self.listings.cancel();
        self.list_error = None;
        let origins: Vec<_> = match self.tab {
            Tab::BuiltIn => SPACES.iter().map(|space| Origin::BuiltIn(space.name)).collect(),
            Tab::Library => self.recordings.clone(),
            Tab::Favourites => self.favourites.iter().flat_map(|it| Origin::from_key(it)).collect(),
            Tab::Files => {
                let folder = self.folder().to_owned();
                return self.listings.replace(move |cancelled| {
                    Some(listing::list(&folder, &search, cancelled).map_err(ListError::from))
                });
            }
        };
        let is_found = |it: &Entry| match it.origin().and_then(Origin::recording) {
            Some(recording) => listing::matches(&listing::keywords(recording), &search),
            None => listing::matches(&format!("{} {}", it.name, it.detail), &search),
        };
        self.entries = origins.into_iter().map(Entry::new).filter(is_found).collect();
        self.wants_scroll = true;
    }
}
