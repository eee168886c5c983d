//! The browser's state: what it lists, in which order, and where it stands in the list.
//!
//! A tab lists one source. A search lists the matches of them all, whichever tab is open.

use std::collections::HashSet;
use std::io;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use overhall_impulses::SPACES;
use overhall_preset::PresetId;

use super::figures::{Figures, Measurer};
use super::listing::{self, Entries, Entry};
use super::origin::Origin;
use crate::model::jobs::JobQueue;
use crate::model::preferences::{self, Preferences};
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
    Recent,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum SortKey {
    /// Each list's own: files by name, the others by kind or by when they were added.
    #[default]
    Usual,
    ReverbTime,
    Length,
    Channels,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Sorting {
    pub key: SortKey,
    pub is_reversed: bool,
}

/// What there is to list.
#[derive(Default)]
struct Sources {
    recordings: Entries,
    presets: Entries,
    favourites: Entries,
    recent: Entries,
    folder: Entries,
    /// All under the folder, from the first letter of a search until it is cleared.
    index: Option<Entries>,
}

pub struct Browser {
    tab: Tab,
    /// `None` until the preferences or the user have named one.
    folder: Option<PathBuf>,
    home: PathBuf,
    search: String,
    sorting: Sorting,
    sources: Sources,
    entries: Entries,
    /// Why the folder could not be read.
    pub list_error: Option<ListError>,
    /// Where previous and next count from: what is loaded, or what was last asked for.
    pub current: Option<Origin>,
    /// Set when the list should scroll to `current`, or else to its top.
    pub wants_scroll: bool,
    /// The rows that were last drawn, which are measured first.
    pub in_sight: Range<usize>,
    /// Files that did not load.
    pub failed: HashSet<Origin>,
    wants_sources: bool,
    /// The list is sorted by a figure, and some of it may not have been measured.
    wants_all_figures: bool,
    measurer: Measurer,
    listings: JobQueue<Result<Entries, ListError>>,
    indexes: JobQueue<Entries>,
}

impl Browser {
    pub fn new(user_folder: &Path) -> Self {
        let mut browser = Self {
            tab: Tab::BuiltIn,
            folder: None,
            home: preferences::home(),
            search: String::new(),
            sorting: Sorting::default(),
            sources: Sources::default(),
            entries: Vec::new(),
            list_error: None,
            current: None,
            wants_scroll: false,
            in_sight: 0..0,
            failed: HashSet::new(),
            wants_sources: false,
            wants_all_figures: false,
            measurer: Measurer::new(user_folder),
            listings: JobQueue::new("browser"),
            indexes: JobQueue::new("search"),
        };
        browser.refresh();
        browser
    }

    /// True if anything has arrived. Files are measured only while the editor `is_at_rest`.
    pub fn poll(&mut self, is_at_rest: bool) -> bool {
        let (listing, index) = (self.listings.outcomes().pop(), self.indexes.finished().pop());
        let is_listed = listing.is_some() || index.is_some();
        match listing {
            Some(Ok(entries)) => self.sources.folder = entries,
            Some(Err(error)) => self.list_error = Some(error),
            None => {}
        }
        if let Some(index) = index {
            self.sources.index = Some(index.unwrap_or_default());
        }
        let (is_measured, needs_all) =
            (self.measurer.collect(), self.sorting.key != SortKey::Usual);
        if is_listed || is_measured && needs_all {
            self.refresh();
            self.wants_scroll |= is_listed;
        }
        if is_at_rest && !self.measurer.is_busy() {
            let in_sight = self.entries.iter().skip(self.in_sight.start).take(self.in_sight.len());
            let others = self.entries.iter().take_while(|_| self.wants_all_figures);
            self.measurer.measure(in_sight.chain(others).filter_map(|entry| entry.origin()));
            self.wants_all_figures &= self.measurer.is_busy();
        }
        is_listed || is_measured
    }

    pub fn is_busy(&self) -> bool {
        self.listings.is_busy() || self.indexes.is_busy() || self.wants_sources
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

    /// A path that is being typed is no search.
    pub fn is_searching(&self) -> bool {
        !self.search.trim().is_empty() && self.typed_path().is_none()
    }

    pub fn entries(&self) -> &[Arc<Entry>] {
        &self.entries
    }

    pub fn figures(&self, origin: &Origin) -> Option<Figures> {
        self.measurer.get(origin)
    }

    pub fn sorting(&self) -> Sorting {
        self.sorting
    }

    /// The same key again turns the order round.
    pub fn sort_by(&mut self, key: SortKey) {
        let is_reversed = key == self.sorting.key && !self.sorting.is_reversed;
        (self.sorting, self.wants_scroll) = (Sorting { key, is_reversed }, true);
        self.refresh();
    }

    pub fn show_tab(&mut self, tab: Tab, preferences: &Preferences) {
        // Only now, so that the list stands still while the user steps through it.
        self.sources.recent = entries_of(&preferences.recent);
        self.open(tab);
    }

    /// True once after the recordings or the presets have come to be needed.
    pub fn take_wish_for_sources(&mut self) -> bool {
        std::mem::take(&mut self.wants_sources)
    }

    pub fn set_recordings(&mut self, recordings: impl Iterator<Item = Entry>) {
        self.sources.recordings = recordings.map(Arc::new).collect();
        self.refresh();
    }

    pub fn set_presets(&mut self, users: &[PresetId]) {
        let all = users.iter().cloned().chain(PresetId::factory());
        self.sources.presets = all.map(|id| Arc::new(Entry::new(Origin::Preset(id)))).collect();
        self.refresh();
    }

    /// Takes the favourites, and the last folder unless the user has gone to another.
    pub fn adopt(&mut self, preferences: &Preferences) {
        self.sources.favourites = entries_of(&preferences.favourites);
        if self.sources.recent.is_empty() {
            self.sources.recent = entries_of(&preferences.recent);
        }
        if self.folder.is_none() && preferences.folder.is_some() {
            self.folder = preferences.folder.as_ref().map(PathBuf::from);
            self.list_folder();
        }
        self.refresh();
    }

    pub fn set_search(&mut self, search: String) {
        let was_searching = self.is_searching();
        self.search = search;
        if !self.is_searching() {
            self.forget_index();
        } else if !was_searching {
            self.wants_sources = true;
            // The whole of a home folder is searched only while it is in sight.
            if self.tab == Tab::Files || self.folder() != self.home {
                let folder = self.folder().to_owned();
                self.indexes.replace(move |cancelled| Some(listing::index(&folder, cancelled)));
            }
        }
        self.refresh();
        self.wants_scroll = true;
    }

    /// The search, if it is really a path that the user is typing.
    pub fn typed_path(&self) -> Option<PathBuf> {
        let typed = self.search.trim();
        let path = typed.strip_prefix("~/").map_or(typed.into(), |rest| self.home.join(rest));
        path.is_absolute().then_some(path)
    }

    pub fn show_folder(&mut self, folder: PathBuf) {
        self.folder = Some(folder);
        self.failed.clear();
        self.open(Tab::Files);
    }

    pub fn lists(&self, origin: &Origin) -> bool {
        self.entries.iter().any(|entry| entry.origin() == Some(origin))
    }

    /// Stands on `origin`, going to where it is unless it is listed already.
    pub fn reveal(&mut self, origin: Origin) {
        match &origin {
            _ if self.lists(&origin) => {}
            Origin::Preset(_) => return,
            Origin::BuiltIn(_) => self.open(Tab::BuiltIn),
            _ if origin.recording().is_some() => self.open(Tab::Library),
            Origin::File(path) => self.show_folder(path.parent().unwrap_or(path).to_owned()),
        }
        (self.current, self.wants_scroll) = (Some(origin), true);
    }

    /// Everything else in the list that loads, starting next to the current one and wrapping around.
    pub fn neighbours(&self, forwards: bool) -> Vec<Origin> {
        let mut origins: Vec<_> =
            self.entries.iter().filter_map(|it| it.origin()).cloned().collect();
        if !forwards {
            origins.reverse();
        }
        if let Some(at) = origins.iter().position(|origin| Some(origin) == self.current.as_ref()) {
            origins.rotate_left(at);
            origins.remove(0);
        }
        origins
    }

    fn open(&mut self, tab: Tab) {
        (self.tab, self.wants_scroll) = (tab, true);
        self.wants_sources |= tab == Tab::Library;
        self.search.clear();
        self.forget_index();
        self.measurer.look_again();
        self.list_folder();
        self.refresh();
    }

    fn forget_index(&mut self) {
        self.indexes.cancel();
        self.sources.index = None;
    }

    fn list_folder(&mut self) {
        self.listings.cancel();
        (self.sources.folder, self.list_error) = (Vec::new(), None);
        if self.tab == Tab::Files {
            let folder = self.folder().to_owned();
            self.listings.replace(move |cancelled| {
                Some(listing::list(&folder, cancelled).map_err(ListError::from))
            });
        }
    }

    fn refresh(&mut self) {
        let Sources { recordings, presets, favourites, recent, folder, index } = &self.sources;
        let built_in: Entries =
            SPACES.iter().map(|space| Arc::new(Entry::new(Origin::BuiltIn(space.name)))).collect();
        self.entries = match self.tab {
            _ if self.is_searching() => {
                let search = self.search.to_lowercase();
                let words: Vec<_> = search.split_whitespace().collect();
                let files = index.as_ref().unwrap_or(folder);
                let all = [favourites, &built_in, recordings, files, presets, recent];
                let mut seen = HashSet::new();
                let found = all.into_iter().flatten().filter(|entry| entry.has(&words));
                let mut found: Entries =
                    found.filter(|&it| seen.insert(&it.target)).cloned().collect();
                // What is still to be downloaded goes last.
                found.sort_by_key(|entry| entry.origin().is_none());
                found
            }
            Tab::BuiltIn => built_in,
            Tab::Library => recordings.clone(),
            Tab::Files => folder.clone(),
            Tab::Favourites => favourites.clone(),
            Tab::Recent => recent.clone(),
        };
        self.sort();
    }

    /// Folders stay first, and what has no such figure goes last.
    fn sort(&mut self) {
        let Sorting { key, is_reversed } = self.sorting;
        self.wants_all_figures = key != SortKey::Usual;
        let is_folder = |entry: &Arc<Entry>| matches!(entry.target, listing::Target::Folder(_));
        let folders = self.entries.partition_point(is_folder);
        let figure = |figures: Figures| match key {
            SortKey::Usual => None,
            SortKey::ReverbTime => figures.reverberation_s,
            SortKey::Length => Some(figures.seconds),
            SortKey::Channels => Some(figures.channels as f32),
        };
        match &mut self.entries[folders..] {
            rest if key != SortKey::Usual => rest.sort_by_cached_key(|entry| {
                let figure = entry.origin().and_then(|it| self.measurer.get(it)).and_then(figure);
                // Numbers that are not negative sort like their bits.
                let bits = figure.map(|it| if is_reversed { !it.to_bits() } else { it.to_bits() });
                (bits.is_none(), bits)
            }),
            rest if is_reversed => rest.reverse(),
            _ => {}
        }
    }
}

fn entries_of(keys: &[String]) -> Entries {
    keys.iter().filter_map(|key| Origin::from_key(key)).map(|it| Arc::new(Entry::new(it))).collect()
}
