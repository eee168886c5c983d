//! Joins a file to those beside it that hold the rest of its response.
//!
//! Names propose ([`set`], [`pair`]), and the sound may object ([`likeness`]). A fellow file that
//! does not fit is only a warning, because the picked one is still good alone.

mod likeness;
mod pair;
mod set;

use std::ffi::{OsStr, OsString};
use std::path::Path;

use overhall_audio_file::{Labels, Place};

use super::decode::{decode_even_if_silent, file_name};
use super::error::{LoadError, Refusal};
use super::judge::hint::{Hint, Name};
use super::judge::{judge, role, sound};
use super::limits::{check_samples, check_total};
use super::loaded::Loaded;
use super::{Choice, Note, Options, Partner, Reading, Response, USUAL_RATE};
use overhall_reverb::bus::Bus;
use overhall_reverb::settings::Layout;
use set::{Found, Kind, Set};

/// Whether it joined any.
pub fn join(
    loaded: &mut Loaded,
    place: Place,
    path: &Path,
    options: &Options,
) -> Result<bool, LoadError> {
    let (channels, choice) = (loaded.response.channels.len(), options.choice);
    let takes_pair = match choice {
        Choice::Auto => channels <= 2,
        Choice::Bus(Bus::Stereo) => channels == 1,
        _ => false,
    };
    let takes_set = channels == 1
        && !matches!(
            choice,
            Choice::Alone | Choice::Parallel | Choice::Bus(Bus::Mono | Bus::Stereo)
        );
    if !takes_pair && !takes_set {
        return Ok(false);
    }
    let (picked, files) = (file_name(path), place.names_beside(path));
    let mut joiner = Joiner { loaded, place, path, options };
    let found = if takes_set { set::find(&picked, &files, choice) } else { Found::Nothing };
    let joined = match found {
        Found::Whole(set) if choice.is_open() || choice.reading(set.files.len()).is_some() => {
            match joiner.set(&set) {
                // These are still two stereo pairs.
                Ok(false) if set.kind == Kind::Sources => joiner.pair(&picked, &files),
                joined => joined,
            }
        }
        Found::Lacking(tag) => {
            let text = format!("{picked} is used alone: its true-stereo set has no {tag} file");
            joiner.loaded.warnings.push(text);
            Ok(false)
        }
        _ if takes_pair => joiner.pair(&picked, &files),
        _ => Ok(false),
    };
    match joined {
        Err(error) if error.doubt().is_none() => {
            loaded.warnings.push(format!("{error}; {picked} is used alone"));
            Ok(false)
        }
        joined => joined,
    }
}

/// The picked file's own channel in a set that has been joined. It needs only the names.
pub fn own_channel(response: &Response) -> Option<usize> {
    let names = response.joined.iter().map(|file| file.as_os_str().to_owned());
    let files: Vec<_> = names.chain([response.name.clone().into()]).collect();
    let found = Choice::all().map(|choice| set::find(&response.name, &files, choice));
    let mut sets = found.filter_map(|it| if let Found::Whole(set) = it { Some(set) } else { None });
    let mut set = sets.find(|set| set.files.len() == response.channels.len())?;
    if set.kind == Kind::Axes && matches!(response.reading, Some(Reading::Ambix | Reading::N3d)) {
        set.files[1..].rotate_left(1);
    }
    set.files.iter().position(|file| *file == *response.name)
}

struct Joiner<'a> {
    loaded: &'a mut Loaded,
    place: Place<'a>,
    path: &'a Path,
    options: &'a Options,
}

