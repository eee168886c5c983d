//! Reads responses and presets on a thread of its own. It changes nothing by itself.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use overhall_audio_file::Question;
use overhall_files::load::{self, Choice, Doubt, LoadError, Loaded, Note, Options};
use overhall_instance::{Edit, Slot};
use overhall_measure::Recording;
use overhall_measure::room::holds_speech;
use overhall_preset::PresetId;
use overhall_reverb::Sound;
use overhall_reverb::response::{Response, Slots};
use overhall_reverb::settings::Setting;

use crate::model::browse::listing::has_extension;
use crate::model::browse::origin::{Origin, response_name};
use crate::model::jobs::{Cancelled, JobQueue};
use crate::model::names::file_name;
use crate::panic::Panic;

/// Each names its file.
#[derive(Debug, thiserror::Error)]
pub enum OpenError {
    #[error("{}: not a file", .0.display())]
    NotAFile(PathBuf),
    #[error(transparent)]
    Response(#[from] LoadError),
    #[error(transparent)]
    Preset(#[from] overhall_preset::Error),
    #[error("{0}: {1}")]
    Panic(String, Panic),
}

impl OpenError {
    /// What the user must say about a raw file.
    pub fn question(&self) -> Option<&Question> {
        if let Self::Response(error) = self { error.question() } else { None }
    }

    /// What the user must choose from, about a file's channels.
    pub fn doubt(&self) -> Option<&Doubt> {
        if let Self::Response(error) = self { error.doubt() } else { None }
    }
}

/// What the user asked for.
pub enum Wanted {
    /// The first of these that loads.
    Response(Vec<Origin>),
    /// A file, with the user's answers about it.
    File(PathBuf, Options),
    /// A slot's response, taken for something else.
    Again(Arc<Response>, Options),
    /// From the Make tab.
    Made {
        response: Arc<Response>,
        is_all_wet: bool,
    },
    Preset(PresetId),
    /// A response, a preset or a folder.
    Path(PathBuf),
}

/// A load, and how things stood when it was asked for.
#[derive(Clone)]
pub struct Order {
    pub name: String,
    pub preset: Option<PresetId>,
    /// The user has said what the channels are, so the Layout parameter must not overrule that.
    pub frees_layout: bool,
    /// The response stands in for the dry sound too.
    is_all_wet: bool,
    pub slot: Slot,
    pub slots: Slots,
}

impl Order {
    /// What goes with its response.
    pub fn edits(&self) -> Vec<Edit> {
        let layout = self.frees_layout.then(|| (Setting::Layout, Setting::Layout.spec().default));
        layout.into_iter().chain(self.is_all_wet.then_some((Setting::Mix, 100.0))).collect()
    }
}

pub enum Arrival {
    /// The first candidate that loaded, and those before it with their errors.
    Response {
        found: Option<Found>,
        failures: Vec<(Origin, OpenError)>,
    },
    Preset(PresetId, Sound),
    Folder(PathBuf),
    /// A recording that is hardly meant as a response.
    Speech(PathBuf),
}

pub struct Found {
    pub response: Arc<Response>,
    pub options: Options,
    pub warnings: Vec<String>,
    pub notes: Vec<Note>,
}

impl Found {
    fn plain(response: Arc<Response>, options: Options) -> Self {
        Self { response, options, warnings: Vec::new(), notes: Vec::new() }
    }
}

pub struct Loader {
    jobs: JobQueue<Result<Arrival, OpenError>>,
    order: Option<Order>,
}

impl Default for Loader {
    fn default() -> Self {
        Self { jobs: JobQueue::new("loader"), order: None }
    }
}

impl Loader {
    /// What is being loaded.
    pub fn order(&self) -> Option<&Order> {
        self.order.as_ref().filter(|_| self.jobs.is_busy())
    }

    /// Gives up the load before it. A response is for `slot`, and must fit beside the other of
    /// `slots`.
    pub fn start(&mut self, wanted: Wanted, slot: Slot, slots: Slots) {
        let name = match &wanted {
            Wanted::Response(origins) => origins.first().map(Origin::name).unwrap_or_default(),
            Wanted::Again(response, _) | Wanted::Made { response, .. } => response_name(response),
            Wanted::Preset(id) => id.name(),
            Wanted::File(path, _) | Wanted::Path(path) => file_name(path),
        };
        let preset = if let Wanted::Preset(id) = &wanted { Some(id.clone()) } else { None };
        let frees_layout = matches!(wanted, Wanted::Again(..));
        let is_all_wet = matches!(wanted, Wanted::Made { is_all_wet: true, .. });
        let order = self
            .order
            .insert(Order { name, preset, frees_layout, is_all_wet, slot, slots })
            .clone();
        self.jobs.replace(move |cancelled| Some(fetch(wanted, &order, cancelled)));
    }

    pub fn cancel(&mut self) {
        self.jobs.cancel();
        self.order = None;
    }

    pub fn arrival(&mut self) -> Option<(Order, Result<Arrival, OpenError>)> {
        let (result, order) = (self.jobs.finished().pop()?, self.order.take()?);
        let result =
            result.unwrap_or_else(|panic| Err(OpenError::Panic(order.name.clone(), panic)));
        Some((order, result))
    }
}

fn fetch(wanted: Wanted, order: &Order, cancelled: Cancelled) -> Result<Arrival, OpenError> {
    let only =
        |found| Ok(Arrival::Response { found: Some(fitting(found, order)?), failures: Vec::new() });
    match wanted {
        Wanted::Response(candidates) => Ok(first_that_loads(candidates, order, cancelled)),
        Wanted::File(path, options) => only(file(&path, options)?),
        Wanted::Again(response, options) => only(again(&response, options)?),
        Wanted::Made { response, .. } => only(Found::plain(response, Options::default())),
        Wanted::Preset(id) => preset(id),
        Wanted::Path(path) if path.is_dir() => Ok(Arrival::Folder(path)),
        Wanted::Path(path) if has_extension(&path, overhall_preset::EXTENSIONS) => {
            preset(PresetId::File(path))
        }
        Wanted::Path(path) if is_speech(&path) => Ok(Arrival::Speech(path)),
        Wanted::Path(path) => Ok(first_that_loads(vec![Origin::File(path)], order, cancelled)),
    }
}

fn is_speech(path: &Path) -> bool {
    path.is_file() && Recording::open(path).is_ok_and(|mut recording| holds_speech(&mut recording))
}

fn preset(id: PresetId) -> Result<Arrival, OpenError> {
    if let PresetId::File(path) = &id {
        regular(path)?;
    }
    let sound = id.read()?;
    Ok(Arrival::Preset(id, sound))
}

fn first_that_loads(candidates: Vec<Origin>, order: &Order, cancelled: Cancelled) -> Arrival {
    let mut failures = Vec::new();
    for origin in candidates.into_iter().take_while(|_| !cancelled()) {
        let found = match &origin {
            Origin::BuiltIn(name) => built_in(name),
            Origin::File(path) => file(path, Options::default()),
            Origin::Preset(id) => match preset(id.clone()) {
                Ok(arrival) => return arrival,
                Err(error) => Err(error),
            },
        };
        match found.and_then(|found| fitting(found, order)) {
            Ok(found) => return Arrival::Response { found: Some(found), failures },
            Err(error) => failures.push((origin, error)),
        }
    }
    Arrival::Response { found: None, failures }
}

fn built_in(name: &str) -> Result<Found, OpenError> {
    Ok(Found::plain(load::built_in(name)?, Options::default()))
}

fn file(path: &Path, options: Options) -> Result<Found, OpenError> {
    let Loaded { response, warnings, notes, .. } = load::open(regular(path)?, &options)?;
    Ok(Found { response: load::share(response), options, warnings, notes })
}

/// From the file if it is at hand, since only that has its fellows and its tags. A project from
/// elsewhere has the samples, which serve most choices.
fn again(response: &Response, options: Options) -> Result<Found, OpenError> {
    // From its file, this choice would mean the file alone.
    let keeps_set = options.choice == Choice::Parallel && !response.joined.is_empty();
    if let Some(Origin::File(path)) = Origin::of(response).filter(|_| !keeps_set)
        && path.is_file()
    {
        match file(&path, options) {
            // A project does not keep the answers about a raw file.
            Err(error) if error.question().is_some() => {}
            result => return result,
        }
    }
    let taken = match options.inputs {
        Some(inputs) => load::unpacked(response, inputs)?,
        None => load::with_choice(response, options.choice)?,
    };
    Ok(Found::plain(load::share(taken), options))
}

fn fitting(found: Found, order: &Order) -> Result<Found, OpenError> {
    let mut slots = order.slots.clone();
    order.slot.fill(&mut slots, Arc::clone(&found.response));
    load::validate(&slots)?;
    Ok(found)
}

/// Refuses pipes and devices, which could keep the loader waiting for ever.
pub fn regular(path: &Path) -> Result<&Path, OpenError> {
    match path.metadata() {
        Ok(metadata) if !metadata.is_file() => Err(OpenError::NotAFile(path.to_owned())),
        _ => Ok(path),
    }
}
