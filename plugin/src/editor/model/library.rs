//! The browser's state: what it lists, where it stands in the list, and the favourites.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use overhall_impulses::SPACES;

use super::listing::{self, Entry, Source};
use super::preferences::{self, Preferences};
use super::{Lane, Notices, Severity};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Shelf {
    BuiltIn,
    Files,
    Favourites,
}

pub struct Library {
    shelf: Shelf,
    /// `None` until the preferences or the user have named one.
    folder: Option<PathBuf>,
    home: PathBuf,
    search: String,
    entries: Vec<Entry>,
    /// Why the folder could not be read.
    pub fault: Option<String>,
    /// Where previous and next count from: what is loaded, or what was last asked for.
    pub current: Option<Source>,
    /// Set when the list should scroll to `current`, or else to its top.
    pub wants_scroll: bool,
    /// Files that did not load.
    pub failed: HashSet<Source>,
    favourites: Vec<String>,
    preferences_file: PathBuf,
    listings: Lane<Result<Vec<Entry>, String>>,
    preferences: Lane<Result<Preferences, String>>,
}

impl Library {
    pub fn new(preferences_file: PathBuf) -> Self {
        let mut library = Self {
            shelf: Shelf::BuiltIn,
            folder: None,
            home: preferences::home(),
            search: String::new(),
            entries: Vec::new(),
            fault: None,
            current: None,
            wants_scroll: false,
            failed: HashSet::new(),
            favourites: Vec::new(),
            preferences_file,
            listings: Lane::new("browser"),
            preferences: Lane::new("prefs"),
        };
        library.remember(|_| {});
        library.refresh();
        library
    }

    /// True if anything has arrived.
    pub fn poll(&mut self, notices: &mut Notices) -> bool {
        let (preferences, listings) = (self.preferences.finished(), self.listings.finished());
        let changed = !preferences.is_empty() || !listings.is_empty();
        for listing in listings.into_iter().map(Result::flatten) {
            self.fault = listing.as_ref().err().cloned();
            self.entries = listing.unwrap_or_default();
            self.wants_scroll = true;
        }
        for result in preferences.into_iter().map(Result::flatten) {
            match result {
                Ok(preferences) if !self.preferences.is_busy() => self.adopt(preferences),
                Ok(_outdated) => {}
                Err(message) => notices.post(Severity::Warning, message),
            }
        }
        changed
    }

    pub fn is_busy(&self) -> bool {
        self.listings.is_busy() || self.preferences.is_busy()
    }

    pub fn shelf(&self) -> Shelf {
        self.shelf
    }

    pub fn folder(&self) -> &Path {
        self.folder.as_ref().unwrap_or(&self.home)
    }

    pub fn search(&self) -> &str {
        &self.search
    }

    pub fn entries(&self) -> &[Entry] {
        &self.entries
    }

    pub fn show_shelf(&mut self, shelf: Shelf) {
        self.shelf = shelf;
        self.entries.clear();
        self.refresh();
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
        self.remember_folder(&folder);
        self.show_folder(folder);
    }

    pub fn remember_folder(&mut self, folder: &Path) {
        let folder = folder.to_str().map(str::to_owned);
        self.remember(|preferences| preferences.folder = folder);
    }

    /// Stands on `source`, going to where it is unless it is listed already.
    pub fn reveal(&mut self, source: Source) {
        if !self.entries.iter().any(|entry| entry.source() == Some(&source)) {
            self.search.clear();
            match &source {
                Source::BuiltIn(_) => self.show_shelf(Shelf::BuiltIn),
                Source::File(path) => self.show_folder(path.parent().unwrap_or(path).to_owned()),
            }
        }
        (self.current, self.wants_scroll) = (Some(source), true);
    }

    /// Every other response in the list, starting next to the current one and wrapping around.
    pub fn neighbours(&self, forwards: bool) -> Vec<Source> {
        let mut sources: Vec<_> = self.entries.iter().filter_map(Entry::source).cloned().collect();
        if !forwards {
            sources.reverse();
        }
        if let Some(at) = sources.iter().position(|source| Some(source) == self.current.as_ref()) {
            sources.rotate_left(at);
            sources.remove(0);
        }
        sources
    }

    pub fn is_favourite(&self, source: &Source) -> bool {
        self.favourites.iter().any(|key| Some(key.as_str()) == source.key())
    }

    pub fn toggle_favourite(&mut self, source: &Source) {
        let Some(key) = source.key().map(str::to_owned) else { return };
        let wanted = !self.is_favourite(source);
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
        self.show_shelf(Shelf::Files);
    }

    fn remember(&mut self, change: impl FnOnce(&mut Preferences) + Send + 'static) {
        let file = self.preferences_file.clone();
        self.preferences.submit(move |_| Some(Preferences::update(&file, change)));
    }

    fn adopt(&mut self, preferences: Preferences) {
        let learns_folder = self.folder.is_none() && preferences.folder.is_some();
        self.folder = self.folder.take().or(preferences.folder.map(PathBuf::from));
        self.favourites = preferences.favourites;
        if self.shelf == Shelf::Favourites || self.shelf == Shelf::Files && learns_folder {
            let wants_scroll = self.wants_scroll;
            self.refresh();
            self.wants_scroll = wants_scroll;
        }
    }

    fn refresh(&mut self) {
        let search = if self.typed_path().is_some() { String::new() } else { self.search.clone() };
        self.listings.cancel();
        self.fault = None;
        let sources: Vec<_> = match self.shelf {
            Shelf::BuiltIn => SPACES.iter().map(|space| Source::BuiltIn(space.name)).collect(),
            Shelf::Favourites => {
                self.favourites.iter().flat_map(|it| Source::from_key(it)).collect()
            }
            Shelf::Files => {
                let folder = self.folder().to_owned();
                return self.listings.replace(move |cancelled| {
                    let entries = listing::list(&folder, &search, cancelled);
                    Some(entries.map_err(|error| format!("This folder cannot be read: {error}")))
                });
            }
        };
        let is_found =
            |it: &Entry| listing::matches(&format!("{} {}", it.name, it.detail), &search);
        self.entries = sources.into_iter().map(Entry::new).filter(is_found).collect();
        self.wants_scroll = true;
    }
}
