//! The reverb time, length and channels of what the browser lists.
//!
//! One thread measures what is asked for, a few files at a time. The figures are remembered in a
//! file that all instances share, and hold for as long as a response keeps its size and its date.

use std::collections::HashMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant, UNIX_EPOCH};

use overhall_files::load::{self, Choice, Options};
use overhall_reverb::analysis::Decay;
use overhall_reverb::response::{Response, Role, USUAL_RATE};
use overhall_reverb::{lock, memory};
use serde::{Deserialize, Serialize};

use super::origin::Origin;
use crate::model::jobs::JobQueue;
use crate::panic::catch;

/// How long the thread works before it reports, and is asked again for what is in sight by then.
const TURN: Duration = Duration::from_millis(100);
const MOST_IN_A_TURN: usize = 4096;
/// Past this, the file keeps only what has been listed since the editor opened.
const MOST_REMEMBERED: usize = 50_000;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Figures {
    /// `None` unless it is a room.
    pub reverberation_s: Option<f32>,
    pub seconds: f32,
    pub channels: usize,
}

/// A size in bytes, and a date in milliseconds.
type Stamp = (u64, u64);
/// By [`Origin::key`].
type Records = HashMap<String, (Stamp, Figures)>;

#[derive(Default)]
struct Remembered {
    /// `None` until the file has been read.
    records: Option<Records>,
    /// Those that have been asked for.
    used: Records,
    has_news: bool,
}

pub struct Measurer {
    /// `None` for what has no figures, as it does not load.
    known: HashMap<Origin, Option<Figures>>,
    file: PathBuf,
    remembered: Arc<Mutex<Remembered>>,
    jobs: JobQueue<Vec<(Origin, Option<Figures>)>>,
}

impl Measurer {
    pub fn new(user_folder: &Path) -> Self {
        let (known, remembered) = Default::default();
        Self {
            known,
            file: user_folder.join("figures.json"),
            remembered,
            jobs: JobQueue::new("figures"),
        }
    }

    pub fn get(&self, origin: &Origin) -> Option<Figures> {
        *self.known.get(origin)?
    }

    /// So that files which have changed are noticed.
    pub fn look_again(&mut self) {
        self.known.retain(|origin, _| matches!(origin, Origin::BuiltIn(_)));
    }

    pub fn is_busy(&self) -> bool {
        self.jobs.is_busy()
    }

    /// True if figures have arrived.
    pub fn collect(&mut self) -> bool {
        let before = self.known.len();
        self.known.extend(self.jobs.finished().into_iter().flatten().flatten());
        self.known.len() > before
    }

    /// Starts on the first of these that are not known yet.
    pub fn measure<'a>(&mut self, wanted: impl Iterator<Item = &'a Origin>) {
        let is_due =
            |it: &&Origin| !matches!(it, Origin::Preset(_)) && !self.known.contains_key(it);
        let due: Vec<_> = wanted.filter(is_due).take(MOST_IN_A_TURN).cloned().collect();
        if due.is_empty() {
            return;
        }
        let (file, remembered) = (self.file.clone(), Arc::clone(&self.remembered));
        self.jobs.submit(move |cancelled| {
            let mut remembered = lock(&remembered);
            remembered.records.get_or_insert_with(|| read(&file));
            let begun = Instant::now();
            let turn = due.into_iter().enumerate();
            let turn =
                turn.take_while(|(at, _)| !cancelled() && (*at == 0 || begun.elapsed() < TURN));
            Some(turn.map(|(_, origin)| (origin.clone(), remembered.figures(&origin))).collect())
        });
    }
}

impl Drop for Measurer {
    fn drop(&mut self) {
        let (file, remembered) = (self.file.clone(), Arc::clone(&self.remembered));
        self.jobs.submit(move |_| {
            lock(&remembered).write(&file);
            None
        });
    }
}

impl Remembered {
    fn figures(&mut self, origin: &Origin) -> Option<Figures> {
        let (key, stamp) = (origin.key(), stamp(origin)?);
        let record = key.and_then(|key| self.used.get(key).or(self.records.as_ref()?.get(key)));
        let figures = match record.filter(|record| record.0 == stamp) {
            Some(&(_, figures)) => figures,
            None => catch(|| measure(origin)).ok().flatten().inspect(|_| self.has_news = true)?,
        };
        self.used.extend(key.map(|key| (key.to_owned(), (stamp, figures))));
        Some(figures)
    }

    /// Adds to what the file holds now. A failure costs only the time to measure again.
    fn write(&mut self, file: &Path) -> Option<()> {
        let mut records = self.has_news.then(|| read(file))?;
        if records.len() > MOST_REMEMBERED {
            records.clear();
        }
        records.extend(self.used.drain());
        fs::create_dir_all(file.parent()?).ok()?;
        overhall_audio_file::write_atomically(file, &serde_json::to_vec(&records).ok()?).ok()
    }
}

fn read(file: &Path) -> Records {
    serde_json::from_slice(&fs::read(file).unwrap_or_default()).unwrap_or_default()
}

/// `None` for anything but a regular file, since a pipe could keep the thread waiting for ever.
fn stamp(origin: &Origin) -> Option<Stamp> {
    let Origin::File(path) = origin else { return Some((0, 0)) };
    let metadata = path.metadata().ok().filter(|it| it.is_file())?;
    let date = metadata.modified().ok().and_then(|it| it.duration_since(UNIX_EPOCH).ok());
    Some((metadata.len(), date.map_or(0, |it| it.as_millis() as u64)))
}

fn measure(origin: &Origin) -> Option<Figures> {
    let alone = Options { choice: Choice::Alone, ..Options::default() };
    match origin {
        Origin::BuiltIn(name) => figures_of(&*load::built_in(name).ok()?),
        Origin::File(path) => figures_of(&load::open(path, &alone).ok()?.response),
        Origin::Preset(_) => None,
    }
}

fn figures_of(response: &Response) -> Option<Figures> {
    let rate = response.rate.unwrap_or(USUAL_RATE);
    let _memory = memory::reserve(4 * response.samples()).ok()?;
    let is_room = matches!(response.role, Role::Room | Role::DescribedRoom);
    let time_s = is_room.then(|| Decay::new(response.measured(), rate).figures().reverberation_s());
    Some(Figures {
        reverberation_s: time_s.flatten().map(|it| it as f32),
        seconds: (response.frames() as f64 / rate) as f32,
        channels: response.channels.len(),
    })
}
