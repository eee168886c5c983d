//! Loading responses and presets. Until one has arrived whole, the old sound plays on.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use overhall_reverb::response::{self, Slots};
use overhall_reverb::settings::{Layout, Setting};

use super::lane::Cancelled;
use super::listing::{PRESET_EXTENSIONS, has_extension};
use super::{ChosenPreset, Lane, Model, Severity, Slot, Source, factory, file_name, title};
use crate::preset::Preset;

/// Where Blend goes when slot B is first filled, which would otherwise not be heard.
const FIRST_BLEND: f32 = 50.0;

pub struct Loading {
    lane: Lane<Arrival>,
    name: String,
}

impl Default for Loading {
    fn default() -> Self {
        Self { lane: Lane::new("loader"), name: String::new() }
    }
}

impl Loading {
    /// What is being loaded.
    pub fn name(&self) -> Option<&str> {
        self.lane.is_busy().then_some(&self.name)
    }

    fn start(&mut self, name: String, job: impl FnOnce(Cancelled) -> Arrival + Send + 'static) {
        self.name = name;
        self.lane.replace(|cancelled| Some(job(cancelled)));
    }
}

enum Arrival {
    /// The first candidate that loaded, and those before it with their errors.
    Response {
        found: Option<Found>,
        failures: Vec<(Source, String)>,
    },
    Preset {
        name: String,
        preset: Result<Preset, String>,
    },
    Folder(PathBuf),
}

struct Found {
    source: Source,
    slots: Slots,
    warnings: Vec<String>,
}

impl Model {
    /// Loads a response into the chosen slot.
    pub fn load(&mut self, source: Source) {
        self.load_first(vec![source]);
    }

    /// Loads the next or the previous response in the browser that does load.
    pub fn step(&mut self, forwards: bool) {
        let mut candidates = self.library.neighbours(forwards);
        // The other half of a joined pair would sound the same.
        if let Some(partner) = self.response().and_then(|response| response.partner.as_ref())
            && self.edits.settings().layout() == Layout::Auto
        {
            candidates.retain(|source| source.name() != partner.name);
        }
        self.load_first(candidates);
    }

    /// Takes whatever was dropped, typed or picked: a response, a preset or a folder.
    pub fn open(&mut self, path: PathBuf) {
        let (slots, slot) = (self.slots.clone(), self.recall.slot);
        self.loading.start(file_name(&path), move |cancelled| {
            if path.is_dir() {
                Arrival::Folder(path)
            } else if has_extension(&path, PRESET_EXTENSIONS) {
                let read = || Preset::read(&path).map_err(|error| error.to_string());
                Arrival::Preset { name: title(&path), preset: regular(&path).and_then(|()| read()) }
            } else {
                first_that_loads(vec![Source::File(path)], &slots, slot, cancelled)
            }
        });
    }

    pub fn load_factory_preset(&mut self, preset: &'static factory::Preset) {
        self.loading.start(preset.name.to_owned(), |_| Arrival::Preset {
            name: preset.name.to_owned(),
            preset: preset.build().map_err(|error| error.to_string()),
        });
    }

    /// Goes round the factory's presets and then the user's.
    pub fn step_preset(&mut self, forwards: bool) {
        let factory = factory::PRESETS.iter().map(|preset| preset.name.to_owned());
        let names: Vec<_> = factory.chain(self.saving.presets.iter().map(|it| title(it))).collect();
        let current = self.loading.name().map(|name| name.trim_end_matches(".overhall"));
        let current = current.or(self.preset().map(|(name, _)| name));
        let index = match (names.iter().rposition(|name| Some(name.as_str()) == current), forwards)
        {
            (Some(at), true) => (at + 1) % names.len(),
            (None, true) => 0,
            (at, false) => (at.unwrap_or(0) + names.len() - 1) % names.len(),
        };
        match factory::PRESETS.get(index) {
            Some(preset) => self.load_factory_preset(preset),
            None => self.open(self.saving.presets[index - factory::PRESETS.len()].clone()),
        }
    }

