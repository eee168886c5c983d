//! From a file to a response within the limits.
//!
//! ```text
//! audio ─► decode ─► unpack a matrix, or join fellow files ─► judge
//! ```
//!
//! A description, an equaliser's text and a SOFA file say for themselves what they are.

use std::path::Path;
use std::sync::Arc;

use overhall_audio_file::{Audio, Content, Labels, Place, RateOrigin, Reader};
use overhall_impulses::recorded;
use overhall_reverb::response::ByRate;
use overhall_reverb::settings::Layout;

use super::decode::{decode_even_if_silent, response_of_file};
use super::error::{LoadError, Refusal};
use super::join::{join, own_channel};
use super::judge::{judge, role};
use super::limits::check_sound;
use super::{
    Choice, Loaded, MAX_CHANNELS, Note, Options, Reading, Response, Source, described, equaliser,
    packed, sofa, zipped,
};

/// Loads a file, and works out all that there is to say about it.
pub fn load(path: &Path) -> Result<Loaded, LoadError> {
    open(path, &Options::default())
}

/// Loads a file, with the rest of its pair or set unless the options keep it alone.
pub fn open(path: &Path, options: &Options) -> Result<Loaded, LoadError> {
    open_in(Place::Disk, path, options)
}

/// Whether its file says for itself what each channel is, so that there is nothing to choose.
pub fn is_description(response: &Response) -> bool {
    response.source == Source::Description
}

pub(super) fn open_in(place: Place, path: &Path, options: &Options) -> Result<Loaded, LoadError> {
    let rate = options.file.rate;
    let loaded = match place.open(path, options.file)? {
        Content::Audio(reader) => audio(place, path, *reader, options)?,
        Content::Description(description) => described::load(place, path, description, rate)?,
        Content::Equaliser(equaliser) => equaliser::load(place, path, &equaliser, rate)?,
        Content::Sofa(file) => sofa::load(path, &file, options.choice)?,
        Content::Archive(archive) => return zipped::load(path, &archive, options),
    };
    loaded.checked()
}

fn audio(
    place: Place,
    path: &Path,
    reader: Reader,
    options: &Options,
) -> Result<Loaded, LoadError> {
    let shown = reader.name().to_owned();
    let source = match (reader.is_raw(), reader.is_list()) {
        (true, _) => Source::Raw,
        (_, true) => Source::List,
        _ => Source::Audio,
    };
    let tagged = packed::tagged_inputs(reader.labels().keywords.as_deref());
    let tagged = tagged.filter(|_| options.choice.is_open());
    let parts = options.inputs.or(tagged).unwrap_or(1);
    let Audio { rate, rate_origin, channels, format, labels, warnings, .. } =
        decode_even_if_silent(reader, parts.clamp(1, MAX_CHANNELS))?;
    check_sound(&channels).map_err(|refusal| refusal.of(&shown))?;
    let mut loaded = Loaded {
        has_fixed_rate: rate_origin == RateOrigin::Header,
        warnings,
        ..Loaded::new(Response { source, ..response_of_file(path, rate, channels) }, format)
    };
    if labels.filter {
        loaded.response.role = overhall_reverb::response::Role::Filter;
    }
    loaded.note_guesses(rate_origin, source == Source::Raw && options.file.format.is_none());

    if let Some(inputs) = options.inputs {
        packed::unpack(&mut loaded.response, inputs).map_err(|refusal| refusal.of(&shown))?;
    } else if !loaded.unpack_by_tag(tagged) && !join(&mut loaded, place, path, options)? {
        let is_listed = recorded::at(path).is_some_and(|it| it.layout == recorded::Layout::Fuma);
        let labels = Labels { fuma: labels.fuma || is_listed, ..labels };
        loaded.take(judge(&loaded.response, options.choice, &labels)?);
    }
    Ok(loaded)
}

impl Loaded {
    /// Says what was worked out about a file that has no header.
    fn note_guesses(&mut self, rate_origin: RateOrigin, has_guessed_format: bool) {
        let Response { name, rate, .. } = &self.response;
        if has_guessed_format {
            let text = format!("{name}: taken for {}, by its name and content", self.format);
            self.notes.push(Note::sure(text));
        }
        let source = match rate_origin {
            RateOrigin::Text => "as it states",
            RateOrigin::Name => "by its name",
            _ => return,
        };
        self.notes.extend(rate.map(|hz| Note::sure(format!("{name}: taken at {hz} Hz, {source}"))));
    }

    /// Whether the file's tag made a matrix of it.
    fn unpack_by_tag(&mut self, inputs: Option<usize>) -> bool {
        let Some(inputs) = inputs else { return false };
        let name = self.response.name.clone();
        if let Err(refusal) = packed::unpack(&mut self.response, inputs) {
            self.warnings.push(format!("{}; its IKEY tag is ignored", refusal.of(&name)));
            return false;
        }
        let reading = self.response.read(Layout::Auto).0;
        let text = format!("{name}: taken for a packed {reading}, by its IKEY tag");
        self.notes.push(Note::sure(text).or(Choice::Parallel));
        true
    }
}

/// The same samples, taken for a packed matrix with so many inputs.
pub fn unpacked(response: &Response, inputs: usize) -> Result<Response, LoadError> {
    let mut matrix =
        Response { space: None, partner: None, by_rate: ByRate::Resampled, ..response.clone() };
    match &response.reading {
        Some(Reading::Matrix { inputs: own, .. }) if *own == inputs => Ok(()),
        Some(fixed) if fixed.is_fixed() || is_description(response) => {
            Err(Refusal::Fixed(fixed.clone()))
        }
        _ => packed::unpack(&mut matrix, inputs),
    }
    .map_err(|refusal| refusal.of(&response.name))?;
    Ok(role::settled(matrix))
}

/// The same samples, taken for something else. Only `Auto` keeps a pair's partner.
pub fn with_choice(response: &Response, choice: Choice) -> Result<Response, LoadError> {
    if let Some(own) = (choice == Choice::Alone).then(|| own_channel(response)).flatten() {
        let (channels, joined) = (vec![response.channels[own].clone()], Vec::new());
        return Ok(role::settled(Response { channels, joined, reading: None, ..response.clone() }));
    }
    let is_fixed = |reading: &Reading| reading.is_fixed() || is_description(response);
    let reading = match (choice, &response.reading) {
        (Choice::Alone, reading) => reading.clone(),
        (Choice::Auto, Some(fixed)) if is_fixed(fixed) => Some(fixed.clone()),
        (_, Some(fixed)) if is_fixed(fixed) => {
            return Err(Refusal::Fixed(fixed.clone()).of(&response.name));
        }
        (Choice::Auto, _) if response.space.is_some() => None,
        _ => judge(response, choice, &Labels::default())?.reading,
    };
    let space = response.space.filter(|_| reading == response.reading);
    let partner = response.partner.clone().filter(|_| choice == Choice::Auto);
    let by_rate = match &response.by_rate {
        ByRate::Versions(versions) => {
            let each = versions.iter().map(|version| with_choice(version, choice).map(Arc::new));
            ByRate::Versions(each.collect::<Result<_, _>>()?)
        }
        other => other.clone(),
    };
    Ok(role::settled(Response { space, reading, partner, by_rate, ..response.clone() }))
}
