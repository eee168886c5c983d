//! What the user does on the Make tab. A response is made as soon as it has what it needs.

use std::path::PathBuf;
use std::sync::Arc;

use overhall_files::load;
use overhall_measure::Progress;

use super::maker::{Input, Method, Place, Stage};
use super::tapping;
use super::work::{self, Made, MakeError, Outcome};
use crate::model::browse::origin::Origin;
use crate::model::notices::Severity;
use crate::model::sound::loader::Wanted;
use crate::model::state::Model;

impl Model {
    pub fn set_make_input(&mut self, place: Place, input: Option<Input>) {
        let is_new = input.is_some();
        self.maker.set_input(place, input);
        if is_new {
            self.make();
        }
    }

    /// Starts the chosen method, unless it still lacks an input.
    pub fn make(&mut self) {
        let Some(recording) = self.maker.input(Place::Recording).cloned() else { return };
        let (original, percent) =
            (self.maker.input(Place::Original).cloned(), self.maker.amount_percent);
        match (self.maker.method, original) {
            (Method::Room, dry) => self.work(move |it| work::room(&recording, dry.as_ref(), it)),
            (Method::Tone, Some(source)) => {
                self.work(move |it| work::tone(&recording, &source, percent, it))
            }
            (Method::Sweep, played) => {
                self.work(move |it| work::sweep(&recording, played.as_ref(), it))
            }
            (Method::Tone | Method::Measure, _) => {}
        }
    }

    pub fn listen(&mut self, place: Place) {
        let instance = Arc::clone(&self.instance);
        let audio = self.live.as_ref().map(|live| Arc::clone(&live.audio));
        self.maker.start(Stage::WaitingForSound, move |watch, cancelled| {
            Ok(Outcome::Heard(
                place,
                tapping::listen(&instance, audio.as_deref(), watch, cancelled)?,
            ))
        });
    }

    pub fn measure(&mut self) {
        let Some(audio) = self.live.as_ref().map(|live| Arc::clone(&live.audio)) else { return };
        let (instance, speakers) = (Arc::clone(&self.instance), self.maker.speakers);
        self.maker.start(Stage::CheckingLevel, move |watch, cancelled| {
            tapping::measure(&instance, &*audio, speakers, watch, cancelled)
                .map(|made| Outcome::Made(made.into()))
        });
    }

    /// The system's dialog has asked about replacing the file.
    pub fn save_sweep(&mut self, path: PathBuf) {
        self.maker.start(Stage::Working, move |_, _| work::save_sweep(&path));
    }

    pub(in crate::model) fn offer_to_match(&mut self, path: PathBuf) {
        self.maker.cancel();
        (self.maker.method, self.maker.offer) = (Method::Room, Some(path));
        self.selection.shows_make = true;
    }

    /// Matches the room of the file on offer, or else loads it as a response after all.
    pub fn answer_offer(&mut self, matches: bool) {
        let Some(path) = self.maker.offer.take() else { return };
        if matches {
            self.maker.set_input(Place::Original, None);
            self.set_make_input(Place::Recording, Some(Input::File(path)));
        } else {
            self.selection.shows_make = false;
            self.load(Origin::File(path));
        }
    }

    /// True if the tab has changed.
    pub(in crate::model) fn poll_making(&mut self) -> bool {
        let before = self.maker.progress;
        match self.maker.poll() {
            None => return self.maker.progress != before,
            Some(Ok(Outcome::Heard(place, input))) => self.set_make_input(place, Some(input)),
            Some(Ok(Outcome::Made(made))) => self.take_made(*made),
            Some(Ok(Outcome::Saved(news))) => self.maker.result = Some((Severity::News, news)),
            Some(Err(error)) => self.maker.result = Some((Severity::Error, error.to_string())),
        }
        if let Some((severity, text)) =
            self.maker.result.as_ref().filter(|_| !self.selection.shows_make)
        {
            self.notices.post(*severity, text);
        }
        true
    }

    fn work(&mut self, work: impl FnOnce(Progress) -> Result<Made, MakeError> + Send + 'static) {
        self.maker.start(Stage::Working, |watch, cancelled| {
            let progress = |share| {
                watch.report(Stage::Working, share);
                !cancelled()
            };
            work(Progress(&progress)).map(|made| Outcome::Made(made.into()))
        });
    }

    fn take_made(&mut self, Made { response, is_all_wet, summary, warnings }: Made) {
        let severity = if warnings.is_empty() { Severity::News } else { Severity::Warning };
        let sentences: Vec<_> = [summary].into_iter().chain(warnings).collect();
        self.maker.result = Some((severity, sentences.join(". ") + "."));
        let is_all_wet = is_all_wet && !self.instance.is_locked();
        self.start_loading(Wanted::Made { response: load::share(response), is_all_wet });
    }
}
