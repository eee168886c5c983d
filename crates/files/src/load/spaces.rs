//! Built-in and installed spaces, by their names.

use std::path::Path;
use std::sync::Arc;

use overhall_audio_file::{Audio, Reader};
use overhall_impulses::recorded::{self, Recording};
use overhall_impulses::{SPACES, Space};
use overhall_reverb::response::Role;

use super::decode::decode;
use super::error::{LoadError, Refusal};
use super::{Loaded, Note, Options, Response, open, sharing, with_choice};

/// A built-in space by its name, in any case. The error suggests a near one.
pub fn built_in(name: &str) -> Result<Arc<Response>, LoadError> {
    let held = space(name).and_then(|space| sharing::held_space(space.name));
    held.map_or_else(|| Ok(sharing::share(load_built_in(name)?.response)), Ok)
}

/// What a user means by `name`: a built-in or installed space, or else a file.
pub fn find(name: &Path, options: &Options) -> Result<Loaded, LoadError> {
    let word = name.to_str().unwrap_or_default();
    let recording = recorded::named(word);
    let mut loaded = match (recording, recording.and_then(installed)) {
        (_, Some(file)) => open(&file, options)?,
        (Some(Recording { name: wanted, .. }), None) if !name.is_file() => {
            return Err(Refusal::NotInstalled(wanted).of(wanted));
        }
        (Some(_), None) => {
            let mut loaded = open(name, options)?;
            let text =
                format!("{word}: is a file here; the recorded space of that name is not installed");
            loaded.notes.push(Note::sure(text));
            return Ok(loaded);
        }
        _ if space(word).is_none()
            && (word.contains(['.', '/', '\\']) || word.is_empty() || name.exists()) =>
        {
            return open(name, options);
        }
        _ => {
            let mut loaded = load_built_in(word)?;
            // What the Layout parameter can say leaves it a built-in space, which is saved by name.
            if options.choice.layout().is_none() {
                loaded.response = with_choice(&loaded.response, options.choice)?;
            }
            loaded
        }
    };
    if name.is_file() {
        loaded
            .notes
            .push(Note::sure(format!("{word}: is the space of that name; ./{word} is the file")));
    }
    Ok(loaded)
}

fn installed(recording: &Recording) -> Option<std::path::PathBuf> {
    recorded::folder().map(|folder| recording.file(&folder)).filter(|file| file.is_file())
}

fn space(name: &str) -> Option<&'static Space> {
    SPACES.iter().find(|space| space.name.eq_ignore_ascii_case(name))
}

fn load_built_in(name: &str) -> Result<Loaded, LoadError> {
    let space = space(name).ok_or_else(|| Refusal::Unknown(suggestion(name)).of(name))?;
    let Audio { rate, channels, format, .. } =
        decode(Reader::from_bytes(space.name, space.bytes)?)?;
    let response =
        Response { space: Some(space.name), rate, ..Response::new(space.name, 0.0, channels) };
    let role = if space.name == "cabinet" { Role::Cabinet } else { Role::Room };
    Ok(Loaded::new(Response { role, ..response }, format))
}

fn suggestion(name: &str) -> String {
    let name = name.to_lowercase();
    let names = SPACES.iter().map(|space| space.name);
    let recorded = recorded::CATALOGUE.iter().map(|recording| recording.name);
    let scored =
        recorded.chain(names.clone()).map(|each| (strsim::jaro_winkler(&name, each), each));
    match scored.max_by(|a, b| a.0.total_cmp(&b.0)) {
        Some((likeness, nearest)) if likeness > 0.75 => format!("did you mean \"{nearest}\"?"),
        _ => format!("the spaces are {}", names.collect::<Vec<_>>().join(", ")),
    }
}
