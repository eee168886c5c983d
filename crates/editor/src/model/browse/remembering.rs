//! What the browser keeps in the preferences: the favourites, the recent ones and the last folder.

use std::path::PathBuf;

use super::browser::Tab;
use super::origin::Origin;
use crate::model::state::Model;

const MOST_RECENT: usize = 50;

impl Model {
    pub fn show_tab(&mut self, tab: Tab) {
        self.browser.show_tab(tab, self.preferences.get());
    }

    /// Shows a folder, and remembers it for the next time.
    pub fn go_to(&mut self, folder: PathBuf) {
        let key = folder.to_str().map(str::to_owned);
        self.browser.show_folder(folder);
        self.preferences.change(move |preferences| preferences.folder.clone_from(&key));
    }

    pub fn is_favourite(&self, origin: &Origin) -> bool {
        self.preferences.get().favourites.iter().any(|key| Some(key.as_str()) == origin.key())
    }

    pub fn toggle_favourite(&mut self, origin: &Origin) {
        let Some(key) = origin.key().map(str::to_owned) else { return };
        let is_wanted = !self.is_favourite(origin);
        self.preferences.change(move |preferences| {
            preferences.favourites.retain(|each| *each != key);
            preferences.favourites.extend(is_wanted.then(|| key.clone()));
        });
    }

    /// The user has loaded it.
    pub(in crate::model) fn remember_choice(&mut self, origin: &Origin) {
        self.auditioner.is_due = self.selection.auditions_each;
        let Some(key) = origin.key().map(str::to_owned) else { return };
        let is_browsing_files =
            self.browser.tab() == Tab::Files && matches!(origin, Origin::File(_));
        let folder =
            self.browser.folder().to_str().filter(|_| is_browsing_files).map(str::to_owned);
        self.preferences.change(move |preferences| {
            preferences.folder = folder.clone().or(preferences.folder.take());
            preferences.recent.retain(|each| *each != key);
            preferences.recent.insert(0, key.clone());
            preferences.recent.truncate(MOST_RECENT);
        });
    }
}
