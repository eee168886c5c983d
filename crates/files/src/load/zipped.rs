//! A zip archive of one response, which may be there for several rates, as Roon takes them.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use overhall_audio_file::{Archive, Place, RAW_EXTENSIONS, description};
use overhall_reverb::bus::Bus;
use overhall_reverb::response::ByRate;
use overhall_reverb::settings::Layout;

use super::decode::{file_name, response_of_file};
use super::error::{LoadError, Refusal};
use super::judge::role;
use super::limits::check_total;
use super::open::open_in;
use super::{Choice, Loaded, Note, Options, Reading, Response, Source, USUAL_RATE};

const AUDIO_EXTENSIONS: [&str; 10] =
    ["wav", "wave", "flac", "aif", "aiff", "aifc", "caf", "w64", "irs", "amb"];
/// The files that say what the others are for come first. A text may be only a note to the reader.
const KINDS: [&[&str]; 4] =
    [&description::EXTENSIONS, &AUDIO_EXTENSIONS, &RAW_EXTENSIONS, &["txt", "csv"]];
/// Far more than there are rates and layouts.
const MAX_RESPONSES: usize = 64;

pub fn load(path: &Path, archive: &Archive, options: &Options) -> Result<Loaded, LoadError> {
    let refused = |refusal: Refusal| refusal.of(&path.display().to_string());
    let of_kind = |extensions: &[&str]| {
        let has = |file: &&Path| {
            extensions
                .iter()
                .any(|&it| file.extension().is_some_and(|own| own.eq_ignore_ascii_case(it)))
        };
        Some(archive.paths().filter(has).collect::<Vec<_>>()).filter(|files| !files.is_empty())
    };
    let files = KINDS.into_iter().find_map(of_kind);
    let files = files.ok_or_else(|| {
        refused(Refusal::Other("is a zip archive without any filter in it".into()))
    })?;

    let wanted = if let Choice::Bus(bus) = options.choice { bus.channels() } else { 2 };
    let (mut all, mut taken, mut samples) = (Vec::<Loaded>::new(), Vec::<PathBuf>::new(), 0);
    for file in files {
        if taken.iter().any(|other| other == file) {
            continue;
        }
        let open = |choice| open_in(Place::Archive(archive), file, &Options { choice, ..*options });
        let loaded = match open(options.choice) {
            // A bus picks among the layouts, so it must not refuse the others.
            Err(error) if error.is_misfit() && matches!(options.choice, Choice::Bus(_)) => {
                open(Choice::Auto)
            }
            loaded => loaded,
        }?;
        let response = &loaded.response;
        taken.extend(response.other_files().map(|other| file.with_file_name(other)));
        samples += response.samples();
        check_total(samples).map_err(refused)?;
        let is_rival = |other: &&Loaded| {
            other.response.rate == response.rate && inputs(&other.response) == inputs(response)
        };
        if let Some(other) = all.iter().find(is_rival).or(all.get(MAX_RESPONSES - 1)) {
            let (one, other) = (&other.response.name, &response.name);
            return Err(refused(Refusal::Other(format!(
                "holds several responses for one rate, such as {one} and {other}; unpack it, and choose one"
            ))));
        }
        all.push(loaded);
    }

    let layouts = all.iter().map(|loaded| inputs(&loaded.response));
    let layout = layouts.min_by_key(|&inputs| (inputs != wanted, inputs)).unwrap_or(wanted);
    let others: Vec<_> = all.extract_if(.., |loaded| inputs(&loaded.response) != layout).collect();
    all.sort_by_key(|loaded| {
        (loaded.response.rate.unwrap_or(USUAL_RATE) - USUAL_RATE).abs() as u64
    });
    let mut loaded = all.remove(0);
    loaded.response.role = role::in_a_zip(&loaded.response);
    let name = file_name(path);
    if let Some(other) = others.first().map(|other| inputs(&other.response)) {
        let text = format!(
            "{name}: has filters for {layout} and for {other} channels; those for {layout} are used"
        );
        let other = Bus::by_count(other);
        loaded.notes.push(Note {
            alternatives: Vec::from_iter(other.name().map(|_| Choice::Bus(other))),
            ..Note::sure(text)
        });
    }
    // The names of its files mean nothing outside it.
    let renamed = |mut response: Response| {
        let Response { name, path_hint, .. } = response_of_file(path, None, Vec::new());
        response.joined.clear();
        Response { name, path_hint, source: Source::Description, ..response }
    };
    let mut versions = Vec::new();
    for version in all {
        loaded.warnings.extend(version.warnings);
        versions
            .push(Arc::new(Response { role: loaded.response.role, ..renamed(version.response) }));
    }
    if !versions.is_empty() {
        loaded.response.by_rate = ByRate::Versions(versions);
    }
    Ok(Loaded {
        response: renamed(loaded.response),
        format: format!("zip, {}", loaded.format),
        ..loaded
    })
}

/// The channels that it is made for.
fn inputs(response: &Response) -> usize {
    match response.read(Layout::Auto) {
        (Reading::Matrix { inputs, .. }, _) => inputs,
        (Reading::TrueStereo, _) => 2,
        (_, channels) => channels.len(),
    }
}
