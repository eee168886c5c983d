//! How a slot's response was loaded, and what the loader decided about it.

use std::sync::{Arc, Weak};

use overhall_files::load::{Choice, Note, Options};
use overhall_instance::Edit;
use overhall_reverb::response::Response;

/// It lasts as long as the instance. A project keeps only the outcome.
#[derive(Clone, Default)]
pub struct Provenance {
    response: Weak<Response>,
    pub options: Options,
    /// All of the loader's notes as one, until the user dismisses it.
    pub note: Option<Note>,
}

/// The settings that have moved because of what a response is.
#[derive(Clone)]
pub struct Followed {
    pub response: Weak<Response>,
    pub edits: Vec<Edit>,
}

impl Followed {
    pub fn new(response: &Arc<Response>, edits: Vec<Edit>) -> Option<Self> {
        (!edits.is_empty()).then(|| Self { response: Arc::downgrade(response), edits })
    }
}

impl Provenance {
    pub fn new(response: &Arc<Response>, options: Options, mut notes: Vec<Note>) -> Self {
        notes.sort_by_key(|note| note.is_sure);
        let own_name = format!("{}: ", response.name);
        let texts: Vec<_> =
            notes.iter().map(|it| it.text.strip_prefix(&own_name).unwrap_or(&it.text)).collect();
        let mut alternatives: Vec<Choice> = Vec::new();
        for choice in notes.iter().flat_map(|note| &note.alternatives) {
            if !alternatives.contains(choice) {
                alternatives.push(*choice);
            }
        }
        let text = texts.join("; ");
        let note = notes.first().map(|first| Note { text, is_sure: first.is_sure, alternatives });
        Self { response: Arc::downgrade(response), options, note }
    }

    pub fn is_of(&self, response: &Arc<Response>) -> bool {
        self.response.as_ptr() == Arc::as_ptr(response)
    }
}
