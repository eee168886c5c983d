//! What `--preset` names.

use std::path::Path;

use anyhow::{Result, bail};
use overhall_preset::{PresetId, preset_folder, user_folder};

/// A preset of the user's or the factory's, or else a file.
pub fn find(name: &Path) -> Result<PresetId> {
    let (text, folder) = (name.to_string_lossy(), preset_folder(&user_folder()));
    if let Some(id) = PresetId::named(&text, &folder) {
        return Ok(id);
    }
    if name.exists() || text.contains(['.', '/', '\\']) {
        return Ok(PresetId::File(name.to_owned()));
    }
    let names = PresetId::all(&folder).into_iter().map(|id| id.name());
    match nearest(&text, names) {
        Some(nearest) => bail!("{text}: no such preset; did you mean \"{nearest}\"?"),
        None => bail!("{text}: no such preset; `overhall presets` lists them"),
    }
}

/// The name that a user most likely meant, if any is close.
pub fn nearest<Name: AsRef<str>>(typed: &str, names: impl Iterator<Item = Name>) -> Option<Name> {
    let typed = typed.to_lowercase();
    let likeness = |name: &str| match name.to_lowercase() {
        name if name.contains(&typed) => 1.0,
        name => strsim::jaro_winkler(&typed, &name),
    };
    let scored = names.map(|name| (likeness(name.as_ref()), name)).filter(|it| it.0 > 0.8);
    scored.max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, name)| name)
}
