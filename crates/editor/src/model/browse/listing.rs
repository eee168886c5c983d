//! The entries of the browser, and reading them from a folder.

use std::collections::VecDeque;
use std::fs;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use overhall_audio_file::RAW_EXTENSIONS;
use overhall_impulses::SPACES;
use overhall_impulses::recorded::Recording;

use super::origin::Origin;
use crate::model::jobs::Cancelled;
use crate::model::names::{file_name, sort_naturally};

const AUDIO_EXTENSIONS: &[&str] = &[
    "wav", "wave", "bwf", "rf64", "w64", "irs", "amb", "ambix", "wir", "aif", "aiff", "aifc",
    "caf", "sdir", "flac", "m4a", "aac", "ogg", "oga", "mp3", "opus", "wv",
];
pub const LIST_EXTENSIONS: &[&str] = &["txt", "csv", "tsv"];
pub const DESCRIPTION_EXTENSIONS: &[&str] = &["conf", "cfg", "sofa"];
/// What the browser lists. Any other file can still be opened or dropped, as its content decides.
pub static RESPONSE_EXTENSIONS: LazyLock<Vec<&str>> = LazyLock::new(|| {
    [AUDIO_EXTENSIONS, LIST_EXTENSIONS, &RAW_EXTENSIONS, DESCRIPTION_EXTENSIONS].concat()
});
/// A search stops going into further folders after this many names.
const MOST_SEARCHED: usize = 200_000;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Target {
    Folder(PathBuf),
    Response(Origin),
}

#[derive(Clone)]
pub struct Entry {
    pub name: String,
    /// A second line: what a built-in space is, or where a file lies.
    pub detail: String,
    pub target: Target,
}

impl Entry {
    pub fn new(origin: Origin) -> Self {
        let detail = match &origin {
            Origin::BuiltIn(name) => {
                // Only its first clause fits.
                let space = SPACES.iter().filter(|space| space.name == *name);
                space.filter_map(|space| space.description.split(',').next()).collect()
            }
            Origin::File(path) => match origin.recording() {
                Some(recording) => recording.description.to_owned(),
                None => path.parent().map(file_name).unwrap_or_default(),
            },
        };
        Self { name: origin.name(), detail, target: Target::Response(origin) }
    }

    pub fn origin(&self) -> Option<&Origin> {
        match &self.target {
            Target::Response(origin) => Some(origin),
            Target::Folder(_) => None,
        }
    }
}

/// What a search finds a recording by.
pub fn keywords(recording: &Recording) -> String {
    let Recording { name, title, category, description, .. } = recording;
    format!("{name} {title} {} {description} {}", category.name(), recording.attribution())
}

/// Whether every word of `search` is somewhere in `text`, in any case.
pub fn matches(text: &str, search: &str) -> bool {
    let text = text.to_lowercase();
    search.to_lowercase().split_whitespace().all(|word| text.contains(word))
}

pub fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    path.extension().is_some_and(|it| extensions.iter().any(|each| it.eq_ignore_ascii_case(each)))
}

/// The folders and responses in `folder`; or with a search, the responses anywhere under it whose
/// path from there matches.
pub fn list(folder: &Path, search: &str, cancelled: Cancelled) -> io::Result<Vec<Entry>> {
    let searching = !search.trim().is_empty();
    let (mut entries, mut seen) = (Vec::new(), 0);
    let mut waiting = VecDeque::from([folder.to_owned()]);
    while let Some(next) = waiting.pop_front().filter(|_| seen < MOST_SEARCHED && !cancelled()) {
        let children = match fs::read_dir(&next) {
            Err(error) if next == folder => return Err(error),
            children => children.into_iter().flatten().flatten(),
        };
        for child in children.filter(|it| !it.file_name().as_encoded_bytes().starts_with(b".")) {
            seen += 1;
            let (path, Ok(kind)) = (child.path(), child.file_type()) else { continue };
            if searching && kind.is_dir() {
                waiting.push_back(path);
            } else if kind.is_dir() || kind.is_symlink() && path.is_dir() {
                // A search does not follow links, which can form a loop.
                if !searching {
                    let (name, detail) = (file_name(&path), String::new());
                    entries.push(Entry { name, detail, target: Target::Folder(path) });
                }
            } else if has_extension(&path, &RESPONSE_EXTENSIONS)
                && matches(&path.strip_prefix(folder).unwrap_or(&path).to_string_lossy(), search)
            {
                entries.push(Entry::new(Origin::File(path)));
            }
        }
    }
    sort_naturally(&mut entries, |entry| entry.name.clone());
    entries.sort_by_key(|entry| entry.origin().is_some());
    Ok(entries)
}
