//! What reaches the model from outside: from the instance, the job queues and the file dialog.

use std::path::PathBuf;

use super::file_request::FilePurpose;
use super::make::maker::Input;
use super::notices::Fault;
use super::plots::picture::{DetailKind, Subject};
use super::selection::Plot;
use super::sound::clips::Audition;
use super::state::Model;

impl Model {
    /// True if the window needs repainting.
    pub fn poll(&mut self) -> bool {
        let (was_busy, was_saving) = (self.is_busy(), self.saver.is_busy());
        let mut changed =
            self.poll_making() | self.poll_loading() | self.poll_saving() | self.follow_slots();
        changed |= self.poll_installing() | self.poll_guard();
        changed |= was_saving != self.saver.is_busy();
        changed |= self.edits.poll() | self.levels.poll();
        if self.preferences.poll(&mut self.notices) {
            self.browser.adopt(self.preferences.get());
            changed = true;
        }

        let (status, format) = (self.instance.status(), self.format());
        self.is_preparing = status.busy;
        let detail = match self.selection.plot {
            Plot::Envelope if self.selection.shows_frames => DetailKind::Frames,
            Plot::Envelope | Plot::Routing => DetailKind::None,
            Plot::Spectrogram => DetailKind::Spectrogram,
            Plot::Frequency => DetailKind::Spectrum,
        };
        let (slots, settings) = (self.slots.clone(), self.edits.shaping());
        changed |= self.pictures.poll(Subject { slots, settings, format, detail });
        let (response, is_at_rest) = (self.response().cloned(), self.activity().is_none());
        changed |=
            self.acoustics.poll(&mut self.selection.times, response, format.rate, is_at_rest);
        changed |= self.browser.poll(is_at_rest);
        changed |= self.poll_auditioning();
        changed |= self.live.as_mut().is_some_and(|live| live.poll(&mut self.notices));
        // A response that the reverb cannot prepare mostly cannot be drawn either.
        let trouble = self.live.as_ref().and_then(|live| live.state.trouble.clone());
        let of_response = status.error.map(|error| error.to_string());
        let of_response = of_response.or_else(|| Some(self.pictures.error()?.to_string()));
        changed |= self.notices.set_fault(Fault::Host, trouble.or(self.instance.refusal()));
        changed |= self.notices.set_fault(Fault::Response, of_response);
        changed | self.notices.poll() | (was_busy != self.is_busy())
    }

    /// Takes the answer to a file request. The system's dialog has asked about replacing a file.
    pub fn take_chosen_file(&mut self, purpose: FilePurpose, path: PathBuf) {
        match purpose {
            FilePurpose::OpenResponse | FilePurpose::OpenPreset => self.open(path),
            FilePurpose::OpenSource => {
                self.live.as_ref().inspect(|live| live.audio.set_source(Some(path)));
            }
            FilePurpose::OpenAudition => {
                let key = path.to_str().map(str::to_owned);
                self.preferences.change(move |it| it.audition_file.clone_from(&key));
                self.audition(Audition::File(path));
            }
            FilePurpose::OpenToMake(place) => self.set_make_input(place, Some(Input::File(path))),
            FilePurpose::SaveSweep => self.save_sweep(path),
            FilePurpose::Save(kind) => self.save_to(kind, path, true),
        }
    }
}