    fn load_first(&mut self, candidates: Vec<Source>) {
        let Some(first) = candidates.first() else { return };
        let (name, slots, slot) = (first.name(), self.slots.clone(), self.recall.slot);
        self.library.reveal(first.clone());
        self.loading.start(name, move |stop| first_that_loads(candidates, &slots, slot, stop));
    }

    pub(super) fn poll_loading(&mut self) -> bool {
        let arrivals = self.loading.lane.finished();
        let changed = !arrivals.is_empty();
        for arrival in arrivals {
            self.notices.clear_latest();
            let outcome = match arrival {
                Ok(Arrival::Response { found, failures }) => self.take_response(found, failures),
                Ok(Arrival::Preset { name, preset }) => {
                    preset.map(|it| self.take_preset(&name, it))
                }
                Ok(Arrival::Folder(folder)) => {
                    self.library.go_to(folder);
                    Ok(())
                }
                Err(panic) => Err(format!("{}: {panic}", self.loading.name)),
            };
            if let Err(message) = outcome {
                self.notices.post(Severity::Error, message);
            }
        }
        changed
    }

    fn take_response(
        &mut self,
        found: Option<Found>,
        failures: Vec<(Source, String)>,
    ) -> Result<(), String> {
        let (failed, errors): (Vec<_>, Vec<_>) = failures.into_iter().unzip();
        self.library.failed.extend(failed);
        let Some(Found { source, slots, warnings }) = found else {
            self.library.current = self.response().and_then(|response| Source::of(response));
            return errors.into_iter().next().map_or(Ok(()), Err);
        };

        let fills_b = self.slots.b.is_none() && slots.b.is_some();
        self.set_slots(slots);
        if fills_b && self.edits.get(Setting::Blend) == 0.0 {
            self.edits.set(Setting::Blend, FIRST_BLEND);
        }
        self.library.failed.remove(&source);
        self.library.reveal(source.clone());
        if let Source::File(_) = source {
            let folder = self.library.folder().to_owned();
            self.library.remember_folder(&folder);
        }

        if !warnings.is_empty() {
            self.notices.post(Severity::Warning, warnings.join("; "));
        } else if let Some(first) = errors.first() {
            let others = errors.len() - 1;
            let others = if others > 0 { format!(", and {others} more") } else { String::new() };
            self.notices.post(Severity::News, format!("Skipped {first}{others}"));
        }
        Ok(())
    }

    fn take_preset(&mut self, name: &str, Preset { settings, slots }: Preset) {
        self.recall.preset = Some(ChosenPreset::new(name, settings, &slots));
        self.set_slots(slots);
        self.edits.set_all(&settings);
        self.choose_slot(Slot::A);
    }
}

fn first_that_loads(
    candidates: Vec<Source>,
    slots: &Slots,
    slot: Slot,
    stop: Cancelled,
) -> Arrival {
    let mut failures = Vec::new();
    for source in candidates.into_iter().take_while(|_| !stop()) {
        match load(&source, slots.clone(), slot) {
            Ok((slots, warnings)) => {
                return Arrival::Response {
                    found: Some(Found { source, slots, warnings }),
                    failures,
                };
            }
            Err(message) => failures.push((source, message)),
        }
    }
    Arrival::Response { found: None, failures }
}

fn load(source: &Source, mut slots: Slots, slot: Slot) -> Result<(Slots, Vec<String>), String> {
    let loaded = match source {
        Source::BuiltIn(name) => response::built_in(name).map(|response| (response, Vec::new())),
        Source::File(path) => {
            regular(path)?;
            response::load(path).map(|loaded| (loaded.response, loaded.warnings))
        }
    };
    let (response, warnings) = loaded.map_err(|error| error.to_string())?;
    match slot {
        Slot::A => slots.a = Arc::new(response),
        Slot::B => slots.b = Some(Arc::new(response)),
    }
    slots.validate().map_err(|error| error.to_string())?;
    Ok((slots, warnings))
}

/// Refuses pipes and devices, which could keep the loader waiting for ever.
fn regular(path: &Path) -> Result<(), String> {
    match path.metadata() {
        Ok(metadata) if !metadata.is_file() => Err(format!("{}: not a file", path.display())),
        _ => Ok(()),
    }
}
