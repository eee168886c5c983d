//! The entries of the browser, and reading them from a folder.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Arc, LazyLock};

use overhall_audio_file::RAW_EXTENSIONS;
use overhall_impulses::SPACES;
use overhall_impulses::recorded::Recording;
use overhall_preset::PresetId;
use walkdir::{DirEntry, WalkDir};

use super::origin::Origin;
use crate::model::jobs::Cancelled;
use crate::model::names::file_name;

const AUDIO_EXTENSIONS: &[&str] = &[
    "wav", "wave", "bwf", "rf64", "w64", "irs", "amb", "ambix", "wir", "aif", "aiff", "aifc",
    "caf", "sdir", "flac", "m4a", "aac", "ogg", "oga", "mp3", "opus", "wv",
];
const OTHER_EXTENSIONS: &[&str] = &["txt", "csv", "tsv", "conf", "cfg", "sofa", "zip"];
/// What the browser lists. Any other file can still be opened or dropped, as its content decides.
pub static RESPONSE_EXTENSIONS: LazyLock<Vec<&str>> =
    LazyLock::new(|| [AUDIO_EXTENSIONS, &RAW_EXTENSIONS, OTHER_EXTENSIONS].concat());
/// A search ends after this many names.
const MOST_SEARCHED: usize = 200_000;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Target {
    Folder(PathBuf),
    Load(Origin),
    /// A recording that is not installed, by its place in the catalogue.
    Download(usize),
}

pub struct Entry {
    pub name: String,
    /// What it is, or where it lies.
    pub detail: String,
    pub target: Target,
    /// What a search finds it by, in small letters.
    keywords: String,
}

pub type Entries = Vec<Arc<Entry>>;

impl Entry {
    pub fn new(origin: Origin) -> Self {
        let detail = match &origin {
            Origin::BuiltIn(name) => {
                let space = SPACES.iter().filter(|space| space.name == *name);
                space.map(|space| space.description).collect()
            }
            Origin::File(path) => match origin.recording() {
                Some(recording) => return Self::recorded(recording, Target::Load(origin)),
                None => path.parent().map(file_name).unwrap_or_default(),
            },
            Origin::Preset(PresetId::Factory(_)) => "Factory preset".to_owned(),
            Origin::Preset(PresetId::File(_)) => "Your preset".to_owned(),
        };
        let name = origin.name();
        let key = if let Origin::BuiltIn(key) = origin { key } else { "" };
        let keywords = format!("{name} {detail} {key}").to_lowercase();
        Self { name, detail, keywords, target: Target::Load(origin) }
    }

    pub fn recorded(recording: &Recording, target: Target) -> Self {
        let Recording { name, title, category, description, .. } = *recording;
        let (category, credit) = (category.name(), recording.attribution());
        let keywords = format!("{name} {title} {category} {description} {credit}").to_lowercase();
        Self { name: title.to_owned(), detail: description.to_owned(), keywords, target }
    }

    pub fn origin(&self) -> Option<&Origin> {
        if let Target::Load(origin) = &self.target { Some(origin) } else { None }
    }

    /// `words` are in small letters.
    pub fn has(&self, words: &[&str]) -> bool {
        words.iter().all(|word| self.keywords.contains(word))
    }
}

pub fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    path.extension().is_some_and(|it| extensions.iter().any(|each| it.eq_ignore_ascii_case(each)))
}

/// The folders and then the responses in `folder`.
pub fn list(folder: &Path, cancelled: Cancelled) -> io::Result<Entries> {
    let mut entries = Vec::new();
    for child in walk(folder, 1).take_while(|_| !cancelled()) {
        match child {
            Err(error) if error.depth() == 0 => return Err(error.into()),
            Ok(it) if it.file_type().is_dir() || it.path_is_symlink() && it.path().is_dir() => {
                let (name, detail, keywords) = (file_name(it.path()), String::new(), String::new());
                entries.push(Entry {
                    name,
                    detail,
                    keywords,
                    target: Target::Folder(it.into_path()),
                });
            }
            child => entries.extend(child.ok().and_then(response)),
        }
    }
    Ok(sorted(entries))
}

/// The responses anywhere under `folder`, each to be found by its path from there. It follows no
/// links, which can form a loop.
pub fn index(folder: &Path, cancelled: Cancelled) -> Entries {
    let found = |child: DirEntry| {
        let keywords = child.path().strip_prefix(folder).ok()?.to_string_lossy().to_lowercase();
        Some(Entry { keywords, ..response(child)? })
    };
    // The folder's own files come first, so that the limit never hides them.
    let deeper = walk(folder, usize::MAX).flatten().filter(|child| child.depth() > 1);
    let children = walk(folder, 1).flatten().chain(deeper).take(MOST_SEARCHED);
    sorted(children.take_while(|_| !cancelled()).filter_map(found).collect())
}

fn walk(folder: &Path, depth: usize) -> impl Iterator<Item = walkdir::Result<DirEntry>> {
    let children = WalkDir::new(folder).min_depth(1).max_depth(depth).into_iter();
    children.filter_entry(|child| !child.file_name().as_encoded_bytes().starts_with(b"."))
}

fn response(child: DirEntry) -> Option<Entry> {
    let is_listed =
        !child.file_type().is_dir() && has_extension(child.path(), &RESPONSE_EXTENSIONS);
    is_listed.then(|| Entry::new(Origin::File(child.into_path())))
}

/// Folders first, and "Hall 2" before "hall 10".
fn sorted(entries: Vec<Entry>) -> Entries {
    let key = |entry: Entry| (entry.origin().is_some(), entry.name.to_lowercase(), Arc::new(entry));
    let mut keyed: Vec<_> = entries.into_iter().map(key).collect();
    keyed.sort_by(|one, other| {
        one.0.cmp(&other.0).then_with(|| alphanumeric_sort::compare_str(&one.1, &other.1))
    });
    keyed.into_iter().map(|(.., entry)| entry).collect()
}
