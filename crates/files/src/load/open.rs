//! From a file, or a built-in space's name, to a response within the limits.
//!
//! ```text
//! decode ─► unpack a matrix, or join fellow files, or take the user's choice, or recognise
//! ```
//!
//! A description or a SOFA file says for itself what it is.

use std::path::Path;
use std::sync::Arc;

use overhall_audio_file::description::Description;
use overhall_audio_file::sofa::Sofa;
use overhall_audio_file::{Audio, RateOrigin, Reader};
use overhall_impulses::recorded;
use overhall_impulses::{SPACES, Space};

use super::decode::{decode, decode_even_if_silent};
use super::error::{LoadError, Refusal};
use super::join::{join, own_channel};
use super::limits::check_sound;
use super::recognise::recognise;
use super::{
    Choice, Loaded, MAX_CHANNELS, Note, Options, Reading, Response, described, headphones, packed,
    sharing,
};
use overhall_reverb::settings::Layout;

/// Loads a file, and works out all that there is to say about it.
pub fn load(path: &Path) -> Result<Loaded, LoadError> {
    open(path, &Options::default())
}

/// Loads a file, with the rest of its pair or set unless the options keep it alone.
pub fn open(path: &Path, options: &Options) -> Result<Loaded, LoadError> {
    if let Some(sofa) = Sofa::open(path)? {
        return headphones::load(path, &sofa)?.checked(false);
    }
    if let Some(description) = Description::open(path)? {
        return described::load(path, &description, options.file.rate)?.checked(false);
    }
    let reader = Reader::open_with(path, options.file)?;
    let (shown, is_raw) = (reader.name().to_owned(), reader.is_raw());
    let tagged = |keywords: &Option<String>| {
        packed::tagged_inputs(keywords.as_deref()).filter(|_| options.choice.is_open())
    };
    let parts = options.inputs.or(tagged(&reader.labels().keywords)).unwrap_or(1);
    let Audio { rate, rate_origin, channels, format, ambisonic, labels, warnings } =
        decode_even_if_silent(reader, parts.clamp(1, MAX_CHANNELS))?;
    check_sound(&channels).map_err(|refusal| refusal.of(&shown))?;
    let mut loaded = Loaded {
        has_fixed_rate: rate_origin == RateOrigin::Header,
        warnings,
        ..Loaded::new(super::decode::response_of_file(path, rate, channels), format)
    };
    loaded.note_guesses(rate_origin, is_raw && options.file.format.is_none());

    let is_listed_as_fuma =
        recorded::at(path).is_some_and(|it| it.layout == recorded::Layout::Fuma);
    let marked = [(ambisonic || is_listed_as_fuma, Reading::Fuma), (labels.ambix, Reading::Ambix)]
        .into_iter()
        .chain([(labels.true_stereo, Reading::TrueStereo)])
        .find(|(is_marked, reading)| *is_marked && reading.fits(loaded.response.channels.len()));
    if let Some(inputs) = options.inputs {
        packed::unpack(&mut loaded.response, inputs).map_err(|refusal| refusal.of(&shown))?;
    } else if !loaded.unpack_by_tag(tagged(&labels.keywords)) && !join(&mut loaded, path, options) {
        loaded.response.reading = match marked {
            _ if !options.choice.is_open() => chosen(&loaded.response, options.choice)?,
            Some((_, reading)) => Some(reading),
            None => {
                let verdict = recognise(&loaded.response, labels.mask);
                loaded.notes.extend(verdict.note);
                verdict.reading
            }
        };
    }
    loaded.checked(is_raw)
}

/// A built-in space by its name, in any case. The error suggests a near one.
pub fn built_in(name: &str) -> Result<Arc<Response>, LoadError> {
    let held = space(name).and_then(|space| sharing::held_space(space.name));
    held.map_or_else(|| Ok(sharing::share(load_built_in(name)?.response)), Ok)
}

/// What a user means by `name`: a built-in or an installed space, or else a file.
pub fn find(name: &Path, options: &Options) -> Result<Loaded, LoadError> {
    if let Some(recording) = name.to_str().and_then(recorded::named) {
        match recorded::folder().map(|folder| recording.file(&folder)).filter(|it| it.is_file()) {
            Some(installed) => return open(&installed, options),
            None if name.is_file() => {}
            None => return Err(Refusal::NotInstalled(recording.name).of(recording.name)),
        }
    }
    let is_word = |word: &&str| !word.contains(['.', '/', '\\']);
    match name.to_str().filter(is_word) {
        Some(word) if space(word).is_some() || !name.exists() => {
            let mut loaded = load_built_in(word)?;
            // What the Layout parameter can say leaves it a built-in space, which is saved by name.
            if options.choice.layout().is_none() {
                loaded.response = with_choice(&loaded.response, options.choice)?;
            }
            Ok(loaded)
        }
        _ => open(name, options),
    }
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
    Loaded::new(response, format).checked(false)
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

impl Loaded {
    /// Says what was worked out about a file that has no header.
    fn note_guesses(&mut self, rate_origin: RateOrigin, has_guessed_format: bool) {
        let Response { name, rate, .. } = &self.response;
        if has_guessed_format {
            let text = format!("{name}: taken for {}, by its content", self.format);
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
    let mut matrix = Response { space: None, partner: None, ..response.clone() };
    match &response.reading {
        Some(Reading::Matrix { inputs: own, .. }) if *own == inputs => Ok(()),
        Some(fixed) if fixed.is_fixed() => Err(Refusal::Fixed(fixed.clone())),
        _ => packed::unpack(&mut matrix, inputs),
    }
    .map_err(|refusal| refusal.of(&response.name))?;
    Ok(matrix)
}

/// The same samples, taken for something else. Only `Auto` keeps a pair's partner.
pub fn with_choice(response: &Response, choice: Choice) -> Result<Response, LoadError> {
    if let Some(own) = (choice == Choice::Alone).then(|| own_channel(response)).flatten() {
        let (channels, joined) = (vec![response.channels[own].clone()], Vec::new());
        return Ok(Response { channels, joined, reading: None, ..response.clone() });
    }
    let reading = match (choice, &response.reading) {
        (Choice::Alone, reading) => reading.clone(),
        (Choice::Auto, Some(fixed)) if fixed.is_fixed() => Some(fixed.clone()),
        (_, Some(fixed)) if fixed.is_fixed() => {
            return Err(Refusal::Fixed(fixed.clone()).of(&response.name));
        }
        (Choice::Auto, _) => recognise(response, None).reading,
        _ => chosen(response, choice)?,
    };
    let space = response.space.filter(|_| reading == response.reading);
    let partner = response.partner.clone().filter(|_| choice == Choice::Auto);
    Ok(Response { space, reading, partner, ..response.clone() })
}

/// A choice that the Layout parameter has too reads as `parallel` where it does not fit.
fn chosen(response: &Response, choice: Choice) -> Result<Option<Reading>, LoadError> {
    let channels = response.channels.len();
    match choice.reading(channels) {
        None if choice.layout().is_some() => Ok(Some(Reading::Parallel(channels))),
        None => Err(Refusal::Misfit { channels, choice }.of(&response.name)),
        reading => Ok(reading),
    }
}