impl Joiner<'_> {
    fn pair(&mut self, picked: &str, files: &[OsString]) -> Result<bool, LoadError> {
        let candidates = pair::candidates(picked, files, matches!(self.place, Place::Archive(_)));
        let names: Vec<_> = candidates.iter().map(|it| it.file.to_string_lossy()).collect();
        let [candidate] = candidates.as_slice() else {
            if !names.is_empty() {
                let text =
                    format!("{picked} is used alone: its partner could be {}", names.join(" or "));
                self.loaded.warnings.push(text);
            }
            return Ok(false);
        };
        let (name, is_left) = (names[0].to_string(), candidate.is_left);
        let response = &self.loaded.response;
        let (words, rate) = (Name::new(picked), response.rate.unwrap_or(USUAL_RATE));
        if let Some(third) = pair::third(picked, files).filter(|_| self.options.choice.is_open())
            && !role::names_a_filter(&words)
            && likeness::is_cabinet(&words, &response.channels[0], rate)
        {
            let third = third.to_string_lossy();
            let text = format!(
                "{picked} is used alone: with {name} and {third}, it is one of a microphone's places"
            );
            let note = Note::sure(text);
            let is_mono = response.channels.len() == 1;
            self.loaded.notes.push(if is_mono { note.or(Choice::Bus(Bus::Stereo)) } else { note });
            return Ok(false);
        }
        let channels = self.fellow(candidate.file, self.loaded.response.samples())?;
        let Loaded { response, notes, .. } = &mut *self.loaded;
        check_samples(response.rate, &channels).map_err(|refusal| refusal.of(&name))?;
        let mut sides = [response.channels.as_slice(), &channels];
        sides.rotate_left(is_left.into());
        if let Some(reason) = likeness::against_pair(sides[0], sides[1]) {
            notes.push(Note::sure(format!("{picked} is used alone, without {name}: {reason}")));
            return Ok(false);
        }
        response.partner = Some(Partner { name: name.clone(), is_left, channels });
        let reading = response.read(Layout::Auto).0;
        let text = format!("joined the pair {picked} and {name} as {reading}");
        notes.push(Note::sure(text).or(Choice::Alone));
        Ok(true)
    }

    fn set(&mut self, set: &Set) -> Result<bool, LoadError> {
        let picked = self.path.file_name().unwrap_or_default();
        // A system that ignores case opens a file under a spelling that its folder does not list.
        let own = set.files.iter().position(|file| file == picked);
        let own = own.or_else(|| set.files.iter().position(|it| it.eq_ignore_ascii_case(picked)));
        let Some(own) = own else { return Ok(false) };
        let mut channels = Vec::new();
        let mut frames = self.loaded.response.frames();
        for (place, file) in set.files.iter().enumerate() {
            let taps = match place == own {
                true => self.loaded.response.channels[0].clone(),
                false => self.fellow(file, (frames * place) as u64)?.remove(0),
            };
            frames = frames.max(taps.len());
            channels.push(taps);
        }
        let Loaded { response, notes, .. } = &mut *self.loaded;
        let names: Vec<_> = set.files.iter().map(|file| file.to_string_lossy()).collect();
        let names = names.join(", ");
        check_total((frames * channels.len()) as u64).map_err(|refusal| refusal.of(&names))?;

        let (choice, hint) = (self.options.choice, Hint::of(&response.name, channels.len()));
        let is_stated = !choice.is_open() || hint.is_some();
        let rate = response.rate.unwrap_or(USUAL_RATE);
        let slices: Vec<_> = channels.iter().map(Vec::as_slice).collect();
        let objection = match set.kind {
            Kind::Sources if !is_stated => {
                likeness::against_numbers(&response.name, &slices, 2, rate)
            }
            Kind::Numbers if !is_stated => {
                likeness::against_numbers(&response.name, &slices, 1, rate)
            }
            _ => None,
        };
        if let Some(reason) = objection {
            let text = format!("{names} are not taken for one response: {reason}");
            notes.push(Note::sure(text).or(Choice::TrueStereo));
            return Ok(false);
        }

        channels.iter_mut().for_each(|taps| taps.resize(frames, 0.0));
        let chosen = choice.reading(channels.len());
        let acn = match (&chosen, hint) {
            (Some(Reading::N3d), _) | (None, Some(Hint::Is(Choice::N3d))) => Some(Reading::N3d),
            (Some(Reading::Ambix), _) | (None, Some(Hint::Is(Choice::Ambix) | Hint::Acn)) => {
                Some(Reading::Ambix)
            }
            _ => None,
        };
        let named = match &set.kind {
            Kind::Paths | Kind::Sources => Some(Reading::TrueStereo),
            Kind::Axes if acn.is_some() => {
                channels[1..].rotate_left(1);
                acn
            }
            Kind::Axes => Some(Reading::Fuma),
            Kind::Speakers(speakers) => Some(Reading::Speakers(speakers.clone())),
            Kind::Grid { sources, speakers } => {
                Some(Reading::Sources { sources: sources.clone(), speakers: speakers.clone() })
            }
            Kind::Numbers => None,
        };
        let others = set.files.iter().enumerate().filter(|&(place, _)| place != own);
        response.joined = others.map(|(_, file)| file.into()).collect();
        (response.channels, response.reading) = (channels, chosen.or(named));
        let mut verdict_note = None;
        if response.reading.is_none() {
            let verdict = judge(response, Choice::Auto, &Labels::default())?;
            (response.reading, verdict_note) = (verdict.reading, verdict.note);
        }
        let text = format!("joined {names} as {}", response.read(Layout::Auto).0);
        let is_sure = is_stated
            || !matches!(set.kind, Kind::Numbers | Kind::Sources)
            || response.reading.as_ref().is_some_and(|it| *it != Reading::TrueStereo)
            || sound::is_true_stereo(&response.channels, rate);
        notes.push(match is_sure {
            true => Note::sure(text).or(Choice::Alone),
            false => {
                Note::unsure(format!("{text} (not sure: they may be separate)"), &[Choice::Alone])
            }
        });
        notes.extend(verdict_note.filter(|note| !note.is_sure && is_sure));
        Ok(true)
    }

    /// The channels of a file that is like the picked one. `held` samples are loaded already.
    fn fellow(&mut self, file: &OsStr, held: u64) -> Result<Vec<Vec<f32>>, LoadError> {
        let response = &self.loaded.response;
        let (path, name) = (self.path.with_file_name(file), file.to_string_lossy());
        if !self.place.is_file(&path) {
            return Err(Refusal::Other("is not a file".into()).of(&name));
        }
        let reader = self.place.open_audio(&path, self.options.file)?;
        if reader.rate() != response.rate {
            return Err(Refusal::Unlike("its rate").of(&name));
        }
        if reader.channels() != response.channels.len() {
            return Err(Refusal::Unlike("its channels").of(&name));
        }
        let channels = reader.channels() as u64;
        let check_all = |frames: u64| {
            check_total(frames.saturating_mul(channels).saturating_add(held))
                .map_err(|refusal| refusal.of(&format!("{} and {name}", response.name)))
        };
        check_all(reader.claimed_frames().unwrap_or(0))?;
        // The LFE of a set, or its Z, may well be silent.
        let audio = decode_even_if_silent(reader, 1)?;
        check_all(audio.channels[0].len() as u64)?;
        self.loaded.warnings.extend(audio.warnings);
        Ok(audio.channels)
    }
}
